"""From a study's runs to its files and its summary."""

from collections.abc import Sequence
from pathlib import Path

from cobotshop.studies.analysis.markup import latex, markdown, plain
from cobotshop.studies.analysis.runs import choose_baseline
from cobotshop.studies.analysis.sheets import write_progress, write_runs
from cobotshop.studies.analysis.tables import all_tables, summary
from cobotshop.studies.records import RunRecord
from shopfloor.files import write_text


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
    """A line for each method, as plain text: print it without interpreting markup."""
    return plain(summary(records, choose_baseline(records, baseline)))
