"""Shifts a rich shop's schedules left, and brings them into the form that the model holds.

Lots of a slot follow each other by start and end, and then by their order in the list, which every step here keeps.
"""

from collections import defaultdict
from collections.abc import Iterable

from cobotshop.exact.shop.canonical import with_all_cobots
from cobotshop.exact.shop.problem import Way
from cobotshop.exact.shop.rich.problem import RichProblem
from cobotshop.exact.shop.schedule import ANY_SLOT, Booking, Schedule, even_lots


def place(
    problem: RichProblem, way: Way, slot: int, pieces: int, earliest: int, previous: int, cobot: bool
) -> Booking | None:
    """The earliest lot after one of the family `previous`, unless it is too long for every gap."""
    work = problem.overhead(way, previous, cobot) + pieces * way.piece[cobot]
    found = problem.calendars[way.station].place(earliest, work, problem.pausable[way.task])
    if found is None:
        return None
    start, end = map(int, found)
    return Booking(way.task, way.station, slot, pieces, start, end, end - start - work)


def shift_left(problem: RichProblem, cobots: frozenset[int], lots: Iterable[Booking]) -> Schedule:
    """Start every lot of a feasible schedule as early as it can. Each slot keeps its sequence, and so its setups."""
    lots = sorted(lots, key=lambda lot: (lot.start, lot.end))
    # Lots of no length at one instant may stand in a slot against their precedence. The old end then serves.
    ends, new_ends = Schedule(cobots, lots).ends(problem), [0] * len(problem.amount)
    left = {task: len(own) for task, own in Schedule(cobots, lots).by_task().items()}
    slots: dict[tuple[int, int], tuple[int, int]] = {}
    shifted = []
    for task, station, slot, pieces, *_ in lots:
        free, previous = slots.get((station, slot)) or problem.opening(station, slot)
        earliest = max(free, problem.release[task], *(ends[other] for other in problem.preds[task]))
        lot = place(problem, problem.ways[task][station], slot, pieces, earliest, previous, station in cobots)
        assert lot is not None, "a lot that has not grown still fits where it was"
        shifted.append(lot)
        if not problem.is_pooled(station):
            slots[station, slot] = lot.end, problem.family[task]
        new_ends[task], left[task] = max(new_ends[task], lot.end), left[task] - 1
        if not left[task]:
            ends[task] = new_ends[task]
    return Schedule(cobots, shifted)


def canonical(problem: RichProblem, schedule: Schedule) -> Schedule:
    """No worse than the feasible `schedule`, with all cobots placed, pooled lots even and fresh slots used in order."""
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


def _fresh_slots_in_order_of_use(problem: RichProblem, lots: list[Booking]) -> list[Booking]:
    """Numbers fresh slots as they are first met, going through the tasks in order."""
    numbers = [{slot: slot for slot in opened} for opened in problem.opened]
    fresh = [iter(slots) for slots in problem.fresh]
    for lot in sorted(lots):
        if lot.slot not in numbers[lot.station]:
            numbers[lot.station][lot.slot] = next(fresh[lot.station])
    return [lot._replace(slot=numbers[lot.station][lot.slot]) for lot in lots]
