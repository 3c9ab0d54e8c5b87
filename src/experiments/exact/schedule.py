"""Plans in the table's numbers: read from a Plan, shifted left, and written as a Plan."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from experiments.exact.problem import Problem
from shopfloor.plan import Lot, Plan

ANY_SLOT = -1


class Booking(NamedTuple):
    """A lot, by task and workstation number."""

    task: int
    station: int
    slot: int
    pieces: int
    start: int
    end: int


@dataclass(frozen=True)
class Schedule:
    cobots: frozenset[int]  # fixed ones too
    lots: list[Booking]

    @property
    def makespan(self) -> int:
        return max(lot.end for lot in self.lots)

    def loads(self, problem: Problem) -> list[int]:
        """Each workstation's working time."""
        loads = [0] * len(problem.slots)
        for lot in self.lots:
            loads[lot.station] += lot.end - lot.start
        return loads

    def loss(self, problem: Problem) -> Fraction:
        return problem.makespan_weight * self.makespan + weigh(problem.load_weight, self.loads(problem))

    def by_task(self) -> dict[int, list[Booking]]:
        lots = defaultdict(list)
        for lot in self.lots:
            lots[lot.task].append(lot)
        return lots


def weigh(weights: list[Fraction], loads: list[int]) -> Fraction:
    return sum((weight * load for weight, load in zip(weights, loads, strict=True) if weight), Fraction())


def even_lots(amount: int, count: int) -> list[int]:
    """The pieces of `count` lots that are as equal as can be, largest first."""
    pieces, larger = divmod(amount, count)
    return [pieces + 1] * larger + [pieces] * (count - larger)


def shift_left(problem: Problem, cobots: frozenset[int], lots: Iterable[Booking]) -> Schedule:
    """Start every lot as early as its slot's sequence allows. The given times only set that sequence."""
    rank = problem.table.topological.argsort().tolist()
    free = [[0] * slots for slots in problem.slots]
    ends = [0] * len(rank)
    shifted = []
    for task, station, slot, pieces, _, _ in sorted(lots, key=lambda lot: (lot.start, lot.end, rank[lot.task])):
        start = max([problem.release[task], *(ends[other] for other in problem.preds[task])])
        time = problem.ways[task][station].time(pieces, station in cobots)
        if slots := free[station]:
            slot = slots.index(min(slots)) if slot == ANY_SLOT else slot
            start = max(start, slots[slot])
            slots[slot] = start + time
        ends[task] = max(ends[task], start + time)
        shifted.append(Booking(task, station, slot, pieces, start, start + time))
    return Schedule(cobots, shifted)


def from_plan(problem: Problem, plan: Plan) -> Schedule:
    table = problem.table
    task = {key: number for number, key in enumerate(zip(table.order_ids, table.task_ids, strict=True))}
    station = {name: number for number, name in enumerate(table.workstation_ids)}
    lots = [Booking(task[lot.order, lot.task], station[lot.workstation], *map(int, lot[3:])) for lot in plan.lots]
    return Schedule(frozenset(station[name] for name in plan.cobots), lots)


def to_plan(problem: Problem, schedule: Schedule, makespan_bound: int) -> Plan:
    table = problem.table
    cost = float(weigh(problem.cost_factor, schedule.loads(problem)))
    return Plan(
        cobots=tuple(table.workstation_ids[station] for station in sorted(schedule.cobots)),
        lots=tuple(
            Lot(table.order_ids[lot.task], table.task_ids[lot.task], table.workstation_ids[lot.station], *lot[2:])
            for lot in _number_unlimited_slots(problem, schedule.lots)
        ),
        objective=problem.objective,
        value=problem.objective.value(schedule.makespan, cost),
        makespan=schedule.makespan,
        cost=cost,
        makespan_bound=makespan_bound,
    )


def _number_unlimited_slots(problem: Problem, lots: list[Booking]) -> Iterable[Booking]:
    """The lots by start. A task's lots at an unlimited workstation start together, so they get different slots."""
    in_use: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for lot in sorted(lots, key=lambda lot: (lot.start, lot.end)):
        if problem.slots[lot.station]:
            yield lot
            continue
        busy = in_use[lot.station]
        slot = heapq.heappop(busy)[1] if busy and busy[0][0] <= lot.start else len(busy)
        heapq.heappush(busy, (lot.end, slot))
        yield lot._replace(slot=slot)
