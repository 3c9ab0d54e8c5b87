"""This module finds what makes ids and the links between them unusable."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from shopfloor.errors import InputError
from shopfloor.wording import show, show_some, suggest


def refuse_doubles(noun: str, names: Iterable[str], cure: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"the {noun} {show(name)} appears twice", cure)
        seen.add(name)


def refuse_bad_precedence(predecessors: Mapping[str, tuple[str, ...]], whole: str, cycle_cure: str) -> None:
    """`whole` names what the tasks belong to."""
    for task, earlier in predecessors.items():
        for other in earlier:
            if other not in predecessors:
                cause = f'unknown predecessor: "after" names {show(other)}, which is no task of this {whole}'
                raise InputError(cause, suggest(other, predecessors), place=f"task {show(task)}")
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        cause = f"the tasks wait for each other in a cycle: {show_some(error.args[1], separator=' -> ')}"
        raise InputError(cause, cycle_cure) from None
