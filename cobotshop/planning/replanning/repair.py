"""This module makes an old plan feasible again: the same slots and sequence at new times, with new tasks put
in.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from cobotshop.planning.replanning.past import partial_plan
from shopfloor.shop.plan import Lot, in_sequence
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_PIN
from shopfloor.shop.timing import PartialPlan, named_lot


def repaired(
    shop: Shop,
    wanted: Iterable[Lot],
    cobots: Collection[str],
    *,
    at: float,
    kept: Sequence[Lot] = (),
    begun: Mapping[tuple[str, str], Collection[str]] | None = None,
) -> list[Lot] | None:
    """Return all the shop's lots: `kept`, then the `wanted` ones from `at` on, or None if some task finds no gap.

    A task whose lots no longer suit it, or that has none, goes where it ends first. `begun` gives the cobots of the
    tasks in `kept`, whose other lots never leave their slots. A pinned start may still be missed.
    """
    begun = begun or {}
    partial = PartialPlan(shop)
    queue = _suitable(partial, in_sequence(_at_its_pin(partial, lot, begun) for lot in wanted), begun)
    tries: Counter[int] = Counter()
    while True:
        partial, lots = partial_plan(shop, kept, begun), list(kept)
        for task, lot in _in_precedence_order(partial, queue):
            if lot is None:
                timed = best_insertion(partial, task, at, cobots, partial.table.amount.item(task))
            else:
                timed = partial.retimed(lot, at, begun.get((lot.order, lot.task), cobots))
            if timed is None:
                break
            partial.add(timed, timed.workstation in begun.get((timed.order, timed.task), cobots))
            lots.append(timed)
        else:
            if (missed := _missed_pin(partial, lots, tries)) is None:
                return lots
            tries[missed] += 1
            queue = _with_way_for(partial, missed, lots[len(kept) :], first=tries[missed] > 1)
            continue
        if lot is None or (lot.order, lot.task) in begun:
            return None
        queue = [other for other in queue if partial.task_of(other) != task]


def _at_its_pin(partial: PartialPlan, lot: Lot, begun: Collection[tuple[str, str]]) -> Lot:
    """Move a lot to its task's pinned start, and to the only workstation that is left to it."""
    table, task = partial.table, partial.tasks.get(lot[:2])
    if task is None or lot[:2] in begun:
        return lot
    if (pin := table.pinned_start.item(task)) != NO_PIN:
        lot = lot._replace(start=table.grid.time(pin), end=table.grid.time(pin) + lot.end - lot.start)
    if len(stations := {table.workstation_ids[each] for each in table.eligible(task)}) == 1:
        return lot if lot.workstation in stations else lot._replace(workstation=min(stations), slot=0, resources=())
    return lot


def _missed_pin(partial: PartialPlan, lots: list[Lot], tries: Counter[int]) -> int | None:
    """Return the earliest task that misses its pinned start, unless both ways to make room for it have been tried."""
    pins, ticks = partial.table.pinned_start, partial.table.grid.ticks
    missed = {task for task in (pins != NO_PIN).nonzero()[0].tolist() if tries[task] < 2}
    missed -= {partial.task_of(lot) for lot in lots if missed and ticks(lot.start) == pins[partial.task_of(lot)]}
    return min(missed, key=pins.item, default=None)


def _with_way_for(partial: PartialPlan, task: int, lots: list[Lot], *, first: bool) -> list[Lot]:
    """Queue a pinned task before all that end after its pin. With `first`, its predecessors lead the whole queue."""
    table, before, waiting = partial.table, set[int](), [task]
    while waiting:
        waiting += (earlier := set(table.predecessors(waiting.pop())) - before)
        before |= earlier
    pin = table.grid.time(table.pinned_start.item(task))

    def turn(lot: Lot) -> int:
        if (own := partial.task_of(lot)) in before:
            return 0 if first else 1
        pinned_earlier = NO_PIN < table.pinned_start[own] < table.pinned_start[task]
        return 2 if own == task else 1 if lot.end <= pin or pinned_earlier else 3

    return sorted(lots, key=turn)


def _suitable(partial: PartialPlan, lots: list[Lot], begun: Collection[tuple[str, str]]) -> list[Lot]:
    """Return the lots, without the lots of tasks that are gone, or have changed too much."""
    lots = [lot for lot in lots if (lot.order, lot.task) in partial.tasks]
    lots_of: dict[int, list[Lot]] = defaultdict(list)
    for lot in lots:
        lots_of[partial.task_of(lot)].append(lot)
    suited = {task for task, own in lots_of.items() if _lots_suit(partial, task, own)}
    return [lot for lot in lots if (lot.order, lot.task) in begun or partial.task_of(lot) in suited]


def _lots_suit(partial: PartialPlan, task: int, lots: list[Lot]) -> bool:
    table = partial.table
    return (
        sum(lot.pieces for lot in lots) == table.amount[task]
        and all(partial.has_place_for(lot) and lot.pieces >= table.min_lot[task] for lot in lots)
        and len({(lot.workstation, lot.slot) for lot in lots}) == len(lots)
        and (bool(table.split[task]) or len({lot.workstation for lot in lots}) == 1)
    )


def _in_precedence_order(partial: PartialPlan, queue: list[Lot]) -> Iterator[tuple[int, Lot | None]]:
    """Yield the queue's lots, and None for each task without one, in the queue's order as far as precedence allows.

    A task without a lot comes just before the first one that waits for it, or else last.
    """
    table = partial.table
    turns: dict[int, list[tuple[int, Lot | None]]] = defaultdict(list)
    for position, queued in enumerate(queue):
        turns[partial.task_of(queued)].append((position, queued))
    successors: dict[int, list[int]] = defaultdict(list)
    for task in reversed(table.topological.tolist()):
        if task not in turns and task not in partial.schedule.ends:
            turns[task] = [(min((turns[other][0][0] for other in successors[task]), default=len(queue)), None)]
        for other in table.predecessors(task) if task in turns else ():
            successors[other].append(task)
    blocking = {task: sum(len(turns.get(other, ())) for other in table.predecessors(task)) for task in turns}
    ready = [(position, task, lot) for task, own in turns.items() if not blocking[task] for position, lot in own]
    heapq.heapify(ready)
    while ready:
        _, task, lot = heapq.heappop(ready)
        yield task, lot
        for other in successors[task]:
            blocking[other] -= 1
            for position, following in () if blocking[other] else turns[other]:
                heapq.heappush(ready, (position, other, following))


def best_insertion(partial: PartialPlan, task: int, at: float, cobots: Collection[str], pieces: int) -> Lot | None:
    """Return the lot of so many pieces that ends first, at the end of any slot."""
    table, schedule = partial.table, partial.schedule
    ready = max(table.grid.up(at), schedule.ready(task))
    choices = (
        schedule.time_lot(option, slot, pieces, table.workstation_ids[station] in cobots, ready)
        for option, station in enumerate(table.eligible(task), start=table.option_start.item(task))
        for slot in range(table.slots[station] or partial.slots_used(station) + 1)
    )
    best = min(filter(None, choices), key=lambda lot: lot.end, default=None)
    return named_lot(table, best) if best else None
