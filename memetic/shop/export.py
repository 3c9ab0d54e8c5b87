"""From an individual to a plan in the shop's own names."""

import heapq

import numpy as np

from memetic.shop.individual import Individual
from memetic.shop.layout import Layout
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.table import ShopTable


def to_plan(table: ShopTable, layout: Layout, objective: Objective, bound: int, individual: Individual) -> Plan:
    genes = individual.genes
    options = layout.options[genes["option"]]
    stations = options["workstation"]
    slots = genes["slot"] - options["first_slot"]
    for station in np.flatnonzero(layout.shared_slots == 0):
        slots[stations == station] = _share_slots(genes[stations == station])
    tasks = genes["task"].tolist()
    columns = (
        [table.order_ids[task] for task in tasks],
        [table.task_ids[task] for task in tasks],
        [table.workstation_ids[station] for station in stations.tolist()],
        slots.tolist(),
        *(genes[name].tolist() for name in ("pieces", "start", "end")),
    )
    return Plan(
        cobots=tuple(table.workstation_ids[station] for station in np.flatnonzero(individual.cobots)),
        lots=tuple(map(Lot._make, zip(*columns, strict=True))),
        objective=objective,
        value=individual.value,
        makespan=individual.makespan,
        cost=individual.cost,
        tardiness=individual.tardiness,
        shift=individual.shift,
        makespan_bound=bound,
    )


def _share_slots(genes: np.ndarray) -> list[int]:
    """Numbers the slots of an unlimited workstation, using few. The genes come in order of start."""
    in_use: list[tuple[int, int]] = []
    slots = []
    for start, end in zip(genes["start"].tolist(), genes["end"].tolist(), strict=True):
        slot = heapq.heappop(in_use)[1] if in_use and in_use[0][0] <= start else len(in_use)
        # A lot that takes no time still holds its slot against its siblings, which start with it.
        heapq.heappush(in_use, (max(end, start + 1), slot))
        slots.append(slot)
    return slots
