"""This module finds which steps of a trace fit the precedence graph, by pm4py's alignments.

An alignment's search grows exponentially with the tasks that may run side by side. But only steps that contradict each
other leave a choice, and separate groups of such steps, the conflicts, do not affect one another. So each conflict is
aligned alone, against its own part of the graph, and conflicts of the same shape share one alignment.
"""

from collections.abc import Sequence
from time import monotonic
from typing import Any, NamedTuple

from mining.conformance.precedence import Precedence, components, members

MOST_STEPS = 30
SECONDS_PER_CONFLICT, SECONDS_IN_ALL = 1.0, 15.0
_NO_MOVE = ">>"


class Conflict(NamedTuple):
    """Tasks are numbered from 0 within the conflict; `links` are pairs of an earlier and a later task."""

    trace: tuple[int, ...]
    links: tuple[tuple[int, int], ...]


class Alignment(NamedTuple):
    """Steps are positions in the trace. `clashes` holds, for each step, the set of steps that contradict it."""

    fitting: int
    clashes: list[int]
    optimal: bool


class Aligner:
    """An aligner has one time limit for all traces. Past it, or on too large a conflict, a greedy rule chooses."""

    def __init__(self, seconds: float = SECONDS_IN_ALL) -> None:
        self._seconds_left = seconds
        self._known: dict[Conflict, list[int] | None] = {}

    def align(self, graph: Precedence, trace: Sequence[int]) -> Alignment:
        clashes = _clashes(graph, trace)
        fitting, optimal = (1 << len(trace)) - 1, True
        for conflict in components(sum(1 << step for step, others in enumerate(clashes) if others), clashes):
            steps = list(members(conflict))
            log_moves = self._deviating_steps(graph, trace, steps) if len(steps) <= MOST_STEPS else None
            if log_moves is None:
                log_moves, optimal = _greedy_log_moves(clashes, steps), False
            fitting -= sum(1 << step for step in log_moves)
        return Alignment(fitting, clashes, optimal)

    def _deviating_steps(self, graph: Precedence, trace: Sequence[int], steps: list[int]) -> list[int] | None:
        conflict = _subproblem(graph, [trace[step] for step in steps])
        if conflict not in self._known and self._seconds_left > 0:
            self._known[conflict], seconds = _log_moves(conflict, min(SECONDS_PER_CONFLICT, self._seconds_left))
            self._seconds_left -= seconds
        moves = self._known.get(conflict)
        return None if moves is None else [steps[move] for move in moves]


def _clashes(graph: Precedence, trace: Sequence[int]) -> list[int]:
    """Two steps clash if they are of one task, or ran in the opposite order to the graph's."""
    steps_of = [0] * len(graph.tasks)
    for step, task in enumerate(trace):
        steps_of[task] |= 1 << step
    before, behind = graph.gather(steps_of)
    return [
        (before[task] >> step << step) | (behind[task] & ((1 << step) - 1)) | (steps_of[task] ^ (1 << step))
        for step, task in enumerate(trace)
    ]


def _subproblem(graph: Precedence, trace: list[int]) -> Conflict:
    number = {task: place for place, task in enumerate(dict.fromkeys(trace))}
    within = sum(1 << task for task in number)
    links = (
        (number[earlier], number[later])
        for later in number
        for earlier in members(graph.before[later] & within)
        if not graph.behind[earlier] & graph.before[later] & within  # A link that others imply adds nothing.
    )
    return Conflict(tuple(number[task] for task in trace), tuple(sorted(links)))


def _log_moves(conflict: Conflict, seconds: float) -> tuple[list[int] | None, float]:
    """Return the steps that an optimal alignment leaves unmatched (None if time ran out), and the seconds it took."""
    from pm4py.algo.conformance.alignments.petri_net.variants import dijkstra_no_heuristics as search
    from pm4py.objects.log.obj import Event, Trace

    began = monotonic()
    net, start, end = _petri_net(conflict)
    steps = len(conflict.trace)
    move = 2**steps
    parameters = {
        # Among equally short alignments, the one that matches the earliest steps is cheapest: no tie is left to chance.
        search.Parameters.PARAM_TRACE_COST_FUNCTION: [move + 2 ** (steps - 1 - step) for step in range(steps)],
        search.Parameters.PARAM_MODEL_COST_FUNCTION: dict.fromkeys(net.transitions, move),
        search.Parameters.PARAM_SYNC_COST_FUNCTION: dict.fromkeys(net.transitions, 0),
        search.Parameters.PARAM_MAX_ALIGN_TIME_TRACE: seconds,
    }
    found = search.apply(
        Trace([Event({"concept:name": str(task)}) for task in conflict.trace]), net, start, end, parameters
    )
    if found is None:
        return None, monotonic() - began
    in_model = [model for log, model in found["alignment"] if log != _NO_MOVE]
    return [step for step, model in enumerate(in_model) if model == _NO_MOVE], monotonic() - began


def _petri_net(conflict: Conflict) -> tuple[Any, Any, Any]:
    """Return a transition for each task and a place for each link, with the first and last markings."""
    from pm4py.objects.petri_net.obj import Marking, PetriNet
    from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to, add_place, add_transition

    net, start, end = PetriNet("routing"), Marking(), Marking()
    transitions = [add_transition(net, f"task {task}", str(task)) for task in range(max(conflict.trace) + 1)]
    for earlier, later in conflict.links:
        place = add_place(net, f"{earlier} before {later}")
        add_arc_from_to(transitions[earlier], place, net)
        add_arc_from_to(place, transitions[later], net)
    for transition in transitions:
        if not transition.in_arcs:
            start[place := add_place(net, f"before {transition.name}")] = 1
            add_arc_from_to(place, transition, net)
        if not transition.out_arcs:
            end[place := add_place(net, f"after {transition.name}")] = 1
            add_arc_from_to(transition, place, net)
    return net, start, end


def _greedy_log_moves(clashes: list[int], steps: list[int]) -> list[int]:
    """Keep the steps with the fewest clashes first."""
    kept, log_moves = 0, []
    for step in sorted(steps, key=lambda step: clashes[step].bit_count()):
        if clashes[step] & kept:
            log_moves.append(step)
        else:
            kept |= 1 << step
    return log_moves
