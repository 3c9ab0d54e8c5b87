"""The runner takes a study from its spec to its analysis."""

import re
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from cobotshop.studies.attempt import Attempt
from cobotshop.studies.cluster import run_on_cluster
from cobotshop.studies.local import run_locally
from cobotshop.studies.problems import load_problems
from cobotshop.studies.records import RunRecord
from cobotshop.studies.runs import Run, list_runs
from cobotshop.studies.solver import Solver
from cobotshop.studies.spec import Spec, read_spec
from cobotshop.studies.store import Store, open_store
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming

Note = Callable[[str], None]
Backend = Callable[[Sequence[Run]], Generator[tuple[Run, Attempt], None, None]]


@dataclass(frozen=True, kw_only=True)
class StudyResult:
    folder: Path
    records: tuple[RunRecord, ...] = field(repr=False)
    """There is one for each run that has ended, in this start of the study or an earlier one."""
    failed: int
    remaining: int
    """Ctrl-C left this many runs to do."""
    files: tuple[Path, ...] = field(default=(), repr=False)
    """These are the tables and plots."""
    summary: str = field(default="", repr=False)


def run_study(
    path: Path,
    solver: Solver,
    *,
    out: Path | None,
    data: Path | None,
    scheduler: str | None,
    workers: int | None,
    cores: int,
    note: Note,
) -> StudyResult:
    """Make the runs that the folder lacks, then analyse all that it holds. Ctrl-C ends the first part early."""
    if workers is not None and not (type(workers) is int and workers >= 1):
        raise InputError(f"{workers!r} is not allowed", "Give a whole number from 1.", place="workers")
    spec = read_spec(path, solver)
    with naming(path):
        runs = list_runs(spec, load_problems(spec, data), solver)
    backend: Backend = partial(run_locally, solver=solver, cores=cores, workers=workers, note=note)
    if scheduler is not None:
        backend = partial(run_on_cluster, solver=solver, scheduler=scheduler, workers=workers, note=note)
    folder = out or Path("runs", re.sub(r"[^\w.-]+", "-", spec.name).strip(".-")[:60] or "study")
    with open_store(folder) as store:
        distinct = list({run.key: run for run in runs}.values())  # "20%" and a count may be the same run
        missing = [run for run in distinct if (record := store.load(run)) is None or record.status == "failed"]
        note(f"{spec.name}: {len(distinct)} runs, {len(distinct) - len(missing)} of them already in {folder}.")
        try:
            if missing:
                _make(missing, len(distinct), backend, store, note)
        except KeyboardInterrupt:
            note("Interrupted. Analysing the finished runs.")
        records = tuple(filter(None, map(store.load, runs)))
        failed = sum(record.status == "failed" for record in records)
        result = StudyResult(folder=folder, records=records, failed=failed, remaining=len(runs) - len(records))
        return _analysed(result, spec) if records else result


def _make(missing: Sequence[Run], total: int, backend: Backend, store: Store, note: Note) -> None:
    with closing(backend(missing)) as attempts:
        for number, (run, attempt) in enumerate(attempts, total - len(missing) + 1):
            store.save(run, attempt)
            note(f"[{number}/{total}] {run}: {_verdict(attempt)}")


def _verdict(attempt: Attempt) -> str:
    if attempt["status"] != "done":
        return ": ".join(filter(None, [attempt["status"], attempt.get("error")]))
    objective = attempt["plan"]["objective"]
    return f"{objective['name']} {objective['value']:.10g}"


def _analysed(result: StudyResult, spec: Spec) -> StudyResult:
    from cobotshop.studies.analysis.report import summary_text, write_analysis

    # After an early Ctrl-C the baseline may have no run yet.
    baseline = spec.baseline if any(record.method == spec.baseline for record in result.records) else None
    files = write_analysis(result.records, result.folder, title=spec.name, baseline=baseline)
    return replace(result, files=tuple(files), summary=summary_text(result.records, baseline))
