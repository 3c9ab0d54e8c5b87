"""A list schedule to start from, so that even a shop too large for the solver gets a plan."""

import heapq
from collections.abc import Callable, Iterator
from typing import Protocol

from cobotshop.exact.shop.canonical import with_all_cobots
from cobotshop.exact.shop.problem import Problem, Way
from cobotshop.exact.shop.schedule import ANY_SLOT, Booking, Schedule, even_lots

# (urgency, thrift): how much the work left in its order brings a task forward, and how much working time
# counts beside the end when a workstation is chosen.
RULES = ((0.3, 1.0), (0.0, 1.0), (0.3, 4.0), (0.1, 0.0), (1.0, 1.0), (0.1, 12.0))
OPTIONS_TO_WEIGH = 60_000  # over all rules: a large shop tries fewer


class Floor(Protocol):
    """The slots as a list schedule fills them."""

    def offers(self, task: int, ready: int) -> Iterator[list[Booking]]:
        """Some ways to add all of a task's lots."""

    def book(self, lots: list[Booking]) -> None: ...


class PlainFloor:
    def __init__(self, problem: Problem, cobots: frozenset[int]) -> None:
        self._problem, self._cobots = problem, cobots
        self._free = [[0] * slots for slots in problem.slots]

    def offers(self, task: int, ready: int) -> Iterator[list[Booking]]:
        for station, way in self._problem.ways[task].items():
            yield from _offers(way, self._problem.amount[task], ready, self._free[station], station in self._cobots)

    def book(self, lots: list[Booking]) -> None:
        for lot in lots:
            if self._free[lot.station]:
                self._free[lot.station][lot.slot] = lot.end


def greedy(problem: Problem, must_stop: Callable[[], bool], floor: Callable[..., Floor] = PlainFloor) -> Schedule:
    """The best of a few list schedules, with cobots where a first one without them is busiest.

    It has no lots if each of them met a task that fitted nowhere.
    """
    best = _list_schedule(problem, problem.fixed, floor(problem, problem.fixed), *RULES[0])
    cobots = with_all_cobots(problem, best)
    for rule in RULES[: max(1, OPTIONS_TO_WEIGH // len(problem.table.option_task))]:
        if must_stop():
            break
        other = _list_schedule(problem, cobots, floor(problem, cobots), *rule)
        best = min(best, other, key=lambda schedule: (not schedule.lots, schedule.loss(problem)))
    return best


def _deadlines(problem: Problem) -> list[int]:
    """For each task, its order's earliest deadline that counts, or else the latest of all."""
    counted = sorted((deadline.time, deadline.tasks[0]) for deadline in problem.deadlines if deadline.weight)
    by_order = {int(problem.table.order_of[task]): time for time, task in reversed(counted)}
    return [by_order.get(order, counted[-1][0] if counted else 0) for order in problem.table.order_of.tolist()]


def _list_schedule(problem: Problem, cobots: frozenset[int], floor: Floor, urgency: float, thrift: float) -> Schedule:
    ready, deadline = list(problem.release), _deadlines(problem)
    waiting = [len(before) for before in problem.preds]
    by_end = float(problem.time_weight)
    by_work = [thrift * by_end + (1 + thrift) * float(weight) for weight in problem.load_weight]

    def entry(task: int) -> tuple[float, int]:
        return ready[task] - urgency * (problem.shortest[task] + problem.tails[task] - deadline[task]), task

    def score(lots: list[Booking]) -> tuple[float, int]:
        end = max(lot.end for lot in lots)
        return by_end * end + sum(by_work[lot.station] * lot.work for lot in lots), end

    queue = sorted(entry(task) for task, count in enumerate(waiting) if not count)
    booked = []
    while queue:
        _, task = heapq.heappop(queue)
        lots = min(floor.offers(task, ready[task]), key=score, default=None)
        if lots is None:
            return Schedule(cobots, [])
        booked += lots
        floor.book(lots)
        end = max(lot.end for lot in lots)
        for other in problem.succs[task]:
            ready[other] = max(ready[other], end)
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(queue, entry(other))
    return Schedule(cobots, booked)


def _offers(way: Way, amount: int, ready: int, free: list[int], cobot: bool) -> Iterator[list[Booking]]:
    """The task in the slots that are free first: in as many lots as it may have, half as many, and so on."""
    slots = sorted(range(len(free)), key=free.__getitem__)
    count = way.most_lots
    while count:
        lots = []
        for number, pieces in enumerate(even_lots(amount, count)):
            slot, start = (slots[number], max(ready, free[slots[number]])) if free else (ANY_SLOT, ready)
            lots.append(Booking(way.task, way.station, slot, pieces, start, start + way.time(pieces, cobot)))
        yield lots
        count //= 2
