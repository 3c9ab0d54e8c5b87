"""This module defines the model's variables.

Each is made together with its value in the hint, so that the hint is always complete.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar

from cobotshop.exact.shop.problem import Option, Problem
from cobotshop.exact.shop.schedule import Schedule
from shopfloor.shop.timing import TimedLot

Term = Any  # A term is a whole number, a literal or a linear expression.


class TaskVars(NamedTuple):
    """All of a task's lots lie between its start and end."""

    start: IntVar
    span: Term
    end: IntVar


class LotVars(NamedTuple):
    """These variables describe the lot that a task may have in one named slot."""

    slot: int
    pieces: IntVar
    start: IntVar
    end: IntVar
    interval: IntervalVar


class EqualLots(NamedTuple):
    """These are `number` lots of `pieces` each. Together they hold `all_pieces` and work for `all_work`."""

    number: IntVar
    pieces: IntVar
    all_pieces: IntVar
    all_work: IntVar


@dataclass
class Choice:
    """A choice says whether a task takes one option.

    `modes` maps 0 and 1 to the literals of its being chosen without and with a cobot.
    """

    option: Option
    chosen: Term
    modes: dict[int, Term]
    hinted: list[TimedLot]  # This is empty where the hint takes another option.
    work: Term = 0
    count: Term = 1  # This many even lots start together, unless `sizes` lists them or `lots` names the slots.
    sizes: list[EqualLots] = field(default_factory=list)
    lots: list[LotVars] = field(default_factory=list)
    intervals: list[IntervalVar] = field(default_factory=list)


class Variables:
    """This class holds cobots, task times and choices of workstation, for plans that end by `horizon`."""

    def __init__(self, model: CpModel, problem: Problem, hint: Schedule, horizon: int) -> None:
        self.model, self.problem, self.hint, self.horizon = model, problem, hint, horizon
        self._hinted_true: set[int] = set()
        self.cobot = {station: self.flag(station in hint.cobots) for station in problem.places if problem.cobots}
        self.makespan = self.number(problem.makespan_bound, horizon, hint.makespan)
        self.tasks: list[TaskVars] = []
        self.choices: list[list[Choice]] = []
        self.choices_at: list[list[Choice]] = [[] for _ in problem.slots]

    def number(self, least: int, most: int, hint: int) -> IntVar:
        variable = self.model.new_int_var(least, most, "")
        self.model.add_hint(variable, hint)
        return variable

    def flag(self, hint: bool) -> IntVar:
        variable = self.model.new_bool_var("")
        self.model.add_hint(variable, hint)
        self._hinted_true.add(variable.index if hint else ~variable.index)
        return variable

    def is_hinted(self, literal: Term) -> bool:
        """Say whether a flag, or its negation, holds in the hint."""
        return literal.index in self._hinted_true

    def all_of(self, *literals: Term) -> Term:
        """Return a literal that holds if and only if all do. Each may be True or False, and so may the result."""
        if any(literal is False for literal in literals):
            return False
        unknown = [literal for literal in literals if literal is not True]
        if len(unknown) < 2:
            return unknown[0] if unknown else True
        result = self.flag(all(map(self.is_hinted, unknown)))
        self.model.add_bool_and(unknown).only_enforce_if(result)
        self.model.add_bool_or(result, *(~literal for literal in unknown))
        return result

    def one_of(self, literals: list[Term]) -> Term:
        """Return a literal that holds if and only if one does. No two of them can hold together."""
        if len(literals) == 1:
            return literals[0]
        result = self.flag(any(map(self.is_hinted, literals)))
        self.model.add_exactly_one(~result, *literals)
        return result

    def positive(self, term: Term, hint: int) -> Term:
        """Return a literal that holds if and only if a term that is never negative is above 0."""
        if isinstance(term, int):
            return term > 0
        result = self.flag(hint > 0)
        self.model.add(term >= 1).only_enforce_if(result)
        self.model.add(term == 0).only_enforce_if(~result)
        return result

    def interval(self, start: Term, size: Term, end: Term, present: Term) -> IntervalVar:
        """An interval of a fixed size leaves `end` alone."""
        if isinstance(size, int):
            return self.model.new_optional_fixed_size_interval_var(start, size, present, "")
        return self.model.new_optional_interval_var(start, size, end, present, "")

    def states(self, station: int) -> dict[int, Term]:
        """Return each cobot state that the workstation can have, with its literal."""
        if station in self.cobot:
            return {0: ~self.cobot[station], 1: self.cobot[station]}
        return {int(station in self.problem.fixed): True}

    def by_cobot(self, station: int, without: int, with_cobot: int) -> Term:
        """Return one of two numbers, as an affine expression that an interval can take for its size."""
        if station in self.cobot and without != with_cobot:
            return without + (with_cobot - without) * self.cobot[station]
        return with_cobot if station in self.problem.fixed else without

    def add_task(self, task: int, hinted: list[TimedLot]) -> None:
        problem = self.problem
        options = problem.options[task]
        first, last, shortest = problem.heads[task], self.horizon - problem.tails[task], problem.shortest[task]
        start, end = min(lot.start for lot in hinted), max(lot.end for lot in hinted)
        amount = problem.amount[task]
        if any(option.most_lots > 1 for option in options):
            span: Term = self.number(shortest, last - first, end - start)
        elif len(options) == 1:
            span = self.by_cobot(options[0].station, options[0].time(amount, 0), options[0].time(amount, 1))
        else:
            times = [option.time(amount, state) for option in options for state in self.states(option.station)]
            span = self.number(min(times), max(times), end - start)
        self.tasks.append(
            TaskVars(self.number(first, last - shortest, start), span, self.number(first + shortest, last, end))
        )
        self.choices.append([self._choice(option, hinted, alone=len(options) == 1) for option in options])

    def _choice(self, option: Option, hinted: list[TimedLot], *, alone: bool) -> Choice:
        hinted = hinted if hinted[0].station == option.station else []
        chosen = True if alone else self.flag(bool(hinted))
        modes = self.states(option.station)
        if not alone and len(modes) == 1:
            modes = dict.fromkeys(modes, chosen)
        elif not alone:
            modes = {
                state: self.flag(bool(hinted) and state == (option.station in self.hint.cobots)) for state in modes
            }
        choice = Choice(option, chosen, modes, hinted)
        self.choices_at[option.station].append(choice)
        return choice
