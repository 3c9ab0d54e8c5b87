"""Turns any feasible schedule into one, no worse, that obeys the model's dominance and symmetry rules."""

from collections import defaultdict

from cobotshop.exact.shop.problem import Problem
from cobotshop.exact.shop.schedule import Booking, Schedule, even_lots, shift_left


def canonical(problem: Problem, schedule: Schedule) -> Schedule:
    cobots = with_all_cobots(problem, schedule)
    lots = [lot for own in schedule.by_task().values() for lot in _useful_lots(problem, own)]
    renamed = _cobots_on_first_twins(problem, cobots)
    lots = [lot._replace(station=renamed.get(lot.station, lot.station)) for lot in lots]
    cobots = frozenset(renamed.get(station, station) for station in cobots)
    return shift_left(problem, cobots, _slots_in_order_of_use(lots))


def with_all_cobots(problem: Problem, schedule: Schedule) -> frozenset[int]:
    """The schedule's useful cobots, and the rest on the workstations that weigh most in its loss."""
    loads = schedule.loads(problem)

    def claim(station: int) -> tuple[bool, float]:
        share = problem.time_weight / (problem.slots[station] or len(problem.amount))
        return station in schedule.cobots, float(share + problem.load_weight[station]) * loads[station]

    return problem.fixed | frozenset(sorted(problem.places, key=claim, reverse=True)[: problem.cobots])


def _useful_lots(problem: Problem, lots: list[Booking]) -> list[Booking]:
    first = min(lots, key=lambda lot: (lot.start, lot.end))
    way, amount = problem.ways[first.task][first.station], problem.amount[first.task]
    if way.most_lots == 1:
        return [first._replace(pieces=amount)]
    if problem.slots[way.station]:
        return lots
    count = way.most_lots if problem.lots_are_free(way) else len(lots)
    return [first._replace(pieces=pieces) for pieces in even_lots(amount, count)]


def _cobots_on_first_twins(problem: Problem, cobots: frozenset[int]) -> dict[int, int]:
    renamed: dict[int, int] = {}
    for twins in problem.twins():
        renamed.update(zip(sorted(twins, key=lambda station: station not in cobots), twins, strict=True))
    return renamed


def _slots_in_order_of_use(lots: list[Booking]) -> list[Booking]:
    """Numbers slots as they are first met, going through the tasks in order and each task's lots by size."""
    numbers: dict[int, dict[int, int]] = defaultdict(dict)
    return [
        lot._replace(slot=numbers[lot.station].setdefault(lot.slot, len(numbers[lot.station])))
        for lot in sorted(lots, key=lambda lot: (lot.task, -lot.pieces))
    ]
