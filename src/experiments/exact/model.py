"""The shop's rules as CP-SAT constraints, one method for each."""

import math
from collections.abc import Callable
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from experiments.exact import lots
from experiments.exact.problem import Problem
from experiments.exact.scaling import LARGEST_VARIABLE, scale, too_large
from experiments.exact.schedule import ANY_SLOT, Booking, Schedule, even_lots, shift_left
from experiments.exact.variables import Variables


class ShopModel:
    """A model that holds `hint`, which must be canonical, and a best plan.

    A new rule is a new method in one of the lists below; docs/exact.md says which shortcuts it must revisit.
    `checkpoint` is called often, and may raise to give up building.
    """

    def __init__(self, problem: Problem, hint: Schedule, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.problem, self.model, self.checkpoint = problem, CpModel(), checkpoint
        self.variables = Variables(self.model, problem, hint, _horizon(problem, hint))
        self.loads: list[IntVar] = []
        self._hinted_loads = hint.loads(problem)
        self._most_loads = [_most_load(problem, station) for station in range(len(problem.slots))]
        if max(self._most_loads) > LARGEST_VARIABLE or max(problem.slots) * self.variables.horizon > LARGEST_VARIABLE:
            raise too_large()
        tasks, hinted = range(len(problem.amount)), hint.by_task()
        for task in tasks:
            checkpoint()
            self.variables.add_task(task, hinted[task])
        task_rules = (self.one_workstation, self.modes_follow_cobots, self.span_covers_the_work, self.precedence)
        station_rules = (self.pieces_make_lots, self.no_overlap, self.load_fits_makespan, self.slots_in_order)
        for rules, numbers in ((task_rules, tasks), (station_rules, range(len(problem.slots)))):
            for number in numbers:
                checkpoint()
                for rule in rules:
                    rule(number)
        self.cobot_count()
        self.cobots_on_first_twins()
        self.makespan_is_last_end()
        self.minimise_loss()

    def one_workstation(self, task: int) -> None:
        choices = self.variables.choices[task]
        if len(choices) > 1:
            self.model.add_exactly_one(choice.chosen for choice in choices)

    def modes_follow_cobots(self, task: int) -> None:
        for choice in self.variables.choices[task]:
            if choice.chosen is not True and len(choice.modes) > 1:
                self.model.add_exactly_one(~choice.chosen, *choice.modes.values())
                for state, holds in self.variables.states(choice.way.station).items():
                    self.model.add_implication(choice.modes[state], holds)

    def span_covers_the_work(self, task: int) -> None:
        times, choices = self.variables.tasks[task], self.variables.choices[task]
        self.model.add(times.start + times.span == times.end)
        amount = self.problem.amount[task]
        least = sum(
            choice.way.time(-(-amount // choice.way.most_lots), state) * mode
            for choice in choices
            for state, mode in choice.modes.items()
        )
        if any(choice.way.most_lots > 1 for choice in choices):
            self.model.add(times.span >= least)
        elif len(choices) > 1:
            self.model.add(times.span == least)

    def precedence(self, task: int) -> None:
        """Releases need no constraint: they are in the starts' domains."""
        for other in self.problem.preds[task]:
            self.model.add(self.variables.tasks[task].start >= self.variables.tasks[other].end)

    def pieces_make_lots(self, station: int) -> None:
        slots, named = self.problem.slots[station], self.problem.needs_named_slots(station)
        reachable = 0
        for choice in self.variables.choices_at[station]:
            self.checkpoint()
            if named:
                # Slots are alike, so they are taken into use in order.
                reachable = min(slots, reachable + choice.way.most_lots)
                lots.lots_in_named_slots(self.variables, choice, reachable)
            elif choice.way.most_lots == 1 or self.problem.lots_are_free(choice.way):
                lots.even_lots_together(self.variables, choice)
            else:
                lots.paid_lots_together(self.variables, choice)

    def no_overlap(self, station: int) -> None:
        slots, choices = self.problem.slots[station], self.variables.choices_at[station]
        intervals = [interval for choice in choices for interval in choice.intervals]
        if self.problem.needs_named_slots(station):
            for slot in range(len(choices[-1].lots)):
                self.model.add_no_overlap(choice.lots[slot].interval for choice in choices if slot < len(choice.lots))
        elif slots == 1:
            self.model.add_no_overlap(intervals)
        elif slots:
            self.model.add_cumulative(intervals, [1] * len(intervals), slots)

    def load_fits_makespan(self, station: int) -> None:
        """Redundant: a workstation's work lies between its earliest head and its shortest tail."""
        problem, choices = self.problem, self.variables.choices_at[station]
        load = self.variables.number(0, self._most_loads[station], self._hinted_loads[station])
        self.model.add(load == LinearExpr.sum([choice.work for choice in choices]))
        self.loads.append(load)
        if choices and problem.slots[station]:
            tasks = [choice.way.task for choice in choices]
            idle = min(problem.heads[task] for task in tasks) + min(problem.tails[task] for task in tasks)
            self.model.add(load <= problem.slots[station] * (self.variables.makespan - idle))

    def slots_in_order(self, station: int) -> None:
        """Symmetry: a workstation's first task has its larger lots in the lower slots."""
        for choice in self.variables.choices_at[station][:1]:
            for lot, following in pairwise(choice.lots):
                self.model.add(lot.pieces >= following.pieces)

    def cobot_count(self) -> None:
        if self.variables.cobot:
            self.model.add(sum(self.variables.cobot.values()) == self.problem.cobots)

    def cobots_on_first_twins(self) -> None:
        """Symmetry: of identical workstations, the first ones get the cobots."""
        for twins in self.problem.twins() if self.variables.cobot else ():
            for station, following in pairwise(twins):
                self.model.add_implication(self.variables.cobot[following], self.variables.cobot[station])

    def makespan_is_last_end(self) -> None:
        ends = [times.end for times, after in zip(self.variables.tasks, self.problem.succs, strict=True) if not after]
        self.model.add_max_equality(self.variables.makespan, ends)

    def minimise_loss(self) -> None:
        weights = [self.problem.makespan_weight, *self.problem.load_weight]
        self.scaling = scale(weights, [self.variables.horizon, *self._most_loads])
        self.model.minimize(LinearExpr.weighted_sum([self.variables.makespan, *self.loads], self.scaling.coefficients))

    def read(self, solver: CpSolver) -> Schedule:
        """The solver's best solution, shifted left."""
        value, booked = solver.value, []
        cobots = self.problem.fixed | {station for station, cobot in self.variables.cobot.items() if value(cobot)}
        for task, (times, choices) in enumerate(zip(self.variables.tasks, self.variables.choices, strict=True)):
            choice = next(choice for choice in choices if choice.chosen is True or value(choice.chosen))
            if choice.lots:
                found = [(lot.slot, value(lot.pieces), value(lot.start), value(lot.end)) for lot in choice.lots]
            else:
                start, cobot = value(times.start), choice.way.station in cobots
                sizes = even_lots(self.problem.amount[task], value(choice.count))
                found = [(ANY_SLOT, pieces, start, start + choice.way.time(pieces, cobot)) for pieces in sizes]
            booked += [Booking(task, choice.way.station, *lot) for lot in found if lot[1]]
        return shift_left(self.problem, cobots, booked)


def _horizon(problem: Problem, hint: Schedule) -> int:
    """Some best plan ends by this time, and so does the hint."""
    # One task after another, each as one lot, is no dearer than any plan that ends later on the same workstations.
    horizon = max(problem.release) + int(problem.table.most_by_task(problem.table.one_lot_times().max(axis=1)).sum())
    if problem.makespan_weight:
        horizon = min(horizon, math.floor((hint.loss(problem) - problem.least_cost_loss) / problem.makespan_weight))
    return max(horizon, hint.makespan)


def _most_load(problem: Problem, station: int) -> int:
    return sum(
        way.most_lots * max(way.overhead) + problem.amount[way.task] * max(way.piece)
        for way in problem.ways_at[station]
    )
