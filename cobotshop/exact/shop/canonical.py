"""This module turns any feasible schedule into one, no worse, that obeys the model's dominance and symmetry rules."""

from collections import defaultdict

from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.problem import Problem
from cobotshop.exact.shop.schedule import Schedule, by_precedence, even_lots, shift_left
from shopfloor.shop.timing import ANY_SLOT, TimedLot


def canonical(problem: Problem, schedule: Schedule) -> Schedule:
    if isinstance(problem, GeneralProblem):
        return _general_canonical(problem, schedule)
    cobots = with_all_cobots(problem, schedule)
    lots = [lot for own in schedule.by_task().values() for lot in _useful_lots(problem, own)]
    renamed = _cobots_on_first_twins(problem, cobots)
    lots = [lot._replace(station=renamed.get(lot.station, lot.station)) for lot in lots]
    cobots = frozenset(renamed.get(station, station) for station in cobots)
    return shift_left(problem, cobots, by_precedence(problem, _slots_in_order_of_use(lots)))


def with_all_cobots(problem: Problem, schedule: Schedule) -> frozenset[int]:
    """Return the schedule's useful cobots, and the rest on the workstations that weigh most in its loss."""
    loads = schedule.loads(problem)

    def claim(station: int) -> tuple[bool, float]:
        share = problem.time_weight / (problem.slots[station] or len(problem.amount))
        return station in schedule.cobots, float(share + problem.load_weight[station]) * loads[station]

    return problem.fixed | frozenset(sorted(problem.places, key=claim, reverse=True)[: problem.cobots])


def _useful_lots(problem: Problem, lots: list[TimedLot]) -> list[TimedLot]:
    first = min(lots, key=lambda lot: (lot.start, lot.end))
    option, amount = problem.options[first.task][first.station], problem.amount[first.task]
    if option.most_lots == 1:
        return [first._replace(pieces=amount)]
    if problem.slots[option.station]:
        return lots
    count = option.most_lots if problem.lots_are_free(option) else len(lots)
    return [first._replace(pieces=pieces) for pieces in even_lots(amount, count)]


def _cobots_on_first_twins(problem: Problem, cobots: frozenset[int]) -> dict[int, int]:
    renamed: dict[int, int] = {}
    for twins in problem.twins():
        renamed.update(zip(sorted(twins, key=lambda station: station not in cobots), twins, strict=True))
    return renamed


def _slots_in_order_of_use(lots: list[TimedLot]) -> list[TimedLot]:
    """Number slots as they are first met, going through the tasks in order and each task's lots by size."""
    numbers: dict[int, dict[int, int]] = defaultdict(dict)
    return [
        lot._replace(slot=numbers[lot.station].setdefault(lot.slot, len(numbers[lot.station])))
        for lot in sorted(lots, key=lambda lot: (lot.task, -lot.pieces))
    ]


def _general_canonical(problem: GeneralProblem, schedule: Schedule) -> Schedule:
    """Place all cobots, make pooled lots even, and take fresh slots into use in order."""
    lots = _fresh_slots_in_order_of_use(problem, [lot for lot in schedule.lots if not problem.is_pooled(lot.station)])
    pools = defaultdict(list)
    for lot in schedule.lots:
        if problem.is_pooled(lot.station):
            pools[lot.task, lot.station].append(lot)
    for pool in pools.values():
        # Even lots are no larger than the largest, so they all fit in its place.
        largest = max(pool, key=lambda lot: lot.pieces)
        sizes = even_lots(sum(lot.pieces for lot in pool), len(pool))
        lots += [largest._replace(slot=ANY_SLOT, pieces=pieces) for pieces in sizes]
    return shift_left(problem, with_all_cobots(problem, schedule), lots)


def _fresh_slots_in_order_of_use(problem: GeneralProblem, lots: list[TimedLot]) -> list[TimedLot]:
    """Number fresh slots as they are first met, going through the tasks in order."""
    numbers = [{slot: slot for slot in opened} for opened in problem.opened]
    fresh = [iter(slots) for slots in problem.fresh]
    for lot in sorted(lots):
        if lot.slot not in numbers[lot.station]:
            numbers[lot.station][lot.slot] = next(fresh[lot.station])
    return [lot._replace(slot=numbers[lot.station][lot.slot]) for lot in lots]
