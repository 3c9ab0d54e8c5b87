"""This module reads a plan into the table's numbers, shifts it left, and writes it as a plan again."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, filterfalse
from typing import NamedTuple

from cobotshop.exact.shop.problem import Option, Problem
from shopfloor.shop.plan import Plan, in_sequence
from shopfloor.shop.timing import ANY_SLOT, PartialPlan, PartialSchedule, TimedLot, misses_pins, named_lot, setup_time


class Figures(NamedTuple):
    """This class holds what a plan is judged by, in ticks. Its methods answer in the shop's unit."""

    makespan: int
    loads: list[int]  # A load is the working time of a workstation, or of a resource that costs money.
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


class Making(NamedTuple):
    """A lot is made by the option of this number, and its setup works for so long."""

    option: int
    setup: int


@dataclass(frozen=True)
class Schedule:
    cobots: frozenset[int]  # The fixed ones are among them.
    lots: list[TimedLot]
    made: Mapping[TimedLot, Making] = field(default_factory=dict)  # Only a staffed problem needs this.

    @property
    def makespan(self) -> int:
        return max((lot.end for lot in self.lots), default=0)

    def option_of(self, problem: Problem, lot: TimedLot) -> Option:
        if not problem.staffed:
            return problem.option_at(lot.task, lot.station)
        return problem.options[lot.task][self.made[lot].option - problem.options[lot.task][0].number]

    def loads(self, problem: Problem) -> list[int]:
        """Return the working time of each workstation, and then of each priced resource."""
        resources = problem.table.resources
        loads, held = [0] * len(problem.slots), [0] * len(resources.ids)
        for lot in self.lots:
            loads[lot.station] += lot.work
            if lot.held:
                (option, setup), cobot = self.made[lot], int(lot.station in self.cobots)
                for (resource, _), need in zip(lot.held, resources.needs(option), strict=True):
                    held[resource] += setup if resources.setup_only.item(need, cobot) else lot.work
        return loads + [held[resource] for resource in problem.priced]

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

    def if_pins_kept(self, problem: Problem) -> "Schedule":
        """Return the schedule, but without lots if it misses a pinned start."""
        missed = misses_pins(problem.table, ((lot.task, lot.start) for lot in self.lots))
        return Schedule(self.cobots, []) if missed else self

    def by_task(self) -> dict[int, list[TimedLot]]:
        lots = defaultdict(list)
        for lot in self.lots:
            lots[lot.task].append(lot)
        return lots


class Draft(PartialSchedule):
    """A draft is a partial schedule that remembers, for a staffed problem, how each lot that it timed is made."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.table)
        self.staffed = problem.staffed
        self._made: dict[TimedLot, Making] = {}

    def time_lot(
        self, option: int, slot: int, pieces: int, cobot: bool, ready: int, resources: Sequence[int] | None = None
    ) -> TimedLot | None:
        lot = super().time_lot(option, slot, pieces, cobot, ready, resources)
        if lot and self.staffed:
            previous = self.slot_state(lot.station, slot)[1]
            self._made[lot] = Making(option, setup_time(self.table, option, previous, int(cobot)))
        return lot

    def schedule(self, cobots: frozenset[int], lots: list[TimedLot]) -> Schedule:
        return Schedule(cobots, lots, {lot: self._made[lot] for lot in lots if self.staffed})


def weigh(weights: list[Fraction], loads: list[int]) -> Fraction:
    return sum((weight * load for weight, load in zip(weights, loads, strict=True) if weight), Fraction())


def shift_left(
    problem: Problem, cobots: frozenset[int], lots: list[TimedLot], options: list[Option] | None = None
) -> Schedule:
    """Start every lot of a feasible schedule as early as it can. Each slot keeps its sequence, and so its setups.

    The lots of a slot follow each other by start and end, and then by their order in the list. A lot without a slot at
    a workstation of limited capacity takes the one that is free first. A lot keeps its resources, and its entry in
    `options` if its workstation does not say which it takes.
    """
    options = options or [problem.option_at(lot.task, lot.station) for lot in lots]
    old_ends, untimed = Schedule(cobots, lots).ends(problem), Counter(lot.task for lot in lots)
    partial, shifted = Draft(problem), []
    for old, option in sorted(zip(lots, options, strict=True), key=lambda pair: (pair[0].start, pair[0].end)):
        task, station, slot, pieces, *_ = old
        if problem.is_pooled(station):
            slot = ANY_SLOT
        elif slot == ANY_SLOT:
            slot = partial.slots_by_free_time(station)[0]
        # Lots of no length at one instant may stand in a slot against their precedence. The old end then serves.
        ready = max([partial.ready(task), *(old_ends[other] for other in problem.preds[task] if untimed[other])])
        lot = partial.time_lot(option.number, slot, pieces, station in cobots, ready, [each for each, _ in old.held])
        assert lot is not None, "a lot that has not grown still fits where it was"
        partial.add(lot)
        shifted.append(lot)
        untimed[task] -= 1
    return partial.schedule(cobots, shifted)


def by_precedence(problem: Problem, lots: Iterable[TimedLot]) -> list[TimedLot]:
    """Return the lots with predecessors first. Where no setup depends on the sequence, ties are best broken so."""
    rank = problem.table.topological.argsort().tolist()
    return sorted(lots, key=lambda lot: rank[lot.task])


def from_plan(problem: Problem, plan: Plan) -> Schedule:
    table = problem.table
    task = table.task_numbers()
    station = {name: number for number, name in enumerate(table.workstation_ids)}
    cobots = frozenset(station[name] for name in plan.cobots)
    if problem.staffed:
        return _with_options(problem, plan, cobots)
    lots = [
        TimedLot(task[order, name], station[at], int(slot), int(pieces), table.grid.ticks(start), table.grid.ticks(end))
        for order, name, at, slot, pieces, start, end, *_ in plan.lots
    ]
    return Schedule(cobots, lots)


def _with_options(problem: Problem, plan: Plan, cobots: frozenset[int]) -> Schedule:
    """A plan does not name its options, so they are found from what each lot holds and how long it takes."""
    partial, ticks, lots, made = PartialPlan(problem.shop), problem.table.grid.ticks, [], {}

    def coarse(fine: int) -> int:
        return ticks(partial.table.grid.time(fine))

    for lot in in_sequence(plan.lots):
        cobot = (station := partial.stations[lot.workstation]) in cobots
        option, start, end = partial.choice_of(lot, cobot)[0], ticks(lot.start), ticks(lot.end)
        times = partial.times(lot, cobot, option)
        held = tuple((resource, coarse(until)) for resource, until in partial.holds(lot, cobot))
        middle = None if lot.setup_end is None else ticks(lot.setup_end)
        place = partial.task_of(lot), station, int(lot.slot), int(lot.pieces)
        lots.append(TimedLot(*place, start, end, end - start - coarse(sum(times)), held, middle))
        made[lots[-1]] = Making(option, coarse(times[0]))
        partial.add(lot, cobot)
    return Schedule(cobots, lots, made)


def to_plan(problem: Problem, schedule: Schedule, makespan_bound: int) -> Plan:
    table, time = problem.table, problem.table.grid.time
    figures, names = schedule.figures(problem), table.workstation_ids
    return Plan(
        cobots=tuple(names[station] for station in sorted(schedule.cobots)),
        lots=tuple(named_lot(table, lot) for lot in _number_unlimited_slots(problem, schedule.lots)),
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
