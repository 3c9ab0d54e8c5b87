"""This module finds the best mode and place for one lot, in its machine's and its worker's sequence at once.

A place is judged by the longest path through the lot (Mastrolilli and Gambardella 2000). The places that can be best
lie behind all lots that end before it is ready. From there a sweep passes, of the next lot on the machine and the next
with the worker, the one with the longer rest, until the lot's own successors have the longest. Lots by falling rest are
in topological order, so no place of the sweep closes a cycle.
"""

from typing import Any, NamedTuple

import numpy as np

from memetic.dual_resource.graph import MACHINE, NEVER, WORKER, Graph, earliest_end, least_rest, link, unlink
from memetic.jit import inline, signed, step
from memetic.rng import random_below, random_unit

NO_LOT = -1
TABU_KEYS = 1 << 14
TABU_SCORE = 1e19

STATE = np.dtype(
    [
        # These are set for each search; `Tuning` explains them.
        ("most_moves", np.int64),
        ("target", np.int64),
        ("tenure", np.int64),
        ("mode_tenure", np.int64),
        ("critical_tries", np.int64),
        ("saving_tries", np.int64),
        ("credit", np.float64),
        ("work_weight", np.float64),
        # These say where the search stands.
        ("moves", np.int64),
        ("makespan", np.int64),
        ("record", np.int64),
        # This is the best move of the step so far.
        ("score", np.float64),
        ("ties", np.int64),
        ("lot", np.int64),
        ("mode", np.int64),
        ("behind", np.int64, 2),
        # The lot in hand leaves the critical path whole if it stays behind a lot of at least the rank `path_from`, and
        # before one of at most `path_to`, each on its machine or with its worker.
        ("path_from", np.int64, 2),
        ("path_to", np.int64, 2),
        # It is tabu for it to come before a lot of at most the rank `tabu_to`, or behind one of at least `tabu_from`.
        ("tabu_to", np.int64, 2),
        ("tabu_from", np.int64, 2),
    ],
    align=True,
)


class Memory(NamedTuple):
    state: np.ndarray
    rng_state: np.ndarray
    tabu_until: np.ndarray
    path: np.ndarray
    undo: np.ndarray  # the end or rest that each lot in `Graph.spare` had


def new_memory(tasks: int, rng_state: np.ndarray) -> Memory:
    tabu_until, path, undo = (np.zeros(size, np.int64) for size in (TABU_KEYS, tasks, tasks))
    return Memory(np.zeros(1, STATE), rng_state, tabu_until, path, undo)


@inline
def precedence_key(earlier: int, later: int) -> int:
    return (signed(earlier) * 7919 + signed(later)) & (TABU_KEYS - 1)


@inline
def entry_key(lot: int, resource: int) -> int:
    return (signed(lot) * 7919 - 1 - signed(resource)) & (TABU_KEYS - 1)


@inline
def _take_out(graph: Graph, memory: Memory, lot: int) -> tuple[int, int, int]:
    """Unlinks the lot, and corrects the ends and rests of those that it can pass in its two sequences.

    Returns how many ends it changed, how many ends and rests, and an estimate of the makespan without the lot.
    """
    lots, state, taken = graph.lots, memory.state[0], graph.lots[lot]
    for kind in range(2):
        unlink(graph, lot, kind)
        state.tabu_to[kind], state.tabu_from[kind] = -1, NEVER
    level, count = state.makespan - taken.time, 0
    one, two = taken.next[MACHINE], taken.next[WORKER]
    while max(lots[one].rest, lots[two].rest) > taken.trail:
        other = one if lots[one].rank < lots[two].rank else two
        record = lots[other]
        graph.spare[count], memory.undo[count] = other, record.end
        count += 1
        record.end = earliest_end(lots, record)
        level = max(level, record.end + record.trail if record.rest > taken.trail else 0)
        barrier = record.rank if memory.tabu_until[precedence_key(other, lot)] > state.moves else NEVER
        if other == one:
            one, state.tabu_from[MACHINE] = record.next[MACHINE], min(state.tabu_from[MACHINE], barrier)
        if other == two:
            two, state.tabu_from[WORKER] = record.next[WORKER], min(state.tabu_from[WORKER], barrier)
    ends = count
    one, two = taken.prev[MACHINE], taken.prev[WORKER]
    while max(lots[one].end, lots[two].end) > taken.ready:
        other = one if lots[one].rank > lots[two].rank else two
        record = lots[other]
        graph.spare[count], memory.undo[count] = other, record.rest
        count += 1
        record.rest = least_rest(lots, record)
        level = max(level, record.ready + record.rest if record.end > taken.ready else 0)
        barrier = record.rank if memory.tabu_until[precedence_key(lot, other)] > state.moves else -1
        if other == one:
            one, state.tabu_to[MACHINE] = record.prev[MACHINE], max(state.tabu_to[MACHINE], barrier)
        if other == two:
            two, state.tabu_to[WORKER] = record.prev[WORKER], max(state.tabu_to[WORKER], barrier)
    return ends, count, level


@inline
def _put_back(graph: Graph, memory: Memory, lot: int, ends: int, count: int) -> None:
    for index in range(ends):
        graph.lots[graph.spare[index]].end = memory.undo[index]
    for index in range(ends, count):
        graph.lots[graph.spare[index]].rest = memory.undo[index]
    for kind in range(2):
        link(graph.lots, lot, kind, signed(graph.lots[lot].prev[kind]))


@inline
def _is_past(other: Any, taken: Any) -> bool:
    """The ranks decide between lots that take no time."""
    return other.end < taken.ready + (other.rank < taken.rank)


@inline
def _last_past(graph: Graph, taken: Any, resource: int, kind: int) -> int:
    """Returns the last lot of a resource that has ended when the taken one is ready."""
    lots, at = graph.lots, graph.cursor[resource]
    while not _is_past(lots[at], taken):
        at = lots[at].prev[kind]
    while _is_past(lots[lots[at].next[kind]], taken):
        at = lots[at].next[kind]
    graph.cursor[resource] = at
    return at


@inline
def _tightest_gap(lots: np.ndarray, taken: Any, behind: int) -> int:
    """Returns the least head plus tail that the lot can have on a machine, if a worker is always free."""
    least = NEVER
    while True:
        ahead = lots[behind].next[MACHINE]
        least = min(least, max(taken.ready, lots[behind].end) + max(taken.trail, lots[ahead].rest))
        if lots[ahead].rest <= taken.trail:
            return least
        behind = ahead


@inline
def _score(state: Any, level: int, estimate: int, added: int) -> float:
    """Other paths keep the makespan at `level`, so what an estimate promises below it earns only some credit."""
    return max(estimate, level - state.credit * (level - estimate)) + state.work_weight * added


@inline
def _sweep(graph: Graph, memory: Memory, lot: int, mode: int, time: int, level: int, behind: int) -> None:
    """Offers each place of the lot in one mode, from the lot `behind` on its machine on."""
    lots, state, taken = graph.lots, memory.state[0], graph.lots[lot]
    machine, worker = graph.modes[mode].resource[MACHINE], graph.modes[mode].resource[WORKER]
    same_machine, same_worker = machine == taken.resource[MACHINE], worker == taken.resource[WORKER]
    one, two, added = behind, _last_past(graph, taken, worker, signed(WORKER)), time - taken.time
    while True:
        end = max(taken.ready, lots[one].end, lots[two].end) + time
        if _score(state, level, end + taken.trail, added) > state.score:
            return
        next_one, next_two = lots[one].next[MACHINE], lots[two].next[WORKER]
        first, second = lots[next_one], lots[next_two]
        tail = max(taken.trail, first.rest, second.rest)
        score = _score(state, level, end + tail, added)
        if score <= state.score:
            keeps_head = (
                taken.ready + taken.time == taken.end
                or (same_machine and lots[one].rank >= state.path_from[MACHINE])
                or (same_worker and lots[two].rank >= state.path_from[WORKER])
            )
            keeps_tail = (
                taken.trail + taken.time == taken.rest
                or (same_machine and first.rank <= state.path_to[MACHINE])
                or (same_worker and second.rank <= state.path_to[WORKER])
            )
            if added < 0 or not (keeps_head and keeps_tail):
                entered = entry_key(lot, worker if same_machine else machine)
                tabu = not (same_machine and same_worker) and memory.tabu_until[entered] > state.moves
                if same_machine:
                    tabu |= first.rank <= state.tabu_to[MACHINE] or lots[one].rank >= state.tabu_from[MACHINE]
                if same_worker:
                    tabu |= second.rank <= state.tabu_to[WORKER] or lots[two].rank >= state.tabu_from[WORKER]
                if tabu and max(level, end + tail) >= state.record:
                    score = TABU_SCORE * (1 + random_unit(memory.rng_state))
                if score <= state.score:
                    state.ties = state.ties + 1 if score == state.score else 1
                    if state.ties == 1 or random_below(memory.rng_state, state.ties) == 0:
                        state.score, state.lot, state.mode = score, lot, mode
                        state.behind[MACHINE], state.behind[WORKER] = one, two
        if tail == taken.trail:
            return
        passed = next_one if first.rest + (first.rank < second.rank) > second.rest else next_two
        one, two = passed if passed == next_one else one, passed if passed == next_two else two


@step
def evaluate_insertions(graph: Graph, memory: Memory, lot: int, saving: np.bool_) -> None:
    """Keeps the lot's best move in the state, if it beats the one there. A saving must shorten the lot."""
    state, taken = memory.state[0], graph.lots[lot]
    ends, count, level = _take_out(graph, memory, lot)
    level = state.makespan if saving else level
    # Where its order alone makes a lot critical, no other place can help it.
    faster_only = saving or (taken.ready + taken.time == taken.end and taken.trail + taken.time == taken.rest)
    longest = taken.time - 1 if faster_only else NEVER
    for number in range(taken.choices_from, taken.choices_to):
        choice = graph.choices[number]
        helped = graph.cobots[choice.machine]
        time = choice.shortest[helped]
        if time > longest or _score(state, level, taken.ready + time + taken.trail, time - taken.time) > state.score:
            continue
        behind = _last_past(graph, taken, choice.machine, signed(MACHINE))
        around = _tightest_gap(graph.lots, taken, behind)
        for mode in range(choice.modes_from, choice.modes_to):
            time = graph.modes[mode].time[helped]
            if time > longest or _score(state, level, around + time, time - taken.time) > state.score:
                break
            _sweep(graph, memory, lot, mode, time, level, behind)
    _put_back(graph, memory, lot, ends, count)
