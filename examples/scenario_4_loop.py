"""Loop: rework draws the cobot to a workstation that is fast and cheap.

The lesson is that of the fourth scenario in chapter 5 of Kinast's thesis. The numbers are made up.
"""

import cobotshop
from cobotshop import figures

plans = {}
for reworks in (0, 2):
    builder = cobotshop.ShopBuilder("Loop")
    builder.add_workstation("Preparation", time_factor=1.5, cost_factor=1.5)
    builder.add_workstation("Drilling", time_factor=1, cost_factor=1)
    for name in ("Measuring", "Repair", "Packaging"):
        builder.add_workstation(name, time_factor=1.1, cost_factor=1)
    rework = [("Measuring", 30), ("Repair", 50), ("Drilling", 100)]
    route = [("Preparation", 100), ("Drilling", 100), *rework * reworks, ("Packaging", 100)]
    for number in range(1, 11):
        order = f"Part {number}"
        builder.add_order(order)
        for step, (workstation, duration) in enumerate(route, start=1):
            builder.add_task(order, f"T{step}", options={workstation: duration})
    shop = builder.build()

    plan = plans[reworks] = cobotshop.solve(shop, cobots=1, objective="cost=1,makespan=1", iterations=20).plan
    drilled = sum(lot.workstation == "Drilling" for lot in plan.lots)
    print(f"With {reworks} rounds of rework, Drilling has {drilled} tasks, and the cobot goes to {plan.cobots[0]}.")
    figures.process(shop, plan).save(f"loop-{reworks}.svg")
print("How often orders come back matters as much as a workstation's own speed and cost.")
