"""One thread's working arrays, and the kernels called on them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from memetic.cell.annealing import Settings, anneal, new_walk
from memetic.cell.insertion import Care
from memetic.cell.layout import Layout
from memetic.cell.retiming import best_starts
from memetic.cell.schedule import new_schedule
from memetic.cell.trial import new_trial
from memetic.cell.tuning import Tuning
from memetic.engine import Job
from memetic.jit import is_cached
from memetic.rng import new_rng_state


class Draft(NamedTuple):
    """The moves of some jobs in order, and the other jobs in the order in which they go in."""

    order: np.ndarray
    missing: np.ndarray


@dataclass(frozen=True, eq=False)
class Individual:
    starts: np.ndarray = field(repr=False)
    loss: float
    moves: int = 0
    feasible: bool = True

    @property
    def value(self) -> float:
        return self.loss


def announce_compiling(on_compile: Callable[[], None]) -> None:
    if not is_cached(anneal):
        on_compile()


def job_without_search() -> Job:
    return Job(np.random.default_rng(0), moves=0, halt=np.zeros(1, np.bool_))


class Workspace:
    def __init__(self, layout: Layout, tuning: Tuning) -> None:
        self._layout, self._tuning = layout, tuning
        self._schedule, self._trial, self._walk = new_schedule(layout), new_trial(layout), new_walk(layout)

    def improve(
        self, draft: Draft, job: Job, *, temperature: float, blink: float, bound: float, chances: np.ndarray
    ) -> tuple[np.ndarray, int] | None:
        """The best starts found and the moves made; None if the draft cannot be completed."""
        tuning, schedule, walk = self._tuning, self._schedule, self._walk._replace(halt=job.halt)
        schedule.order[: len(draft.order)], schedule.sizes["moves"] = draft.order, len(draft.order)
        walk.out[: len(draft.missing)] = draft.missing
        walk.reach[:], walk.rng_state[:] = np.cumsum(chances), new_rng_state(job.rng)
        temperature *= float(self._layout.moves["gap"].mean())
        cooling, care = tuning.cooling ** (1 / max(1, job.moves)), Care(tuning.effort, blink, tuning.hurry)
        settings = Settings(job.moves, bound, temperature, cooling, tuning.most_out, tuning.reserve, tuning.near, care)
        moves = anneal(self._layout, schedule, self._trial, walk, len(draft.missing), settings)
        return None if moves < 0 else (best_starts(self._layout, schedule), moves)
