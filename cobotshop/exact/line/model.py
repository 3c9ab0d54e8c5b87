"""This module states the line's rules as CP-SAT constraints.

The model holds its hint and every plan with a cycle no longer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar, IntVar, LinearExpr

from memetic.baselines.line.balance import Balance, cycle_time, shift_left
from shopfloor.line.table import HUMAN, LACKING, ROBOT, TOGETHER, LineTable

MOST_CHOICES = 300_000


class TooManyChoices(Exception):
    pass


class Choice(NamedTuple):
    """A choice is a task on one station in one mode."""

    station: int
    mode: int
    time: int
    chosen: IntVar
    interval: IntervalVar


class LineModel:
    """`checkpoint` is called often, and may raise to give up building."""

    def __init__(
        self, table: LineTable, cobots: int, bound: int, hint: Balance, checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        self.table, self.cobots, self.hint, self.model = table, cobots, hint, CpModel()
        self.longest = cycle_time(table, hint)
        self.usable = (table.times != LACKING) & (table.times <= self.longest) & [True, cobots > 0, cobots > 0]
        first, last = self._windows(checkpoint)
        if (choices := int((last - first + 1) @ self.usable.sum(axis=1))) > MOST_CHOICES:
            raise TooManyChoices(
                f"the line is too large for CP-SAT ({choices:,} choices of a station and a mode; the limit is "
                f"{MOST_CHOICES:,}), so this is the plan that it would have started from"
            )
        self.cycle = self._number(bound, self.longest, self.longest)
        self.cobot = [self._number(0, 1, has) for has in hint.cobots]
        self.start: list[IntVar] = []
        self.station: list[IntVar] = []
        self.time: list[IntVar] = []
        self.choices: list[list[Choice]] = []
        self.choices_at: list[list[Choice]] = [[] for _ in self.cobot]
        for task in range(len(table.times)):
            checkpoint()
            self._add_task(task, range(first[task], last[task] + 1))
            self._follow_predecessors(task)
        for station in range(len(self.cobot)):
            checkpoint()
            self._one_thing_at_a_time(station)
        self._cobot_count()
        self.model.minimize(self.cycle)

    def read(self, solver: CpSolver) -> Balance:
        modes = [next(choice.mode for choice in choices if solver.value(choice.chosen)) for choices in self.choices]
        cobots, station, start = (
            np.array(list(map(solver.value, row))) for row in (self.cobot, self.station, self.start)
        )
        if not self.cobots:  # the model has no sequence, and that of the table respects precedence
            start = np.arange(len(start))
        return shift_left(self.table, Balance(cobots.astype(np.bool_), station, np.array(modes), start))

    def _number(self, least: int, most: int, hint: int) -> IntVar:
        variable = self.model.new_int_var(int(least), int(most), "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _preds(self, task: int) -> list[int]:
        return self.table.preds[self.table.pred_start[task] : self.table.pred_start[task + 1]].tolist()

    def _windows(self, checkpoint: Callable[[], None]) -> tuple[np.ndarray, np.ndarray]:
        """Return each task's first and last possible station: the workers must have room for all before it, and all
        after.
        """
        times = np.where(self.usable, self.table.times, self.longest)
        held = np.where(self.usable[:, ROBOT], 0, times[:, [HUMAN, TOGETHER]].min(axis=1))
        follows = np.eye(len(held), dtype=np.bool_)
        before, after = np.zeros((2, len(held)), np.int64)
        for task in range(len(held)):
            checkpoint()
            follows[task] |= follows[self._preds(task)].any(axis=0)
            before[task] = held[follows[task]].sum()
            after[follows[task]] += held[task]
        needed = np.maximum(1, -(-np.array([before, after]) // max(1, self.longest)))
        return needed[0] - 1, len(self.hint.cobots) - needed[1]

    def _add_task(self, task: int, stations: range) -> None:
        model, hint, modes = self.model, self.hint, np.flatnonzero(self.usable[task]).tolist()
        times = self.table.times[task].tolist()
        shortest, longest = min(times[mode] for mode in modes), max(times[mode] for mode in modes)
        start = self._number(0, self.longest - shortest, hint.start[task])
        place = self._number(stations[0], stations[-1], hint.station[task])
        time = self._number(shortest, longest, times[hint.mode[task]])
        choices = []
        for station in stations:
            for mode in modes:
                chosen = self._number(0, 1, (station, mode) == (hint.station[task], hint.mode[task]))
                interval = model.new_optional_fixed_size_interval_var(start, times[mode], chosen, "")
                choices.append(Choice(station, mode, times[mode], chosen, interval))
                self.choices_at[station].append(choices[-1])
            if helped := [choice.chosen for choice in choices[-len(modes) :] if choice.mode != HUMAN]:
                model.add(sum(helped) <= self.cobot[station])
        model.add_exactly_one(choice.chosen for choice in choices)
        model.add(
            place
            == LinearExpr.weighted_sum([choice.chosen for choice in choices], [choice.station for choice in choices])
        )
        model.add(time == _work(choices))
        model.add(start + time <= self.cycle)
        self.start.append(start)
        self.station.append(place)
        self.time.append(time)
        self.choices.append(choices)

    def _follow_predecessors(self, task: int) -> None:
        model, station = self.model, self.station
        for before in self._preds(task):
            model.add(station[before] <= station[task])
            if self.cobots:
                apart = self._number(0, 1, self.hint.station[before] < self.hint.station[task])
                model.add(station[before] < station[task]).only_enforce_if(apart)
                model.add(station[before] == station[task]).only_enforce_if(~apart)
                model.add(self.start[before] + self.time[before] <= self.start[task]).only_enforce_if(~apart)

    def _one_thing_at_a_time(self, station: int) -> None:
        """The sums are what gives the solver its bounds. Without cobots they are all that matters."""
        for idle_in in (ROBOT, HUMAN):  # The worker comes first, then the cobot.
            choices = [choice for choice in self.choices_at[station] if choice.mode != idle_in]
            self.model.add(_work(choices) <= self.cycle)
            if self.cobots:
                self.model.add_no_overlap(choice.interval for choice in choices)

    def _cobot_count(self) -> None:
        self.model.add(sum(self.cobot) <= self.cobots)
        helped = [choice for choices in self.choices for choice in choices if choice.mode != HUMAN]
        self.model.add(_work(helped) <= self.cobots * self.cycle)  # This is redundant.


def _work(choices: list[Choice]) -> LinearExpr:
    return LinearExpr.weighted_sum([choice.chosen for choice in choices], [choice.time for choice in choices])
