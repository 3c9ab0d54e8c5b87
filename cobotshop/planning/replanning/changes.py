"""This module finds what differs between the old plan and the new one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from cobotshop.planning.replanning.past import Past, TaskKey
from shopfloor.shop.grid import exact, plain
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions_of

KINDS = (
    "order added",
    "order removed",
    "order later",
    "order earlier",
    "job added",
    "job removed",
    "job later",
    "job earlier",
    "cobot moved",
    "cobot added",
    "cobot removed",
    "lot redone",
    "lot resumed",
    "task added",
    "task removed",
    "lot moved",
    "lot resequenced",
    "lot reassigned",
    "lot retimed",
)


class Change(NamedTuple):
    """This is a row of changes.csv.

    Times, in the shop's unit: an order's completion, a resumed lot's end, else a start.

    A cell's job stands in `order`.
    """

    kind: str
    order: str = ""
    task: str = ""
    old_place: str = ""
    new_place: str = ""
    old_time: float | None = None
    new_time: float | None = None

    @property
    def time(self) -> float:
        """The change first shows at this time."""
        return min((time for time in (self.old_time, self.new_time) if time is not None), default=0)

    @property
    def shift(self) -> float | None:
        """The shift is above 0 for later."""
        if self.old_time is None or self.new_time is None:
            return None
        return plain(exact(self.new_time) - exact(self.old_time))


def changes_between(shop: Shop, old: Plan, new: Plan, past: Past, changed: Iterable[Lot]) -> tuple[Change, ...]:
    """`changed` holds the old lots that have another workstation or predecessor."""
    orders = completion_changes("order", completions_of(old.lots), completions_of(new.lots))
    return in_order([*orders, *_cobots(old, new, past), *_LotChanges(shop, old, new, past, changed).changes()])


def in_order(found: Iterable[Change]) -> tuple[Change, ...]:
    """Sort the changes by kind, and within a kind the largest shift first."""
    return tuple(sorted(found, key=lambda change: (KINDS.index(change.kind), -abs(change.shift or 0))))


def completion_changes(noun: str, before: Mapping[str, float], after: Mapping[str, float]) -> Iterator[Change]:
    for order in {**before, **after}:
        was, now = before.get(order), after.get(order)
        if was != now:
            kind = "added" if was is None else "removed" if now is None else "later" if now > was else "earlier"
            yield Change(f"{noun} {kind}", order, old_time=was, new_time=now)


def _cobots(old: Plan, new: Plan, past: Past) -> Iterator[Change]:
    left = [station for station in old.cobots if station not in new.cobots]
    arrived = [station for station in new.cobots if station not in old.cobots]
    for source, target in zip(left, arrived, strict=False):
        yield Change("cobot moved", old_place=source, new_place=target, new_time=past.at)
    yield from (Change("cobot added", new_place=target, new_time=past.at) for target in arrived[len(left) :])
    yield from (Change("cobot removed", old_place=source, new_time=past.at) for source in left[len(arrived) :])


class _LotChanges:
    """A task's lots are paired by slot. Where its slots or pieces differ, one row names all of them."""

    def __init__(self, shop: Shop, old: Plan, new: Plan, past: Past, changed: Iterable[Lot]) -> None:
        self.changed, self.at = set(changed), past.at
        self.before, self.after = _by_task(old.lots), _by_task(new.lots)
        self.redone, self.resumed = set(past.redone), set(past.resumed)
        self.capacity = {s.id: s.capacity if isinstance(s.capacity, int) else 0 for s in shop.workstations}
        """This is 0 where a slot is only a lane to draw in."""

    def changes(self) -> Iterator[Change]:
        shared = {order for order, _ in self.before} & {order for order, _ in self.after}
        for key in self.before | self.after:
            if key[0] in shared:
                yield from self._of_task(self.before.get(key, []), self.after.get(key, []))

    def _of_task(self, old: list[Lot], new: list[Lot]) -> Iterator[Change]:
        if any(lot.reported for lot in new):  # What the shop has reported is no news to it.
            ends = [max((lot.end for lot in lots), default=None) for lots in (old, new)]
            if (ends[1] or 0) > self.at and ends[0] != ends[1]:
                yield self._change("lot resumed", old[-1:], [max(new, key=lambda lot: lot.end)])._replace(
                    old_time=ends[0], new_time=ends[1]
                )
        elif not (old and new):
            yield self._change("task removed" if old else "task added", old, new)
        elif list(map(self._position, old)) != list(map(self._position, new)):
            yield from (self._change("lot redone", [lot], new) for lot in old if lot in self.redone)
            yield self._change("lot moved", old, new)
        else:
            for was, now in zip(old, new, strict=True):
                if was in self.resumed:
                    yield self._change("lot resumed", [was], [now])._replace(old_time=was.end, new_time=now.end)
                elif was not in self.redone and was in self.changed:
                    yield self._change("lot resequenced", [was], [now])
                elif was not in self.redone and sorted(was.resources) != sorted(now.resources):
                    yield self._change("lot reassigned", [was], [now])
                elif (was.start, was.end) != (now.start, now.end):
                    yield self._change("lot redone" if was in self.redone else "lot retimed", [was], [now])

    def _position(self, lot: Lot) -> tuple[str, int, int]:
        return lot.workstation, lot.slot if self.capacity.get(lot.workstation, 1) else 0, lot.pieces

    def _change(self, kind: str, old: list[Lot], new: list[Lot]) -> Change:
        lot = (old or new)[0]
        starts = (min((lot.start for lot in lots), default=None) for lots in (old, new))
        return Change(kind, lot.order, lot.task, self._places(old), self._places(new), *starts)

    def _places(self, lots: list[Lot]) -> str:
        return " + ".join(
            lot.workstation
            + (f" slot {lot.slot}" if self.capacity.get(lot.workstation, 1) > 1 else "")
            + (f" with {' and '.join(lot.resources)}" if lot.resources else "")
            + (f" ({lot.pieces:,})" if len(lots) > 1 else "")
            for lot in lots
        )


def _by_task(lots: Iterable[Lot]) -> dict[TaskKey, list[Lot]]:
    grouped: dict[TaskKey, list[Lot]] = defaultdict(list)
    for lot in lots:
        grouped[lot.order, lot.task].append(lot)
    return {key: sorted(own, key=lambda lot: (lot.workstation, lot.slot)) for key, own in grouped.items()}
