"""This module adds the rules on resources and capacity in steps to the general model, one method each."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import IntervalVar, LinearExpr

from cobotshop.exact.shop.general.calendars import count_windows
from cobotshop.exact.shop.general.lots import OptionalLot, whole_lot
from cobotshop.exact.shop.general.model import GeneralModel
from cobotshop.exact.shop.model import Constraint
from cobotshop.exact.shop.problem import Option, Problem
from cobotshop.exact.shop.schedule import Schedule
from cobotshop.exact.shop.staffed.holds import Hold, StaffedLot
from cobotshop.exact.shop.staffed.hours import SharedHours
from cobotshop.exact.shop.staffed.problem import StaffedProblem
from cobotshop.exact.shop.variables import Term
from shopfloor.shop.resource_table import TickSteps
from shopfloor.shop.timing import ANY_SLOT, TimedLot

LITERALS_FOR_A_PROOF = 20_000  # A larger model with shifts gives up the weeks that only a proof would need.


class StaffedModel(GeneralModel):
    problem: StaffedProblem

    def __init__(self, problem: Problem, hint: Schedule, checkpoint: Callable[[], None] = lambda: None) -> None:
        self._staffed: dict[OptionalLot, StaffedLot] = {}
        self._whole: dict[int, bool] = {}
        super().__init__(problem, hint, checkpoint)

    def count_literals(self, latest: int) -> int:
        problem, total = self.problem, super().count_literals(latest)
        calendars = {*problem.table.run_calendars, *problem.calendars, *problem.resources.calendars}
        windows = max(0 if each.always_open else count_windows(each, latest) for each in calendars)
        total += windows * len(problem.resources.ids)
        for option, slots in self._reach.items():
            choices = sum(len(problem.resources.pool(need)) for need in problem.needs(option))
            longer = problem.has_longer_hours(option.station)
            if problem.has_own_hours(option) and problem.may_rest(option):
                choices += 4 * windows * (1 + longer) * math.prod(map(len, problem.hours_of_needs(option)))
            total += len(slots) * (choices + 3 * windows * longer)
        return total

    def affordable(self, latest: int, hint: Schedule) -> int:
        """The valid horizon can lie years ahead, as holidays and daylight saving keep the shifts irregular."""
        problem = self.problem
        week = max(each.period for each in (*problem.calendars, *problem.resources.calendars))
        least = hint.makespan + week if hint.lots else 2 * problem.makespan_bound + 4 * week
        while week and latest > least and self.count_literals(latest) > LITERALS_FOR_A_PROOF:
            latest = max(least, latest // 2)
        return latest

    def task_rules(self) -> tuple[Constraint, ...]:
        return *super().task_rules(), self.whole_lot_spans_the_task, self.one_lot_a_slot

    def station_rules(self) -> tuple[Constraint, ...]:
        return *super().station_rules(), self.lots_within_capacity

    def new_lot(self, option: Option, slot: int, hint: TimedLot | None) -> OptionalLot:
        if self._is_whole(option.task):
            return whole_lot(self.problem, self.variables, option, slot, hint)
        return super().new_lot(option, slot, hint)

    def follows_station_hours(self, option: Option) -> bool:
        problem = self.problem
        return not problem.has_longer_hours(option.station) and not (problem.needs(option) and problem.may_rest(option))

    def whole_lot_spans_the_task(self, task: int) -> None:
        if self._is_whole(task):
            times = self.variables.tasks[task]
            self.model.add(times.span == LinearExpr.sum([lot.work for lot in self._lots_of[task]]))
            self.model.add(times.start + times.span == times.end)

    def one_lot_a_slot(self, task: int) -> None:
        """Options that repeat share their slots. An option's lots without a slot are alike, so they go by size."""
        in_slot = defaultdict(list)
        for lot in self._lots_of[task] if self.problem.most_lots[task] > 1 else ():
            in_slot[lot.option.station, lot.slot].append(lot)
        for (station, slot), lots in in_slot.items():
            if slot != ANY_SLOT:
                self.model.add_at_most_one(lot.used for lot in lots)
            elif self.problem.is_pooled(station):
                for lot, following in pairwise(lots):
                    if lot.option == following.option:
                        self.model.add(lot.pieces >= following.pieces)

    def lots_within_capacity(self, station: int) -> None:
        problem, table = self.problem, self.problem.table
        if problem.slots[station] and (station in table.steps or not problem.has_named_slots(station)):
            intervals = [lot.interval for lots in self._lots_in[station].values() for lot in lots]
            busy = [table.openings[station, slot][0] for slot in problem.opened[station]]
            blocked, units = self._blocked(problem.slots[station], table.steps.get(station), busy)
            self.model.add_cumulative(intervals + blocked, [1] * len(intervals) + units, problem.slots[station])

    def resource_rules(self) -> None:
        problem, hours = self.problem, SharedHours(self.problem, self.variables)
        holds_of: dict[int, list[tuple[StaffedLot, Hold]]] = defaultdict(list)
        for lot in (lot for lots in self._lots_of for lot in lots if problem.has_own_hours(lot.option)):
            self.checkpoint()
            self._staffed[lot] = staffed = StaffedLot(problem, self.variables, lot)
            if not self.follows_station_hours(lot.option):
                (hours.rest_through if staffed.rests else hours.keep_to_shifts)(staffed)
            for hold in (hold for holds in staffed.needs for hold in holds):
                holds_of[hold.resource].append((staffed, hold))
        for resource, holds in holds_of.items():
            self.checkpoint()
            self._holds_within_capacity(resource, holds, hours)
        for number, resource in enumerate(problem.priced, start=len(problem.slots)):
            self.loads.append(self.variables.number(0, self._most_loads[number], self._hinted.loads[number]))
            self.model.add(self.loads[-1] == LinearExpr.sum([lot.work_in(hold) for lot, hold in holds_of[resource]]))

    def held_by(self, lot: OptionalLot, value: Callable[[Term], int]) -> list[int]:
        needs = self._staffed[lot].needs if lot in self._staffed else []
        return [hold.resource for holds in needs for hold in holds if value(hold.chosen)]

    def _holds_within_capacity(self, resource: int, holds: list[tuple[StaffedLot, Hold]], hours: SharedHours) -> None:
        """A lot that cannot rest also keeps clear of the resource's downtime."""
        resources = self.problem.resources
        most, intervals = resources.units.item(resource), [lot.interval(hold.brief, hold.chosen) for lot, hold in holds]
        blocked, units = self._blocked(most, resources.steps.get(resource), resources.openings.get(resource, []))
        self._at_most(most, intervals, blocked, units)
        if not (calendar := resources.calendars[resource]).always_open:
            unbroken = [interval for interval, (lot, _) in zip(intervals, holds, strict=True) if not lot.rests]
            downtime = hours.of(calendar).downtime
            self._at_most(most, unbroken, downtime, [most] * len(downtime))

    def _at_most(self, most: int, intervals: list[IntervalVar], blocked: list[IntervalVar], units: list[int]) -> None:
        if most == 1:
            self.model.add_no_overlap(intervals + blocked)
        else:
            self.model.add_cumulative(intervals + blocked, [1] * len(intervals) + units, most)

    def _blocked(self, most: int, steps: TickSteps | None, busy: Sequence[int]) -> tuple[list[IntervalVar], list[int]]:
        """Return fixed intervals for the units that a step takes away, or that kept lots hold until they are free."""
        changes, intervals, blocked, units = dict(steps or ()), [], [], most
        times = (time for time in (0, *changes, *busy) if time <= self.variables.horizon)
        for begin, end in pairwise(sorted({*times, self.variables.horizon + 1})):
            units = changes.get(begin, units)
            if taken := min(most, most - units + sum(free > begin for free in busy)):
                intervals.append(self.model.new_fixed_size_interval_var(begin, end - begin, ""))
                blocked.append(taken)
        return intervals, blocked

    def _is_whole(self, task: int) -> bool:
        """Say whether the task is one lot whose length follows from its option and the cobot alone."""
        problem = self.problem
        if task not in self._whole:
            varies = (problem.is_sequenced(each.station) or problem.may_rest(each) for each in problem.options[task])
            self._whole[task] = problem.most_lots[task] == 1 and not any(varies)
        return self._whole[task]
