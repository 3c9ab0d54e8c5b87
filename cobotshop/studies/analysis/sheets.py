"""runs.csv and progress.csv: a study's raw figures, for a spreadsheet or a data frame."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from cobotshop.studies.records import RunRecord
from shopfloor.files import write_text
from shopfloor.formats.plan_csv import as_text

FORMAT = 1
# Named here, so that a change to RunRecord cannot change the files unnoticed.
_RUN = ("problem", "cobots", "objective", "method", "seed")
_DETAILS = (
    *("tasks", "cobot_count", "maximised", "algorithm", "guide", "time", "threads", "status", "value", "makespan"),
    *("cost", "makespan_bound", "best_known", "seconds", "mining_seconds", "iterations", "moves", "stopped_by"),
    *("peak_mb", "error", "deviation", "objective_bound"),
)


def write_runs(records: Sequence[RunRecord], path: Path) -> None:
    """One row a run."""
    columns = (*_RUN, *_DETAILS)
    _write(path, columns, ([getattr(run, name) for name in columns] for run in records))


def write_progress(records: Sequence[RunRecord], path: Path) -> None:
    """One row for each new best plan of each run."""
    rows = ([*(getattr(run, name) for name in _RUN), *step] for run in records for step in run.progress)
    _write(path, (*_RUN, "seconds", "value"), rows)


def _write(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["format", *columns])
    writer.writerows([FORMAT, *(as_text(cell) if isinstance(cell, str) else cell for cell in row)] for row in rows)
    text = table.getvalue()
    write_text(path, text if text.isascii() else "\ufeff" + text)  # the mark tells Excel that it is UTF-8
