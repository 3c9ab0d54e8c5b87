"""Describe an assembly line in code, and see what one cobot does to its cycle time."""

import cobotshop

line = cobotshop.Line(
    name="Desk lamp",
    stations=3,
    cobots=1,
    tasks=[
        {"id": "Base", "human": 40},
        {"id": "Feet", "human": 20, "robot": 35, "after": ["Base"]},
        {"id": "Arm", "human": 55, "together": 35, "after": ["Base"]},
        {"id": "Socket", "human": 30, "robot": 50},
        {"id": "Cable", "human": 45, "after": ["Arm", "Socket"]},
        {"id": "Shade", "human": 25, "after": ["Socket"]},
        {"id": "Test", "human": 20, "robot": 30, "after": ["Cable"]},
        {"id": "Pack", "human": 35, "together": 25, "after": ["Feet", "Shade", "Test"]},
    ],
)

workers_alone = cobotshop.solve(line, cobots=0, iterations=20, seed=1).plan
plan = cobotshop.solve(line, iterations=20, seed=1).plan
for each in sorted(plan.tasks, key=lambda each: (each.station, each.start)):
    print(f"Station {each.station}  {each.start:3} to {each.end:3}  {each.mode:8}  {each.task}")
print(f"Cycle time: {workers_alone.cycle_time} s without a cobot, {plan.cycle_time} s with one at", *plan.cobots)
