"""What each of a plan's cobots saves: working time and, where it tends, the time of workers."""

from collections.abc import Sequence
from typing import NamedTuple

from cobotshop.planning.occupancy import Occupancy
from shopfloor.shop.calendar import Calendar
from shopfloor.shop.plan import Plan
from shopfloor.shop.resources import Need
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.shop.work import lot_work


def time_saved(shop: Shop, plan: Plan) -> dict[str, float]:
    """Return how much longer the lots of each workstation with a cobot would work without it, in the shop's unit."""
    saved: dict[str, float] = dict.fromkeys(plan.cobots, 0)
    for lot, time in zip(plan.lots, lot_work(shop, plan).saved.tolist(), strict=True):
        if lot.workstation in saved:
            saved[lot.workstation] += time
    return {station: shop.grid.tidy(time) for station, time in saved.items()}


class Relief(NamedTuple):
    """The same lots would hold the resources that meet one need for `time` longer without the cobot."""

    group: str | None
    resources: tuple[str, ...]
    time: float


class Tending(NamedTuple):
    """Times are in the shop's unit."""

    freed: tuple[Relief, ...]
    off_shift: float
    """The lots run for this long while the workstation is closed, or while all who could meet a need are away."""


def tending(occupancy: Occupancy) -> dict[str, Tending]:
    """Return what each of the plan's cobots gains by tending, for those that tend."""
    stations = (each for each in occupancy.shop.workstations if each.cobot_tends and each.id in occupancy.plan.cobots)
    return {station.id: _tending_at(occupancy, station) for station in stations}


def _tending_at(occupancy: Occupancy, station: Workstation) -> Tending:
    shop, table, work = occupancy.shop, occupancy.table, occupancy.work
    lots = [position for position in occupancy.lots_at[station.id] if occupancy.is_tended(position)]
    each_need = float((work.working + work.saved - work.setup)[lots].sum())
    needs = [need for need in station.needs if need.during == "work"]
    freed = [
        Relief(need.group, _able(shop, need), shop.grid.tidy(each_need * needs.count(need)))
        for need in dict.fromkeys(needs)
    ]
    required = [
        {table.calendars[occupancy.stations[station.id]]},
        *({table.resources.calendars[occupancy.resources[name]] for name in each.resources} for each in freed),
    ]
    runs = (span for position in lots for span in occupancy.stretches(position)[1])
    off_shift = sum(end - start - _covered(required, start, end) for start, end in runs)
    return Tending(tuple(each for each in freed if each.time > 0), shop.grid.time(off_shift))


def _able(shop: Shop, need: Need) -> tuple[str, ...]:
    return tuple(each.id for each in shop.resources if each.id == need.resource or need.group in each.groups)


def _covered(required: Sequence[set[Calendar]], time: int, end: int) -> int:
    """Return the ticks from `time` to `end` in which one calendar of each set is open."""
    total = 0
    while time < end:
        windows = [min(calendar.window_from(time) for calendar in calendars) for calendars in required]
        if (opens := max(opens for opens, _ in windows)) > time:
            time = opens
        else:
            closes = min(end, *(closes for _, closes in windows))
            total, time = total + closes - time, closes
    return total
