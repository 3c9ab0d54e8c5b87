"""Users get a local process model as a process tree over workstations, with its quality."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from mining.patterns.shapes import CHOICE, LEAF, LOOP, PARALLEL, SEQUENCE, Tree, links_of

# pm4py's parser ends a label at the first apostrophe, knows no escapes, and drops line breaks.
_PARSEABLE = str.maketrans({"'": "’", "\n": " ", "\r": " "})
_JOINTS = {SEQUENCE: " → ", CHOICE: " or ", PARALLEL: " alongside "}


@dataclass(frozen=True, kw_only=True)
class LocalProcessModel:
    """Many orders pass through this pattern of workstations. All figures but `frequency` run from 0 to 1."""

    shape: Tree = field(repr=False)
    workstations: tuple[str, ...]
    """These are the exact names on the leaves, from left to right."""
    score: float
    frequency: int
    """The log holds this many complete instances."""
    support: float
    confidence: float
    language_fit: float
    determinism: float
    coverage: float

    @property
    def tree(self) -> str:
        """Return text that `pm4py.parse_process_tree` reads."""
        return _text(self.shape, iter(_labels(self.workstations)))

    @property
    def process_tree(self) -> Any:
        """Return a new pm4py `ProcessTree`, with the exact names."""
        return _process_tree(self.shape, iter(self.workstations), None)

    @property
    def links(self) -> tuple[tuple[str, str], ...]:
        """Return the pairs of workstations of which the second comes next after the first."""
        return tuple((self.workstations[a], self.workstations[b]) for a, b in links_of(self.shape))

    def __str__(self) -> str:
        """Write the model for people, as in `Saw → (Mill 1 or Mill 2) → Paint`."""
        return _prose(self.shape, iter(self.workstations))[1:-1]


def _labels(names: Sequence[str]) -> list[str]:
    labels: list[str] = []
    for name in names:
        label = name.translate(_PARSEABLE)
        while label != name and (label in names or label in labels):
            label += "’"
        labels.append(label)
    return labels


def _text(tree: Tree, labels: Iterator[str]) -> str:
    if tree == LEAF:
        return f"'{next(labels)}'"
    return f"{tree[0]}( {', '.join(_text(child, labels) for child in tree[1:])} )"


def _prose(tree: Tree, names: Iterator[str]) -> str:
    if tree == LEAF:
        return next(names)
    parts = [_prose(child, names) for child in tree[1:]]
    if tree[0] == LOOP:
        return f"({parts[0]}, perhaps again after {parts[1]})"
    return f"({_JOINTS[tree[0]].join(parts)})"


def _process_tree(tree: Tree, names: Iterator[str], parent: Any) -> Any:
    from pm4py.objects.process_tree.obj import Operator, ProcessTree

    if tree == LEAF:
        return ProcessTree(parent=parent, label=next(names))
    node = ProcessTree(operator=Operator(tree[0]), parent=parent)
    node.children.extend(_process_tree(child, names, node) for child in tree[1:])
    return node
