"""Sequence: the same work in smaller orders moves the cobot.

The lesson is that of the second scenario in chapter 5 of Kinast's thesis. The numbers are made up.
"""

import cobotshop
from cobotshop import figures

plans = {}
for orders in (1, 20):
    builder = cobotshop.ShopBuilder("Sequence")
    builder.add_workstation("Milling", time_factor=2, cost_factor=1.1)
    builder.add_workstation("Drilling", time_factor=2, cost_factor=1)
    builder.add_workstation("Assembly", time_factor=3, cost_factor=0.6)
    duration = 2000 // orders
    for number in range(1, orders + 1):
        part, kit = f"Part {number}", f"Kit {number}"
        builder.add_order(part).add_task(part, "Mill", options={"Milling": duration})
        builder.add_task(part, "Drill", options={"Drilling": duration})
        builder.add_order(kit).add_task(kit, "Assemble", options={"Assembly": duration})
    shop = builder.build()

    plain, best = plans[orders] = [
        cobotshop.solve(shop, cobots=cobots, objective="cost=1,makespan=1", iterations=10).plan for cobots in (0, 1)
    ]
    last = max(plain.lots, key=lambda lot: lot.end)
    print(f"In orders of {duration:,} s, {last.workstation} ends last, at {last.end:,} s.")
    print(
        f"  The cobot goes to {best.cobots[0]}: cost plus makespan falls from {plain.value:,.0f} to {best.value:,.0f}."
    )
    figures.process(shop, best).save(f"sequence-{orders}.svg")
print("Small orders let the steps of a sequence overlap, so another path decides the makespan.")
