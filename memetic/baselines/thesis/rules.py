"""Seven dispatching rules and two cobot rules make first solutions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from memetic.baselines.thesis.encoding import Code, encode
from memetic.jit import inline, kernel, step
from memetic.shop.layout import Layout, working_time
from memetic.shop.model import Model

RULES = range(7)
(
    MOST_WORK_REMAINING,
    LEAST_WORK_REMAINING,
    MOST_TASKS_REMAINING,
    FLOW_SLACK_PER_TIME,
    FLOW_DUE_PER_WORK_REMAINING,
    TIME_PER_WORK_REMAINING,
    TIME_AND_NEXT_QUEUE,
) = RULES

_TASK = np.dtype(
    [(name, "f8") for name in ("work_left", "tasks_left", "flow_due", "ready", "time")] + [("unmet", "i8")], align=True
)
_SLOT = np.dtype([("free", "f8"), ("first_free", "f8"), ("queued", "f8")], align=True)


class _Simulation(NamedTuple):
    """The simulation treats each task as one lot."""

    cobots: np.ndarray
    tasks: np.ndarray
    slots: np.ndarray  # a workstation's `first_free` and `queued` are kept at its first slot
    waiting: np.ndarray
    option: np.ndarray
    sequence: np.ndarray


def rule_genomes(model: Model, code: Code) -> Iterator[np.ndarray]:
    """Yields a genome for each dispatching rule with each cobot rule."""
    for stations in cobot_rules(model):
        for rule in RULES:
            yield encode(model, code, *follow_rule(model, rule, stations), stations)


def cobot_rules(model: Model) -> list[np.ndarray]:
    """Returns the workstations that could take the most tasks, and those that could take the most work."""
    stations, count = model.table.option_workstation, len(model.table.slots)
    demands = np.bincount(stations, minlength=count), np.bincount(stations, model.option_time, count)
    return [model.places[np.argsort(-demand[model.places], kind="stable")[: model.cobots]] for demand in demands]


def follow_rule(model: Model, rule: int, stations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns each task's option, and the tasks in the order in which the rule starts them with these cobots."""
    table, times = model.table, model.shortest.astype(np.float64)
    cobots = table.cobot_fixed.astype(np.uint8)
    cobots[stations] = 1
    tasks = np.zeros(len(times), _TASK)
    tasks["work_left"], tasks["flow_due"] = model.work_after(times) + times, model.work_before(times) + times
    tasks["tasks_left"] = model.work_after(np.ones(len(times))) + 1
    tasks["ready"], tasks["unmet"] = table.release, np.diff(table.pred_start)
    waiting, option, sequence = np.zeros((3, len(times)), np.int64)
    slots = np.zeros(len(model.layout.slot_room), _SLOT)
    _simulate(model.layout, _Simulation(cobots, tasks, slots, waiting, option, sequence), rule)
    return option, sequence


@kernel
def _simulate(layout: Layout, state: _Simulation, rule: int) -> None:
    waiting = 0
    for task in range(len(state.tasks)):
        if state.tasks[task].unmet == 0:
            waiting = _enqueue(layout, state, task, waiting)
    for turn in range(len(state.tasks)):
        place, now = _next_start(layout, state, rule, waiting)
        task = state.sequence[turn] = state.waiting[place]
        waiting -= 1
        state.waiting[place] = state.waiting[waiting]
        _occupy(layout, state, task, now)
        for link in range(layout.tasks[task].succs_from, layout.tasks[task].succs_to):
            successor = state.tasks[layout.links[link]]
            successor.ready = max(successor.ready, now + state.tasks[task].time)
            successor.unmet -= 1
            if successor.unmet == 0:
                waiting = _enqueue(layout, state, layout.links[link], waiting)


@step
def _enqueue(layout: Layout, state: _Simulation, task: int, waiting: int) -> int:
    """Sends a task where its end, behind the work queued there, and its cost make the least loss."""
    least = np.inf
    for number in range(layout.tasks[task].options_from, layout.tasks[task].options_to):
        option, time = layout.options[number], working_time(layout, state.cobots, number, layout.tasks[task].amount)
        queue = state.slots[option.first_slot]
        end = max(state.tasks[task].ready, queue.first_free + queue.queued / option.slots) + time
        loss = layout.makespan_weight * end + layout.cost_weight * time * layout.cost_factor[option.workstation]
        if loss < least:
            least, state.option[task], state.tasks[task].time = loss, number, time
    state.slots[layout.options[state.option[task]].first_slot].queued += state.tasks[task].time
    state.waiting[waiting] = task
    return waiting + 1


@inline
def _next_start(layout: Layout, state: _Simulation, rule: int, waiting: int) -> tuple[int, float]:
    """Returns the place of the rule's choice among the waiting tasks that can start first, and that start."""
    best, now, least = 0, np.inf, np.inf
    for place in range(waiting):
        task = state.waiting[place]
        start = max(state.tasks[task].ready, state.slots[layout.options[state.option[task]].first_slot].first_free)
        if start <= now:
            index = _index(layout, state, rule, task, start)
            if start < now or index < least:
                best, now, least = place, start, index
    return best, now


@inline
def _index(layout: Layout, state: _Simulation, rule: int, number: int, now: float) -> float:
    """The task with the least index goes first."""
    task = state.tasks[number]
    if rule == MOST_WORK_REMAINING:
        return -task.work_left
    if rule == LEAST_WORK_REMAINING:
        return task.work_left
    if rule == MOST_TASKS_REMAINING:
        return -task.tasks_left
    if rule == FLOW_SLACK_PER_TIME:
        return -max(now + task.time - task.flow_due, 0.0) / max(task.time, 1.0)
    if rule == FLOW_DUE_PER_WORK_REMAINING:
        return task.flow_due / max(task.work_left, 1.0)
    if rule == TIME_PER_WORK_REMAINING:
        return task.time / max(task.work_left, 1.0)
    next_queue = np.inf
    for link in range(layout.tasks[number].succs_from, layout.tasks[number].succs_to):
        successor = layout.tasks[layout.links[link]]
        for option in range(successor.options_from, successor.options_to):
            next_queue = min(next_queue, state.slots[layout.options[option].first_slot].queued)
    return task.time + (next_queue if next_queue < np.inf else 0.0)


@inline
def _occupy(layout: Layout, state: _Simulation, task: int, now: float) -> None:
    option = layout.options[state.option[task]]
    queue, slot = state.slots[option.first_slot], option.first_slot
    while state.slots[slot].free > now:
        slot += 1
    state.slots[slot].free = now + state.tasks[task].time
    queue.queued -= state.tasks[task].time
    queue.first_free = np.inf
    for slot in range(option.first_slot, option.first_slot + option.slots):
        queue.first_free = min(queue.first_free, state.slots[slot].free)
