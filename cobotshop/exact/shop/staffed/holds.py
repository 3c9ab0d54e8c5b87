"""This module models what a lot holds: a resource for each need, until the end of its setup or its own end."""

from functools import cached_property
from typing import NamedTuple

from ortools.sat.python.cp_model import IntervalVar

from cobotshop.exact.shop.general.lots import OptionalLot
from cobotshop.exact.shop.staffed.problem import StaffedProblem
from cobotshop.exact.shop.variables import Term, Variables
from shopfloor.shop.timing import setup_time


class Hold(NamedTuple):
    """If `chosen`, a need is met by this resource. A `brief` hold ends with the setup."""

    resource: int
    brief: bool
    chosen: Term


class StaffedLot:
    """This is an optional lot with the holds that each of its needs can have.

    The variables for its setup are made only when a rule asks for them.
    """

    def __init__(self, problem: StaffedProblem, variables: Variables, lot: OptionalLot) -> None:
        self.lot, self._problem, self._variables = lot, problem, variables
        self.states, self.rests = variables.states(lot.option.station), problem.may_rest(lot.option)
        self.needs = [self._holds(need, place) for place, need in enumerate(problem.needs(lot.option))]

    @cached_property
    def setup(self) -> Term:
        """This is the setup's working time, if the lot is used."""
        problem, variables, option = self._problem, self._variables, self.lot.option
        if not problem.is_sequenced(option.station):
            return variables.by_cobot(option.station, *problem.table.setup[option.number].tolist())
        setup = variables.number(0, problem.most_work(option), self._hinted_setup)
        for state, holds in self.states.items():
            times = (setup_time(problem.table, option.number, family, state) * on for family, on in self.lot.before)
            variables.model.add(setup == sum(times)).only_enforce_if(holds)
        return setup

    @cached_property
    def sets_up(self) -> Term:
        return self._variables.positive(self.setup, self._hinted_setup)

    @cached_property
    def works(self) -> Term:
        if not self._problem.may_take_no_time(self.lot.option):
            return True
        return self._variables.positive(self.lot.work, self.lot.hint.work if self.lot.hint else 0)

    @cached_property
    def hinted_setup_end(self) -> int:
        if (hint := self.lot.hint) is None:
            return 0
        if hint.setup_end is not None:
            return hint.setup_end
        return self._problem.calendars[hint.station].finish(hint.start, self._hinted_setup)

    @cached_property
    def setup_end(self) -> Term:
        if isinstance(self._setup_span, int):
            return self.lot.start + self._setup_span
        end = self._variables.number(0, self._variables.horizon, self.hinted_setup_end)
        self._variables.model.add(end == self.lot.start + self._setup_span).only_enforce_if(self.lot.used)
        return end

    def interval(self, brief: bool, chosen: Term) -> IntervalVar:
        """Return the lot or its setup as an interval, which is present if `chosen` and of some length."""
        present = self._variables.all_of(chosen, self.sets_up if brief else self.works)
        size, end = (self._setup_span, self.setup_end) if brief else (self.lot.span, self.lot.end)
        return self._variables.interval(self.lot.start, size, end, present)

    def work_in(self, hold: Hold) -> Term:
        """Return the working time for which the lot pays the hold's resource."""
        lot, variables = self.lot, self._variables
        work = self.setup if hold.brief else lot.span if isinstance(lot.span, int) else lot.work
        if isinstance(work, int):
            return work * hold.chosen
        hinted = (self._hinted_setup if hold.brief else lot.hint.work) if lot.hint else 0
        paid = variables.number(0, self._problem.most_work(lot.option), hinted * variables.is_hinted(hold.chosen))
        variables.model.add(paid == work).only_enforce_if(hold.chosen)
        variables.model.add(paid == 0).only_enforce_if(~hold.chosen)
        return paid

    @cached_property
    def _hinted_setup(self) -> int:
        problem, hint, option = self._problem, self._variables.hint, self.lot.option
        if self.lot.hint:
            return hint.made[self.lot.hint].setup
        if problem.is_sequenced(option.station):
            return 0
        return problem.table.setup.item(option.number, int(option.station in hint.cobots))

    @cached_property
    def _setup_span(self) -> Term:
        if not self.rests:
            return self.setup
        hinted = self.hinted_setup_end - self.lot.hint.start if self.lot.hint else 0
        return self._variables.number(0, self._variables.horizon, hinted)

    def _holds(self, need: int, place: int) -> list[Hold]:
        lot, variables, resources = self.lot, self._variables, self._problem.resources
        ends = {resources.setup_only.item(need, state): holds for state, holds in self.states.items()}
        pool, holds = resources.pool(need), []
        if len(pool) == len(ends) == 1:
            return [Hold(pool[0], next(iter(ends)), lot.used)]
        for brief, condition in ends.items():
            hinted = lot.hint.held[place][0] if lot.hint and (len(ends) == 1 or variables.is_hinted(condition)) else -1
            for resource in pool:
                holds.append(Hold(resource, brief, variables.flag(resource == hinted)))
                if len(ends) > 1:
                    variables.model.add_implication(holds[-1].chosen, condition)
        variables.model.add_exactly_one(~lot.used, *(hold.chosen for hold in holds))
        return holds
