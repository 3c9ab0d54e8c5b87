"""This module estimates when the lots will end that are reported as started."""

from collections.abc import Collection, Mapping, Sequence

from shopfloor.shop.plan import Lot, in_sequence
from shopfloor.shop.sharing import place_together
from shopfloor.shop.shop import Shop
from shopfloor.shop.timing import PartialPlan

OVERDUE_SHARE = 0.1
"""A lot that should have ended by now, but has not, still needs this share of its work."""


def with_expected_ends(
    shop: Shop,
    finished: Sequence[Lot],
    running: Sequence[Lot],
    at: float,
    begun: Mapping[tuple[str, str], Collection[str]],
) -> list[Lot]:
    """Return all the reported lots. A running one works off what is left, and rests through any downtime.

    It ends no sooner than it already says. Running lots that share a slot or a worker take turns.
    `begun` gives the cobots with which each task works.
    """
    partial, lots = PartialPlan(shop), in_sequence(finished)
    for lot in lots:
        partial.add(lot)
    for lot in sorted(running, key=lambda lot: lot.start):
        cobot = lot.workstation in begun[lot.order, lot.task]
        lots.append(_expected(partial, lot, at, cobot))
        partial.add(lots[-1], cobot)
    return in_sequence(lots)


def _expected(partial: PartialPlan, lot: Lot, at: float, cobot: bool) -> Lot:
    table, schedule, station = partial.table, partial.schedule, partial.stations[lot.workstation]
    pools, grid = table.resources, table.grid
    start, now = grid.ticks(lot.start), grid.ticks(at)
    option, held = partial.choice_of(lot, cobot) if partial.has_place_for(lot) else (None, ())
    if option is not None and (not held or any(schedule.free_units(each)[0] > now for each in held)):
        other = schedule.time_lot(option, lot.slot, 1, cobot, now)
        held = tuple(each for each, _ in other.held) if other else held
    needs = () if option is None else pools.needs(option)
    attending = [each for each, need in zip(held, needs, strict=False) if not pools.setup_only.item(need, int(cobot))]
    calendars = [(table.run_calendars if cobot else table.calendars)[station]]
    calendars += [pools.calendars[each] for each in attending]
    work = sum(partial.times(lot, cobot, option))
    left = work - min(calendar.working(start, now) for calendar in calendars)
    if left <= 0:
        left = 1 if lot.end > at else max(1, round(OVERDUE_SHARE * work))
    ready = max(now, schedule.slot_state(station, lot.slot)[0], *(schedule.free_units(each)[0] for each in attending))
    span = place_together(calendars, calendars, ready, 0, left, True)
    end = max(lot.end, grid.time(span[2] if span else ready + left))
    names = tuple(pools.ids[each] for each in held)
    return lot._replace(end=end, resources=names, setup_end=lot.start if names else None)
