"""The downtime within planned and reported work, which is no working time."""

from datetime import UTC
from math import ceil, floor

import pandas as pd

from eventlogs import columns
from mining.events import encode
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate


class Downtime:
    """The shop's calendars, on the plan's clock and on that of a log's reports."""

    def __init__(self, shop: Shop, log: pd.DataFrame) -> None:
        table = tabulate(shop)
        calendars = zip(table.workstation_ids, table.calendars, strict=True)
        self._calendars = {name: each for name, each in calendars if not each.always_open and table.pausable.any()}
        self._unit = shop.seconds_per_unit
        self._origin = _first_start(shop, log) if self._calendars else 0.0

    @property
    def located(self) -> bool:
        """Whether the log's times can be found in the calendars."""
        return self._origin is not None

    def planned(self, workstation: str, start: float, end: float) -> float:
        """In the shop's unit."""
        first, last = ceil(max(start, 0)), floor(end)
        if workstation not in self._calendars or last <= first:
            return 0
        return last - first - int(self._calendars[workstation].working(first, last))

    def reported(self, workstation: str, start: float, end: float) -> float:
        """In seconds, as `Report`s are. Work reported wholly within downtime was overtime, not a pause."""
        if self._origin is None:
            return 0
        first, last = (round(self._origin + time / self._unit, 6) for time in (start, end))
        paused = self.planned(workstation, first, last)
        return paused * self._unit if paused < floor(last) - ceil(first) else 0


def _first_start(shop: Shop, log: pd.DataFrame) -> float | None:
    """In the shop's time."""
    if columns.PLAN_START in log:
        return float(log[columns.PLAN_START].min())
    if shop.start is None:
        return None
    first = encode(log.drop(columns=columns.WORKSTATION, errors="ignore")).start.min() / 1e6
    return (first - shop.start.replace(tzinfo=shop.start.tzinfo or UTC).timestamp()) / shop.seconds_per_unit
