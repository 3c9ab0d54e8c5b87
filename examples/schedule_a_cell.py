"""Schedule a cell with two robots, then plan again when two more jobs arrive."""

import cobotshop


def job(name, **durations):
    """Its workstations in order. The program adds the buffer between the robots where a part needs it."""
    return {"id": name, "tasks": [{"workstation": place, "duration": time} for place, time in durations.items()]}


cell = cobotshop.Cell(
    name="Gear cell",
    robots=[{"id": "Outer", "reaches": ["Lathe", "Washer"]}, {"id": "Inner", "reaches": ["Mill", "Grinder"]}],
    loaded_time=2,
    empty_time=1,
    jobs=[
        job("Shaft", Lathe=9, Grinder=7, Washer=3),
        job("Gear", Mill=10, Grinder=4, Washer=3),
        job("Flange", Lathe=6, Mill=8),
        job("Bush", Lathe=4, Washer=2),
    ],
)
old = cobotshop.solve(cell, iterations=10, seed=1).plan

now = old.makespan // 3
today = cell.model_copy(update={"jobs": [*cell.jobs, job("Pin", Grinder=5), job("Hub", Lathe=7, Mill=5)]})
# Each second by which an old job now ends earlier or later counts as 0.3 s of makespan.
new = cobotshop.replan(today, old, at=now, gamma=0.3, iterations=10, seed=1).plan

for move in new.moves:
    print(f"{move.start:3} to {move.end:3}  {move.robot}  {move.job:6}  {move.origin} -> {move.destination}")
print(f"Two jobs arrive at {now} s. The makespan goes from {old.makespan} s to {new.makespan} s.")
print(f"The old jobs end {new.deviation} s from their promised times, in all.")
