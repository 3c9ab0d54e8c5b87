"""The threads of a run, and its clock."""

import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Generic, TypeVar

from memetic.baselines.thesis.encoding import Decoder, new_decoder
from memetic.shop.model import Model

WATCH_SECONDS = 0.1
TASKS_A_STINT = 100_000
"""A kernel returns after dispatching about this many tasks, so that a run can stop at once."""
D = TypeVar("D")


class Threads(Generic[D]):
    def __init__(
        self, tasks: int, make_decoder: Callable[[], D], threads: int, limit: float | None, report: Callable[[], None]
    ) -> None:
        self._began = time.perf_counter()
        self._make_decoder, self._limit, self._report = make_decoder, limit, report
        self._pool = ThreadPoolExecutor(threads)
        self._thread = threading.local()
        self._dismissed = False
        self._next_report = 0.0
        self.submit = self._pool.submit
        self.stint = max(1, TASKS_A_STINT // tasks)
        """Evaluations between two looks at the clock."""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def must_stop(self) -> bool:
        return self._dismissed or (self._limit is not None and self.seconds >= self._limit)

    @property
    def decoder(self) -> D:
        """The calling thread's own."""
        if not hasattr(self._thread, "decoder"):
            self._thread.decoder = self._make_decoder()
        return self._thread.decoder

    def wait_for_any(self, jobs: Collection[Future[Any]]) -> Future[Any]:
        """A finished job. Reports while it waits."""
        while True:
            done = wait(jobs, WATCH_SECONDS, FIRST_COMPLETED).done
            if self.seconds >= self._next_report:
                self._next_report = self.seconds + 0.9 * WATCH_SECONDS
                self._report()
            if done:
                return done.pop()

    def dismiss(self) -> None:
        """Returns when every job has stopped."""
        self._dismissed = True
        self._pool.shutdown()


class Crew(Threads[Decoder]):
    """The threads of a run on a shop."""

    def __init__(self, model: Model, threads: int, limit: float | None, report: Callable[[], None]) -> None:
        super().__init__(len(model.table.amount), lambda: new_decoder(model), threads, limit, report)
