"""A baseline's run has a pool of worker threads, which also keeps its time limit."""

import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Generic, TypeVar

WATCH_SECONDS = 0.1
TASKS_PER_CHUNK = 100_000
"""A kernel returns after dispatching about this many tasks, so that a run can stop at once."""
D = TypeVar("D")


class WorkerPool(Generic[D]):
    """Each thread has a decoder of its own, and evaluates `chunk_size` genomes between two looks at the clock."""

    def __init__(
        self, tasks: int, make_decoder: Callable[[], D], threads: int, limit: float | None, report: Callable[[], None]
    ) -> None:
        self._began = time.perf_counter()
        self._make_decoder, self._limit, self._report = make_decoder, limit, report
        self._executor = ThreadPoolExecutor(threads)
        self._thread = threading.local()
        self._shutting_down = False
        self._next_report = 0.0
        self.submit = self._executor.submit
        self.chunk_size = max(1, TASKS_PER_CHUNK // tasks)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def must_stop(self) -> bool:
        return self._shutting_down or (self._limit is not None and self.seconds >= self._limit)

    @property
    def decoder(self) -> D:
        """This decoder belongs to the calling thread."""
        if not hasattr(self._thread, "decoder"):
            self._thread.decoder = self._make_decoder()
        return self._thread.decoder

    def wait_for_any(self, jobs: Collection[Future[Any]]) -> Future[Any]:
        """Returns a finished job, and reports progress while it waits."""
        while True:
            done = wait(jobs, WATCH_SECONDS, FIRST_COMPLETED).done
            if self.seconds >= self._next_report:
                self._next_report = self.seconds + 0.9 * WATCH_SECONDS
                self._report()
            if done:
                return done.pop()

    def shut_down(self) -> None:
        """Returns when every job has stopped."""
        self._shutting_down = True
        self._executor.shutdown()
