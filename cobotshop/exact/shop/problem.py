"""A shop, an objective and a cobot count, reduced to the choices that can matter."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, makespan_bound, paths
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, tabulate

# A plan lists every lot, so a billion pieces at an unlimited workstation cannot each have their own.
UNLIMITED_LOTS_IN_ALL, UNLIMITED_LOTS_AT_LEAST = 100_000, 64


class Way(NamedTuple):
    """One option of a task. Times are in the shop's unit, without and with a cobot."""

    task: int
    station: int
    overhead: tuple[int, int]  # setup and teardown, paid by each lot
    piece: tuple[int, int]
    most_lots: int
    setup: tuple[int, int]  # the part of the overhead that a family can change

    def time(self, pieces: int, cobot: int) -> int:
        return self.overhead[cobot] + pieces * self.piece[cobot]


class Deadline(NamedTuple):
    """An order's due date or promised time. The weights are per unit of time past it."""

    tasks: list[int]  # those that nothing follows
    time: int
    weight: Fraction  # in the loss
    tardiness: Fraction  # in the plan's tardiness
    shift: int  # in the plan's shift


class Problem:
    """Plain lists, numbered as in the shop's table. `complete` is False where a cap on lots may cut off the optimum."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> None:
        self.table = table = tabulate(shop)
        self.objective = objective
        self.amount: list[int] = table.amount.tolist()
        self.release: list[int] = table.release.tolist()
        self.slots: list[int] = table.slots.tolist()
        self.preds = [table.preds[a:b].tolist() for a, b in pairwise(table.pred_start)]
        self.succs = [table.succs[a:b].tolist() for a, b in pairwise(table.succ_start)]
        self.makespan_weight, cost_weight = _exact_weights(objective)
        self.cost_factor = [Fraction(station.cost_factor) for station in shop.workstations]
        self.load_weight = [cost_weight * factor for factor in self.cost_factor]
        self.deadlines = self._deadlines()
        self.time_weight = self.makespan_weight + sum(deadline.weight for deadline in self.deadlines)
        self.complete = True
        self.ways = self._ways(start)
        self.ways_at: list[list[Way]] = [[] for _ in self.slots]
        for ways in self.ways:
            for way in ways.values():
                self.ways_at[way.station].append(way)
        self.fixed = frozenset(table.cobot_fixed.nonzero()[0].tolist())
        self.places = [station for station in table.cobot_allowed.nonzero()[0].tolist() if self._gains(station)]
        # A cobot at one of these places never harms, so some best plan uses them all.
        self.cobots = min(cobots, len(self.places))
        spans = self._shortest_spans()
        fastest = table.least_by_task((table.with_movable_cobots if cobots else table.without_movable_cobots)(spans))
        self.shortest: list[int] = fastest.tolist()
        self.heads: list[int] = paths.heads(table, fastest, table.release).tolist()
        self.tails: list[int] = paths.tails(table, fastest).tolist()
        self.makespan_bound = makespan_bound(shop, cobots)
        # The cost bound is a float sum; the margin keeps it a bound.
        self.least_cost_loss = cost_weight * Fraction(cost_bound(shop, cobots) * (1 - 1e-9))

    def lots_are_free(self, way: Way) -> bool:
        """Whether a further lot at an unlimited workstation costs nothing, so that the most lots are best."""
        return not (self.load_weight[way.station] and way.overhead[0])

    def needs_named_slots(self, station: int) -> bool:
        """A cumulative cannot keep a task's lots in different slots, and it ignores lots that take no time."""
        return self.slots[station] > 1 and any(way.most_lots > 1 or not way.time(1, 0) for way in self.ways_at[station])

    def is_sequenced(self, station: int) -> bool:
        """Whether a lot's setup there can depend on the lot before it."""
        return False

    def twins(self) -> list[list[int]]:
        """Sets of cobot places that nothing but their names tells apart."""
        alike: dict[tuple, list[int]] = {}
        for station in self.places:
            work = tuple((way.task, way.overhead, way.piece) for way in self.ways_at[station])
            alike.setdefault((self.slots[station], self.cost_factor[station], work), []).append(station)
        return [stations for stations in alike.values() if len(stations) > 1]

    def most_work(self, way: Way) -> int:
        """The most working time that all of a task's lots can take at the way's workstation."""
        return way.most_lots * max(way.overhead) + self.amount[way.task] * max(way.piece)

    def latest_end(self) -> int:
        """Some best plan ends by this time."""
        if any(deadline.weight for deadline in self.deadlines):
            # Shifted left, a plan has no moment after the last release at which nothing works.
            return max(self.release) + sum(max(map(self.most_work, ways.values())) for ways in self.ways)
        # One task after another, each as one lot, is no dearer than any plan that ends later on the same workstations.
        return max(self.release) + int(self.table.most_by_task(self.table.one_lot_times().max(axis=1)).sum())

    def _shortest_spans(self) -> Ints:
        return paths.shortest_spans(self.table)

    def _deadlines(self) -> list[Deadline]:
        table, last_tasks, deadlines = self.table, defaultdict(list), []
        for task, order in enumerate(table.order_of.tolist()):
            if not self.succs[task]:
                last_tasks[order].append(task)
        per_tardiness, per_shift = (
            Fraction(str(self.objective.tardiness_weight)),
            Fraction(str(self.objective.shift_weight)),
        )
        for order, tasks in last_tasks.items():
            if (due := int(table.due[order])) < FOREVER:
                weight = Fraction(str(table.weight[order]))
                deadlines.append(Deadline(tasks, due, per_tardiness * weight, weight, 0))
            if (promised := int(table.promised[order])) < FOREVER:
                deadlines.append(Deadline(tasks, promised, per_shift, Fraction(), 1))
        return deadlines

    def _gains(self, station: int) -> bool:
        return any(way.time(1, 1) < way.time(1, 0) for way in self.ways_at[station])

    def _ways(self, start: Plan | None) -> list[dict[int, Way]]:
        """For each task, its ways by workstation."""
        table = self.table
        unlimited = len(set(table.option_task[table.slots[table.option_workstation] == 0].tolist()))
        cap = max(UNLIMITED_LOTS_AT_LEAST, UNLIMITED_LOTS_IN_ALL // max(1, unlimited))
        given = Counter((lot.order, lot.task) for lot in (start.lots if start else ()))
        ways: list[dict[int, Way]] = [{} for _ in self.amount]
        columns = table.option_task, table.option_workstation, table.setup + table.teardown, table.piece
        for task, station, overhead, piece, setup in zip(*(c.tolist() for c in (*columns, table.setup)), strict=True):
            most = self._useful_lots(task, piece[0])
            if self.slots[station]:
                most = min(most, self.slots[station])
            elif most > (allowed := max(cap, given[table.order_ids[task], table.task_ids[task]])):
                most, self.complete = allowed, False
            ways[task][station] = Way(task, station, tuple(overhead), tuple(piece), most, tuple(setup))
        return ways

    def _useful_lots(self, task: int, piece: int) -> int:
        """More lots can only buy time, and only where pieces take some."""
        return self.amount[task] if piece and self.time_weight else 1


def _exact_weights(objective: Objective) -> tuple[Fraction, Fraction]:
    """The weights of makespan and cost, as the decimal numbers that the floats stand for."""
    if objective.makespan_range is None or objective.cost_range is None:
        return Fraction(str(objective.makespan_weight)), Fraction(str(objective.cost_weight))
    return _per_unit(*objective.makespan_range), _per_unit(*objective.cost_range)


def _per_unit(lower: float, upper: float) -> Fraction:
    # A float sum of decimal costs is off in its 16th digit.
    width = Fraction(f"{upper:.15g}") - Fraction(f"{lower:.15g}") or Fraction(upper) - Fraction(lower)
    return 1 / width if width > 0 else Fraction()
