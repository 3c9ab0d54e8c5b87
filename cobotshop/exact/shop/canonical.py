"""This module turns any feasible schedule into one, no worse, that obeys the model's dominance and symmetry rules."""

from collections import defaultdict

from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.problem import Option, Problem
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
    lots = _in_fewer_lots(option, lots)
    if problem.slots[option.station]:
        return lots
    if not (problem.lots_are_free(option) or problem.has_even_lots(option)):
        return [first._replace(pieces=lot.pieces) for lot in lots]
    count = option.most_lots if problem.lots_are_free(option) else len(lots)
    return [first._replace(pieces=pieces) for pieces in even_lots(amount, count)]


def _in_fewer_lots(option: Option, lots: list[TimedLot]) -> list[TimedLot]:
    """Where there are more lots than the task has batches, move the pieces of some into the others' batches."""
    if len(lots) <= option.most_lots:
        return lots
    kept, left = [], sum(lot.pieces for lot in lots[option.most_lots :])
    for lot in lots[: option.most_lots]:
        added = min(left, -lot.pieces % option.batch)
        kept.append(lot._replace(pieces=lot.pieces + added))
        left -= added
    return kept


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
    """Place all cobots, start pooled lots together, and take fresh slots into use in order."""
    by_option = defaultdict(list)
    for lot in schedule.lots:
        by_option[problem.options[lot.task][lot.station]].append(lot)
    useful = {option: _in_fewer_lots(option, own) for option, own in by_option.items()}
    # The lots keep their order, which is the sequence of those that take no time.
    named = {lot[:3]: lot for option, own in useful.items() if not problem.is_pooled(option.station) for lot in own}
    lots = _fresh_slots_in_order_of_use(problem, [named[lot[:3]] for lot in schedule.lots if lot[:3] in named])
    for option, pool in useful.items():
        if not problem.is_pooled(option.station):
            continue
        # No lot is larger than the largest, so they all fit in its place.
        largest, sizes = max(pool, key=lambda lot: lot.pieces), [lot.pieces for lot in pool]
        if problem.has_even_lots(option):
            sizes = even_lots(sum(sizes), len(pool))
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
