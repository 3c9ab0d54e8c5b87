"""A guide brings knowledge into the search: it takes elite plans and returns weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import ArrayLike

FAVOUR = 3.0
"""The thesis's operators G and PD make a favoured workstation this many times likelier."""


@dataclass(frozen=True, kw_only=True)
class Weights:
    """Weights are relative chances for random choices. Each is finite and not negative; None means uniform.

    Workstations are in the order of `shop.workstations`; tasks are listed order by order, as in the shop.
    A line uses `cobot_to` and `cobot_from`, with an entry for each station, and a cell uses `job`.
    """

    cobot_to: ArrayLike | None = None
    """Each workstation has this chance to receive a moved cobot."""
    cobot_from: ArrayLike | None = None
    """Each workstation has this chance that its cobot is the one to move."""
    workstation: ArrayLike | None = None
    """Each workstation has this chance to receive a reassigned task."""
    follows: ArrayLike | None = None
    """[a, b] multiplies `workstation[b]` for a task whose predecessor runs on workstation a."""
    task: ArrayLike | None = None
    """Each task has this chance that a mutation reassigns it. In a large job shop, it draws the windows' effort."""
    earlier: ArrayLike | None = None
    """Each task has this chance that a mutation brings it forward, with what comes before it in its order."""
    later: ArrayLike | None = None
    """Each task has this chance that a mutation puts it back, with what comes after it."""
    job: ArrayLike | None = None
    """Each job of a cell has this chance that the search removes and reinserts it."""
    price: ArrayLike | None = None
    """Each workstation's working time is worth this much to the dispatcher, against the others'."""
    block: ArrayLike | None = None
    """Tasks with the same number above 0 form a block, which the annealer tends to keep together in one slot."""


class Guide(Protocol):
    """A guide turns the best plans so far into weights. One guide serves one run, from one thread."""

    def advise(self, shop: Any, elite: Sequence[Any]) -> Weights:
        """`shop` is the problem, of whichever kind. `elite` holds distinct plans for it, best first."""
        ...


def thesis_operator(guide: Guide | None) -> str | None:
    """Returns which of the thesis's operators the guide is, where that changes more of `ga-vns` than its weights."""
    return getattr(guide, "thesis_operator", None)


def backs_off(guide: Guide) -> bool:
    """Returns whether the guide wants hardly any time in searches that mining does not improve."""
    return getattr(guide, "backs_off", False)


def for_windows(guide: Guide) -> Guide:
    """Returns the guide whose `task` weights say where the window search works: a special one, if the guide has it."""
    return getattr(guide, "for_windows", guide)
