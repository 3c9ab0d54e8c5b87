"""This module computes quick, proven lower bounds for a cell, from any state."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopfloor.cell.plan import CellPlan
from shopfloor.cell.state import GAMMA_DIGITS
from shopfloor.cell.table import OPEN, CellTable
from shopfloor.shop.table import Ints


class _Spans(NamedTuple):
    """These are stretches of time that cannot overlap, each with its earliest start and the least time that must follow
    it.
    """

    heads: Ints
    lengths: Ints
    tails: Ints


def bounded(table: CellTable, plan: CellPlan) -> CellPlan:
    """Return the plan with the better of its own bounds and the quick ones."""
    makespan, objective = quick_bounds(table)
    makespan = max(makespan, plan.makespan_bound)
    objective = max(objective, plan.objective_bound, makespan)
    if not table.state.gamma:
        makespan = objective = math.ceil(round(objective, GAMMA_DIGITS))
    return replace(plan, makespan_bound=makespan, objective_bound=objective)


def quick_bounds(table: CellTable) -> tuple[int, float]:
    """No plan that continues the table's state has a makespan, or a value, below these."""
    state = table.state
    makespan = max((move.end for move in state.kept), default=0)
    deviation = state.kept_deviation
    if table.job_ids:
        heads, tails = table.heads, table.tails
        loads = map(_one_at_a_time, [*_robots(table, heads, tails), *_workstations(table, heads, tails)])
        last_end = max(int((heads + table.duration + tails).max()), *loads)
        makespan = max(makespan, last_end)
        deviation += _least_deviation(table, heads, tails, last_end)
    return makespan, round(makespan + state.gamma * deviation, GAMMA_DIGITS) if state.gamma else makespan


def _robots(table: CellTable, heads: Ints, tails: Ints) -> Iterator[_Spans]:
    """A span is a move, with the least time that passes between the robot's last put-down and its pick-up."""
    trips = table.empty.copy()
    workstations = np.flatnonzero(table.is_workstation)
    # A robot picks up where it has just put down only if it has waited there for that very part.
    trips[workstations, workstations] = OPEN
    for robot in np.unique(table.robot):
        moves = np.flatnonzero(table.robot == robot)
        gaps = trips[np.unique(table.destination[moves])].min(axis=0)[table.origin[moves]]
        waits = table.is_workstation[table.origin[moves]] & (moves > table.job_start[table.job[moves]])
        gaps[waits] = np.minimum(gaps[waits], table.stay[moves[waits] - 1])
        yield _Spans(heads[moves] - gaps, gaps + table.duration[moves], tails[moves])


def _workstations(table: CellTable, heads: Ints, tails: Ints) -> Iterator[_Spans]:
    """One robot serves each, so a visit spans the way to the part, the move in, the task and the move out."""
    for place in np.flatnonzero(table.is_workstation):
        ins, outs = np.flatnonzero(table.destination == place), np.flatnonzero(table.origin == place)
        if not len(ins):
            continue
        trips = table.empty[np.unique(table.destination[outs])].min(axis=0)[table.origin[ins]]
        begins = heads[ins] - trips
        for held in np.setdiff1d(outs, ins + 1):
            begins = np.maximum(begins, heads[held] + table.duration[held])
        yield _Spans(begins, trips + table.duration[ins] + table.stay[ins] + table.duration[ins + 1], tails[ins + 1])


def _one_at_a_time(spans: _Spans) -> int:
    """Return the most that the least head, the lengths and the least tail of any choice of the spans add up to."""
    latest_first = np.argsort(-spans.heads)
    heads, lengths, tails = (column[latest_first] for column in spans)
    return max(int((heads[tails >= tail] + lengths[tails >= tail].cumsum()).max() + tail) for tail in np.unique(tails))


def _least_deviation(table: CellTable, heads: Ints, tails: Ints, last_end: int) -> int:
    """Return the least deviation of the unfinished jobs, one of which ends at `last_end` or later."""
    total, extras = 0, []
    for (first, end), promise in zip(pairwise(table.job_start.tolist()), table.promise.tolist(), strict=True):
        if promise == OPEN:
            extras.append(0)
            continue
        miss = int(heads[end - 1] + table.duration[end - 1]) - promise
        if table.latest[first] <= heads[first] and table.no_wait[first : end - 1].all():
            miss = abs(miss)  # it can wait nowhere, so it cannot help being early either
        total += (miss := max(miss, 0))
        extras.append(max(last_end - promise - miss, 0))
    return total + min(extras)
