"""Worker threads make individuals, and hand them over in the order in which they were submitted.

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
        self.submitted = 0
        # Spare tasks keep the threads busy while the loop mines or waits for a slow search. Their parents are
        # chosen early, though, which only a larger population can afford.
        self._depth = threads + max(1, min(2 * threads, population // 2)) if threads > 1 else 1
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="memetic")
        self._pending: deque[Future[tuple[I, float]]] = deque()

    @property
    def has_room(self) -> bool:
        return len(self._pending) < self._depth

    def submit(self, make: Callable[[], I]) -> None:
        self._pending.append(self._pool.submit(lambda: (make(), time.perf_counter())))
        self.submitted += 1

    def collect(self, seconds: float) -> list[tuple[I, float]]:
        """Returns the next individual with the time at which it was done, or nothing if it takes longer to come."""
        done = wait([self._pending[0]], timeout=max(seconds, 0.0)).done
        return [self._pending.popleft().result()] if done else []

    def close(self, *, need_one: bool) -> list[tuple[I, float]]:
        """Cuts the running searches short, and returns what they had reached."""
        self.halt[0] = True
        if need_one and self._pending:
            wait([self._pending[0]])
        self._pool.shutdown(cancel_futures=True)
        return [future.result() for future in self._pending if not future.cancelled()]
