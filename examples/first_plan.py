"""Plan the bundled shop, and write the plan with its report."""

import cobotshop

shop = cobotshop.example()
result = cobotshop.solve(shop, iterations=3, seed=1)  # for a better plan, give time=10 instead

print("Cobots at:", ", ".join(result.plan.cobots))
print(f"Makespan: {result.plan.makespan:,} {shop.time_unit}; no plan can beat {result.plan.makespan_bound:,}")
result.write("first-plan", report=True)
print("Open first-plan/report.html")
