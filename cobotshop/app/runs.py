"""What a worker does with a run: check it, carry it out through the public API, or recover it from its saved plan."""

import json
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Any

from cobotshop import api
from cobotshop.app import limits, views
from cobotshop.app.reading import load_problem, told_without
from cobotshop.app.store import Record, Store, files_in
from cobotshop.output.files import write_result
from cobotshop.planning.gain import gain_of
from cobotshop.results import Result
from cobotshop.solving.kinds import Problem, kind_of
from cobotshop.solving.monitor import Monitor, Progress
from cobotshop.solving.problems import read_plan
from cobotshop.solving.result import NoPlanError
from cobotshop.solving.searches import require_packages
from cobotshop.solving.settling import settle
from shopfloor.files import write_text

SAVE_SECONDS = 1.0
_PROGRESS_SECONDS = 0.25


class RunFolder:
    """The server and a run's worker talk through these files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files = path / "files"
        self.plan = self.files / "plan.json"
        self.old_plan = path / "old-plan.json"
        self.result, self.gantt = path / "result.json", path / "gantt.json"
        self.progress, self.stop = path / "progress.json", path / "stop"

    def read_progress(self) -> Record:
        with suppress(OSError, ValueError):
            return json.loads(self.progress.read_bytes())
        return {"phase": "preparing"}


@dataclass(frozen=True)
class Job:
    kind: str
    options: dict[str, Any]
    report: bool
    title: str
    problem: Path
    folder: RunFolder
    progress_file: Path | None


def job_of(store: Store, run: Record, folder: RunFolder) -> Job:
    problem, progress_file = store.get("problems", run["problem"]), None
    if run["upload"]:
        [progress_file] = files_in(store.folder("uploads", store.get("uploads", run["upload"]))).values()
    place = store.folder("problems", problem)
    return Job(run["kind"], run["options"], run["report"], problem["name"], place, folder, progress_file)


class _Stop(Event):
    """It is also set once the server has made this file."""

    def __init__(self, file: Path) -> None:
        super().__init__()
        self._file = file

    def is_set(self) -> bool:
        return super().is_set() or self._file.exists()


class _Reporter:
    def __init__(self, file: Path, stop: Event) -> None:
        self._file, self._stop, self._written = file, stop, float("-inf")
        self.latest: Record = {}

    def __call__(self, progress: Progress) -> None:
        self.latest = {"seconds": progress.seconds, "share_done": progress.share_done}
        self.latest["best_value"] = progress.best_value
        if progress.seconds > limits.SEARCH_SECONDS + 1:  # A search by iterations has no time of its own.
            self._stop.set()
        if time.monotonic() >= self._written + _PROGRESS_SECONDS:
            self.write("searching")

    def write(self, phase: str) -> None:
        """Progress need not last through a power cut, so the search is spared the wait for the disk."""
        self._written, draft = time.monotonic(), self._file.with_suffix(".tmp")
        with suppress(OSError, ValueError):
            draft.write_text(json.dumps(self.latest | {"phase": phase}, allow_nan=False))
            draft.replace(self._file)


def check(job: Job) -> None:
    """Refuse what the run itself would refuse. A run that is cancelled from the start checks, and does not search."""
    problem, cancel = load_problem(job.problem), Event()
    cancel.set()
    with told_without(job.progress_file and job.progress_file.parent), warnings.catch_warnings(action="ignore"):
        if job.kind == "solve":
            problem, options = settle(problem, job.options | {"start": _old_plan(job)})
            require_packages(problem, options)
            kind_of(problem).refuse_unsolvable(problem, options)
        else:
            with suppress(NoPlanError):
                _search(job, problem, None, cancel)


def carry_out(job: Job) -> Record:
    """Return the fields that the run's record gains."""
    folder, stop = job.folder, _Stop(job.folder.stop)
    reporter = _Reporter(folder.progress, stop)
    with told_without(job.progress_file and job.progress_file.parent) as notes:
        saving = {} if job.kind == "advise" else {"save_to": folder.plan, "save_every": SAVE_SECONDS}
        try:
            found = _search(job, load_problem(job.problem), reporter, stop, **saving)
        except NoPlanError:
            if stop.is_set():
                return {"status": "interrupted"}
            raise
        if job.kind == "advise":
            _write_json(folder.result, views.advice_view(found))
        else:
            reporter.latest["best_value"] = found.plan.value
            _write_views(found, folder)
        reporter.write("writing")
        if job.kind == "solve":  # `found.write` could not be stopped in its search without cobots.
            write_result(found, folder.files, job.report, job.title, lambda: gain_of(found, Monitor(None, stop)), False)
        else:
            found.write(folder.files, report=job.report, title=job.title)
    return reporter.latest | {"status": "done", "notes": notes}


def recover(job: Job) -> Record:
    """Write the files of the saved plan. That takes no search, so the report does not measure the cobots' gain."""
    problem, plan = load_problem(job.problem), read_plan(job.folder.plan)
    found: Result = Result(shop=kind_of(problem).as_planned(problem, plan), elite=(plan,))
    with warnings.catch_warnings(action="ignore"):
        if not job.folder.result.exists():
            _write_views(found, job.folder)
        no_gain = (None, "") if kind_of(problem).NOUN == "line" else None
        write_result(found, job.folder.files, job.report, job.title, lambda: no_gain, False)
    return {}


def _old_plan(job: Job) -> Any:
    return read_plan(job.folder.old_plan) if job.folder.old_plan.exists() else None


def _search(job: Job, problem: Any, reporter: _Reporter | None, cancel: Event, **saving: Any) -> Any:
    options: dict[str, Any] = job.options | saving | {"cancel": cancel}
    if job.kind == "solve":
        return api.solve(problem, start=_old_plan(job), progress=reporter, **options)
    if job.kind == "advise":
        return api.advise(problem, progress=reporter, **options)
    function: Any = api.replan if job.kind == "replan" else api.promise
    options.setdefault("at", None)
    return function(problem, _old_plan(job), progress=job.progress_file, on_progress=reporter, **options)


def _write_views(found: Result[Problem, Any], folder: RunFolder) -> None:
    if (gantt := views.gantt_view(found)) is not None:
        _write_json(folder.gantt, gantt)
    _write_json(folder.result, views.result_view(found))


def _write_json(path: Path, content: object) -> None:
    write_text(path, json.dumps(content, allow_nan=False, separators=(",", ":")))
