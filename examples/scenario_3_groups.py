"""Groups: a cobot changes where the work goes.

The lesson is that of the third scenario in chapter 5 of Kinast's thesis. The numbers are made up.
"""

from collections import Counter

import cobotshop
from cobotshop import figures

builder = cobotshop.ShopBuilder("Groups")
builder.add_workstation("Fast mill", group="Milling", time_factor=0.5, cost_factor=1)
builder.add_workstation("Slow mill", group="Milling", time_factor=3, cost_factor=1)
builder.add_workstation("Cheap drill", group="Drilling", time_factor=1, cost_factor=1)
builder.add_workstation("Dear drill", group="Drilling", time_factor=1, cost_factor=1.6)
builder.add_workstation("Slow drill", group="Drilling", time_factor=3, cost_factor=1.2)
for number in range(1, 21):
    order = f"Part {number}"
    builder.add_order(order)
    builder.add_task(order, "Mill", group="Milling", duration=100)
    builder.add_task(order, "Drill", group="Drilling", duration=100)
shop = builder.build()

plans, tasks = {}, {}
for cobots in (0, 1):
    plan = plans[cobots] = cobotshop.solve(shop, cobots=cobots, objective="cost=1,makespan=1", iterations=30).plan
    tasks[cobots] = Counter(lot.workstation for lot in plan.lots)
    print(
        f"With a cobot at {plan.cobots[0]}" if cobots else "Without a cobot", f"(cost plus makespan {plan.value:,.0f})"
    )
    for workstation in shop.workstations:
        print(f"  {workstation.id:12}{tasks[cobots][workstation.id]:3} tasks")
    figures.process(shop, plan).save(f"groups-{cobots}.svg")
print(f"The cobot draws its group's work to {plans[1].cobots[0]}, and idles:", *(tasks[0].keys() - tasks[1].keys()))
