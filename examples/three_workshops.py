"""Prove the shortest plans of a job shop for parts and of two lines on which no order can overtake.

The figures are from tables 2 to 4 and 6 of Zheng, Wang and Cai, "Parallel Hybrid Particle Swarm Algorithm for Workshop
Scheduling Based on Spark", Algorithms 2021. They add up the three makespans. The proofs need the extra `exact`.
"""

import cobotshop

# Each part has its seconds on each machine, in the order of its steps.
parts = {
    "A": {"M1": 300, "M2": 375, "M3": 375},
    "B": {"M1": 375, "M2": 450, "M3": 450},
    "C": {"M4": 450, "M6": 525, "M8": 375, "M10": 375},
    "D": {"M4": 450, "M6": 525, "M8": 375, "M10": 375},
    "E": {"M5": 450, "M7": 525, "M8": 375, "M10": 600},
    "F": {"M5": 525, "M7": 450, "M8": 375, "M10": 600},
    "G": {"M4": 450, "M5": 375, "M9": 600},
    "H": {"M4": 525, "M5": 450, "M9": 600},
}
# Each component and product has its seconds at the stations of its line.
components = {"X": "147 126 126 105 157 126 168 147 147", "Y": "126 147 168 105 168 105 168 126 168"}
products = {
    "Q1": "105 140 154 140 133 147 126 147 147 140 140 154 126 147 126 140 147 "
    "140 140 154 140 168 161 168 161 140 126 126 154 161 161 140 161",
    "Q2": "84 147 161 126 147 154 133 140 133 140 147 161 133 154 133 147 154 "
    "147 133 161 133 161 161 175 168 147 133 126 154 154 147 133 168",
    "Q3": "91 133 140 140 126 147 133 154 133 133 147 147 133 147 133 140 140 "
    "147 140 147 140 161 154 161 161 147 140 126 147 154 168 126 161",
    "Q4": "105 126 175 147 140 161 140 147 140 140 154 154 126 161 140 133 147 "
    "140 133 161 168 168 147 168 168 147 133 119 140 161 161 133 161",
}
batches = dict.fromkeys("ACEGX", 3) | dict.fromkeys("BDFHY", 4) | {"Q1": 2, "Q2": 1, "Q3": 2, "Q4": 2}
published = {"Parts": 7_500, "Components": 2_247, "Products": 5_761}


def along_a_line(rows):
    return {name: {f"S{at}": int(time) for at, time in enumerate(row.split(), 1)} for name, row in rows.items()}


def workshop(name, routes, permutation):
    builder = cobotshop.ShopBuilder(name, permutation=permutation)
    for station in dict.fromkeys(station for route in routes.values() for station in route):
        builder.add_workstation(station)
    for item, route in routes.items():
        for batch in range(1, batches[item] + 1):
            builder.add_order(f"{item}-{batch}")
            for station, time in route.items():
                builder.add_task(f"{item}-{batch}", station, options={station: time})
    return builder.build()


shops = [
    workshop("Parts", parts, permutation=False),
    workshop("Components", along_a_line(components), permutation=True),
    workshop("Products", along_a_line(products), permutation=True),
]
plans = {shop.name: cobotshop.solve(shop, algorithm="cp", iterations=2000, threads=1).plan for shop in shops}
for name, plan in plans.items():
    print(f"{name}: {plan.makespan:,} s, and no plan is below {plan.makespan_bound:,}; published {published[name]:,}")
print(f"In all: {sum(plan.makespan for plan in plans.values()):,} s; published {sum(published.values()):,}")
