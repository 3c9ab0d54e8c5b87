"""This module reads a plan into the table's numbers, shifts it left, and writes it as a plan again."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, filterfalse
from typing import NamedTuple

from cobotshop.exact.shop.problem import Problem
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.timing import ANY_SLOT, PartialSchedule, TimedLot


class Figures(NamedTuple):
    """This class holds what a plan is judged by, in ticks. Its methods answer in the shop's unit."""

    makespan: int
    loads: list[int]  # A workstation's load is its working time.
    delays: list[int]  # A delay is the time past one of the problem's deadlines.

    @property
    def missed(self) -> list[int]:
        return [int(delay > 0) for delay in self.delays]

    def loss(self, problem: Problem) -> Fraction:
        lateness = weigh([deadline.weight for deadline in problem.deadlines], self.delays)
        lateness += weigh([deadline.penalty for deadline in problem.deadlines], self.missed)
        return problem.makespan_weight * self.makespan + weigh(problem.load_weight, self.loads) + lateness

    def cost(self, problem: Problem) -> float:
        return float(weigh(problem.cost_factor, self.loads))

    def tardiness(self, problem: Problem) -> float:
        return self._in_unit(problem, [deadline.order_weight for deadline in problem.deadlines])

    def late_orders(self, problem: Problem) -> float:
        return float(weigh([deadline.order_weight for deadline in problem.deadlines], self.missed))

    def flow_time(self, problem: Problem) -> float:
        """It is measured only where the objective weighs it."""
        return self._in_unit(problem, [deadline.flow for deadline in problem.deadlines])

    def shift(self, problem: Problem) -> float:
        delays = zip(problem.deadlines, self.delays, strict=True)
        return problem.table.grid.time(sum(deadline.shift * delay for deadline, delay in delays))

    def value(self, problem: Problem) -> float:
        of_orders = self.tardiness(problem), self.late_orders(problem), self.flow_time(problem)
        return problem.objective.value(problem.table.grid.time(self.makespan), self.cost(problem), *of_orders)

    def _in_unit(self, problem: Problem, weights: list[Fraction]) -> float:
        rows = zip(weights, self.delays, problem.deadlines, strict=True)
        ticks = sum(weight * (delay - each.lead) for weight, delay, each in rows if weight and delay > each.lead)
        return float(ticks * problem.table.grid.step)


@dataclass(frozen=True)
class Schedule:
    cobots: frozenset[int]  # The fixed ones are among them.
    lots: list[TimedLot]

    @property
    def makespan(self) -> int:
        return max((lot.end for lot in self.lots), default=0)

    def loads(self, problem: Problem) -> list[int]:
        """Return each workstation's working time."""
        loads = [0] * len(problem.slots)
        for lot in self.lots:
            loads[lot.station] += lot.work
        return loads

    def ends(self, problem: Problem) -> list[int]:
        """Return each task's last end."""
        ends = [0] * len(problem.amount)
        for lot in self.lots:
            ends[lot.task] = max(ends[lot.task], lot.end)
        return ends

    def figures(self, problem: Problem) -> Figures:
        ends = self.ends(problem) if problem.deadlines else []
        delays = [max(0, *(ends[task] - deadline.time for task in deadline.tasks)) for deadline in problem.deadlines]
        return Figures(self.makespan, self.loads(problem), delays)

    def loss(self, problem: Problem) -> Fraction:
        return self.figures(problem).loss(problem)

    def by_task(self) -> dict[int, list[TimedLot]]:
        lots = defaultdict(list)
        for lot in self.lots:
            lots[lot.task].append(lot)
        return lots


def weigh(weights: list[Fraction], loads: list[int]) -> Fraction:
    return sum((weight * load for weight, load in zip(weights, loads, strict=True) if weight), Fraction())


def even_lots(amount: int, lots: int) -> list[int]:
    """Return the pieces of so many lots that are as equal as can be, largest first."""
    pieces, larger = divmod(amount, lots)
    return [pieces + 1] * larger + [pieces] * (lots - larger)


def shift_left(problem: Problem, cobots: frozenset[int], lots: Iterable[TimedLot]) -> Schedule:
    """Start every lot of a feasible schedule as early as it can. Each slot keeps its sequence, and so its setups.

    The lots of a slot follow each other by start and end, and then by their order in the list. A lot without a slot at
    a workstation of limited capacity takes the one that is free first.
    """
    lots = sorted(lots, key=lambda lot: (lot.start, lot.end))
    old_ends, untimed = Schedule(cobots, lots).ends(problem), Counter(lot.task for lot in lots)
    partial, shifted = PartialSchedule(problem.table), []
    for task, station, slot, pieces, *_ in lots:
        if problem.is_pooled(station):
            slot = ANY_SLOT
        elif slot == ANY_SLOT:
            slot = partial.slots_by_free_time(station)[0]
        # Lots of no length at one instant may stand in a slot against their precedence. The old end then serves.
        ready = max([partial.ready(task), *(old_ends[other] for other in problem.preds[task] if untimed[other])])
        lot = partial.time_lot(problem.options[task][station].number, slot, pieces, station in cobots, ready)
        assert lot is not None, "a lot that has not grown still fits where it was"
        partial.add(lot)
        shifted.append(lot)
        untimed[task] -= 1
    return Schedule(cobots, shifted)


def by_precedence(problem: Problem, lots: Iterable[TimedLot]) -> list[TimedLot]:
    """Return the lots with predecessors first. Where no setup depends on the sequence, ties are best broken so."""
    rank = problem.table.topological.argsort().tolist()
    return sorted(lots, key=lambda lot: rank[lot.task])


def from_plan(problem: Problem, plan: Plan) -> Schedule:
    table = problem.table
    task = table.task_numbers()
    station = {name: number for number, name in enumerate(table.workstation_ids)}
    lots = [
        TimedLot(task[order, name], station[at], int(slot), int(pieces), table.grid.ticks(start), table.grid.ticks(end))
        for order, name, at, slot, pieces, start, end, *_ in plan.lots
    ]
    return Schedule(frozenset(station[name] for name in plan.cobots), lots)


def to_plan(problem: Problem, schedule: Schedule, makespan_bound: int) -> Plan:
    table, time = problem.table, problem.table.grid.time
    figures, names = schedule.figures(problem), table.workstation_ids
    return Plan(
        cobots=tuple(names[station] for station in sorted(schedule.cobots)),
        lots=tuple(
            Lot(table.order_ids[task], table.task_ids[task], names[station], slot, pieces, time(start), time(end))
            for task, station, slot, pieces, start, end, *_ in _number_unlimited_slots(problem, schedule.lots)
        ),
        objective=problem.objective,
        value=figures.value(problem),
        makespan=time(schedule.makespan),
        cost=figures.cost(problem),
        tardiness=figures.tardiness(problem),
        late_orders=figures.late_orders(problem),
        flow_time=figures.flow_time(problem),
        shift=figures.shift(problem),
        makespan_bound=time(makespan_bound),
        format=problem.format,
    )


def _number_unlimited_slots(problem: Problem, lots: list[TimedLot]) -> Iterable[TimedLot]:
    """Yield the lots by start.

    Where an unlimited workstation's slots make no difference, each lot gets one that is free.
    """
    in_use: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for (station, slot), (free, _) in problem.table.openings.items():
        heapq.heappush(in_use[station], (free, slot))
    unused = {
        station: filterfalse({slot for _, slot in in_use[station]}.__contains__, count())
        for station in range(len(problem.slots))
        if problem.is_pooled(station)
    }
    lots = sorted(lots, key=lambda lot: (lot.start, lot.end))
    last_start = {(lot.task, lot.station): lot.start for lot in lots}
    for lot in lots:
        if lot.station not in unused:
            yield lot
            continue
        busy = in_use[lot.station]
        slot = heapq.heappop(busy)[1] if busy and busy[0][0] <= lot.start else next(unused[lot.station])
        # The slot stays taken until all of the task's lots have theirs.
        heapq.heappush(busy, (max(lot.end, last_start[lot.task, lot.station] + 1), slot))
        yield lot._replace(slot=slot)
