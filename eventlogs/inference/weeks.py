"""This module finds a workstation's usual week from the times at which it was seen working.

Time is cut into steps, counted from a Monday at midnight. A week has a flag for each step: True where it is open.
"""

from dataclasses import dataclass

import numpy as np

from shopfloor.shop.working_hours import DAY_SECONDS as DAY

USUAL = 0.25
"""A time of day is usual if it saw work on this share of the days that the commonest time did."""
WORKDAY = 1 / 3
"""A weekday is worked if it was in this share of its weeks, against the commonest weekday."""
SHORTEST_BREAK = 3 * 3600
"""A shorter gap is put down to chance, unless work stops or resumes there on most days."""
_DAYS_TO_IGNORE_OUTLIERS = 4
_SHORTER_DAY = 2 * 3600
_EDGE = 300
"""A booking may reach this many seconds into a step without counting there."""


@dataclass(frozen=True)
class Observations:
    """`steps` are those with work, each once. `pausing` has rows of start, end and working time, in seconds."""

    step: int
    steps: np.ndarray
    pausing: np.ndarray

    @property
    def daily(self) -> int:
        return DAY // self.step

    @property
    def days(self) -> int:
        return len(np.unique(self.steps // self.daily))

    @property
    def recurring(self) -> float:
        """Return the share of the work at times of day that saw work more than once."""
        counts = np.bincount(self.steps % self.daily)
        return float(counts[counts > 1].sum() / counts.sum())

    def covered_by(self, week: np.ndarray) -> float:
        return float(week[self.steps % len(week)].mean()) if len(self.steps) else 1.0


def steps_seen(start: np.ndarray, end: np.ndarray, unbroken: np.ndarray, step: int) -> np.ndarray:
    """Return all steps of unbroken work, but only the first and last of other work, which may have paused."""
    first = (start[unbroken] + _EDGE) // step
    counts = np.clip(np.ceil((end[unbroken] - _EDGE) / step) - first, 0, 28 * DAY // step).astype(np.int64)
    within = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    middles = (start + end)[unbroken] / 2 // step
    ends = [start[~unbroken] // step, np.ceil(end[~unbroken] / step) - 1]
    return np.unique(np.concatenate([within, middles, *ends]).astype(np.int64))


def working_time(week: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the open seconds between each start and end."""
    edges = np.linspace(0, 7 * DAY, len(week) + 1)
    passed = np.append(0, np.cumsum(week)) * edges[1]
    weeks, rest = np.divmod([start, end], 7 * DAY)
    until = weeks * passed[-1] + np.interp(rest, edges, passed)
    return np.asarray(until[1] - until[0])


def usual_week(seen: Observations, *, exact: bool) -> np.ndarray:
    """`exact` is for a plan, which has no stray work: all that it shows is open."""
    counts = np.bincount(seen.steps % seen.daily, minlength=seen.daily)
    hours = counts >= (1 if exact else max(USUAL * counts.max(), 1 + (seen.days >= _DAYS_TO_IGNORE_OUTLIERS)))
    # Days begin in the longest rest, so that a night shift belongs to one of them.
    rest = max(runs(~hours), key=len, default=np.zeros(1, int))
    day_start = int(rest[len(rest) // 2]) if hours[0] and hours[-1] and len(rest) * seen.step >= SHORTEST_BREAK else 0
    steps = seen.steps[hours[seen.steps % seen.daily]] - day_start
    week = np.roll(_weekdays(steps, np.roll(hours, -day_start), seen.step, exact), day_start)
    week = _fit_pauses(week, seen, day_start)
    common = counts > seen.days / 2
    for gap in runs(~week):
        sharp = common[(gap[0] - 1) % seen.daily] or common[(gap[-1] + 1) % seen.daily]
        if len(gap) * seen.step < SHORTEST_BREAK and not (sharp and seen.days >= _DAYS_TO_IGNORE_OUTLIERS):
            filled = week.copy()
            filled[gap] = True
            week = filled if _pause_error(filled, seen) <= _pause_error(week, seen) else week
    return week


def runs(flags: np.ndarray) -> list[np.ndarray]:
    """Return the positions in each stretch of True. The last one may go on at the beginning."""
    positions = np.roll(np.arange(len(flags)), -int(flags.argmin()))
    parts = np.split(positions, np.flatnonzero(np.diff(flags[positions])) + 1)
    return sorted((part for part in parts if flags[part[0]]), key=lambda part: part[0])


def _weekdays(steps: np.ndarray, hours: np.ndarray, step: int, exact: bool) -> np.ndarray:
    """Return the usual `hours` on each weekday that is worked, cut short where that weekday always is."""
    daily = len(hours)
    week = np.zeros((7, daily), bool)
    if not len(steps):
        return week.ravel()
    days = np.unique(steps // daily)
    possible = (np.unique(days // 7)[:, None] * 7 + np.arange(7)).ravel()  # Weeks without any work show nothing.
    chances = np.bincount(possible[(possible >= days[0]) & (possible <= days[-1])] % 7, minlength=7)
    worked = np.bincount(days % 7, minlength=7)
    share = worked / np.maximum(chances, 1)
    least = np.where(exact, 1, 1 + (chances >= 3))
    week[np.where(chances > 0, (worked >= least) & (exact | (share >= WORKDAY * share.max())), np.arange(7) < 5)] = (
        hours
    )
    counts = np.bincount(steps % week.size, minlength=week.size).reshape(week.shape)
    for day in np.flatnonzero(week.any(axis=1) & (worked >= 2)):
        own = np.flatnonzero(counts[day] >= (1 if exact else USUAL * counts[day].max()))
        others = np.delete(counts, day, axis=0).sum(axis=0) / max(1, worked.sum() - worked[day])
        for unused in (slice(own[0]), slice(own[-1] + 1, None)):
            # By the other days' habits, would these hours have seen work on nearly every one of its days?
            missed = worked[day] * others[unused].max(initial=0)
            if hours[unused].sum() * step >= _SHORTER_DAY and missed >= (1.5 if others.max() >= 0.9 else 3):
                week[day, unused] = False
    return week.ravel()


def _fit_pauses(week: np.ndarray, seen: Observations, day_start: int) -> np.ndarray:
    """Widen the week for as long as that brings paused lots closer to the working times that the log states."""
    while error := _pause_error(week, seen):
        days = np.roll(week, -day_start).reshape(7, -1)
        beside = np.roll(week, 1) | np.roll(week, -1)
        edges = np.unique(np.flatnonzero(beside & ~week) % seen.daily)
        # A pause shows its length, not which side is short. Shifts mostly change on the hour, so other edges go first.
        wider = [
            week | (beside & (np.arange(len(week)) % seen.daily == edge))
            for edge in sorted(
                edges, key=lambda edge: np.gcd((edge + week[edge + 1 :: seen.daily].any()) * seen.step, 3600)
            )
        ]
        for day in np.flatnonzero(~days.any(axis=1)):
            wider.append(week | np.roll(np.outer(np.arange(7) == day, days.any(axis=0)), day_start).ravel())
        best = min(wider, key=lambda each: _pause_error(each, seen), default=week)
        if _pause_error(best, seen) >= error:
            break
        week = best
    return week


def _pause_error(week: np.ndarray, seen: Observations) -> int:
    start, end, work = seen.pausing.T
    return round(np.abs(working_time(week, start, end) - work).sum())
