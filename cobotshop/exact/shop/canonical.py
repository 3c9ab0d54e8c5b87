"""This module turns any feasible schedule into one, no worse, that obeys the model's dominance and symmetry rules."""

from collections import defaultdict

from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.problem import Option, Problem
from cobotshop.exact.shop.schedule import Schedule, by_precedence, shift_left
from cobotshop.exact.shop.staffed.problem import StaffedProblem
from shopfloor.shop.timing import ANY_SLOT, TimedLot, even_lots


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

    places = [place for place in problem.places if place in schedule.cobots or place not in problem.may_harm]
    return problem.fixed | frozenset(sorted(places, key=claim, reverse=True)[: problem.cobots])


def _useful_lots(problem: Problem, lots: list[TimedLot]) -> list[TimedLot]:
    first = min(lots, key=lambda lot: (lot.start, lot.end))
    option, amount = problem.option_at(first.task, first.station), problem.amount[first.task]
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
    for position, lot in enumerate(schedule.lots):
        by_option[schedule.option_of(problem, lot)].append(position)
    apart: dict[int, tuple[TimedLot, Option]] = {}
    together: list[tuple[TimedLot, Option]] = []
    for option, positions in by_option.items():
        own = _in_fewer_lots(option, [schedule.lots[position] for position in positions])
        if not problem.starts_together(option):
            apart |= {position: (lot, option) for position, lot in zip(positions, own, strict=False)}
            continue
        # No lot is larger than the largest, so they all fit in its place.
        largest, sizes = max(own, key=lambda lot: lot.pieces), [lot.pieces for lot in own]
        if problem.has_even_lots(option):
            sizes = even_lots(sum(sizes), len(own))
        together += [(largest._replace(pieces=pieces), option) for pieces in sizes]
    # The lots keep their order, which is the sequence of those that take no time.
    pairs = [apart[position] for position in sorted(apart)] + together
    lots = _fresh_slots_in_order_of_use(problem, [lot for lot, _ in pairs])
    return shift_left(problem, with_all_cobots(problem, schedule), lots, [option for _, option in pairs])


def keeps_to_slots(problem: Problem, schedule: Schedule) -> bool:
    """Say whether the model can hold a feasible schedule. It cannot if lanes are used in a way that slots are not."""
    lanes = problem.lanes if isinstance(problem, StaffedProblem) else ()
    free, seen = {slot: time for slot, (time, _) in problem.table.openings.items()}, set()
    for lot in sorted((lot for lot in schedule.lots if lot.station in lanes), key=lambda lot: (lot.start, lot.end)):
        if lot.slot >= problem.slots[lot.station] or lot[:3] in seen or lot.start < free.get(lot[1:3], 0):
            return False
        free[lot[1:3]] = lot.end
        seen.add(lot[:3])
    return True


def _fresh_slots_in_order_of_use(problem: GeneralProblem, lots: list[TimedLot]) -> list[TimedLot]:
    """Number fresh slots as they are first met, going through the tasks in order."""
    numbers = [{slot: slot for slot in opened} for opened in problem.opened]
    fresh = [iter(slots) for slots in problem.fresh]
    for lot in sorted(lots, key=lambda lot: lot[:3]):
        if not problem.has_named_slots(lot.station):
            numbers[lot.station][lot.slot] = ANY_SLOT
        elif lot.slot not in numbers[lot.station]:
            numbers[lot.station][lot.slot] = next(fresh[lot.station])
    return [lot._replace(slot=numbers[lot.station][lot.slot]) for lot in lots]
