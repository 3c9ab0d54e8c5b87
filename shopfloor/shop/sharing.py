"""This module fits a lot into the hours that several calendars share, and under a capacity that varies."""

from bisect import bisect_right
from collections.abc import Sequence

from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.resource_table import TickSteps
from shopfloor.shop.working_hours import Span


def shared_window(calendars: Sequence[Calendar], time: int) -> Span | None:
    """Return the first stretch from `time` on in which all are open, or None if they never are."""
    limit = _last_try(calendars, time)
    while time <= limit:
        windows = [calendar.window_from(time) for calendar in calendars]
        if (opens := max(opens for opens, _ in windows)) <= time:
            return time, min(closes for _, closes in windows)
        time = opens
    return None


def place_together(
    in_setup: Sequence[Calendar], after: Sequence[Calendar], earliest: int, setup: int, rest: int, pausable: bool
) -> tuple[int, int, int] | None:
    """Return a lot's first start, the end of its setup and its end, or None if it never fits.

    Its setup works while all of `in_setup` are open, and the rest while all of `after` are. `after` begins with the
    workstation's, and is open whenever `in_setup` is.
    """
    if not setup + rest:
        start, _ = after[0].place(earliest, 0, True) or (0, 0)
        return start, start, start
    first, limit = in_setup if setup else after, _last_try([*in_setup, *after], earliest)
    while earliest <= limit and (window := shared_window(first, earliest)):
        start, earliest = window
        if pausable:
            middle = _finish(in_setup, start, setup)
            end = _finish(after, middle, rest)
            return (start, middle, end) if end < FOREVER else None
        if start + setup <= earliest:
            _, earliest = shared_window(after, start) or window
            if start + setup + rest <= earliest:
                return start, start + setup, start + setup + rest
    return None


def first_room(steps: TickSteps, free: Sequence[int], start: int, ends: Sequence[int]) -> int:
    """Return `start` if units that are held from then until `ends` fit, and otherwise the next time that may do.

    Every unit counts as busy until it is `free`.
    """
    number = bisect_right(steps, start, key=lambda step: step[0]) - 1
    time = start
    while time < max(ends):
        following = steps[number + 1][0] if number + 1 < len(steps) else FOREVER
        if sum(each > time for each in (*free, *ends)) > steps[number][1]:
            return min([following, *(each for each in free if each > time)])
        number, time = number + 1, following
    return start


def _finish(calendars: Sequence[Calendar], time: int, work: int) -> int:
    while work and time < FOREVER:
        opens, closes = shared_window(calendars, time) or (FOREVER, FOREVER)
        done = min(work, closes - opens)
        time, work = opens + done, work - done
    return time


def _last_try(calendars: Sequence[Calendar], time: int) -> int:
    """What does not fit in two weeks that only repeat will never fit."""
    return max(time, *(each.settled for each in calendars)) + 2 * max(each.period for each in calendars)
