"""A round cuts the list into one stretch for each thread, and each thread searches its windows from front to back.

A window only reorders its own places, so the windows always join into a valid list.
"""

import math
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np

from memetic.engine import SearchContext, clamp
from memetic.rng import new_rng_state
from memetic.windows.annealing import Heat, anneal_window, new_workspace
from memetic.windows.graph import PLACE, RESOLUTION, time_smoothly
from memetic.windows.tuning import Tuning


class Rounds:
    """It holds the arrays that the rounds of one search reuse."""

    def __init__(self, tasks: np.ndarray, threads: int, tuning: Tuning) -> None:
        count, stations = len(tasks), int(tasks["station"].max()) + 1
        at_once = min(np.count_nonzero(np.bincount(tasks["station"])), np.count_nonzero(tasks["before"] < 0))
        self.threads = clamp(count // tuning.least_stretch, 1, threads)
        self._tasks, self._tuning = tasks, tuning
        self._size = min(count, max(tuning.window_tasks, tuning.window_depth * int(at_once)))
        self._spaces = [new_workspace(self._size, stations) for _ in range(self.threads)]
        self._places, self._place_of = np.zeros(count, PLACE), np.zeros(count, np.int32)
        self._last = np.zeros(stations, np.int32)
        self._mean_time = float(tasks["time"].mean()) or 1.0
        # Smooth times must not overflow, even if a release lies far beyond all the work.
        self._most_scale = 2.0**50 / (self._mean_time * count + float(tasks["release"].max()))

    def run(
        self,
        sequence: np.ndarray,
        sweeps: int,
        progress: float,
        stuck_at: int | None,
        weights: np.ndarray | None,
        context: SearchContext,
        pool: Executor,
    ) -> tuple[np.ndarray, int]:
        """Returns the new list, and the number of moves. `progress` is the share of the cooling that is done.

        Paths as long as `stuck_at` ticks are heated. Windows share the moves by their tasks' `weights`, which have a
        mean of 1, and evenly if there are none.
        """
        (wide, narrow), (hot, cold) = self._tuning.smoothing, self._tuning.temperature
        scale = min(RESOLUTION / (self._mean_time * wide * (narrow / wide) ** progress), self._most_scale)
        heat = Heat(
            usual=round(RESOLUTION * (hot + (cold - hot) * progress)),
            raised=round(self._tuning.raised_temperature * self._mean_time * scale),
            too_long=2**62 if stuck_at is None else round(stuck_at * scale) - RESOLUTION,
        )
        time_smoothly(self._tasks, sequence, scale, self._last, self._place_of, self._places)
        effort = None if weights is None else np.concatenate(([0.0], np.cumsum(weights[sequence])))
        stretches, result = self._stretches(effort, context.rng), sequence.copy()
        rng_states = [new_rng_state(context.rng) for _ in stretches]

        def search(thread: int) -> int:
            # The padding keeps the threads' random states out of each other's cache lines.
            space, rng_state, moves = self._spaces[thread], np.repeat(rng_states[thread], 32)[16:17], 0
            for origin, end in stretches[thread]:
                windows = math.ceil((end - origin) / self._size)
                for first, last in pairwise(origin + (end - origin) * k // windows for k in range(windows + 1)):
                    if context.halt[0]:
                        return moves
                    own = sweeps if effort is None else round(sweeps * (effort[last] - effort[first]) / (last - first))
                    span = origin, first, last
                    moves += anneal_window(self._places, span, own, heat, space, rng_state, context.halt)
                    result[first:last] = sequence[first:last][space.listed[: last - first]]
            return moves

        others = [pool.submit(search, thread) for thread in range(1, self.threads)]
        return result, search(0) + sum(each.result() for each in others)

    def _stretches(self, effort: np.ndarray | None, rng: np.random.Generator) -> list[list[tuple[int, int]]]:
        """Gives each thread the same effort, between cuts that change each time. One takes both ends of the list."""
        count, shares = len(self._tasks), (np.arange(self.threads) + rng.random()) / self.threads
        cuts = (shares * count if effort is None else np.searchsorted(effort, shares * effort[-1])).astype(int).tolist()
        stretches = [[(0, cuts[0]), (cuts[-1], count)], *([pair] for pair in pairwise(cuts))]
        return [[(first, last) for first, last in own if first < last] for own in stretches]
