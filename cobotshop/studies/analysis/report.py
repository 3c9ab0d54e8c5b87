"""A study's report is its raw figures in runs.csv and progress.csv, its tables and plots, and a summary."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from cobotshop.studies.analysis.markup import latex, markdown, plain
from cobotshop.studies.analysis.runs import choose_baseline
from cobotshop.studies.analysis.tables import all_tables, summary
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


def write_analysis(records: Sequence[RunRecord], folder: Path, *, title: str, baseline: str | None) -> list[Path]:
    """Write the CSV files, tables and plots into `folder`. `baseline` is a method; None means the first."""
    baseline = choose_baseline(records, baseline)
    paths = [folder / name for name in ("runs.csv", "progress.csv", "tables.md", "tables.tex")]
    write_runs(records, paths[0])
    write_progress(records, paths[1])
    tables = all_tables(records, baseline)
    write_text(paths[2], markdown(title, tables))
    write_text(paths[3], latex(title, tables))

    from cobotshop.studies.analysis.plots import write_plots

    return paths + write_plots(records, folder, title=title, baseline=baseline)


def summary_text(records: Sequence[RunRecord], baseline: str | None) -> str:
    """Return a line for each method, as plain text: print it without interpreting markup."""
    return plain(summary(records, choose_baseline(records, baseline)))


def write_runs(records: Sequence[RunRecord], path: Path) -> None:
    """Write one row for each run."""
    columns = (*_RUN, *_DETAILS)
    _write(path, columns, ([getattr(run, name) for name in columns] for run in records))


def write_progress(records: Sequence[RunRecord], path: Path) -> None:
    """Write one row for each new best plan of each run."""
    rows = ([*(getattr(run, name) for name in _RUN), *step] for run in records for step in run.progress)
    _write(path, (*_RUN, "seconds", "value"), rows)


def _write(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["format", *columns])
    writer.writerows([FORMAT, *(as_text(cell) if isinstance(cell, str) else cell for cell in row)] for row in rows)
    text = table.getvalue()
    write_text(path, text if text.isascii() else "\ufeff" + text)  # the mark tells Excel that it is UTF-8
