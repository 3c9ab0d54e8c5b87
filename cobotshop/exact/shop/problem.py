"""This module holds a shop, an objective and a cobot count, reduced to the choices that can matter."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cobotshop.exact.shop.coarse import coarse_table
from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, makespan_bound, paths, task_times
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.grid import exact
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints

# A plan lists every lot and its file must stay small enough to read, so a billion pieces cannot each have their own.
# The tasks share LOTS_IN_ALL. Where that leaves them fewer than USUAL_LOTS each, they share up to MOST_LOTS_IN_ALL.
LOTS_IN_ALL, USUAL_LOTS, MOST_LOTS_IN_ALL = 100_000, 64, 400_000
# Some best division into lots that start together has at most this many sizes, but for the rounding of their runs:
# full lots of n and of n - 1 batches, lots of the least size, and one lot with what remains.
LOT_SIZES = 4


class Option(NamedTuple):
    """This is one option of a task. Times are in ticks, without and with a cobot.

    A batch runs for `piece` + `rest` / `per`.
    """

    task: int
    station: int
    overhead: tuple[int, int]  # Each lot pays this setup and teardown.
    piece: tuple[int, int]
    rest: tuple[int, int]
    per: tuple[int, int]
    batch: int
    most_lots: int
    number: int  # This is its number in the shop's table.

    @property
    def linear(self) -> bool:
        """Say whether every piece adds the same time to a lot."""
        return self.batch == 1 and not any(self.rest)

    def pace(self, cobot: int) -> Fraction:
        """Return the time of one batch before any rounding."""
        return self.piece[cobot] + Fraction(self.rest[cobot], self.per[cobot])

    def batches(self, pieces: int) -> int:
        return -(-pieces // self.batch)

    def run(self, pieces: int, cobot: int) -> int:
        count, per = self.batches(pieces), self.per[cobot]
        return count * self.piece[cobot] + (count * self.rest[cobot] + per // 2) // per

    def most_run(self, amount: int) -> int:
        """Return the most that the runs of a task's lots can add up to."""
        whole = max(self.run(amount, 0), self.run(amount, 1))
        if self.linear:
            return whole
        # Each further lot can leave a batch part empty, and can be rounded up.
        return whole + (self.most_lots - 1) * (2 + (max(self.piece) if self.batch > 1 else 0))

    def time(self, pieces: int, cobot: int) -> int:
        return self.overhead[cobot] + self.run(pieces, cobot)


class Deadline(NamedTuple):
    """This is an order's due date, promised time or release. The weights are per tick past it."""

    tasks: list[int]  # Nothing follows these tasks.
    time: int
    weight: Fraction  # This weight counts in the loss.
    order_weight: Fraction  # This one counts in the plan's late orders, and per unit of time in its tardiness.
    shift: int  # This one counts in the plan's shift.
    flow: Fraction = Fraction()  # This one counts per unit of time in the plan's flow time.
    penalty: Fraction = Fraction()  # The loss rises by this much once, however little the time is passed.
    lead: Fraction = Fraction()  # The shop's own time may lie between two ticks, this far after `time`.

    @property
    def counts(self) -> bool:
        return bool(self.weight or self.penalty)


class Problem:
    """This class holds plain lists, numbered as in the shop's table. Times and weights go by the ticks of `table`.

    `complete` is False where a cap on lots may cut off the optimum.
    """

    staffed = False
    """This says whether lots may share more than slots, or have several options on one workstation."""
    priced: Sequence[int] = ()

    def __init__(self, shop: Shop, objective: Objective, cobots: int, start: Plan | None = None) -> None:
        self.table = table = coarse_table(shop, cobots, start)
        self.shop, self.objective, self.format = shop, objective, shop.format
        self._read_rules()
        self.amount: list[int] = table.amount.tolist()
        self.release: list[int] = table.not_before.tolist()
        self.wait: list[int] = table.wait.tolist()
        self.slots: list[int] = table.slots.tolist()
        self.preds = [table.predecessors(task) for task in range(len(self.amount))]
        self.succs = [table.succs[a:b].tolist() for a, b in pairwise(table.succ_start)]
        per_makespan, cost_weight = _exact_weights(objective)
        self.makespan_weight = per_makespan * table.grid.step
        self.cost_factor = [factor * table.grid.step for factor in self._cost_factors()]
        self.load_weight = [cost_weight * factor for factor in self.cost_factor]
        self.deadlines = self._deadlines(shop)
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
            for option in options:
                self.options_at[option.station].append(option)
        self.complete &= all(self._has_enough_sizes(option) for options in self.options_at for option in options)
        self.fixed = frozenset(table.cobot_fixed.nonzero()[0].tolist())
        self.places = [station for station in table.cobot_allowed.nonzero()[0].tolist() if self._gains(station)]
        self.may_harm = {place for place in self.places if max(shop.cobot_factors(shop.workstations[place])) > 1}
        # If a cobot harms at none of the places, some best plan uses all the cobots.
        self.cobots = min(cobots, len(self.places))
        spans = self._shortest_spans()
        fastest = table.least_by_task((table.with_movable_cobots if cobots else table.without_movable_cobots)(spans))
        self.shortest: list[int] = fastest.tolist()
        self.least_work: list[list[int]] = task_times.least_work(table).tolist()
        self.heads: list[int] = paths.heads(table, fastest, table.not_before).tolist()
        self.tails: list[int] = paths.tails(table, fastest).tolist()
        self.makespan_bound = table.grid.up(makespan_bound(shop, cobots))
        # The cost bound is a float sum; the margin keeps it a bound.
        self.least_cost_loss = cost_weight * Fraction(cost_bound(shop, cobots) * (1 - 1e-9))

    def option_at(self, task: int, station: int) -> Option:
        """Return the task's first option on the workstation."""
        return next(option for option in self.options[task] if option.station == station)

    def most_loads(self) -> list[int]:
        return [sum(map(self.most_work, options)) for options in self.options_at]

    def lots_are_free(self, option: Option) -> bool:
        """Say whether a further lot at an unlimited workstation costs nothing, so that the most lots are best."""
        return not self.load_weight[option.station] or (option.linear and not any(option.overhead))

    def has_even_lots(self, option: Option) -> bool:
        """Say whether the lots at a pooled workstation are stated by their number alone."""
        return option.linear or option.most_lots == 1

    def most_sizes(self, option: Option) -> int:
        """Return how many sizes the lots at a pooled workstation may have otherwise. Even lots have two."""
        return min(option.most_lots, LOT_SIZES if self.load_weight[option.station] else 2)

    def needs_named_slots(self, station: int) -> bool:
        """A cumulative cannot keep a task's lots in different slots, and it ignores lots that take no time."""
        return self.slots[station] > 1 and any(
            option.most_lots > 1 or not min(option.time(1, 0), option.time(1, 1)) for option in self.options_at[station]
        )

    def is_sequenced(self, station: int) -> bool:
        """Say whether a lot's setup there can depend on the lot before it."""
        return False

    def is_pooled(self, station: int) -> bool:
        """Say whether lots there never wait for or affect each other, so that a task's start together."""
        return not self.slots[station] and not self.is_sequenced(station)

    def twins(self) -> list[list[int]]:
        """Return sets of cobot places that nothing but their names tells apart."""
        alike: dict[tuple, list[int]] = {}
        for station in self.places:
            work = tuple(option._replace(station=0, number=0) for option in self.options_at[station])
            alike.setdefault((self.slots[station], self.cost_factor[station], work), []).append(station)
        return [stations for stations in alike.values() if len(stations) > 1]

    def most_work(self, option: Option) -> int:
        """Return the most working time that all of a task's lots can take at the option's workstation."""
        return option.most_lots * max(option.overhead) + option.most_run(self.amount[option.task])

    def latest_end(self) -> int:
        """Some best plan ends by this time."""
        idle = max(self.release) + sum(self.wait)
        if any(deadline.counts for deadline in self.deadlines) or self.table.piece_rest.any():
            # Shifted left, a plan has no moment after the last release at which nothing works or waits.
            return idle + sum(max(map(self.most_work, options)) for options in self.options)
        # One task after another, each as one lot, is no dearer than any plan that ends later on the same workstations.
        return idle + int(self.table.most_by_task(self.table.one_lot_times().max(axis=1)).sum())

    def _read_rules(self) -> None:
        """A subclass reads here what it needs to know of the table before the lots are counted."""

    def _cost_factors(self) -> list[Fraction]:
        return [Fraction(station.cost_factor) for station in self.shop.workstations]

    def _has_enough_sizes(self, option: Option) -> bool:
        if not (any(option.rest) and self.is_pooled(option.station) and self.load_weight[option.station]):
            return True
        return option.most_lots <= LOT_SIZES or self.amount[option.task] < sum(range(LOT_SIZES + 2))

    def _shortest_spans(self) -> Ints:
        return task_times.shortest_spans(self.table)

    def _deadlines(self, shop: Shop) -> list[Deadline]:
        table, last_tasks, deadlines = self.table, defaultdict(list), []
        for task, order in enumerate(table.order_of.tolist()):
            if not self.succs[task]:
                last_tasks[order].append(task)
        goal = self.objective
        weights = goal.tardiness_weight, goal.shift_weight, goal.late_weight, goal.flow_weight
        per_tardiness, per_shift, per_late, per_flow = (Fraction(str(weight)) for weight in weights)
        per_tardiness, per_shift, per_flow = (each * table.grid.step for each in (per_tardiness, per_shift, per_flow))
        for order, tasks in last_tasks.items():
            weight = Fraction(str(table.weight[order]))
            if (due := int(table.due[order])) < FOREVER:
                lead = exact(shop.orders[order].due or 0) / table.grid.step - due
                own = Deadline(tasks, due, per_tardiness * weight, weight, 0, penalty=per_late * weight, lead=lead)
                deadlines += _on_whole_ticks(own)
            if per_flow:
                release = table.release.item(tasks[0])
                lead = exact(shop.orders[order].release) / table.grid.step - release
                deadlines.append(Deadline(tasks, release, per_flow * weight, Fraction(), 0, flow=weight, lead=lead))
            if (promised := int(table.promised[order])) < FOREVER:
                deadlines.append(Deadline(tasks, promised, per_shift, Fraction(), 1))
        return deadlines

    def _gains(self, station: int) -> bool:
        return any(
            option.overhead[1] < option.overhead[0] or option.pace(1) < option.pace(0)
            for option in self.options_at[station]
        )

    def _options(self, most_lots: Ints) -> list[list[Option]]:
        """Return each task's options."""
        table = self.table
        options: list[list[Option]] = [[] for _ in self.amount]
        by_cobot = table.setup + table.teardown, table.piece, table.piece_rest, table.piece_per
        columns = table.option_task, table.option_workstation, table.batch, most_lots, *by_cobot
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for number, (task, station, batch, most, overhead, piece, rest, per) in enumerate(rows):
            times = tuple(overhead), tuple(piece), tuple(rest), tuple(per)
            options[task].append(Option(task, station, *times, batch, most, number))
        return options

    def _useful_lots(self) -> Ints:
        """Return the most lots that can pay on each option.

        More buy time where pieces take some. They save work only through rounding, and only if they pay no setup.
        """
        table = self.table
        rounded = table.piece_rest > 0
        quicker = ((table.piece > 0) | rounded) & bool(self.time_weight)
        cheaper = rounded & (table.setup + table.teardown == 0)
        most = np.minimum(task_times.most_lots(table), task_times.batches(table))
        return np.where((quicker | cheaper).any(axis=1), most, 1)

    def _lot_caps(self, wanted: Ints, start: Plan | None) -> Ints:
        """Return the most lots that each task may have, which is never fewer than it has in the start plan."""
        cap = max(_equal_share(wanted, LOTS_IN_ALL), min(USUAL_LOTS, _equal_share(wanted, MOST_LOTS_IN_ALL)))
        return np.maximum(cap, self._lots_in(start))

    def _lots_in(self, start: Plan | None) -> list[int]:
        given = Counter((lot.order, lot.task) for lot in (start.lots if start else ()))
        return [given[key] for key in zip(self.table.order_ids, self.table.task_ids, strict=True)]


def _on_whole_ticks(due: Deadline) -> list[Deadline]:
    """A due date between two ticks costs the time to the next tick once, and its weight from that tick on."""
    if not (due.lead and due.weight):
        return [due]
    once = due._replace(weight=Fraction(), penalty=due.penalty + due.weight * (1 - due.lead))
    return [once, Deadline(due.tasks, due.time + 1, due.weight, Fraction(), 0)]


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
