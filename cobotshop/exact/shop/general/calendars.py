"""This module models downtime and shifts: a lot keeps clear of them, or, if pausable, rests through them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import count, pairwise

from ortools.sat.python.cp_model import IntervalVar, LinearExpr

from cobotshop.exact.shop.general.lots import OptionalLot
from cobotshop.exact.shop.variables import Term, Variables
from shopfloor.shop.calendar import Calendar


def count_windows(calendar: Calendar, horizon: int) -> int:
    """Return at least the number of windows that open by the horizon."""
    listed = int((calendar.opens <= horizon).sum())
    if not calendar.period or listed < len(calendar.opens):
        return listed
    repeats = (horizon - int(calendar.opens[calendar.repeat_from])) // calendar.period
    return listed + repeats * (listed - calendar.repeat_from)


class WorkingHours:
    """These are the hours up to the horizon in which all the calendars are open.

    A window's ends belong to it, as a lot of no length may stand there.
    """

    def __init__(self, variables: Variables, *calendars: Calendar) -> None:
        self._variables, horizon = variables, variables.horizon
        each = [list(_windows(calendar, horizon)) for calendar in calendars]
        self._windows = reduce(_overlaps, each) if each else [(0, horizon)]

    @cached_property
    def downtime(self) -> list[IntervalVar]:
        variables, horizon = self._variables, self._variables.horizon
        edges = pairwise([(-1, -1), *self._windows, (horizon + 1, horizon + 1)])
        gaps = [(closed, opens - closed) for (_, closed), (opens, _) in edges]
        return [variables.model.new_fixed_size_interval_var(start, size, "") for start, size in gaps]

    def keep_clear(self, intervals: list[IntervalVar]) -> None:
        """The intervals, which must not overlap each other anyway, overlap no downtime."""
        if intervals:
            self._variables.model.add_no_overlap([*intervals, *self.downtime])

    def rest_through(self, lot: OptionalLot) -> None:
        """The lot starts and ends in windows, and lasts for its work and the downtime between them."""
        before = self._downtime_before(lot.start, lot.used, lot.hint.start if lot.hint else -1)
        after = self._downtime_before(lot.end, lot.used, lot.hint.end if lot.hint else -1)
        self._variables.model.add(lot.span == lot.work + after - before)
        self._variables.model.add(lot.span >= lot.work)

    def work_between(self, begin: tuple[Term, int], end: tuple[Term, int], work: Term, holds: Term) -> None:
        """If the literal `holds`, two moments lie in windows and have `work` between them. Each comes with its hint."""
        hinted = self._variables.is_hinted(holds)
        before, after = (self._downtime_before(time, holds, hint if hinted else -1) for time, hint in (begin, end))
        self._variables.model.add(end[0] - begin[0] == work + after - before).only_enforce_if(holds)

    def _downtime_before(self, time: Term, used: Term, hint: int) -> Term:
        """Put `time` into a window if `used`. Otherwise the result is 0."""
        model, inside, downtime, worked = self._variables.model, [], [], 0
        for opens, closes in self._windows:
            inside.append(self._variables.flag(opens <= hint <= closes))
            model.add_linear_constraint(time, opens, closes).only_enforce_if(inside[-1])
            downtime.append(opens - worked)
            worked += closes - opens
        model.add_exactly_one(~used, *inside)
        return LinearExpr.weighted_sum(inside, downtime)


def _overlaps(one: list[tuple[int, int]], other: list[tuple[int, int]]) -> list[tuple[int, int]]:
    shared, first = [], 0
    for opens, closes in one:
        first = bisect_right(other, opens, first, key=lambda window: window[1])
        last = bisect_left(other, closes, first, key=lambda window: window[0])
        shared += [(max(opens, begin), min(closes, end)) for begin, end in other[first:last]]
    return [(opens, closes) for opens, closes in shared if opens < closes]


def _windows(calendar: Calendar, horizon: int) -> Iterator[tuple[int, int]]:
    listed = list(zip(calendar.opens.tolist(), calendar.closes.tolist(), strict=True))
    if listed[0][0]:
        yield 0, 0  # A lot of no length may stand at the edge of the first downtime.
    for repeat in count() if calendar.period else [0]:
        offset = repeat * calendar.period
        for opens, closes in listed[calendar.repeat_from if repeat else 0 :]:
            if opens + offset > horizon:
                return
            yield opens + offset, min(closes + offset, horizon)
