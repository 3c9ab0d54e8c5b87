"""Show that the best place for a cobot changes once it tends a machine, and so frees a worker."""

import cobotshop


def workshop(tends: bool) -> cobotshop.Shop:
    """One worker turns and then assembles each of four orders."""
    builder = cobotshop.ShopBuilder("One worker, two machines", format=2, time_unit="min", cobots=1)
    builder.add_resource("Machinist")
    needs = [{"resource": "Machinist"}]
    builder.add_workstation("Lathe", needs=needs, cobot_tends=tends)
    builder.add_workstation("Bench", needs=needs)
    for order in "ABCD":
        builder.add_order(order)
        builder.add_task(order, "Turn", options={"Lathe": 8}, amount=10, setup=10)
        builder.add_task(order, "Assemble", options={"Bench": 11}, amount=10)
    return builder.build()


# A cobot that only speeds work up belongs where the most work is.
helping = cobotshop.solve(workshop(tends=False), iterations=20, seed=1)
print(f"A cobot that only helps goes to the {helping.plan.cobots[0]}: {helping.plan.makespan} min")

# One that tends the lathe lets the worker assemble while the lathe runs.
tending = cobotshop.solve(workshop(tends=True), iterations=20, seed=1)
print(f"A cobot that can tend goes to the {tending.plan.cobots[0]}: {tending.plan.makespan} min")
tending.write("tending", report=True)
print("Open tending/report.html")
