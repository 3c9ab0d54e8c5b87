"""This module turns a process tree into BPMN's events, gateways, tasks and flows, and draws them on a canvas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from mining.pictures.canvas import GREY, Box, Canvas
from mining.pictures.trees import ANY_ORDER, CHOICE, INCLUSIVE, LOOP, PARALLEL, SEQUENCE, SILENT, Tree

START, END, TASK = "startEvent", "endEvent", "task"
GATEWAYS = {CHOICE: "exclusiveGateway", PARALLEL: "parallelGateway", INCLUSIVE: "inclusiveGateway"}
_SIGNS = {GATEWAYS[CHOICE]: "×", GATEWAYS[PARALLEL]: "+", GATEWAYS[INCLUSIVE]: "○"}
_SIGN_KEYS = {
    "×": "× one branch is taken.",
    "+": "+ all branches, side by side or in any order.",
    "○": "○ one or more branches.",
}
_FRAMES = {
    ANY_ORDER: "Any of these: the route differs from order to order",
    CHOICE: "One of these",
    PARALLEL: "All of these, in varying order or side by side",
}
_MOST_BRANCHES = {CHOICE: 4, PARALLEL: 3}
_FRAME_WIDTH = 800


class Node(NamedTuple):
    kind: str
    """This is the BPMN element, or the operator of a frame."""
    activities: tuple[int, ...] = ()


class Arc(NamedTuple):
    source: int
    target: int
    back: bool = False
    """It is true if the arc leads back to the start of a loop."""


@dataclass
class Flow:
    """Node 0 is the start and node 1 the end. With `framed`, which `ANY_ORDER` needs, a wide split is one node."""

    tree: Tree
    framed: bool
    nodes: list[Node] = field(init=False)
    arcs: list[Arc] = field(init=False)

    def __post_init__(self) -> None:
        self.nodes, self.arcs = [Node(START), Node(END)], []
        self._connect(0, self.tree, 1)

    def _add(self, kind: str, *activities: int) -> int:
        self.nodes.append(Node(kind, activities))
        return len(self.nodes) - 1

    def _connect(self, source: int, tree: Tree, target: int, *, back: bool = False) -> None:
        before = len(self.arcs)
        if tree == SILENT:
            self.arcs.append(Arc(source, target))
        else:
            first, last = self._build(tree)
            self.arcs += [Arc(source, first), Arc(last, target)]
        if back:
            self.arcs[before:] = [arc._replace(back=not arc.back) for arc in self.arcs[before:]]

    def _build(self, tree: Tree) -> tuple[int, int]:
        """Add the tree's nodes, and return the first and the last."""
        if tree.activity is not None or (self.framed and _is_frame(tree)):
            node = self._add(tree.operator or TASK, *tree.activities)
            return node, node
        if tree.operator == SEQUENCE:
            parts = [self._build(child) for child in tree.children]
            self.arcs += [Arc(last, first) for (_, last), (first, _) in pairwise(parts)]
            return parts[0][0], parts[-1][1]
        kind = GATEWAYS.get(tree.operator, GATEWAYS[CHOICE])
        first, last = self._add(kind), self._add(kind)
        if tree.operator == LOOP:
            self._connect(first, tree.children[0], last)
            self._connect(last, tree.children[1], first, back=True)
        else:
            for child in _framed_branches(tree) if self.framed else tree.children:
                self._connect(first, child, last)
        return first, last

    def draw(self, canvas: Canvas, boxes: Mapping[int, Box], *, frame_width: float = _FRAME_WIDTH) -> str:
        """Return the id of the start event."""
        ids = [_draw_node(canvas, node, boxes, frame_width) for node in self.nodes]
        for source, target, back in self.arcs:
            if back:
                canvas.edge(ids[target], ids[source], "dir=back")
            else:
                canvas.edge(ids[source], ids[target], "weight=4")
        return ids[0]


def gateway_key(*flows: Flow) -> list[str]:
    signs = {_SIGNS.get(node.kind) for flow in flows for node in flow.nodes}
    return [key for sign, key in _SIGN_KEYS.items() if sign in signs]


def extent(tree: Tree, per_row: int = 5) -> tuple[float, int]:
    """Estimate the framed tree's height and width in boxes, drawn downwards with `per_row` across a frame."""
    if not tree.children:
        return (0, 0) if tree == SILENT else (1, 1)
    if _is_frame(tree):
        return 0.5 + 0.8 * -(-len(tree.children) // per_row), min(len(tree.children), per_row)
    parts = tree.children if tree.operator == SEQUENCE else _framed_branches(tree)
    heights, widths = zip(*(extent(part, per_row) for part in parts), strict=True)
    return (sum(heights), max(widths)) if tree.operator == SEQUENCE else (max(heights) + 1.2, sum(widths))


def event_node(canvas: Canvas, kind: str) -> str:
    return canvas.node(f"shape=circle, fixedsize=true, width=0.24, penwidth={1 if kind == START else 3}")


def _is_frame(tree: Tree) -> bool:
    wide = len(tree.children) > _MOST_BRANCHES.get(tree.operator, len(tree.children))
    return tree.operator == ANY_ORDER or (wide and all(child.activity is not None for child in tree.children))


def _framed_branches(tree: Tree) -> tuple[Tree, ...]:
    """Return the branches, with the single workstations of a wide split as one."""
    singles = Tree(tree.operator, tuple(child for child in tree.children if child.activity is not None))
    if not _is_frame(singles):
        return tree.children
    return (singles, *(child for child in tree.children if child.activity is None))


def _draw_node(canvas: Canvas, node: Node, boxes: Mapping[int, Box], frame_width: float) -> str:
    if node.kind == TASK:
        return canvas.box(boxes[node.activities[0]])
    if node.kind in _FRAMES:
        inside = sorted((boxes[activity] for activity in node.activities), key=lambda box: -box.stretch_to)
        return canvas.frame(_FRAMES[node.kind], inside, frame_width)
    if node.kind in _SIGNS:
        look = f'shape=diamond, fixedsize=shape, width=0.34, height=0.34, margin=0, fontsize=14, color="{GREY}"'
        return canvas.node(f'{look}, label="{_SIGNS[node.kind]}"')
    return event_node(canvas, node.kind)
