"""An attempt is one try at a run, inside a worker process."""

import json
import os
import re
import sys
import traceback
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NotRequired, TypedDict

from cobotshop.studies.records import Status
from cobotshop.studies.solver import AnyPlan, AnyProblem, Options, Solver
from shopfloor.formats import write_plan


class Attempt(TypedDict):
    status: Status
    error: NotRequired[str]
    traceback: NotRequired[str]
    peak_mb: NotRequired[float | None]
    plan: NotRequired[dict[str, Any]]


def attempt_run(solver: Solver, shop: AnyProblem, options: Options, cpus: Collection[int]) -> Attempt:
    """Make the run on `cpus` (anywhere, if empty). Whatever goes wrong is in the answer."""
    _pin(cpus)
    measured = _reset_peak_memory()
    try:
        plan = solver.solve(shop, options)
        peak_mb = _peak_mb() if measured else None
        if plan is None:
            return Attempt(status="no plan", peak_mb=peak_mb)
        return Attempt(status="done", peak_mb=peak_mb, plan=_as_in_its_file(plan))
    except BaseException as error:  # A guide may even call exit().
        return Attempt(status="failed", error=f"{type(error).__name__}: {error}", traceback=traceback.format_exc())


def prepare_run(solver: Solver, shop: AnyProblem, options: Options) -> None:
    with suppress(Exception):  # The run itself meets the same error, and records it.
        solver.prepare(shop, options)


def _as_in_its_file(plan: AnyPlan) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        write_plan(plan, path)
        return json.loads(path.read_bytes())


def _pin(cpus: Collection[int]) -> None:
    if sys.platform == "linux" and cpus:
        # Affinity belongs to a thread, and libraries keep threads from earlier runs.
        for thread in Path("/proc/self/task").glob("*"):
            with suppress(OSError):
                os.sched_setaffinity(int(thread.name), cpus)


def _reset_peak_memory() -> bool:
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return False
    return True


def _peak_mb() -> float | None:
    peak = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    return round(int(peak[1]) / 1024, 1) if peak else None
