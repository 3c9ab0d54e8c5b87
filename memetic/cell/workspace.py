"""A workspace holds one thread's working arrays, and calls the kernels on them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from memetic.cell.annealing import Settings, anneal, new_state
from memetic.cell.insertion import InsertionSettings
from memetic.cell.layout import Layout
from memetic.cell.schedule import new_schedule
from memetic.cell.timing import best_starts
from memetic.cell.trial import new_trial
from memetic.cell.tuning import Tuning
from memetic.engine import SearchContext
from memetic.jit import is_cached
from memetic.rng import new_rng_state


class Candidate(NamedTuple):
    """A candidate holds the moves of some jobs in order, and the other jobs in the order in which they go in."""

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


class Workspace:
    def __init__(self, layout: Layout, tuning: Tuning) -> None:
        self._layout, self._tuning = layout, tuning
        self._schedule, self._trial, self._state = new_schedule(layout), new_trial(layout), new_state(layout)

    def improve(
        self,
        candidate: Candidate,
        context: SearchContext,
        *,
        temperature: float,
        blink: float,
        bound: float,
        chances: np.ndarray,
    ) -> tuple[np.ndarray, int] | None:
        """Returns the best starts found and the moves made, or None if the candidate cannot be completed."""
        tuning, schedule, state = self._tuning, self._schedule, self._state._replace(halt=context.halt)
        schedule.order[: len(candidate.order)], schedule.sizes["moves"] = candidate.order, len(candidate.order)
        state.out[: len(candidate.missing)] = candidate.missing
        state.cumulative[:], state.rng_state[:] = np.cumsum(chances), new_rng_state(context.rng)
        temperature *= float(self._layout.moves["gap"].mean())
        cooling, insertion = (
            tuning.cooling ** (1 / max(1, context.moves)),
            InsertionSettings(tuning.effort, blink, tuning.waiting_price),
        )
        settings = Settings(
            context.moves, bound, temperature, cooling, tuning.most_out, tuning.reserve, tuning.near, insertion
        )
        moves = anneal(self._layout, schedule, self._trial, state, len(candidate.missing), settings)
        return None if moves < 0 else (best_starts(self._layout, schedule), moves)
