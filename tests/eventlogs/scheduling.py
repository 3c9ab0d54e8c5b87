"""Plans for tests, from a list scheduler that starts every lot as early as it can."""

import random
from collections import defaultdict

from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import PartialSchedule, named_lot

MAKESPAN = Objective(name="makespan", makespan_weight=1.0)


def shop_of(routes, workstations=None, **fields):
    """`routes` gives each order's (workstation, duration) or (workstation, duration, other fields), for T1, T2, ..."""
    names = dict.fromkeys(step[0] for route in routes.values() for step in route) | (workstations or {})
    orders = [
        {
            "id": order,
            "tasks": [
                {"id": f"T{number}", "options": [{"workstation": name}], "duration": duration, **dict(*rest)}
                for number, (name, duration, *rest) in enumerate(route, 1)
            ],
        }
        for order, route in routes.items()
    ]
    stations = [{"id": name, **(extra or {})} for name, extra in names.items()]
    return Shop.model_validate({"workstations": stations, "orders": orders, **fields})


def list_schedule(shop, *, seed=0, cobots=(), objective=MAKESPAN):
    """Takes tasks level by level on random workstations, and spreads their pieces over the slots."""
    table, dice = tabulate(shop), random.Random(seed)
    time = shop.grid.time
    cobots = (*cobots, *(each.id for each in shop.workstations if each.cobot == "fixed"))
    preds = [table.preds[a:b].tolist() for a, b in zip(table.pred_start, table.pred_start[1:], strict=False)]
    level, ends, free, lots, cost = {}, {}, defaultdict(int), [], 0.0
    for task in table.topological.tolist():
        level[task] = 1 + max((level[each] for each in preds[task]), default=0)
    for task in sorted(level, key=lambda task: (level[task], task)):
        option = dice.randrange(table.option_start[task], table.option_start[task + 1])
        station, amount = table.option_workstation[option], int(table.amount[task])
        name, slots = table.workstation_ids[station], int(table.slots[station])
        cobot = int(name in cobots)
        fixed = int(table.setup[option, cobot] + table.teardown[option, cobot])
        ready = max([int(table.release[task]), *(ends[each] for each in preds[task])])
        chosen = sorted(range(slots), key=lambda slot: free[name, slot])[:amount] if slots else [len(lots)]
        for index, slot in enumerate(chosen):
            pieces = amount // len(chosen) + (index < amount % len(chosen))
            work = fixed + table.run_time(option, pieces, cobot)
            start, end = table.calendars[station].place(max(ready, free[name, slot]), work, table.pausable[task])
            free[name, slot] = end
            ends[task] = max(ends.get(task, 0), end)
            cost += time(work) * float(table.cost_factor[station])
            lots.append(Lot(table.order_ids[task], table.task_ids[task], name, slot, pieces, time(start), time(end)))
    makespan = time(max(ends.values()))
    value = objective.value(makespan, cost)
    return Plan(cobots=cobots, lots=tuple(lots), objective=objective, value=value, makespan=makespan, cost=cost)


def timed_plan(shop, cobots=(), objective=MAKESPAN):
    """Makes each task in one lot under every rule, by its last option that fits. Returns None if there is none."""
    table, lots = tabulate(shop), []
    schedule = PartialSchedule(table)
    cobots = tuple(each.id for each in shop.workstations if each.cobot == "fixed" or each.id in cobots)
    for task in table.topological.tolist():
        for option in reversed(range(table.option_start[task], table.option_start[task + 1])):
            station = int(table.option_workstation[option])
            slot = schedule.slots_by_free_time(station)[0] if table.slots[station] else len(lots)
            cobot = table.workstation_ids[station] in cobots
            if lot := schedule.time_lot(option, slot, int(table.amount[task]), cobot, schedule.ready(task)):
                break
        else:
            return None
        schedule.add(lot)
        lots.append(named_lot(table, lot))
    makespan = max(lot.end for lot in lots)
    return Plan(cobots=cobots, lots=tuple(lots), objective=objective, value=makespan, makespan=makespan, cost=0)
