"""The interactive Gantt chart shows bars in lanes. Times count in `unit` from `origin`."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple


class Style(NamedTuple):
    """A style is a colour with its entry in the legend, which lists only those in use."""

    label: str
    colour: str
    ink: str = "#14212b"
    """Text on `colour` has this colour."""
    thin: bool = False
    """A thin segment is drawn as a line, which lets the lane show through."""


class Lane(NamedTuple):
    name: str
    tag: str = ""
    """This word stands beside the name, and also tints the lane."""
    shaded: Sequence[tuple[float, float]] = ()


class Mark(NamedTuple):
    """A mark is a line across all lanes, named on the axis."""

    time: float
    label: str


class Bar(NamedTuple):
    lane: int
    row: int | None
    """The row is the bar's slot in the lane. None, for all bars of a lane, stacks them as they overlap."""
    order: int
    label: str
    start: float
    end: float
    segments: Sequence[tuple[int, float]]
    """Each segment is a style's number and a length, from the bar's start."""
    flags: Sequence[int] = ()
    facts: Sequence[str] = ()
    """These are the values for `Timeline.fact_names`; empty ones are not shown."""
    after: Sequence[int] = ()
    """It waits for the bars with these numbers. They are joined when its order is followed."""


@dataclass(frozen=True, kw_only=True)
class Timeline:
    lanes: Sequence[Lane]
    orders: Sequence[str]
    bars: Sequence[Bar]
    styles: Sequence[Style]
    flags: Sequence[Style] = ()
    """Each is drawn as a stripe under the bars that carry it, and can be shown alone."""
    marks: Sequence[Mark] = ()
    fact_names: Sequence[str] = ()
    unit: str
    seconds_per_unit: float
    resolution: float = 1
    """All times are multiples of this."""
    origin: datetime | None = None
    """With it, the axis shows dates, on the clock of its own time zone. A named zone brings its daylight saving."""
    order_noun: str = "order"
    shade_label: str = "Not available"

    def styles_in_use(self) -> list[Style]:
        used = {style for bar in self.bars for style, _ in bar.segments}
        return [self.styles[number] for number in sorted(used)]

    def data(self) -> dict[str, Any]:
        """Return what the page's script reads. Bars stay lists, in the order of their fields, which halves the file."""
        zone = getattr(self.origin and self.origin.tzinfo, "key", None)
        origin = self.origin and (self.origin if zone else self.origin.replace(tzinfo=UTC))
        return {
            "lanes": [lane._asdict() for lane in self.lanes],
            "orders": self.orders,
            "bars": [(bar.lane, row, *bar[2:]) for bar, row in zip(self.bars, self.rows(), strict=True)],
            "styles": [style._asdict() for style in self.styles],
            "flags": [flag._asdict() for flag in self.flags],
            "marks": [mark._asdict() for mark in self.marks],
            "factNames": self.fact_names,
            "unit": self.unit,
            "secondsPerUnit": self.seconds_per_unit,
            "resolution": self.resolution,
            "origin": origin and origin.timestamp(),
            "zone": zone,
        }

    def rows(self) -> list[int]:
        """Return each bar's row in its lane, counted from 0 with none left empty."""
        rows = [0] * len(self.bars)
        slots: list[set[int]] = [set() for _ in self.lanes]
        stacks: list[list[tuple[float, int]]] = [[] for _ in self.lanes]  # Each is a heap of (end, row).
        for number, bar in sorted(enumerate(self.bars), key=lambda pair: pair[1].start):
            if bar.row is not None:
                slots[bar.lane].add(bar.row)
                continue
            stack = stacks[bar.lane]
            rows[number] = heapq.heappop(stack)[1] if stack and stack[0][0] <= bar.start else len(stack)
            heapq.heappush(stack, (bar.end, rows[number]))
        ranks = [{slot: rank for rank, slot in enumerate(sorted(used))} for used in slots]
        return [row if bar.row is None else ranks[bar.lane][bar.row] for bar, row in zip(self.bars, rows, strict=True)]
