"""These record arrays hold what exact timing needs beyond the layout."""

from typing import NamedTuple

import numpy as np

from memetic.shop.general.relaxation import weeks_per_working_week
from memetic.shop.general.resources import HOLDING_FIELDS, Resources, has_resource_rules, write_resources
from memetic.shop.layout import Layout, batches_of
from shopfloor.objective import Objective
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.table import ShopTable

NO_FAMILY = -1
NO_KEY = -1
HASH_FACTOR = 0x9E3779B97F4A7C15
"""This is 2**64 over the golden ratio, for Fibonacci hashing."""

TASK_RULE = np.dtype([("order", "i4"), ("family", "i4"), ("split", "?"), ("pausable", "?")], align=True)
TIMES = np.dtype([*[(name, "i8", (2,)) for name in ("setup", "piece", "teardown")], ("uneven", "?")], align=True)
ORDER = np.dtype([("due", "i8"), ("promised", "i8"), ("release", "i8"), ("weight", "f8")], align=True)
WINDOW = np.dtype([("opens", "i8"), ("closes", "i8"), ("worked", "i8")], align=True)
"""`worked` is the working time before the window opens."""
CHANGEOVER = np.dtype([("key", "i8"), ("time", "i8", (2,))], align=True)
STATION = np.dtype(
    [
        ("cost_factor", "f8"),
        ("stretch", "f8"),  # the clock time that passes, on average, for a unit of working time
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
SLOT_STATE = np.dtype([("free", "i8"), ("family", "i4")], align=True)


class Prices(NamedTuple):
    """A unit of each figure adds its price to the loss."""

    makespan: float
    cost: float
    tardiness: float
    shift: float
    late_orders: float
    flow_time: float
    misfit: float
    deadline: float  # as the layout's


def prices_of(objective: Objective, misfit: float = 0.0, deadline: float = 0.0) -> Prices:
    of_time = objective.tardiness_weight, objective.shift_weight, objective.late_weight, objective.flow_weight
    return Prices(*map(float, (objective.makespan_weight, objective.cost_weight, *of_time, misfit, deadline)))


class Rules(NamedTuple):
    tasks: np.ndarray
    times: np.ndarray  # for each option, without and with a cobot
    batches: np.ndarray  # for each option, if any is uneven
    release: np.ndarray  # for each task, its order's release or its pinned start
    orders: np.ndarray
    stations: np.ndarray  # with resources, then the calendars of tended runs, and those of the resources
    windows: np.ndarray
    openings: np.ndarray  # each slot's state at time 0
    changeovers: np.ndarray  # a hash table
    families: int
    prices: Prices
    resources: Resources | None


def write_rules(table: ShopTable, layout: Layout, prices: Prices) -> Rules:
    resources, calendars = None, table.calendars
    if has_resource_rules(table):
        delay_price = prices.makespan + prices.tardiness + prices.flow_time + prices.shift
        resources = write_resources(table, layout.shared_slots, min(prices.cost / (delay_price + 1e-300), 1e6))
        calendars += table.run_calendars + table.resources.calendars
    stations, windows = _stations(table, calendars)
    openings = np.zeros(len(layout.slot_room), SLOT_STATE)
    openings["family"] = NO_FAMILY
    first_slot = np.cumsum(layout.shared_slots) - layout.shared_slots
    for (station, slot), (free, family) in table.openings.items():
        if slot < layout.shared_slots[station]:
            openings[first_slot[station] + slot] = free, family
    return Rules(
        tasks=_records(TASK_RULE, table.order_of, table.family, table.split, table.pausable),
        times=_records(TIMES, table.setup, table.piece, table.teardown, ~table.linear),
        batches=batches_of(table)[: 0 if table.linear.all() else None].copy(),
        release=table.not_before.copy(),
        orders=_records(ORDER, table.due, table.promised, order_releases(table), table.weight),
        stations=stations,
        windows=windows,
        openings=openings,
        changeovers=_hashed_changeovers(table),
        families=len(table.families),
        prices=prices,
        resources=resources,
    )


def with_holding(record: np.dtype, rules: Rules | None) -> np.dtype:
    """Returns the type of a lot or gene, with the fields for what it holds if the shop has resources."""
    if rules is None or rules.resources is None:
        return record
    return np.dtype([*((name, record[name]) for name in record.names or ()), *HOLDING_FIELDS], align=True)


def _records(dtype: np.dtype, *columns: np.ndarray) -> np.ndarray:
    records = np.zeros(len(columns[0]), dtype)
    for name, column in zip(dtype.names or (), columns, strict=True):
        records[name] = column
    return records


def _stations(table: ShopTable, calendars: tuple[Calendar, ...]) -> tuple[np.ndarray, np.ndarray]:
    stations = np.zeros(len(calendars), STATION)
    distinct: dict[int, tuple[Calendar, int]] = {}
    count = 0
    for number, calendar in enumerate(calendars):
        if id(calendar) not in distinct:
            distinct[id(calendar)], count = (calendar, count), count + len(calendar.opens)
        first = distinct[id(calendar)][1]
        repeating = (calendar.closes - calendar.opens)[calendar.repeat_from :] if calendar.period else np.zeros(1, int)
        windows = first, first + calendar.repeat_from, first + len(calendar.opens)
        stations[number] = (
            0,
            0,
            calendar.period,
            repeating.sum(),
            repeating.max(),
            *windows,
            calendar.always_open,
            False,
        )
    own = stations[: len(table.slots)]
    own["cost_factor"], own["stretch"] = table.cost_factor, weeks_per_working_week(table)
    stations["has_changeovers"][table.changeover_keys // max(1, len(table.families) ** 2)] = True
    return stations, np.concatenate([_windows(each) for each, _ in distinct.values()])


def order_releases(table: ShopTable) -> np.ndarray:
    return table.release[table.order_start[:-1]]


def _windows(calendar: Calendar) -> np.ndarray:
    lengths = calendar.closes - calendar.opens
    return _records(WINDOW, calendar.opens, calendar.closes, np.cumsum(lengths) - lengths)


def _hashed_changeovers(table: ShopTable) -> np.ndarray:
    """The table's size is a power of two, and a key whose place is taken goes to the next free one."""
    keys, times = table.changeover_keys, table.changeover_times.reshape(-1, 2)
    hashed = np.zeros(2 << (len(keys) + 1).bit_length(), CHANGEOVER)
    hashed["key"] = NO_KEY
    place = ((keys.astype(np.uint64) * np.uint64(HASH_FACTOR)) >> np.uint64(32)).astype(np.int64)
    while len(keys):
        place %= len(hashed)
        free = hashed["key"][place] == NO_KEY
        hashed["key"][place[free]] = keys[free]
        stored = hashed["key"][place] == keys
        hashed["time"][place[stored]] = times[stored]
        keys, times, place = keys[~stored], times[~stored], place[~stored] + 1
    return hashed
