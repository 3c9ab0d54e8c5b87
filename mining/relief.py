"""This module rates what a cobot gives back on each workstation, where cobots tend, differ, or save workers' time."""

from typing import NamedTuple

import numpy as np

from mining.events import Events
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate


class Relief(NamedTuple):
    """The figures hold whether or not a cobot stands there now.

    `faster` and `night` are shares of each workstation's working time. The last four run over the log's holds.
    """

    work: np.ndarray
    """Each workstation works for so many microseconds of timestamp."""
    faster: np.ndarray
    """The cobot's factors save this share."""
    night: np.ndarray
    """This share can move into hours in which nothing would run without a cobot."""
    workstation: np.ndarray
    resource: np.ndarray
    freed: np.ndarray
    """The cobot saves the resource so many microseconds of timestamp on this lot."""
    held: np.ndarray
    """The lot holds it for so many now."""

    def worth(self, of_work: np.ndarray, of_holds: np.ndarray, *, nights: bool = True) -> np.ndarray:
        """Return a cobot's worth, given that of all work on each workstation and of a microsecond of each hold."""
        return of_work * (self.faster + self.night * nights) + np.bincount(
            self.workstation, of_holds * self.freed, len(self.faster)
        )


def find_relief(shop: Shop, events: Events) -> Relief:
    table, holds, stations = tabulate(shop), events.holds, shop.workstations
    station = numbered(events.workstations, table.workstation_ids)[events.workstation]
    saving = 1 - np.array([shop.cobot_factors(each) for each in stations], float)
    setup = np.zeros(len(station)) if events.setup is None else events.setup / events.seconds_per_tick
    run = np.maximum(events.work - setup, 0)
    setups, runs = (np.bincount(station, each, len(stations)) for each in (setup, run))
    run_share = np.where(setups > 0, runs / np.maximum(setups + runs, 1), 1)
    faster = np.maximum(saving[:, 0] * (1 - run_share) + saving[:, 1] * run_share, 0)
    horizon = table.grid.up((events.end.max() - events.origin) * events.seconds_per_tick / shop.seconds_per_unit)
    night = _closed_without_cobot(shop, horizon) * run_share * (1 - faster)
    if holds is None:
        none = np.zeros(0, np.int64)
        return Relief(setups + runs, faster, night, none, none, none, none)
    place = station[holds.event]
    tended = np.zeros((len(stations), holds.need.max() + 1), bool)
    for row, each in zip(tended, stations, strict=True):
        row[: len(each.needs)] = [each.cobot_tends and need.during == "work" for need in each.needs][: len(row)]
    freed = np.where(tended[place, holds.need], run[holds.event], holds.work * faster[place])
    return Relief(
        setups + runs,
        faster,
        night,
        place,
        numbered(holds.names, table.resources.ids)[holds.resource],
        freed,
        holds.work,
    )


def differs_by_workstation(shop: Shop) -> bool:
    """Tell whether a cobot does more than take the same share off any workstation's time."""
    table = tabulate(shop)
    alike = len({shop.cobot_factors(each) for each in shop.workstations}) == 1
    return bool(len(table.resources.need_pool)) or table.run_calendars != table.calendars or not alike


def numbered(names: list[str], among: list[str]) -> np.ndarray:
    numbers = {name: number for number, name in enumerate(among)}
    return np.array([numbers[name] for name in names], np.int64)


def _closed_without_cobot(shop: Shop, horizon: int) -> np.ndarray:
    """Return for each workstation the share of a tended run's hours in which it is closed or has nobody."""
    table, shares = tabulate(shop), np.zeros(len(shop.workstations))
    present = [calendar.worked_by(horizon) for calendar in table.resources.calendars]
    for number, station in enumerate(shop.workstations):
        if station.cobot_tends:
            hours = [table.calendars[number].worked_by(horizon)]
            for need in (each for each in station.needs if each.during == "work"):
                able = (each.id == need.resource or need.group in each.groups for each in shop.resources)
                hours.append(sum(time for time, can in zip(present, able, strict=True) if can))
            shares[number] = 1 - max(min(hours), 1) / max(table.run_calendars[number].worked_by(horizon), 1)
    return shares
