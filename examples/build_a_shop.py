"""Describe a shop in code, plan it, and check the plan."""

import cobotshop

builder = cobotshop.ShopBuilder("Gates", time_unit="min", cobots=1)
builder.add_workstation("Saw")
builder.add_workstation("Welder 1", group="Welding")
builder.add_workstation("Welder 2", group="Welding", time_factor=1.4)
builder.add_workstation("Paint booth", capacity=2, cobot="never")
for order, gates, release in [("Garden", 6, 0), ("Yard", 2, 0), ("Barn", 4, 60)]:
    builder.add_order(order, release=release)
    builder.add_task(order, "Cut", options={"Saw": 8}, amount=gates, setup=10)
    builder.add_task(order, "Frame", group="Welding", duration=25, amount=gates, after=["Cut"])
    builder.add_task(order, "Hinges", group="Welding", duration=10, amount=gates, after=[])
    builder.add_task(order, "Paint", options={"Paint booth": 45}, after=["Frame", "Hinges"])
shop = builder.build()

plan = cobotshop.solve(shop, iterations=20, seed=1).plan
for lot in sorted(plan.lots, key=lambda lot: lot.start):
    print(f"{lot.start:4} to {lot.end:4}  {lot.workstation:12} {lot.order}: {lot.task}")
print("Cobot at:", *plan.cobots)
print("Rules broken:", len(cobotshop.check(shop, plan)))
