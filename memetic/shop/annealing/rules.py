"""These record arrays hold what exact timing needs beyond the layout."""

from typing import NamedTuple

import numpy as np

from memetic.shop.layout import Layout
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.table import ShopTable

NO_FAMILY = -1

TASK_RULE = np.dtype([("order", "i4"), ("family", "i4"), ("split", "?"), ("pausable", "?")], align=True)
TIMES = np.dtype([("setup", "i8", (2,)), ("piece", "i8", (2,)), ("teardown", "i8", (2,))], align=True)
ORDER = np.dtype([("due", "i8"), ("promised", "i8"), ("weight", "f8")], align=True)
WINDOW = np.dtype([("opens", "i8"), ("closes", "i8")], align=True)
STATION = np.dtype(
    [
        ("cost_factor", "f8"),
        ("period", "i8"),  # 0 where the last window never closes
        ("open_time", "i8"),  # within a period
        ("longest", "i8"),  # of the windows that repeat
        ("first", "i4"),  # its windows
        ("repeat_from", "i4"),
        ("end", "i4"),
        ("always_open", "?"),
        ("has_changeovers", "?"),
    ],
    align=True,
)
SLOT_STATE = np.dtype([("free", "i8"), ("family", "i4"), ("last", "i4")], align=True)


class Prices(NamedTuple):
    """A unit of each figure adds its price to the loss."""

    makespan: float
    cost: float
    tardiness: float
    shift: float
    misfit: float
    deadline: float  # as the layout's


class Rules(NamedTuple):
    tasks: np.ndarray
    times: np.ndarray  # for each option, without and with a cobot
    release: np.ndarray
    orders: np.ndarray
    stations: np.ndarray
    windows: np.ndarray
    openings: np.ndarray  # each slot's state at time 0
    changeover_keys: np.ndarray
    changeover_times: np.ndarray
    families: int
    prices: Prices


def write_rules(table: ShopTable, layout: Layout, prices: Prices) -> Rules:
    stations, windows = _stations(table)
    openings = np.zeros(len(layout.slot_room), SLOT_STATE)
    openings["family"], openings["last"] = NO_FAMILY, -1
    first_slot = np.cumsum(layout.shared_slots) - layout.shared_slots
    for (station, slot), (free, family) in table.openings.items():
        if slot < layout.shared_slots[station]:
            openings[first_slot[station] + slot] = free, family, -1
    return Rules(
        tasks=_records(TASK_RULE, table.order_of, table.family, table.split, table.pausable),
        times=_records(TIMES, table.setup, table.piece, table.teardown),
        release=table.release.copy(),
        orders=_records(ORDER, table.due, table.promised, table.weight),
        stations=stations,
        windows=windows,
        openings=openings,
        changeover_keys=table.changeover_keys.copy(),
        changeover_times=table.changeover_times.reshape(-1, 2).copy(),
        families=len(table.families),
        prices=prices,
    )


def _records(dtype: np.dtype, *columns: np.ndarray) -> np.ndarray:
    records = np.zeros(len(columns[0]), dtype)
    for name, column in zip(dtype.names or (), columns, strict=True):
        records[name] = column
    return records


def _stations(table: ShopTable) -> tuple[np.ndarray, np.ndarray]:
    stations = np.zeros(len(table.calendars), STATION)
    distinct: dict[int, tuple[Calendar, int]] = {}
    count = 0
    for number, calendar in enumerate(table.calendars):
        if id(calendar) not in distinct:
            distinct[id(calendar)], count = (calendar, count), count + len(calendar.opens)
        first = distinct[id(calendar)][1]
        repeating = (calendar.closes - calendar.opens)[calendar.repeat_from :] if calendar.period else np.zeros(1, int)
        windows = first, first + calendar.repeat_from, first + len(calendar.opens)
        stations[number] = 0, calendar.period, repeating.sum(), repeating.max(), *windows, calendar.always_open, False
    stations["cost_factor"] = table.cost_factor
    stations["has_changeovers"][table.changeover_keys // max(1, len(table.families) ** 2)] = True
    return stations, np.concatenate([_records(WINDOW, each.opens, each.closes) for each, _ in distinct.values()])
