"""Turns the numbers of written dates into days, in the one order of day and month that the whole file has."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from eventlogs.reading.spellings import DAY, Layout, full_year
from shopfloor.errors import InputError

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDER_NAMES: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_POSITIONS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_YEARS = (1678, 2261)  # what process mining tools can count in nanoseconds
_CURE = "Give --date-order dmy (day first), mdy (month first) or ymd (year first)."


def wall_times(parts: np.ndarray, order: DateOrder) -> np.ndarray:
    """What the clock on the wall showed, as datetime64[us]; NaT where there is no such date."""
    layout, certain = parts["layout"], parts["layout"] == Layout.CERTAIN
    year, month, day = (
        np.where(certain, parts["date"][:, usual], parts["date"][:, position]).astype(np.int64)
        for usual, position in enumerate(_POSITIONS[order])
    )
    year = np.where(layout == Layout.SHORT, full_year(year), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    sound = (certain | is_open(parts)) & (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12)
    sound &= days.astype("datetime64[M]") == months
    counted = np.isin(layout, (Layout.SERIAL, Layout.UNIX))
    times = (np.where(counted, 0, days.view(np.int64) * DAY) + parts["clock"]).view("datetime64[us]")
    return np.where(sound | counted, times, np.datetime64("NaT", "us"))


def is_open(parts: np.ndarray) -> np.ndarray:
    """Whether the date needs an order to be read."""
    return np.isin(parts["layout"], (Layout.YEAR_LAST, Layout.SHORT))


def find_order(parts: np.ndarray, describe: Callable[[int], str]) -> DateOrder:
    """The only order that fits these open dates. `describe` gives the text and place of one of them."""
    times = {order: wall_times(parts, order) for order in ORDER_NAMES}
    if _only_scatters(times["ymd"], times["dmy"], times["mdy"]):
        del times["ymd"]
    fits = {order: ~np.isnat(each) for order, each in times.items()}
    readable = np.any(list(fits.values()), axis=0)
    best, *others = sorted(fits, key=lambda order: -fits[order].sum())
    if (misfits := readable & ~fits[best]).any():
        misfit = int(misfits.argmax())
        other = next(order for order in others if fits[order][misfit])
        raise InputError(
            f"the dates are in two orders: {describe(int((fits[best] & ~fits[other]).argmax()))} has the "
            f"{ORDER_NAMES[best]}, but {describe(misfit)} the {ORDER_NAMES[other]}",
            "Write all dates in one order. If a few are mistyped, give --date-order, which leaves them out.",
        )
    for other in others:
        differs = readable & (times[other] != times[best])
        if fits[other][readable].all() and differs.any():
            raise InputError(
                f"the date order is ambiguous: {describe(int(differs.argmax()))} may have the {ORDER_NAMES[best]} "
                f"or the {ORDER_NAMES[other]}, and no date in the file settles it",
                _CURE,
            )
    return best


def _only_scatters(year_first: np.ndarray, *year_last: np.ndarray) -> bool:
    """Nearly every 30.01.12 is also a date with the year first, but then the days of a month become decades."""

    def span(times: np.ndarray) -> int:
        known = times[~np.isnat(times)].view(np.int64)
        return int(np.ptp(known)) if len(known) else 0

    rivals = [times for times in year_last if np.isnat(times).sum() <= np.isnat(year_first).sum()]
    return bool(rivals) and span(year_first) > max(364 * DAY, *map(span, rivals))
