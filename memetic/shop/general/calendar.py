"""These steps fit a lot into a workstation's working windows."""

from typing import Any

import numpy as np

from memetic.jit import inline
from memetic.shop.general.rules import Rules


@inline
def at(array: np.ndarray, index: int | np.integer) -> Any:
    """Returns `array[index]`, without the test for a negative index that slows a chain of look-ups."""
    return array[np.uintp(index)]


@inline
def window_at(rules: Rules, station: int, time: int) -> tuple[int, int]:
    """Returns the first window that closes at `time` or later, and how many periods have passed before it."""
    calendar = at(rules.stations, station)
    periods = 0
    if calendar.period:
        beyond = time - at(rules.windows, calendar.repeat_from).opens
        if beyond >= calendar.period:
            periods = beyond // calendar.period
            time -= periods * calendar.period
    low, count = calendar.first + 0, calendar.end - calendar.first
    while count > 1:
        half = count >> 1
        low += half * (at(rules.windows, low + half - 1).closes < time)
        count -= half
    if at(rules.windows, low).closes < time:
        return calendar.repeat_from + 0, periods + 1
    return low, periods


@inline
def worked_by(rules: Rules, station: int, time: int) -> int:
    """Returns the workstation's working time from 0 to `time`."""
    calendar = at(rules.stations, station)
    if calendar.always_open:
        return time
    number, periods = window_at(rules, station, time)
    window = at(rules.windows, number)
    return window.worked + periods * calendar.open_time + max(0, time - periods * calendar.period - window.opens)


@inline
def fit(rules: Rules, station: int, earliest: int, work: int, pausable: bool) -> tuple[int, int, float, int, int]:
    """Returns a lot's first start, its end, its misfit, and the number and periods of the window that it starts in.

    A lot that may not pause and fits no window pauses all the same. Its misfit, otherwise 0, is then 1 plus its length
    over the longest window's.
    """
    calendar = at(rules.stations, station)
    if calendar.always_open or earliest + work == 0:
        return earliest, earliest + work, 0.0, calendar.first + 0, 0
    first, first_periods = window_at(rules, station, earliest + (work > 0))
    number, periods, misfit = first, first_periods, 0.0
    while not (pausable and work):
        window, offset = at(rules.windows, number), periods * calendar.period
        start = max(earliest, window.opens + offset)
        if start + work <= window.closes + offset:
            return start, start + work, 0.0, number, periods
        number += 1
        if number == calendar.end:
            if work > calendar.longest:
                misfit = 1 + work / calendar.longest
                break
            number, periods = calendar.repeat_from + 0, periods + 1

    number, offset = first, first_periods * calendar.period
    start = resumed = max(earliest, at(rules.windows, number).opens + offset)
    while work > at(rules.windows, number).closes + offset - resumed:
        work -= at(rules.windows, number).closes + offset - resumed
        number += 1
        if number == calendar.end:
            skipped = (work - 1) // calendar.open_time
            work -= skipped * calendar.open_time
            number, offset = calendar.repeat_from + 0, offset + (skipped + 1) * calendar.period
        resumed = at(rules.windows, number).opens + offset
    return start, resumed + work, misfit, first, first_periods
