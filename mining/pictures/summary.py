"""This module sums up a log for the pictures: its steps, with their time, cost and cobots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.events import Events, Steps, encode, merge_lots, pair_codes
from mining.pictures.canvas import BLUES, Box, Scale
from mining.pictures.text import counted, listed, number, percent, time_format

_STRETCH = 80
"""The box with the most production time is this many points wider than one with none."""


@dataclass(frozen=True)
class Work:
    """These figures sum up the work at one place."""

    name: str
    seconds: float
    cost: float
    visits: int
    cobot: str
    detail: tuple[str, ...] = ()
    outside: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class LogSummary:
    """The arrays have an entry for each step. Seconds and cost are sums over its lots; a supplier's seconds are 0."""

    log: pd.DataFrame
    events: Events
    steps: Steps
    seconds: np.ndarray
    cost: np.ndarray
    noun: str
    """This is what stands in the log's workstation column."""
    currency: str | None = None

    @property
    def names(self) -> list[str]:
        return self.events.workstations

    @property
    def orders(self) -> int:
        return int(self.steps.case[-1]) + 1

    @property
    def branching(self) -> bool:
        """Tell whether the log says which steps may run side by side."""
        return self.steps.arcs is not None

    @cached_property
    def timed(self) -> bool:
        return bool(self.seconds.any())

    @cached_property
    def cobot(self) -> np.ndarray:
        """Flag each workstation where a cobot works."""
        return np.bincount(self.events.workstation, self.events.cobot) > 0

    @cached_property
    def outside(self) -> np.ndarray:
        """Flag each supplier."""
        return np.bincount(self.events.workstation, ~self.events.outside) == 0

    @cached_property
    def effort(self) -> np.ndarray:
        """A step's effort is its seconds, or 1 where the log has no durations."""
        return self.seconds if self.timed else np.ones(len(self.seconds))

    @cached_property
    def load(self) -> np.ndarray:
        """A workstation's load is the sum of its steps' `effort`."""
        return np.bincount(self.steps.workstation, self.effort)

    @property
    def effort_name(self) -> str:
        return "production time" if self.timed else "visits"

    @cached_property
    def workstations(self) -> list[Work]:
        sums = [np.bincount(self.steps.workstation, values).tolist() for values in (self.seconds, self.cost, None)]
        badges = ["cobot" if has_cobot else "" for has_cobot in self.cobot]
        return [
            Work(name, seconds, cost, visits, badge, outside=outside)
            for name, seconds, cost, visits, badge, outside in zip(
                self.names, *sums, badges, self.outside.tolist(), strict=True
            )
        ]

    def ranking(self, weight: np.ndarray) -> list[int]:
        """Return workstations with a cobot first, then by falling weight."""
        return np.lexsort((-weight, ~self.cobot)).tolist()

    def left_out(self, shown: Sequence[int], weight: np.ndarray, weight_name: str) -> list[str]:
        """Return sentences on the workstations that are not shown."""
        kept = set(shown)
        hidden = [each for each in self.ranking(weight) if each not in kept]
        if not hidden:
            return []
        names, share = listed([self.names[each] for each in hidden], 4), percent(weight[hidden].sum(), weight.sum())
        notes = [f"Left out: {len(hidden):,} of {len(self.names):,} {self.noun}s, with {share} of the {weight_name}"]
        cobots = int(self.cobot[hidden].sum())
        return [notes[0] + (f" and {counted(cobots, 'cobot')}" if cobots else "") + f" ({names})."]

    @property
    def notes(self) -> list[str]:
        """These notes hold for every picture of this log."""
        notes = []
        if unusable := len(self.log) - len(self.events.row):
            notes.append(f"Left out: {counted(unusable, 'event')} without an order, a {self.noun} or an end.")
        if self.events.plans > 1:
            notes.append(f"The figures cover {self.events.plans:,} plans together.")
        return notes

    def boxes(self, works: Sequence[Work]) -> tuple[list[Box], Scale]:
        """Make boxes that are coloured by cost (by effort if the log has none), and widened by production time."""
        priced = self.events.cost is not None
        longest = max(work.seconds for work in works)
        show = time_format(longest)
        shades = [work.cost if priced else work.seconds if self.timed else work.visits for work in works]
        meaning = ("Cost" + f" ({self.currency})" * bool(self.currency)) if priced else self.effort_name.capitalize()
        scale = Scale(meaning, BLUES, max(shades), show if self.timed and not priced else number)
        boxes = []
        for work, shade in zip(works, shades, strict=True):
            figures = ["outside"] if work.outside else [show(work.seconds)] if self.timed else []
            cost = f"{number(shade)} {self.currency}" if self.currency else f"cost {number(shade)}"
            figures.append(cost if priced and (shade or not work.outside) else counted(work.visits, "visit"))
            lines = (*work.detail, " · ".join(figures))
            boxes.append(Box(name=work.name, lines=lines, cobot=work.cobot, fill=scale.colour(shade)))
        # All start from the width of the longest text, or a long name would pass for much work.
        least = max(box.text_width for box in boxes)
        widths = [least + _STRETCH * work.seconds / (longest or 1) for work in works]
        return [replace(box, stretch_to=width) for box, width in zip(boxes, widths, strict=True)], scale

    @property
    def box_key(self) -> str:
        width = "Wider: more production time." if self.timed else "The log has no durations, so all boxes are as wide."
        return f"Darker: more {self.effort_name if self.events.cost is None else 'cost'}. {width}"

    def texts(self, column: str) -> pd.Series:
        """Return a column of the log, for each step."""
        return self.log[column].take(self.events.row[self.steps.first_event])

    def groups(self) -> tuple[np.ndarray, list[str]]:
        """Return each workstation's group number, and the groups' names. One without a group is its own."""
        if columns.GROUP not in self.log:
            return np.arange(len(self.names)), self.names
        first = np.unique(self.steps.workstation, return_index=True)[1]
        given = self.texts(columns.GROUP).take(first)
        names = [own if pd.isna(group) else str(group) for own, group in zip(self.names, given, strict=True)]
        codes, distinct = pd.factorize(np.array(names, dtype=object))
        return codes, distinct.tolist()


def summarise_log(log: pd.DataFrame, noun: str = "workstation", currency: str | None = None) -> LogSummary | None:
    """Return none if the log has no usable event."""
    events = encode(log)
    if not len(events.row):
        return None
    steps = merge_lots(events)
    if events.slot is None or events.handling:
        step = np.searchsorted(steps.first_event, np.arange(len(events.row)), side="right") - 1
    else:
        step = pair_codes(pair_codes(events.case, events.task), events.workstation)
    seconds = np.bincount(step, events.work * events.seconds_per_tick * ~events.outside)
    cost = np.zeros(len(seconds)) if events.cost is None else np.bincount(step, events.cost)
    return LogSummary(log=log, events=events, steps=steps, seconds=seconds, cost=cost, noun=noun, currency=currency)
