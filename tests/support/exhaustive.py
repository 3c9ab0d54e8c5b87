"""The optimum of a tiny shop by trying everything, straight from the rules: no table, bound or kernel is used."""

import math
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import combinations, product
from typing import NamedTuple


class _Way(NamedTuple):
    """One way to do a task: a workstation, and the working times of the lots."""

    workstation: str
    slots: float
    lots: tuple
    cost: float


class _Step(NamedTuple):
    task: object
    release: int
    after: list


def brute_force(shop, cobots, objective):
    """The least `objective.loss` of any plan with at most `cobots` movable cobots."""
    steps = _steps(shop)
    candidates = {
        ways
        for placement in _placements(shop, cobots)
        for ways in product(*(_ways(shop, step.task, placement) for step in steps))
    }
    hopes = [(_longest_path(steps, ways), sum(way.cost for way in ways), ways) for ways in candidates]
    best = math.inf
    for path, cost, ways in sorted(hopes, key=lambda hope: objective.loss(*hope[:2])):
        if objective.loss(path, cost) >= best:
            break
        best = _best_sequence(steps, ways, lambda makespan, cost=cost: objective.loss(makespan, cost), best)
    return best


def _steps(shop):
    """All tasks, predecessors first, with `after` as positions in this list."""
    steps = []
    for order in shop.orders:
        tasks, before, position = {task.id: task for task in order.tasks}, order.predecessors(), {}
        for name in TopologicalSorter(before).static_order():
            position[name] = len(steps)
            steps.append(_Step(tasks[name], order.release, [position[other] for other in before[name]]))
    return steps


def _placements(shop, cobots):
    allowed = [station.id for station in shop.workstations if station.cobot == "allowed"]
    fixed = [station.id for station in shop.workstations if station.cobot == "fixed"]
    return [{*fixed, *chosen} for count in range(cobots + 1) for chosen in combinations(allowed, count)]


def _ways(shop, task, placement):
    options = {option.workstation: option for option in task.options or ()}
    for station in shop.workstations:
        if station.id not in options and (options or station.group != task.group):
            continue
        factor = Fraction(station.time_factor) * Fraction(shop.cobot_factor if station.id in placement else 1)
        times = task.times(options.get(station.id))
        setup, piece, teardown = (max(1, math.floor(time * factor)) if time else 0 for time in times)
        slots = math.inf if station.capacity == "unlimited" else station.capacity
        for division in _divisions(task.amount, task.amount):
            if len(division) <= slots:
                lots = tuple(setup + pieces * piece + teardown for pieces in division)
                yield _Way(station.id, slots, lots, float(sum(lots) * station.cost_factor))


def _divisions(pieces, largest):
    """Every way to write `pieces` as a sum of lots of at most `largest`."""
    if pieces == 0:
        yield ()
    for first in range(1, min(pieces, largest) + 1):
        for rest in _divisions(pieces - first, first):
            yield (first, *rest)


def _longest_path(steps, ways):
    ends = []
    for step, way in zip(steps, ways, strict=True):
        ends.append(max([step.release, *(ends[other] for other in step.after)]) + max(way.lots))
    return max(ends)


def _best_sequence(steps, ways, loss, best):
    """The least `loss(makespan)` below `best`, or `best`, over every slot and sequence for the lots.

    Some best plan starts each lot as early as its slot's sequence allows, so lots are added in order of start.
    """
    names = sorted({way.workstation for way in ways})
    seen = set()

    def extend(left, ends, slots, now):
        """`left`: each task's unplanned lots. `slots`: each workstation's used slots, as (free from, tasks)."""
        nonlocal best
        if (left, ends, slots, now) in seen or loss(_least_makespan(steps, ways, left, ends, now)) >= best:
            return
        seen.add((left, ends, slots, now))
        if not any(left):
            best = loss(max(ends))
        for task, (step, way) in enumerate(zip(steps, ways, strict=True)):
            if not left[task] or any(left[other] for other in step.after):
                continue
            ready = max([step.release, *(ends[other] for other in step.after)])
            station = names.index(way.workstation)
            used = slots[station]
            choices = (*used, (0, ())) if len(used) < way.slots else used
            for (slot, (free, tasks)), (lot, time) in product(enumerate(choices), enumerate(left[task])):
                start = max(ready, free)
                if task in tasks or start < now:
                    continue
                filled = tuple(sorted(_put(used, slot, (start + time, tuple(sorted((*tasks, task)))))))
                rest = left[task][:lot] + left[task][lot + 1 :]
                end = max(ends[task], start + time)
                extend(_put(left, task, rest), _put(ends, task, end), _put(slots, station, filled), start)

    extend(tuple(way.lots for way in ways), (0,) * len(steps), ((),) * len(names), 0)
    return best


def _least_makespan(steps, ways, left, ends, now):
    """No completion ends sooner, as no unplanned lot starts before `now`."""
    reach, work = [], {}
    for step, way, lots, end in zip(steps, ways, left, ends, strict=True):
        ready = max([now, step.release, *(reach[other] for other in step.after)])
        reach.append(max(end, ready + max(lots)) if lots else end)
        work[way.workstation] = work.get(way.workstation, 0) + sum(lots) / way.slots
    return max(*reach, now + math.floor(max(work.values())))


def _put(items, position, item):
    return (*items[:position], item, *items[position + 1 :])
