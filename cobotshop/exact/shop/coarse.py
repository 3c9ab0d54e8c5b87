"""This module restates a table in the longest tick that loses nothing, as CP-SAT is quicker with small numbers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from shopfloor.shop.bounds.task_times import can_spread, most_lots
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.grid import Grid
from shopfloor.shop.plan import Plan
from shopfloor.shop.resource_table import TickSteps
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, ShopTable, tabulate

_TIMES = ("setup", "piece", "teardown", "changeover_times", "release", "due", "promised", "wait")


def coarse_table(shop: Shop, cobots: int, start: Plan | None) -> ShopTable:
    """Return a table that times every lot as the shop's own does, with at most `cobots` movable cobots.

    A plan that is shifted left has only sums and differences of the table's times, so it lies on the longer ticks.
    """
    table = tabulate(shop)
    if shop.format == 1:
        return table
    table = _with_single_lots_timed(_without_impossible_states(table, cobots))
    if table.piece_rest.any():
        return table
    times = np.concatenate([each.ravel() for each in _times(table, start)])
    divisor = int(np.gcd.reduce(times[times < FOREVER]))
    return _divided(table, divisor) if divisor > 1 else table


def _without_impossible_states(table: ShopTable, cobots: int) -> ShopTable:
    """Give a workstation whose cobot is no choice the same times in both columns."""
    columns = np.column_stack([table.cobot_fixed, table.cobot_fixed | (table.cobot_allowed & bool(cobots))]).astype(int)
    by_option = columns[table.option_workstation]
    by_changeover = columns[table.changeover_keys // max(1, len(table.families)) ** 2]
    names = "setup", "piece", "piece_rest", "piece_per", "teardown"
    fields: dict = {name: np.take_along_axis(getattr(table, name), by_option, axis=1) for name in names}
    return replace(table, changeover_times=np.take_along_axis(table.changeover_times, by_changeover, axis=1), **fields)


def _with_single_lots_timed(table: ShopTable) -> ShopTable:
    """State a task that cannot be divided as one batch, whose run is already rounded."""
    amount = table.amount[table.option_task]
    single = ((most_lots(table) == 1) & ~can_spread(table)[table.option_task]) | (table.batch >= amount)
    return replace(
        table,
        batch=np.where(single, amount, table.batch),
        piece=np.where(single[:, None], table.run_times(slice(None), amount), table.piece),
        piece_rest=np.where(single[:, None], 0, table.piece_rest),
    )


def _times(table: ShopTable, start: Plan | None) -> Iterator[Ints]:
    yield from (getattr(table, name) for name in (*_TIMES, "not_before"))
    for calendar in _calendars(table):
        yield from (calendar.opens, calendar.closes, np.array([calendar.period]))
    yield np.array([free for free, _ in table.openings.values()], dtype=np.int64)
    for steps in (*table.steps.values(), *table.resources.steps.values()):
        yield np.array([time for time, _ in steps], dtype=np.int64)
    yield np.array([until for held in table.resources.openings.values() for until in held], dtype=np.int64)
    if start:
        yield table.grid.ticks_each([(lot.start, lot.end, lot.setup_end or 0) for lot in start.lots])


def _calendars(table: ShopTable) -> dict[Calendar, None]:
    return dict.fromkeys((*table.calendars, *table.run_calendars, *table.resources.calendars))


def _divided(table: ShopTable, divisor: int) -> ShopTable:
    def divide(times: Ints) -> Ints:
        return np.where(times < FOREVER, times // divisor, FOREVER)

    def divide_steps(steps: dict[int, TickSteps]) -> dict[int, TickSteps]:
        return {owner: tuple((time // divisor, units) for time, units in own) for owner, own in steps.items()}

    calendars: dict[Calendar, Calendar] = {
        each: replace(each, opens=divide(each.opens), closes=divide(each.closes), period=each.period // divisor)
        for each in _calendars(table)
    }
    fields: dict = {name: divide(getattr(table, name)) for name in (*_TIMES, "pinned_start")}
    resources = replace(
        table.resources,
        calendars=tuple(calendars[each] for each in table.resources.calendars),
        steps=divide_steps(table.resources.steps),
        openings={each: [until // divisor for until in held] for each, held in table.resources.openings.items()},
    )
    return replace(
        table,
        run_calendars=tuple(calendars[each] for each in table.run_calendars),
        steps=divide_steps(table.steps),
        resources=resources,
        grid=Grid(table.grid.step * divisor),
        calendars=tuple(calendars[each] for each in table.calendars),
        openings={slot: (free // divisor, family) for slot, (free, family) in table.openings.items()},
        **fields,
    )
