"""A workstation breaks down and a rush order arrives: plan again, and keep what has started."""

import cobotshop

shop = cobotshop.example()
old = cobotshop.solve(shop, iterations=3, seed=1).plan

now = old.makespan // 3
broken = next(lot.workstation for lot in old.lots if lot.start < now < lot.end)
repair = {"downtime": [(now, now + old.makespan // 10)]}
workstations = [each.model_copy(update=repair) if each.id == broken else each for each in shop.workstations]
rush = shop.orders[0].model_copy(update={"id": "Rush"})
today = shop.model_copy(update={"workstations": workstations, "orders": [*shop.orders, rush]})

result = cobotshop.replan(today, old, at=now, iterations=3, seed=1)  # for a better plan, give time=10 instead

print(f"{broken} breaks down at {now:,}. The makespan goes from {old.makespan:,} to {result.plan.makespan:,}.")
for change in result.changes:
    if change.kind in ("order added", "order later", "lot redone"):
        print(f"{change.kind}: {change.order} {change.task}".rstrip(), f"({change.old_time} -> {change.new_time})")
result.write("replanned")
