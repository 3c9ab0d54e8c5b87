"""What a list schedule can offer a task in a rich shop."""

from collections.abc import Iterator

from cobotshop.exact.shop.problem import Way
from cobotshop.exact.shop.rich.problem import RichProblem
from cobotshop.exact.shop.rich.schedule import place
from cobotshop.exact.shop.schedule import ANY_SLOT, Booking, even_lots

Seat = tuple[Way, int]  # a way and a slot


class RichFloor:
    def __init__(self, problem: RichProblem, cobots: frozenset[int]) -> None:
        self._problem, self._cobots = problem, cobots
        self._slots: dict[tuple[int, int], tuple[int, int]] = {}  # free from, and last family

    def offers(self, task: int, ready: int) -> Iterator[list[Booking]]:
        """Even lots in the slots where a smallest lot ends first: as many as may be, half as many, and so on."""
        problem = self._problem
        groups = [self._seats(way, ready) for way in problem.ways[task].values()]
        if problem.split[task] and len(groups) > 1:
            groups.append(sorted((entry for group in groups for entry in group), key=lambda entry: entry[0]))
        for group in groups:
            offers, count = [], min(len(group), problem.most_lots(task))
            while count:
                sizes = zip(group, even_lots(problem.amount[task], count), strict=False)
                lots = [lot for (_, seat), pieces in sizes if (lot := self._place(seat, pieces, ready))]
                if len(lots) == count:
                    offers.append(lots)
                count //= 2
            yield from reversed(offers)  # of equally good offers, the first is taken

    def book(self, lots: list[Booking]) -> None:
        for lot in lots:
            if lot.slot != ANY_SLOT:
                self._slots[lot.station, lot.slot] = lot.end, self._problem.family[lot.task]

    def _seats(self, way: Way, ready: int) -> list[tuple[int, Seat]]:
        """The best of the way's slots, each with the end of a smallest lot in it."""
        problem, least = self._problem, self._problem.min_lot[way.task]
        pooled = problem.is_pooled(way.station)
        slots = [ANY_SLOT] if pooled else problem.opened[way.station] + problem.fresh[way.station]
        seats = [(lot.end, (way, slot)) for slot in slots if (lot := self._place((way, slot), least, ready))]
        return seats * way.most_lots if pooled else sorted(seats)[: way.most_lots]

    def _place(self, seat: Seat, pieces: int, ready: int) -> Booking | None:
        way, slot = seat
        free, previous = self._slots.get((way.station, slot)) or self._problem.opening(way.station, slot)
        return place(self._problem, way, slot, pieces, max(ready, free), previous, way.station in self._cobots)
