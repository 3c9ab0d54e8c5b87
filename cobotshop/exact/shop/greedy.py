"""This module builds a list schedule to start from, so that even a shop too large for the solver gets a plan."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from cobotshop.exact.shop.canonical import with_all_cobots
from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.problem import Option, Problem
from cobotshop.exact.shop.schedule import Draft, Schedule
from shopfloor.shop.timing import ANY_SLOT, TimedLot, even_lots

# A rule is an urgency and a work weight. The first says how much the work left in its order brings a task forward, and
# the second how much working time counts beside the end when a workstation is chosen.
RULES = ((0.3, 1.0), (0.0, 1.0), (0.3, 4.0), (0.1, 0.0), (1.0, 1.0), (0.1, 12.0))
OPTIONS_TO_WEIGH = 60_000  # All rules share this, so a large shop tries fewer.


def greedy(problem: Problem, must_stop: Callable[[], bool]) -> Schedule:
    """Return the best of a few list schedules, with cobots where a first one without them is busiest.

    It has no lots if each of them met a task that fitted nowhere, or missed a pin.
    """
    best = _list_schedule(problem, problem.fixed, *RULES[0])
    cobots = with_all_cobots(problem, best)
    for rule in RULES[: max(1, OPTIONS_TO_WEIGH // len(problem.table.option_task))]:
        if must_stop():
            break
        other = _list_schedule(problem, cobots, *rule)
        best = min(best, other, key=lambda schedule: (not schedule.lots, schedule.loss(problem)))
    return best


def _deadlines(problem: Problem) -> list[int]:
    """Return, for each task, its order's earliest deadline that counts, or else the latest of all."""
    counted = sorted((deadline.time, deadline.tasks[0]) for deadline in problem.deadlines if deadline.counts)
    by_order = {int(problem.table.order_of[task]): time for time, task in reversed(counted)}
    return [by_order.get(order, counted[-1][0] if counted else 0) for order in problem.table.order_of.tolist()]


def _list_schedule(problem: Problem, cobots: frozenset[int], urgency: float, work_weight: float) -> Schedule:
    partial, deadline = Draft(problem), _deadlines(problem)
    waiting = [len(before) for before in problem.preds]
    by_end = float(problem.time_weight)
    by_work = [work_weight * by_end + (1 + work_weight) * float(weight) for weight in problem.load_weight]

    def entry(task: int) -> tuple[float, int]:
        return partial.ready(task) - urgency * (problem.shortest[task] + problem.tails[task] - deadline[task]), task

    def score(lots: list[TimedLot]) -> tuple[float, int]:
        end = max(lot.end for lot in lots)
        return by_end * end + sum(by_work[lot.station] * lot.work for lot in lots), end

    queue = sorted(entry(task) for task, count in enumerate(waiting) if not count)
    timed = []
    while queue:
        _, task = heapq.heappop(queue)
        if isinstance(problem, GeneralProblem):
            candidates = _general_candidates(problem, partial, cobots, task)
        else:
            candidates = _plain_candidates(problem, partial, cobots, task)
        lots = min(candidates, key=score, default=None)
        if lots is None:
            return Schedule(cobots, [])
        timed += lots
        for lot in lots:
            partial.add(lot)
        for other in problem.succs[task]:
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(queue, entry(other))
    return partial.schedule(cobots, timed).if_pins_kept(problem)


def _plain_candidates(problem: Problem, partial: Draft, cobots: frozenset[int], task: int) -> Iterator[list[TimedLot]]:
    """Yield the task's even lots on each of its workstations, in the slots that are free first."""
    ready = partial.ready(task)
    for option in problem.options[task]:
        slots = partial.slots_by_free_time(option.station) or [ANY_SLOT] * option.most_lots
        places = [(option, slot) for slot in slots[: option.most_lots]]
        yield from _divisions(partial, cobots, places, problem.amount[task], ready)


def _general_candidates(
    problem: GeneralProblem, partial: Draft, cobots: frozenset[int], task: int
) -> Iterator[list[TimedLot]]:
    """Yield the task's even lots on each workstation, and on all if it may split, where a smallest lot ends first."""
    ready, least, groups = partial.ready(task), problem.min_lot[task], []
    for option in problem.options[task]:
        pooled = problem.is_pooled(station := option.station)
        if problem.has_named_slots(station):
            slots = problem.opened[station] + problem.fresh[station]
        else:
            slots = [ANY_SLOT] if pooled else partial.slots_by_free_time(station)[:1]
        trials = (partial.time_lot(option.number, slot, least, station in cobots, ready) for slot in slots)
        ends = [(lot.end, (option, lot.slot)) for lot in trials if lot]
        groups.append(ends * option.most_lots if pooled else sorted(ends)[: option.most_lots])
    if problem.split[task] and len(groups) > 1:
        groups.append(sorted((entry for group in groups for entry in group), key=lambda entry: entry[0]))
    for group in groups:
        places = list(islice(_once_in_each_slot(place for _, place in group), problem.most_lots[task]))
        # Of equally good candidates the first is taken, so those with fewer lots come first.
        yield from reversed(list(_divisions(partial, cobots, places, problem.amount[task], ready)))


def _once_in_each_slot(places: Iterable[tuple[Option, int]]) -> Iterator[tuple[Option, int]]:
    """Options that repeat a workstation offer the same slots."""
    taken = set()
    for option, slot in places:
        if slot == ANY_SLOT or (option.station, slot) not in taken:
            taken.add((option.station, slot))
            yield option, slot


def _divisions(
    partial: Draft, cobots: frozenset[int], places: list[tuple[Option, int]], amount: int, ready: int
) -> Iterator[list[TimedLot]]:
    """Yield even lots in all of the places, in the first half of them, and so on, wherever each lot fits."""
    count = len(places)
    while count:
        # In a staffed shop, a task's lots can wait for each other.
        trial, lots = partial.trial() if partial.staffed and count > 1 else partial, []
        for (option, slot), size in zip(places, even_lots(amount, count), strict=False):
            if (lot := trial.time_lot(option.number, slot, size, option.station in cobots, ready)) is None:
                break
            lots.append(lot)
            if trial is not partial:
                trial.add(lot)
        else:
            yield lots
        count //= 2
