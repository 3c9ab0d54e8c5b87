"""This module labels the time of a shop's plan. The axis itself always counts in the shop's unit."""

from collections.abc import Sequence
from datetime import UTC

from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, num2date
from matplotlib.ticker import FuncFormatter, Locator

from cobotshop.output.dates import wall_clock
from cobotshop.output.figures.page import number_axis
from shopfloor.shop.clock import time_at
from shopfloor.shop.shop import Shop

_DAY = 86_400
_DATED_SPANS = 600, 36_500 * _DAY
"""A plan that lasts fewer seconds than the first, or more than the second, reads better in numbers."""


def time_axis(axis: Axis, shop: Shop, until: float) -> None:
    """Show the dates on the shop's clocks, or numbers if it has no start."""
    number_axis(axis, f"time ({shop.time_unit})", whole=shop.format == 1)
    seconds = until * shop.seconds_per_unit
    if not (_DATED_SPANS[0] <= seconds <= _DATED_SPANS[1] and wall_clock(shop, 2 * until)):
        return

    def name(time: float, _: object) -> str:
        if (date := wall_clock(shop, time)) is None:
            return ""
        day = f"{date:%a} {date.day} {date:%b}"
        return f"{date:%H:%M}" if date.hour or date.minute else f"{date:%b %Y}" if seconds > 365 * _DAY else day

    start = wall_clock(shop, 0)
    assert start is not None
    axis.set_major_locator(_RoundDates(shop))
    axis.set_major_formatter(FuncFormatter(name))
    axis.set_label_text(f"from {start:%a} {start.day} {start:%b %Y, %H:%M}")


class _RoundDates(Locator):
    def __init__(self, shop: Shop) -> None:
        self._shop = shop

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        first, last = (wall_clock(self._shop, float(time)) for time in self.axis.get_view_interval())
        if first is None or last is None:
            return []
        locator = AutoDateLocator(UTC, minticks=3, maxticks=9)
        numbers = locator.tick_values(first.replace(tzinfo=UTC), last.replace(tzinfo=UTC))
        return [time_at(self._shop, num2date(number, UTC).replace(tzinfo=None)) for number in numbers]
