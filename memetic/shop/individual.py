"""An individual holds cobot places and lots, and converts to a plan in the shop's own names."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from memetic.shop.general.resources import held_names
from memetic.shop.layout import Layout
from shopfloor import limits
from shopfloor.lazy import collector_paused
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, LotArrays, Plan
from shopfloor.shop.table import ShopTable


@dataclass(frozen=True, eq=False)
class Individual:
    cobots: np.ndarray  # for each workstation, 0 or 1; fixed ones too
    genes: np.ndarray = field(repr=False)  # in order of start
    makespan: int
    cost: float
    loss: float
    value: float
    moves: int
    work_weight: float
    """Its tabu search gave added work this weight. Children inherit it, so it adapts to the shop."""
    tardiness: float = 0.0
    shift: int = 0
    late_orders: float = 0.0
    flow_time: float = 0.0
    feasible: bool = True
    """An individual is infeasible where a lot is longer than any gap between downtimes."""

    @cached_property
    def first_gene(self) -> np.ndarray:
        """Returns the place of each task's earliest lot."""
        tasks = self.genes["task"]
        places = np.empty(tasks.max() + 1, np.int64)
        places[tasks[::-1]] = np.arange(len(tasks) - 1, -1, -1)
        return places

    @cached_property
    def option(self) -> np.ndarray:
        """Returns each task's option."""
        return self.genes["option"][self.first_gene].astype(np.int64)

    @cached_property
    def lots(self) -> np.ndarray:
        """Returns each task's number of lots."""
        return np.bincount(self.genes["task"])

    @cached_property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns the pairs of tasks that follow each other in a slot."""
        by_slot = self.genes[np.argsort(self.genes["slot"], kind="stable")]
        together = by_slot["slot"][1:] == by_slot["slot"][:-1]
        return by_slot["task"][:-1][together], by_slot["task"][1:][together]


def distance(one: Individual, other: Individual) -> float:
    """Counts tasks made elsewhere or in other lots, neighbours in reverse order, and cobots that stand elsewhere."""
    first, second = one.neighbours
    turned = (other.first_gene[first] > other.first_gene[second]) & (one.first_gene[first] < one.first_gene[second])
    changed = (one.option != other.option) | (one.lots != other.lots)
    tasks_a_workstation = len(one.option) / len(one.cobots)
    moved_cobots = np.count_nonzero(one.cobots != other.cobots) / 2
    return float(np.count_nonzero(turned) + np.count_nonzero(changed) + moved_cobots * tasks_a_workstation)


@collector_paused()
def to_plan(table: ShopTable, layout: Layout, objective: Objective, bound: int, individual: Individual) -> Plan:
    genes, time = individual.genes, table.grid.time
    options = layout.options[genes["option"]]
    stations = options["workstation"]
    slots = genes["slot"] - options["first_slot"]
    for station in np.flatnonzero(layout.shared_slots == 0):
        slots[stations == station] = _share_slots(genes[stations == station])
    tends = (run is not own for run, own in zip(table.run_calendars, table.calendars, strict=True))
    lots: Sequence[Lot]
    lots = arrays = LotArrays(table, genes["task"], stations, slots, genes["pieces"], genes["start"], genes["end"])
    if "held" in (genes.dtype.names or ()) and (table.resources.ids or any(tends)):
        lots = tuple(map(Lot, *arrays.columns(), *_holdings(table, individual)))
    elif len(table.task_ids) <= limits.LARGE:
        lots = tuple(map(Lot, *arrays.columns()))
    return Plan(
        cobots=tuple(table.workstation_ids[station] for station in np.flatnonzero(individual.cobots)),
        lots=lots,
        objective=objective,
        value=individual.value,
        makespan=time(individual.makespan),
        cost=float(f"{individual.cost * table.grid.step:.15g}"),
        tardiness=individual.tardiness,
        shift=time(individual.shift),
        late_orders=individual.late_orders,
        flow_time=individual.flow_time,
        makespan_bound=time(bound),
        format=table.format,
    )


def _holdings(table: ShopTable, individual: Individual) -> tuple[list, list]:
    """Returns each lot's resources, and the end of its setup if it has needs or is tended."""
    genes, resources, setup_ends = individual.genes, [], []
    for option, held, setup_end in genes[["option", "held", "setup_end"]].tolist():
        station = table.option_workstation.item(option)
        resources.append(held_names(table, option, held))
        tended = individual.cobots[station] and table.run_calendars[station] is not table.calendars[station]
        setup_ends.append(table.grid.time(setup_end) if resources[-1] or tended else None)
    return resources, setup_ends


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
