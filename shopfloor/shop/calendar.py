"""This module computes when a workstation works: its shifts less holidays and downtime. The checker never uses this."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.resources import Resource
from shopfloor.shop.shift_windows import ShiftWindows, closed_spans, shift_windows
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.shop.working_hours import Span, Week, merged

FOREVER = 2**61


@dataclass(frozen=True, kw_only=True, eq=False)
class Calendar:
    """A calendar lists working windows from time 0, in order, none empty and no two touching.

    Times are in ticks.

    With a `period` of 0 the last window closes at FOREVER. Otherwise the windows from `repeat_from` on repeat every
    `period`, with a gap between repetitions.
    """

    opens: NDArray[np.int64]
    closes: NDArray[np.int64]
    period: int = 0
    repeat_from: int = 0

    @cached_property
    def always_open(self) -> bool:
        return self.period == 0 and self._opens == [0]

    @cached_property
    def longest_window(self) -> int:
        return int((self.closes - self.opens).max())

    @cached_property
    def longest_lasting_window(self) -> int:
        """Return the longest window that is still to be had however late it is."""
        return int((self.closes - self.opens)[self.repeat_from :].max()) if self.period else FOREVER

    @cached_property
    def settled(self) -> int:
        """From this time on, the windows only repeat."""
        return self._opens[self.repeat_from if self.period else -1]

    def place(self, earliest: int, work: int, pausable: bool) -> Span | None:
        """Return the first start and end for `work` from `earliest` on, or None if no window from then on is long
        enough.
        """
        if work == 0:
            start = max(earliest, self._window(self._closed_by(earliest - 1))[0]) if earliest else 0
            return start, start
        first = self._closed_by(earliest)
        if pausable:
            return max(earliest, self._window(first)[0]), self.finish(earliest, work)
        if work > self.longest_window:
            return None
        beyond = max(first, self.repeat_from) + self._repeating + 1 if self.period else len(self.opens)
        for number in range(first, beyond):
            opens, closes = self._window(number)
            if (start := max(earliest, opens)) + work <= closes:
                return start, start + work
        return None

    def window_from(self, time: int) -> Span:
        """Return the first window that closes after `time`."""
        return self._window(self._closed_by(time))

    def finish(self, start: int, work: int) -> int:
        """Return when `work` is done if it begins at `start` and rests through all downtime."""
        return max(start, self.reach(self.worked_by(start) + work))

    def working(self, start: int, end: int) -> int:
        """Return the working time between two moments."""
        return self.worked_by(end) - self.worked_by(start)

    def downtime(self, until: int) -> list[Span]:
        """Return the gaps between windows that begin before `until`, each in full."""
        gaps, begin, number = [], 0, 0
        while begin < min(until, FOREVER):
            opens, closes = self._window(number)
            if begin < opens:
                gaps.append((begin, opens))
            begin, number = closes, number + 1
        return gaps

    def worked_by(self, time: int) -> int:
        """Return the working time from 0 to `time`."""
        rounds, time = self._folded(time)
        number = bisect_right(self._opens, time) - 1
        if number < 0:
            return 0
        within = min(time, self._closes[number]) - self._opens[number]
        return rounds * self._work_per_period + self._worked[number] + within

    def worked_by_each(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return `worked_by` for each of many times, none of them negative."""
        rounds = np.maximum(0, (times - self.opens[self.repeat_from]) // self.period) if self.period else 0
        times = times - rounds * self.period
        number = np.maximum(np.searchsorted(self.opens, times, side="right") - 1, 0)
        lengths = self.closes - self.opens
        within = np.clip(times - self.opens[number], 0, lengths[number])
        return rounds * self._work_per_period + (np.cumsum(lengths) - lengths)[number] + within

    def reach(self, work: int) -> int:
        """Return the first moment by which the working time from 0 is `work`."""
        if work <= 0:
            return 0
        rounds = max(0, (work - self._worked[self.repeat_from] - 1) // self._work_per_period) if self.period else 0
        work -= rounds * self._work_per_period
        number = min(bisect_left(self._worked, work), len(self._opens)) - 1
        return rounds * self.period + self._opens[number] + work - self._worked[number]

    def _folded(self, time: int) -> tuple[int, int]:
        """Return whole periods, and the moment within the listed windows' time that many periods earlier."""
        rounds = max(0, (time - self._opens[self.repeat_from]) // self.period) if self.period else 0
        return rounds, time - rounds * self.period

    def _closed_by(self, time: int) -> int:
        """Count how many windows have closed by `time`, repetitions included."""
        rounds, time = self._folded(time)
        return rounds * self._repeating + bisect_right(self._closes, time)

    def _window(self, number: int) -> Span:
        rounds = max(0, (number - self.repeat_from) // self._repeating) if self.period else 0
        number -= rounds * self._repeating
        return self._opens[number] + rounds * self.period, self._closes[number] + rounds * self.period

    # Python's own integers cannot overflow, and are quicker to take one at a time.
    @cached_property
    def _opens(self) -> list[int]:
        return self.opens.tolist()

    @cached_property
    def _closes(self) -> list[int]:
        return self.closes.tolist()

    @cached_property
    def _worked(self) -> list[int]:
        return [0, *accumulate((self.closes - self.opens).tolist())]

    @cached_property
    def _repeating(self) -> int:
        return len(self.opens) - self.repeat_from

    @cached_property
    def _work_per_period(self) -> int:
        return self._worked[-1] - self._worked[self.repeat_from]


def calendars_of(
    shop: Shop, owners: Sequence[Workstation | Resource] | None = None, *, tended: bool = False
) -> tuple[Calendar, ...]:
    """Return the calendars of the workstations, or of other `owners`. Equal calendars are one object.

    With `tended` they are those in which a lot may run after its setup, where a cobot stands.
    """
    owners = shop.workstations if owners is None else owners
    keys = [(shift_windows(shop, owner, tended=tended), closed_spans(shop, owner)) for owner in owners]
    made = {key: _calendar(*key) for key in dict.fromkeys(keys)}
    return tuple(made[key] for key in keys)


def _calendar(shifts: ShiftWindows, downtime: tuple[Span, ...]) -> Calendar:
    week, settled = shifts.week, max(shifts.until, downtime[-1][1] if downtime else 0)
    if week is None:
        return _from_windows(_without(merged([*shifts.listed, (shifts.until, FOREVER)]), downtime))
    # The repeating part is the first whole period after the last downtime. What is left of a window goes before it.
    repeating = sorted(
        (opens + (delay := -((opens - settled) // week.period) * week.period), closes + delay)
        for opens, closes in week.windows
    )
    free = _without([(shifts.until, repeating[0][0])], downtime)
    weekly = [window for span in free for window in _windows_within(week, *span)]
    once = merged([*_without(list(shifts.listed), downtime), *weekly])
    return _from_windows(once + repeating, week.period, len(once))


def _without(windows: list[Span], downtime: tuple[Span, ...]) -> list[Span]:
    left = []
    for opens, closes in windows:
        for number in range(bisect_right(downtime, opens, key=lambda span: span[1]), len(downtime)):
            if downtime[number][0] >= closes:
                break
            left.append((opens, downtime[number][0]))
            opens = downtime[number][1]
        left.append((opens, closes))
    return [(opens, closes) for opens, closes in left if opens < closes]


def _windows_within(week: Week, begin: int, end: int) -> list[Span]:
    weeks = range((begin // week.period - 1) * week.period, end, week.period)
    cut = ((max(begin, at + opens), min(end, at + closes)) for at in weeks for opens, closes in week.windows)
    return [(opens, closes) for opens, closes in cut if opens < closes]


def _from_windows(windows: list[Span], period: int = 0, repeat_from: int = 0) -> Calendar:
    opens, closes = (np.array(edges, dtype=np.int64) for edges in zip(*windows, strict=True))
    return Calendar(opens=opens, closes=closes, period=period, repeat_from=repeat_from)
