"""Charge twelve vehicles at a station whose capacity varies, with the least total tardiness.

The jobs are from table 1 of Valouxis et al., Algorithms 2022, 15, 450 (doi:10.3390/a15120450), after Mencía et al.
The capacity is what that table's optimal plan uses. Its tardiness is 20.
"""

import cobotshop

durations = [4, 4, 2, 3, 4, 3, 2, 3, 2, 3, 3, 5]
due_dates = [4, 9, 13, 4, 7, 8, 10, 3, 13, 5, 9, 7]

builder = cobotshop.ShopBuilder("Charging", format=2, resolution=1, objective="tardiness")
builder.add_workstation("Station", capacity=[[0, 1], [2, 2], [4, 3], [6, 4], [10, 3], [12, 2]])
for number, (duration, due) in enumerate(zip(durations, due_dates, strict=True), 1):
    builder.add_order(f"Vehicle {number}", due=due)
    builder.add_task(f"Vehicle {number}", "Charge", options={"Station": duration})
shop = builder.build()

plan = cobotshop.solve(shop, iterations=20, seed=1).plan
for lot in sorted(plan.lots, key=lambda lot: lot.start):
    print(f"{lot.start:2} to {lot.end:2}  lane {lot.slot}  {lot.order}")
print("Tardiness:", plan.tardiness)
