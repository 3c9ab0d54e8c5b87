"""This module states the shop's rules as CP-SAT constraints, one method for each."""

import math
from collections.abc import Callable
from itertools import accumulate, pairwise

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from cobotshop.exact.scaling import LARGEST_VARIABLE, scale, too_large
from cobotshop.exact.shop import lots
from cobotshop.exact.shop.problem import Deadline, Problem
from cobotshop.exact.shop.runs import pieces_of
from cobotshop.exact.shop.schedule import Figures, Schedule, by_precedence, shift_left
from cobotshop.exact.shop.variables import Term, Variables
from shopfloor.shop.timing import ANY_SLOT, TimedLot, even_lots

Constraint = Callable[[int], None]


MOST_LITERALS = 300_000  # Beyond this, memory runs to gigabytes and presolve outlasts any usual time limit.


class TooManyLiterals(Exception):
    def __init__(self) -> None:
        super().__init__(
            f"cp did not search: the shop's lots, changeovers and shifts need more than {MOST_LITERALS:,} "
            "yes-or-no variables. It returns its first plan, if it has one. Use the algorithm memetic"
        )


class ShopModel:
    """This is a model of a plain shop that holds `hint`, which must be canonical, and a best plan.

    A new rule is a new method in one of the lists below; docs/researchers/exact.md names the shortcuts to revisit.
    `checkpoint` is called often, and may raise to give up building.
    """

    def __init__(self, problem: Problem, hint: Schedule, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.problem, self.model, self.checkpoint = problem, CpModel(), checkpoint
        self._hinted = hint.figures(problem)
        self._most_loads = problem.most_loads()
        latest = self.affordable(valid := horizon(problem, hint), hint)
        self.complete = problem.complete and latest == valid
        """This is False where the model may lack every best plan."""
        self._most_delays = [max(0, end - each.time) for each, end in _latest_completions(problem, hint, latest)]
        if self.count_literals(latest) > MOST_LITERALS:
            raise TooManyLiterals
        if max(self._most_loads) > LARGEST_VARIABLE or max(1, *problem.slots) * latest > LARGEST_VARIABLE:
            raise too_large()
        self.variables = Variables(self.model, problem, hint, latest)
        self.loads: list[IntVar] = []
        self.delays: list[Term] = []
        self.missed: list[Term] = []
        tasks, stations, hinted = range(len(problem.amount)), range(len(problem.slots)), hint.by_task()
        for task in tasks:
            checkpoint()
            self.add_task(task, hinted[task])
        for rules, numbers in ((self.task_rules(), tasks), (self.station_rules(), stations)):
            for number in numbers:
                checkpoint()
                for rule in rules:
                    rule(number)
        self.resource_rules()
        self.cobot_count()
        self.cobots_on_first_twins()
        self.makespan_is_last_end()
        self.delays_past_deadlines()
        self.missed_deadlines()
        self.minimise_loss()
        if not hint.lots:
            self.model.clear_hints()

    def count_literals(self, latest: int) -> int:
        """Count the optional lots in named slots, which alone can make the model far larger than the shop."""
        problem = self.problem
        return sum(
            min(slots, lots)
            for station, slots in enumerate(problem.slots)
            if problem.needs_named_slots(station)
            for lots in accumulate(option.most_lots for option in problem.options_at[station])
        )

    def affordable(self, latest: int, hint: Schedule) -> int:
        """Return the horizon to use, given one by which some best plan ends."""
        return latest

    def add_task(self, task: int, hinted: list[TimedLot]) -> None:
        self.variables.add_task(task, hinted)

    def task_rules(self) -> tuple[Constraint, ...]:
        return self.one_workstation, self.modes_follow_cobots, self.span_covers_the_work, self.precedence

    def station_rules(self) -> tuple[Constraint, ...]:
        return self.pieces_make_lots, self.no_overlap, self.load_fits_makespan, self.slots_in_order

    def resource_rules(self) -> None:
        """A subclass adds here what lots share across workstations."""

    def one_workstation(self, task: int) -> None:
        choices = self.variables.choices[task]
        if len(choices) > 1:
            self.model.add_exactly_one(choice.chosen for choice in choices)

    def modes_follow_cobots(self, task: int) -> None:
        for choice in self.variables.choices[task]:
            if choice.chosen is not True and len(choice.modes) > 1:
                self.model.add_exactly_one(~choice.chosen, *choice.modes.values())
                for state, holds in self.variables.states(choice.option.station).items():
                    self.model.add_implication(choice.modes[state], holds)

    def span_covers_the_work(self, task: int) -> None:
        times, choices = self.variables.tasks[task], self.variables.choices[task]
        self.model.add(times.start + times.span == times.end)
        amount = self.problem.amount[task]
        least = sum(
            choice.option.time(-(-amount // choice.option.most_lots), state) * mode
            for choice in choices
            for state, mode in choice.modes.items()
        )
        if any(choice.option.most_lots > 1 for choice in choices):
            self.model.add(times.span >= least)
        elif len(choices) > 1:
            self.model.add(times.span == least)

    def precedence(self, task: int) -> None:
        """Releases need no constraint: they are in the starts' domains."""
        for other in self.problem.preds[task]:
            self.model.add(
                self.variables.tasks[task].start >= self.variables.tasks[other].end + self.problem.wait[task]
            )

    def pieces_make_lots(self, station: int) -> None:
        slots, named = self.problem.slots[station], self.problem.needs_named_slots(station)
        reachable = 0
        for choice in self.variables.choices_at[station]:
            self.checkpoint()
            if named:
                # Slots are alike, so they are taken into use in order.
                reachable = min(slots, reachable + choice.option.most_lots)
                lots.lots_in_named_slots(self.variables, choice, reachable)
            elif choice.option.most_lots == 1 or self.problem.lots_are_free(choice.option):
                lots.even_lots_together(self.variables, choice)
            elif self.problem.has_even_lots(choice.option):
                lots.paid_lots_together(self.variables, choice)
            else:
                lots.uneven_lots_together(self.variables, choice)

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
        """This is redundant: a workstation's work lies between its earliest head and its shortest tail."""
        problem, choices = self.problem, self.variables.choices_at[station]
        load = self.variables.number(0, self._most_loads[station], self._hinted.loads[station])
        self.model.add(load == LinearExpr.sum([choice.work for choice in choices]))
        self.loads.append(load)
        if choices and problem.slots[station]:
            tasks = [choice.option.task for choice in choices]
            idle = min(problem.heads[task] for task in tasks) + min(problem.tails[task] for task in tasks)
            self.model.add(load <= problem.slots[station] * (self.variables.makespan - idle))

    def slots_in_order(self, station: int) -> None:
        """This breaks a symmetry: a workstation's first task has its larger lots in the lower slots."""
        for choice in self.variables.choices_at[station][:1]:
            for lot, following in pairwise(choice.lots):
                self.model.add(lot.pieces >= following.pieces)

    def cobot_count(self) -> None:
        if self.variables.cobot:
            placed, most = sum(self.variables.cobot.values()), self.problem.cobots
            self.model.add(placed <= most if self.problem.may_harm else placed == most)

    def cobots_on_first_twins(self) -> None:
        """This breaks a symmetry: of identical workstations, the first ones get the cobots."""
        for twins in self.problem.twins() if self.variables.cobot else ():
            for station, following in pairwise(twins):
                self.model.add_implication(self.variables.cobot[following], self.variables.cobot[station])

    def makespan_is_last_end(self) -> None:
        ends = [times.end for times, after in zip(self.variables.tasks, self.problem.succs, strict=True) if not after]
        self.model.add_max_equality(self.variables.makespan, ends)

    def delays_past_deadlines(self) -> None:
        """This measures tardiness, shift and flow time alike: the time by which an order's last end passes a due date,
        a promise or its release.
        """
        for deadline, most, hint in zip(self.problem.deadlines, self._most_delays, self._hinted.delays, strict=True):
            self.delays.append(self.variables.number(0, most, hint))
            ends = [self.variables.tasks[task].end - deadline.time for task in deadline.tasks]
            self.model.add_max_equality(self.delays[-1], [0, *ends])

    def missed_deadlines(self) -> None:
        for deadline, delay, hint in zip(self.problem.deadlines, self.delays, self._hinted.delays, strict=True):
            if deadline.penalty:
                missed = self.model.new_bool_var("")
                self.model.add_hint(missed, int(hint > 0))
                self.model.add(delay >= 1).only_enforce_if(missed)
                self.model.add(delay == 0).only_enforce_if(~missed)
                self.missed.append(missed)

    def minimise_loss(self) -> None:
        problem, latest = self.problem, self.variables.horizon
        weights = [problem.makespan_weight, *problem.load_weight, *(deadline.weight for deadline in problem.deadlines)]
        weights += [deadline.penalty for deadline in problem.deadlines if deadline.penalty]
        largest = [latest, *self._most_loads, *self._most_delays]
        self.scaling = scale(weights, largest + [1] * len(self.missed))
        terms = [self.variables.makespan, *self.loads, *self.delays, *self.missed]
        self.model.minimize(LinearExpr.weighted_sum(terms, self.scaling.coefficients))

    def figures(self, value: Callable[[Term], int]) -> Figures:
        """Return the figures of a solution as it stands, before it is shifted left."""
        return Figures(value(self.variables.makespan), list(map(value, self.loads)), list(map(value, self.delays)))

    def placed_cobots(self, solver: CpSolver) -> frozenset[int]:
        return self.problem.fixed | {station for station, cobot in self.variables.cobot.items() if solver.value(cobot)}

    def read(self, solver: CpSolver) -> Schedule:
        """Return the solver's best solution, shifted left."""
        value, timed = solver.value, []
        cobots = self.placed_cobots(solver)
        for task, (times, choices) in enumerate(zip(self.variables.tasks, self.variables.choices, strict=True)):
            choice = next(choice for choice in choices if choice.chosen is True or value(choice.chosen))
            if choice.lots:
                found = [(lot.slot, value(lot.pieces), value(lot.start), value(lot.end)) for lot in choice.lots]
            else:
                start, cobot = value(times.start), choice.option.station in cobots
                sizes = pieces_of(choice.sizes, value) or even_lots(self.problem.amount[task], value(choice.count))
                found = [(ANY_SLOT, pieces, start, start + choice.option.time(pieces, cobot)) for pieces in sizes]
            timed += [TimedLot(task, choice.option.station, *lot) for lot in found if lot[1]]
        return shift_left(self.problem, cobots, by_precedence(self.problem, timed))


def horizon(problem: Problem, hint: Schedule) -> int:
    """Some best plan ends by this time, and so does the hint."""
    latest = problem.latest_end()
    if problem.makespan_weight and hint.lots:
        latest = min(latest, math.floor((hint.loss(problem) - problem.least_cost_loss) / problem.makespan_weight))
    by_task: dict[int, int] = {}
    for deadline, end in _latest_completions(problem, hint, latest):
        by_task |= {task: min(end, by_task.get(task, end)) for task in deadline.tasks}
    latest = max(by_task.get(task, latest) for task, after in enumerate(problem.succs) if not after)
    return max(latest, hint.makespan, problem.makespan_bound)


def _latest_completions(problem: Problem, hint: Schedule, latest: int) -> list[tuple[Deadline, int]]:
    """Pair each deadline with the time after which its order alone would make a plan worse than the hint."""
    spare = hint.loss(problem) - problem.least_cost_loss - problem.makespan_weight * problem.makespan_bound
    return [
        (each, min(latest, each.time + math.floor(spare / each.weight)) if each.weight and hint.lots else latest)
        for each in problem.deadlines
    ]
