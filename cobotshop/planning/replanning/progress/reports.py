"""This module defines a report of work on a task, wherever it comes from."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

from cobotshop.phrases import listed
from shopfloor.formats.notes import AssumptionWarning

STARTED, FINISHED, MADE, MADE_ON = FILLED_IN = ("Started", "Finished", "Pieces made", "Made on")
"""These are the columns of plan.xlsx that the shop fills in."""


class Report(NamedTuple):
    """Times are in the shop's unit. What the report does not say is None, or empty for the workstation."""

    order: str
    task: str
    workstation: str
    slot: int | None
    start: float | None
    end: float | None
    pieces: int | None
    finished: bool
    """The work has ended, though perhaps before the last piece."""
    place: str = ""
    """This is where the report stands in its file."""


def note(sentence: str, subjects: Sequence[str]) -> None:
    """Warn of a doubt once, for all that it concerns."""
    if subjects:
        warnings.warn(f"{sentence}: {listed(list(dict.fromkeys(subjects)), 5)}.", AssumptionWarning, stacklevel=2)
