"""Random robotic cells, and a plan that is feasible for any of them."""

from itertools import combinations

from hypothesis import strategies as st

from shopfloor.cell.cell import PICKUPS, Cell
from shopfloor.cell.places import doors
from shopfloor.cell.table import tabulate_cell

PAPER_ROBOTS = (
    {"id": "R1", "reaches": ("M1", "M2")},
    {"id": "R2", "reaches": ("M3", "M4")},
    {"id": "R3", "reaches": ("M5", "M6")},
)


@st.composite
def cells(draw, most_jobs=6, most_tasks=4):
    """Cells that use every field. Some robots only pass parts on, and some jobs come back to a workstation."""
    sizes = draw(st.lists(st.integers(0, 2), min_size=1, max_size=3).filter(any))
    robots = [
        {"id": f"R{region + 1}", "reaches": [f"M{sum(sizes[:region]) + number + 1}" for number in range(size)]}
        for region, size in enumerate(sizes)
    ]
    workstations = [name for robot in robots for name in robot["reaches"]]
    empty = draw(st.integers(0, 2))
    return Cell(
        name=draw(st.sampled_from([None, "Zelle ä"])),
        start=draw(st.sampled_from([None, "2030-01-31T06:00:00+01:00"])),
        time_unit=draw(st.sampled_from(["s", "min"])),
        robots=robots,
        empty_time=empty,
        loaded_time=draw(st.integers(max(empty, 1), 3)),
        trips=_trips(draw, robots, empty),
        robot_speed=draw(st.sampled_from([1, 1, 0.7, 1.5])),
        pickup=draw(st.sampled_from(PICKUPS)),
        minimum_stay=draw(st.sampled_from([0, 0, 1, 3])),
        jobs=[_job(draw, number, workstations, most_tasks) for number in range(draw(st.integers(1, most_jobs)))],
    )


def tiny_cells():
    """Cells small enough to solve exactly in an instant."""
    return cells(most_jobs=3, most_tasks=2)


def one_by_one(cell):
    """Each job enters only when the one before it has left, and never waits."""
    table, starts, free = tabulate_cell(cell), [], 0
    for job in range(len(table.job_ids)):
        moves = range(table.job_start[job], table.job_start[job + 1])
        time = max(free, table.earliest[moves[0]])
        for move in moves:
            starts.append(time)
            time += table.duration[move] + table.stay[move]
        # Every robot ends where it next begins: at the outer door of its region.
        free = time
    return table.plan(starts)


def _trips(draw, robots, empty):
    """Empty times from `empty` to twice that, so that no detour is quicker."""
    trips = []
    for region, robot in enumerate(robots, 1):
        ways = list(combinations([*doors(region, len(robots)), *robot["reaches"]], 2))
        for way in draw(st.lists(st.sampled_from(ways), max_size=2, unique=True)) if ways else ():
            time = draw(st.integers(empty, 2 * empty))
            trips.append({"between": way, "empty": time, "loaded": max(time, 1) + draw(st.integers(0, 2))})
    return trips


def _job(draw, number, workstations, most_tasks):
    tasks = []
    for name in draw(st.lists(st.sampled_from(workstations), min_size=1, max_size=most_tasks)):
        if not tasks or tasks[-1]["workstation"] != name:
            tasks.append({"workstation": name, "duration": draw(st.integers(0, 9))})
    return {"id": f"J{number + 1}", "release": draw(st.sampled_from([0, 0, 0, 4, 15])), "tasks": tasks}
