"""This module builds a first schedule for the exact models: whole jobs, one by one, each as early as those before it
allow.
"""

import random
from collections.abc import Callable

import numpy as np

from cobotshop.exact.cell.clashes import clashes_between, holds_one
from cobotshop.exact.cell.problem import Problem
from shopfloor.shop.table import Ints

MOST_ORDERS = 60
EFFORT = 3_000_000
"""This limits the orders tried, times the square of the moves."""


def greedy(problem: Problem, seed: int, must_stop: Callable[[], bool]) -> Ints | None:
    """Return the best of a few orders of the jobs, or None if none gets the parts in the cell out, which proves
    nothing.
    """
    table, rng = problem.table, random.Random(seed)
    firsts = table.job_start[:-1]
    by_urgency = np.lexsort((-problem.tail[firsts], problem.earliest[firsts], table.promise)).tolist()
    is_inside = holds_one(table)[table.origin[firsts]]
    order, best = by_urgency, None
    for attempt in range(max(2, min(MOST_ORDERS, len(firsts) ** 2, EFFORT // len(table.job) ** 2))):
        tried = order.copy()
        if attempt > 1 and best is None:
            rng.shuffle(tried)
        elif attempt > 1:
            tried.insert(rng.randrange(len(tried)), tried.pop(rng.randrange(len(tried))))
        tried.sort(key=lambda job: not is_inside[job])
        starts = _place_all(problem, tried, must_stop, punctual=attempt % 2 == 1)
        if starts is not None and (best is None or problem.loss(starts) <= problem.loss(best)):
            order, best = tried, starts
        if must_stop():
            break
    return best


def _place_all(problem: Problem, order: list[int], must_stop: Callable[[], bool], *, punctual: bool) -> Ints | None:
    """If `punctual`, no job that has yet to enter the cell ends before its promise."""
    table, starts = problem.table, problem.earliest.copy()
    placed = np.zeros(len(starts), np.bool_)
    leaves, enters, gaps = problem.evictions
    for job in order:
        moves = problem.jobs[job]
        if not holds_one(table)[table.origin[moves[0]]]:
            if punctual and moves[-1] in problem.targets:
                on_time = problem.targets[moves[-1]] + table.duration[moves[-1]] - problem.tail[moves[0]]
                starts[moves[0]] = max(starts[moves[0]], on_time)
            if must_stop() and placed.any():  # behind all others, there is no gap to look for
                starts[moves[0]] = max(starts[moves[0]], starts[placed].max())
        mine = table.job[enters] == job
        np.maximum.at(starts, enters[mine], starts[leaves[mine]] + gaps[mine])
        _place(problem, starts, moves, np.flatnonzero(placed))
        placed[moves] = True
        too_late = placed[enters] & (starts[enters] < starts[leaves] + gaps)
        if too_late.any() or (starts > problem.table.latest).any():
            return None
    return starts


def _place(problem: Problem, starts: Ints, moves: Ints, placed: Ints) -> None:
    """Starts only grow, so a move that is too late to go first must go second."""
    clashes = clashes_between(problem.table, moves, placed)
    problem.table.push(starts, moves)
    while (broken := clashes.broken(starts)).any():
        np.maximum.at(starts, clashes.one[broken], starts[clashes.other_frees[broken]] + clashes.behind[broken])
        problem.table.push(starts, moves)
