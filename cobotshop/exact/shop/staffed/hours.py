"""This module models the hours in which a lot works, where they depend on its resources and on a cobot that tends."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

from cobotshop.exact.shop.general.calendars import WorkingHours
from cobotshop.exact.shop.staffed.holds import StaffedLot
from cobotshop.exact.shop.staffed.problem import StaffedProblem
from cobotshop.exact.shop.variables import Term, Variables
from shopfloor.shop.calendar import Calendar

Alternatives = dict[Calendar | None, Term]
"""This maps each calendar that may hold for a lot to its literal. None stands for one that is always open."""


class SharedHours:
    def __init__(self, problem: StaffedProblem, variables: Variables) -> None:
        self._problem, self._variables = problem, variables
        self._made: dict[frozenset[Calendar], WorkingHours] = {}

    def of(self, *calendars: Calendar | None) -> WorkingHours:
        """Return the hours in which all are open."""
        key = frozenset(each for each in calendars if each and not each.always_open)
        if key not in self._made:
            self._made[key] = WorkingHours(self._variables, *key)
        return self._made[key]

    def keep_to_shifts(self, staffed: StaffedLot) -> None:
        """A lot that cannot rest sets up in its workstation's shifts, and runs on in those of a cobot if it has one."""
        lot, variables = staffed.lot, self._variables
        for state, holds in staffed.states.items():
            interval = variables.interval(lot.start, lot.span, lot.end, variables.all_of(lot.used, holds))
            self.of(self._running(staffed, state)).keep_clear([interval])
        self.of(self._running(staffed, 0)).keep_clear([staffed.interval(True, lot.used)])

    def rest_through(self, staffed: StaffedLot) -> None:
        """The setup works while all that the lot holds is there, and the rest while all that it keeps is."""
        lot, variables, calendars = staffed.lot, self._variables, self._problem.resources.calendars
        start, end = (
            ((lot.start, lot.hint.start), (lot.end, lot.hint.end)) if lot.hint else ((lot.start, 0), (lot.end, 0))
        )
        running = self._alternatives((self._running(staffed, state), on) for state, on in staffed.states.items())
        kept = [
            self._alternatives((None if hold.brief else calendars[hold.resource], hold.chosen) for hold in holds)
            for holds in staffed.needs
        ]
        variables.model.add(lot.span >= lot.work)
        if staffed.works is not True:
            self._spread([lot.used, ~staffed.works], [running], start, end, 0)
        has_brief_holds = any(hold.brief for holds in staffed.needs for hold in holds)
        if not (has_brief_holds or self._problem.has_longer_hours(lot.option.station)):
            self._spread([lot.used, staffed.works], [running, *kept], start, end, lot.work)
            return
        middle, own = (staffed.setup_end, staffed.hinted_setup_end), self._running(staffed, 0)
        held = [self._alternatives((calendars[hold.resource], hold.chosen) for hold in need) for need in staffed.needs]
        self._spread([lot.used, staffed.sets_up], [{own: True}, *held], start, middle, staffed.setup)
        self._spread([lot.used, staffed.works], [running, *kept], middle, end, lot.work - staffed.setup)
        variables.model.add(staffed.setup_end <= lot.end).only_enforce_if(lot.used)
        if staffed.sets_up is not True:
            without = [lot.used] if staffed.sets_up is False else [lot.used, ~staffed.sets_up]
            variables.model.add(staffed.setup_end == lot.start).only_enforce_if(without)

    def _running(self, staffed: StaffedLot, cobot: int) -> Calendar:
        table = self._problem.table
        return (table.run_calendars if cobot else table.calendars)[staffed.lot.option.station]

    def _alternatives(self, choices: Iterable[tuple[Calendar | None, Term]]) -> Alternatives:
        """Exactly one of the choices' literals holds if the lot is used."""
        alike = defaultdict(list)
        for calendar, holds in choices:
            alike[None if calendar is None or calendar.always_open else calendar].append(holds)
        return {key: self._variables.one_of(literals) if len(alike) > 1 else True for key, literals in alike.items()}

    def _spread(
        self, when: list[Term], parts: list[Alternatives], begin: tuple[Term, int], end: tuple[Term, int], work: Term
    ) -> None:
        """State the working time between two moments, each with its hint, for every mix of the parts' calendars."""
        for mix in product(*(part.items() for part in parts)):
            if (holds := self._variables.all_of(*when, *(literal for _, literal in mix))) is not False:
                self.of(*(calendar for calendar, _ in mix)).work_between(begin, end, work, holds)
