"""Share equal jobs among unequal computers: one task, split into lots that run in batches.

The figures are from tables 1 to 7 of Zhou et al., Algorithms 2022, 15, 369 (doi:10.3390/a15100369).
"""

import cobotshop

computers = ["PC1", "PC2", "PC3", "PC4", "PC5", "PC6"]
# Each program has its number of jobs, and for each computer the seconds to start, those for a batch, and its size.
programs = {
    "OpenPose": (41, [10, 9, 9, 8, 7, 7], [70, 35, 35, 26, 22, 21], [1, 1, 1, 1, 1, 1]),
    "OpenFOAM": (32, [5, 5, 5, 4, 3, 3], [415, 206, 206, 170, 128, 106], [4, 4, 4, 8, 16, 20]),
}
published = {"OpenPose": 220, "OpenFOAM": 131}

plans = {}
for program, (jobs, *columns) in programs.items():
    builder = cobotshop.ShopBuilder(program, format=2, time_unit="s", objective="makespan")
    options = []
    for computer, setup, duration, batch in zip(computers, *columns, strict=True):
        builder.add_workstation(computer)
        options.append({"workstation": computer, "setup": setup, "duration": duration, "batch": batch})
    shop = builder.add_order(program).add_task(program, "Run", options=options, amount=jobs, split=True).build()

    plan = plans[program] = cobotshop.solve(shop, iterations=20, seed=1).plan
    print(f"{program}: {plan.makespan} s, published {published[program]} s")
    for lot in sorted(plan.lots):
        print(f"  {lot.workstation} runs {lot.pieces} jobs until {lot.end}")
