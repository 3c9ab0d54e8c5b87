"""These moves change how many lots a task has, and how large they are."""

from memetic.jit import inline, step
from memetic.rng import random_below, random_unit
from memetic.shop.general.annealing.edits import draw_slot, edit, node_at
from memetic.shop.general.annealing.graph import Graph
from memetic.shop.general.annealing.propagation import latest_pred
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import NOBODY, pieces_within
from memetic.shop.layout import Layout


@inline
def _draw_pieces(graph: Graph, least: int, most: int) -> int:
    """Draws evenly, or with every order of magnitude alike."""
    span, share = most - least + 1, random_unit(graph.rng_state)
    return min(most, least + int(span * share if random_below(graph.rng_state, 2) else (span + 1) ** share - 1))


@inline
def _draw_sibling(graph: Graph, lot: int, in_use: bool) -> int:
    task, drawn, seen = graph.nodes[lot].task, NOBODY, 0
    for other in range(graph.first_lot[task], graph.first_lot[task + 1]):
        if other != lot and (graph.nodes[other].pieces > 0) == in_use:
            if not in_use:
                return other
            seen += 1
            drawn = other if random_below(graph.rng_state, seen) == 0 else drawn
    return drawn


@inline
def _made_by(rules: Rules, graph: Graph, lot: int, ready: int, time: int) -> int:
    node = graph.nodes[lot]
    if not node.pieces:
        return 0
    start = max(ready, graph.nodes[node.prev].end)
    return pieces_within(rules, graph.cobots[node.station], node.option, time - start)


@inline
def _level(layout: Layout, rules: Rules, graph: Graph, lot: int) -> None:
    """Shares the task's pieces so that its lots end together. A lot that gets too few goes."""
    nodes, number = graph.nodes, graph.nodes[lot].task
    task, first, last = layout.tasks[number], graph.first_lot[number], graph.first_lot[number + 1]
    ready = nodes[latest_pred(graph, lot)].end
    early, late = ready, nodes[nodes[lot].succ].end + 1
    while late - early > 1:
        time, made = (early + late) >> 1, 0
        for other in range(first, last):
            made += _made_by(rules, graph, other, ready, time)
        early, late = (early, time) if made >= task.amount else (time, late)
    left = task.amount
    for turn in range(first, last + 1):
        other = lot if turn == last else turn  # This lot comes last, and takes what is left.
        if turn != lot and nodes[other].pieces:
            pieces = left if turn == last else min(left, _made_by(rules, graph, other, ready, late))
            if left - pieces < task.min_lot:
                pieces = left
            pieces = pieces if pieces >= task.min_lot else 0
            edit(graph, other, nodes[other].prev if pieces else NOBODY, nodes[other].option, pieces)
            left -= pieces


@step
def resize(layout: Layout, rules: Rules, graph: Graph, lot: int, cutting: bool) -> None:
    """Some pieces make a new lot in another slot if `cutting`, and otherwise go to a sibling, or are levelled."""
    nodes, node = graph.nodes, graph.nodes[lot]
    task, other = layout.tasks[node.task], _draw_sibling(graph, lot, not cutting)
    if other == NOBODY or (cutting and node.pieces < 2 * task.min_lot):
        return
    choice = random_below(graph.rng_state, 8)
    if cutting:
        option = node.option
        if rules.tasks[node.task].split:
            option = task.options_from + random_below(graph.rng_state, task.options_to - task.options_from)
        ready = nodes[latest_pred(graph, lot)].end
        before = node_at(
            graph, draw_slot(layout, graph, option), ready + int(random_unit(graph.rng_state) * (node.end - ready))
        )
        if nodes[before].slot == node.slot:
            return
        pieces = _draw_pieces(graph, task.min_lot, node.pieces - task.min_lot)
        nodes[other].start, nodes[other].region = node.start, node.region
        edit(graph, other, before, option, pieces)
        edit(graph, lot, node.prev, node.option, node.pieces - pieces)
    elif choice >= 2:
        whole = choice == 2 or node.pieces == task.min_lot
        pieces = node.pieces if whole else _draw_pieces(graph, 1, node.pieces - task.min_lot)
        edit(graph, other, nodes[other].prev, nodes[other].option, nodes[other].pieces + pieces)
        edit(graph, lot, NOBODY if whole else node.prev, node.option, node.pieces - pieces)
    if choice < (4 if cutting else 2):
        _level(layout, rules, graph, lot)
