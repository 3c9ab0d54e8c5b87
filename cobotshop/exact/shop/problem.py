"""This module holds a shop, an objective and a cobot count, reduced to the choices that can matter."""

from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, makespan_bound, paths, task_times
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, tabulate

# A plan lists every lot and its file must stay small enough to read, so a billion pieces cannot each have their own.
# The tasks share LOTS_IN_ALL. Where that leaves them fewer than USUAL_LOTS each, they share up to MOST_LOTS_IN_ALL.
LOTS_IN_ALL, USUAL_LOTS, MOST_LOTS_IN_ALL = 100_000, 64, 400_000


class Option(NamedTuple):
    """This is one option of a task. Times are in the shop's unit, without and with a cobot."""

    task: int
    station: int
    overhead: tuple[int, int]  # Each lot pays this setup and teardown.
    piece: tuple[int, int]
    most_lots: int
    number: int  # This is its number in the shop's table.

    def time(self, pieces: int, cobot: int) -> int:
        return self.overhead[cobot] + pieces * self.piece[cobot]


class Deadline(NamedTuple):
    """This is an order's due date, promised time or release. The weights are per unit of time past it."""

    tasks: list[int]  # Nothing follows these tasks.
    time: int
    weight: Fraction  # This weight counts in the loss.
    tardiness: Fraction  # This one counts in the plan's tardiness.
    shift: int  # This one counts in the plan's shift.
    flow: Fraction = Fraction()  # This one counts in the plan's flow time.
    penalty: Fraction = Fraction()  # The loss rises by this much once, however little the time is passed.

    @property
    def counts(self) -> bool:
        return bool(self.weight or self.penalty)


class Problem:
    """This class holds plain lists, numbered as in the shop's table.

    `complete` is False where a cap on lots may cut off the optimum.
    """

    def __init__(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> None:
        self.table = table = tabulate(shop)
        self.objective = objective
        self.amount: list[int] = table.amount.tolist()
        self.release: list[int] = table.release.tolist()
        self.slots: list[int] = table.slots.tolist()
        self.preds = [table.predecessors(task) for task in range(len(self.amount))]
        self.succs = [table.succs[a:b].tolist() for a, b in pairwise(table.succ_start)]
        self.makespan_weight, cost_weight = _exact_weights(objective)
        self.cost_factor = [Fraction(station.cost_factor) for station in shop.workstations]
        self.load_weight = [cost_weight * factor for factor in self.cost_factor]
        self.deadlines = self._deadlines()
        self.time_weight = self.makespan_weight + sum(each.weight + each.penalty for each in self.deadlines)
        useful = self._useful_lots()
        wanted = np.where(table.split, np.add.reduceat(useful, table.option_start[:-1]), table.most_by_task(useful))
        wanted = np.minimum(wanted, table.amount // table.min_lot)
        most_lots = np.minimum(wanted, self._lot_caps(wanted, start))
        self.complete = bool((most_lots == wanted).all())
        self.most_lots: list[int] = most_lots.tolist()
        """This limits each task's lots on all its workstations together."""
        self.options = self._options(np.minimum(useful, most_lots[table.option_task]))
        self.options_at: list[list[Option]] = [[] for _ in self.slots]
        for options in self.options:
            for option in options.values():
                self.options_at[option.station].append(option)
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

    def lots_are_free(self, option: Option) -> bool:
        """Say whether a further lot at an unlimited workstation costs nothing, so that the most lots are best."""
        return not (self.load_weight[option.station] and option.overhead[0])

    def needs_named_slots(self, station: int) -> bool:
        """A cumulative cannot keep a task's lots in different slots, and it ignores lots that take no time."""
        return self.slots[station] > 1 and any(
            option.most_lots > 1 or not option.time(1, 0) for option in self.options_at[station]
        )

    def is_sequenced(self, station: int) -> bool:
        """Say whether a lot's setup there can depend on the lot before it."""
        return False

    def is_pooled(self, station: int) -> bool:
        """Say whether lots there never wait for or affect each other, so that a task's are even and start together."""
        return not self.slots[station] and not self.is_sequenced(station)

    def twins(self) -> list[list[int]]:
        """Return sets of cobot places that nothing but their names tells apart."""
        alike: dict[tuple, list[int]] = {}
        for station in self.places:
            work = tuple((option.task, option.overhead, option.piece) for option in self.options_at[station])
            alike.setdefault((self.slots[station], self.cost_factor[station], work), []).append(station)
        return [stations for stations in alike.values() if len(stations) > 1]

    def most_work(self, option: Option) -> int:
        """Return the most working time that all of a task's lots can take at the option's workstation."""
        return option.most_lots * max(option.overhead) + self.amount[option.task] * max(option.piece)

    def latest_end(self) -> int:
        """Some best plan ends by this time."""
        if any(deadline.counts for deadline in self.deadlines):
            # Shifted left, a plan has no moment after the last release at which nothing works.
            return max(self.release) + sum(max(map(self.most_work, options.values())) for options in self.options)
        # One task after another, each as one lot, is no dearer than any plan that ends later on the same workstations.
        return max(self.release) + int(self.table.most_by_task(self.table.one_lot_times().max(axis=1)).sum())

    def _shortest_spans(self) -> Ints:
        return task_times.shortest_spans(self.table)

    def _deadlines(self) -> list[Deadline]:
        table, last_tasks, deadlines = self.table, defaultdict(list), []
        for task, order in enumerate(table.order_of.tolist()):
            if not self.succs[task]:
                last_tasks[order].append(task)
        goal = self.objective
        weights = goal.tardiness_weight, goal.shift_weight, goal.late_weight, goal.flow_weight
        per_tardiness, per_shift, per_late, per_flow = (Fraction(str(weight)) for weight in weights)
        for order, tasks in last_tasks.items():
            weight = Fraction(str(table.weight[order]))
            if (due := int(table.due[order])) < FOREVER:
                deadlines.append(Deadline(tasks, due, per_tardiness * weight, weight, 0, penalty=per_late * weight))
            if per_flow:
                deadlines.append(Deadline(tasks, self.release[tasks[0]], per_flow * weight, Fraction(), 0, flow=weight))
            if (promised := int(table.promised[order])) < FOREVER:
                deadlines.append(Deadline(tasks, promised, per_shift, Fraction(), 1))
        return deadlines

    def _gains(self, station: int) -> bool:
        return any(option.time(1, 1) < option.time(1, 0) for option in self.options_at[station])

    def _options(self, most_lots: Ints) -> list[dict[int, Option]]:
        """Return each task's options by workstation."""
        table = self.table
        options: list[dict[int, Option]] = [{} for _ in self.amount]
        columns = table.option_task, table.option_workstation, table.setup + table.teardown, table.piece, most_lots
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for number, (task, station, overhead, piece, most) in enumerate(rows):
            options[task][station] = Option(task, station, tuple(overhead), tuple(piece), most, number)
        return options

    def _useful_lots(self) -> Ints:
        """Return the most lots that can pay on each option. More only buy time, and only where pieces take some."""
        return np.where((self.table.piece[:, 0] > 0) & bool(self.time_weight), task_times.most_lots(self.table), 1)

    def _lot_caps(self, wanted: Ints, start: Plan | None) -> Ints:
        """Return the most lots that each task may have, which is never fewer than it has in the start plan."""
        cap = max(_equal_share(wanted, LOTS_IN_ALL), min(USUAL_LOTS, _equal_share(wanted, MOST_LOTS_IN_ALL)))
        given = Counter((lot.order, lot.task) for lot in (start.lots if start else ()))
        return np.maximum(cap, [given[key] for key in zip(self.table.order_ids, self.table.task_ids, strict=True)])


def _equal_share(wanted: Ints, total: int) -> int:
    """Return the highest cap, from 1 up, under which the wanted numbers add up to at most `total`."""
    return max(1, bisect_right(range(1, total + 1), total, key=lambda cap: np.minimum(wanted, cap).sum()))


def _exact_weights(objective: Objective) -> tuple[Fraction, Fraction]:
    """Return the weights of makespan and cost, as the decimal numbers that the floats stand for."""
    if objective.makespan_range is None or objective.cost_range is None:
        return Fraction(str(objective.makespan_weight)), Fraction(str(objective.cost_weight))
    return _per_unit(*objective.makespan_range), _per_unit(*objective.cost_range)


def _per_unit(lower: float, upper: float) -> Fraction:
    # A float sum of decimal costs is off in its 16th digit.
    width = Fraction(f"{upper:.15g}") - Fraction(f"{lower:.15g}") or Fraction(upper) - Fraction(lower)
    return 1 / width if width > 0 else Fraction()
