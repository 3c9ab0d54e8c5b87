"""What both Gantt charts of a cell draw: the report's and the figure's."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cobotshop.output.wording import duration
from eventlogs import columns
from mining.critical import critical_lots
from mining.events import encode
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan


class Look(NamedTuple):
    label: str
    colour: str
    dark: bool = False


LOOKS = {
    columns.ROBOT: Look("Loaded move", "#00629b", dark=True),
    columns.EMPTY: Look("Empty move", "#b8c1ca"),
    columns.MACHINE: Look("Work", "#9ccdee"),
    columns.BUFFER: Look("On a buffer", "#f0c060"),
}


class Span(NamedTuple):
    """`kind` is a key of `LOOKS`. Times are in the cell's unit."""

    kind: str
    resource: str
    job: str
    label: str
    start: int
    end: int
    critical: bool = False
    waiting: int = 0


def spans_of(cell: Cell, log: pd.DataFrame) -> Iterator[Span]:
    """Job by job, for the log of one plan. An empty move ends just as the loaded one starts."""
    events = encode(log)
    critical = np.isin(np.arange(len(log)), events.row[critical_lots(events)]).tolist()
    shown = [columns.GROUP, columns.WORKSTATION, columns.ORDER, columns.TASK, columns.PLAN_START, columns.PLAN_END]
    times = np.rint(log[[columns.EMPTY, columns.WAITING]].to_numpy() / cell.seconds_per_unit).astype(np.int64).tolist()
    for fields, marked, (empty, waiting) in zip(log[shown].to_numpy(object).tolist(), critical, times, strict=True):
        span = Span(*fields)._replace(critical=marked, waiting=waiting)
        if empty:
            yield Span(columns.EMPTY, span.resource, span.job, "empty, to fetch it", span.start - empty, span.start)
        yield span


def replan_times(cell: Cell, plan: CellPlan) -> list[tuple[int, str]]:
    """The time of a replan, with its label; none for any other plan."""
    terms = plan.run.get("replan")
    at = terms.get("at") if isinstance(terms, Mapping) else None
    return [(at, f"replanned at {duration(cell, at)}")] if isinstance(at, int) else []
