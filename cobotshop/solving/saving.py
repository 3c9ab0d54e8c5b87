"""Saves a search's best plan as it goes, so that a kill or a power cut loses little."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from cobotshop.solving.kinds import AnyPlan, Problem, kind_of
from cobotshop.solving.options import check_seconds
from memetic.outcome import Outcome, Status
from shopfloor import formats

DEFAULT_SAVE_SECONDS = 15.0
COST_SHARE = 0.05
"""Saves are spaced out so that they take at most this share of one core."""
MOST_LOST_SECONDS = 55.0
"""That spacing never lets a better plan stay off the disk for longer than this."""

Recorded = Callable[[Outcome], tuple[Problem, AnyPlan]]
"""It turns an outcome into the user's problem, and the best plan for that with the record of its run."""


def write_plan(problem: Problem, plan: AnyPlan, path: Path) -> None:
    formats.write_plan(plan, path, due_dates=kind_of(problem).measures(problem, plan).tardiness is not None)


def pause_after(every: float, cpu_seconds: float, seconds: float) -> float:
    """Return the time from the beginning of one save to that of the next, given what the first took."""
    return max(every, min(cpu_seconds / COST_SHARE, MOST_LOST_SECONDS - seconds))


class Saver:
    """Checks and writes plans on a thread of its own. A save that fails gives a warning, and the search goes on.

    `destination` is asked for the file only once there is a plan to save.
    """

    def __init__(
        self, destination: Callable[[], Path], every: float, on_first_save: Callable[[Path], None] = lambda _: None
    ) -> None:
        self._destination, self._on_first_save = destination, on_first_save
        self._every = self._pause = check_seconds(every, "save_every", "time between saves")
        self._began = self._took = 0.0
        self._best: object = None
        self._writing: Future[tuple[Path, float, float]] | None = None
        self._warned = False
        self.file: Path | None = None
        """It is None until a plan has been saved."""

    def offer(self, status: Status, recorded: Recorded) -> None:
        """Begin to save the search's best plan, if that is new and a save is due."""
        if self._writing and not self._writing.done():
            return
        self.wait()
        snapshot = status.snapshot
        if snapshot is None or snapshot.best is self._best or status.seconds < self._began + self._pause:
            return
        if status.done and status.seconds * (1 / status.done - 1) < self._took:  # It would hold up the result.
            return
        self._best, self._began = snapshot.best, status.seconds
        clock, cpu = time.perf_counter(), time.thread_time()
        outcome = replace(snapshot.outcome(), stopped_by="interrupt")
        if outcome.elite:
            self._begin(partial(recorded, outcome), clock, time.thread_time() - cpu)

    def save(self, problem: Problem, plan: AnyPlan) -> None:
        """Save a finished search's plan."""
        self.wait()
        self._begin(lambda: (problem, plan), time.perf_counter(), 0.0)
        self.wait()

    def wait(self) -> None:
        """Let a save that has begun come to its end."""
        if (writing := self._writing) is None:
            return
        error, self._writing = writing.exception(), None
        if error is None:
            file, cpu_seconds, self._took = writing.result()
            self._pause = pause_after(self._every, cpu_seconds, self._took)
            if self.file is None:
                self.file = file
                self._on_first_save(file)
            return
        self._best = None  # The next save tries this plan again.
        if not self._warned:
            self._warned = True
            warnings.warn(f"the best plan so far was not saved: {error}", stacklevel=2)

    def _begin(self, find: Callable[[], tuple[Problem, AnyPlan]], clock: float, cpu_seconds: float) -> None:
        def write() -> tuple[Path, float, float]:
            problem, plan = find()
            if violations := kind_of(problem).check(problem, plan):
                raise RuntimeError(f"it breaks a rule: {violations[0].message}")
            write_plan(problem, plan, file := self.file or self._destination())
            return file, cpu_seconds + time.thread_time(), time.perf_counter() - clock

        pool = ThreadPoolExecutor(1, thread_name_prefix="saving")
        self._writing = pool.submit(write)
        pool.shutdown(wait=False)
