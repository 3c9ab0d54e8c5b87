"""Worker threads that make individuals, and hand them over in the order they were asked for.

That fixed order is what makes a run repeat exactly on several threads.
"""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Generic

import numpy as np

from memetic.engine import I


class WorkerPool(Generic[I]):
    def __init__(self, threads: int, population: int) -> None:
        self.halt = np.zeros(1, np.bool_)
        self.ordered = 0
        # Spare jobs keep the threads busy while the loop mines or waits for a slow job. Their parents are
        # chosen early, though, which only a larger population can afford.
        self._depth = threads + max(1, min(2 * threads, population // 2)) if threads > 1 else 1
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="memetic")
        self._pending: deque[Future[tuple[I, float]]] = deque()

    @property
    def has_room(self) -> bool:
        return len(self._pending) < self._depth

    def order(self, make: Callable[[], I]) -> None:
        self._pending.append(self._pool.submit(lambda: (make(), time.perf_counter())))
        self.ordered += 1

    def collect(self, seconds: float) -> tuple[I, float] | None:
        """The next individual and the clock's reading when it was done, or None if it takes longer to come."""
        if not wait([self._pending[0]], timeout=max(seconds, 0.0)).done:
            return None
        return self._pending.popleft().result()

    def close(self, *, need_one: bool) -> list[tuple[I, float]]:
        """Cuts the running searches short, and gives what they had reached."""
        self.halt[0] = True
        if need_one and self._pending:
            wait([self._pending[0]])
        self._pool.shutdown(cancel_futures=True)
        return [job.result() for job in self._pending if not job.cancelled()]
