"""A list schedule to start from, so that even a shop too large for the solver gets a plan."""

import heapq
from collections.abc import Callable, Iterator

from experiments.exact.canonical import with_all_cobots
from experiments.exact.problem import Problem, Way
from experiments.exact.schedule import ANY_SLOT, Booking, Schedule, even_lots

# (urgency, thrift): how much the work left in its order brings a task forward, and how much working time
# counts beside the end when a workstation is chosen.
RULES = ((0.3, 1.0), (0.0, 1.0), (0.3, 4.0), (0.1, 0.0), (1.0, 1.0), (0.1, 12.0))
OPTIONS_TO_WEIGH = 60_000  # over all rules: a large shop tries fewer


def greedy(problem: Problem, must_stop: Callable[[], bool]) -> Schedule:
    """The best of a few list schedules, with cobots where a first one without them is busiest."""
    best = _list_schedule(problem, problem.fixed, *RULES[0])
    cobots = with_all_cobots(problem, best)
    for rule in RULES[: max(1, OPTIONS_TO_WEIGH // len(problem.table.option_task))]:
        if must_stop():
            break
        best = min(best, _list_schedule(problem, cobots, *rule), key=lambda schedule: schedule.loss(problem))
    return best


def _list_schedule(problem: Problem, cobots: frozenset[int], urgency: float, thrift: float) -> Schedule:
    free = [[0] * slots for slots in problem.slots]
    ready = list(problem.release)
    waiting = [len(before) for before in problem.preds]
    by_end = float(problem.makespan_weight)
    by_work = [thrift * by_end + (1 + thrift) * float(weight) for weight in problem.load_weight]

    def entry(task: int) -> tuple[float, int]:
        return ready[task] - urgency * (problem.shortest[task] + problem.tails[task]), task

    def score(lots: list[Booking]) -> tuple[float, int]:
        end = max(lot.end for lot in lots)
        return by_end * end + by_work[lots[0].station] * sum(lot.end - lot.start for lot in lots), end

    queue = sorted(entry(task) for task, count in enumerate(waiting) if not count)
    booked = []
    while queue:
        _, task = heapq.heappop(queue)
        offers = (
            offer
            for station, way in problem.ways[task].items()
            for offer in _offers(way, problem.amount[task], ready[task], free[station], station in cobots)
        )
        lots = min(offers, key=score)
        booked += lots
        for lot in lots:
            if free[lot.station]:
                free[lot.station][lot.slot] = lot.end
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
