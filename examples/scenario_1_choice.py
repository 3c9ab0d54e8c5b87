"""Choice: the dearest workstation need not be the best place for a cobot.

The numbers are those of the first scenario in chapter 5 of Kinast's thesis.
"""

import cobotshop
from cobotshop import figures


def make_shop(drill_has_cobot=False):
    builder = cobotshop.ShopBuilder("Choice")
    builder.add_workstation("Milling1", group="Milling", time_factor=1.5, cost_factor=1)
    builder.add_workstation("Drilling1", group="Drilling", cost_factor=2, cobot="fixed" if drill_has_cobot else None)
    for group in ("Milling", "Drilling"):
        for number in range(1, 21):
            order = f"{group[0]}{number}"
            builder.add_order(order).add_task(order, "T1", group=group, duration=100)
    return builder.build()


shop = make_shop()
options = {"objective": "cost=1,makespan=1", "iterations": 10}
plain = cobotshop.solve(shop, cobots=0, **options).plan
best = cobotshop.solve(shop, cobots=1, **options).plan
at_drill = cobotshop.solve(make_shop(drill_has_cobot=True), cobots=0, **options).plan

print(f"Without a cobot, cost plus makespan is {plain.value:,.0f}.")
for plan in (at_drill, best):
    saved = f"{plain.cost - plan.cost:,.0f} of cost and {plain.makespan - plan.makespan:,} s of makespan"
    print(f"A cobot at {plan.cobots[0]} saves {saved}, which leaves {plan.value:,.0f}.")
print(f"The cobot goes to {best.cobots[0]}: time saved counts only where it shortens the plan.")
figures.process(shop, best).save("choice.svg")
