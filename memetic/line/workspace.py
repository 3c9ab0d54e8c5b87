"""A workspace holds one thread's working arrays, and calls the kernels on them."""

from dataclasses import dataclass, field

import numpy as np

from memetic.engine import SearchContext
from memetic.line.annealing import Settings, anneal, new_state
from memetic.line.balance import new_balance, schedule_tasks
from memetic.line.filling import fill, respect_precedence
from memetic.line.layout import NEVER, Layout
from memetic.line.tuning import Tuning
from memetic.rng import new_rng_state


@dataclass(frozen=True, eq=False)
class Individual:
    """An individual is a balance. Before its local search, `loss` may be above its cycle time."""

    station_of: np.ndarray = field(repr=False)
    cobots: np.ndarray
    loss: int
    temperature: float = 0.0
    moves: int = 0
    feasible: bool = True

    @property
    def value(self) -> int:
        return self.loss


class Workspace:
    def __init__(self, layout: Layout, bound: int, tuning: Tuning) -> None:
        self._layout, self._bound, self._tuning = layout, bound, tuning
        self._balance, self._state = new_balance(layout), new_state(layout)
        self._quickest = layout.tasks["time"].min(axis=1)

    def fill(self, keys: np.ndarray, cobots: np.ndarray, guess: int) -> Individual:
        """Fills the stations with the tasks in order of their keys, or as near to it as their predecessors allow."""
        keys = keys.astype(np.float64)
        respect_precedence(self._layout, keys)
        self._balance.cobots[:] = cobots
        enough = self._quickest.sum() if cobots.any() else self._layout.tasks["time"][:, 0].sum()
        listed = np.argsort(keys, kind="stable")
        cycle = fill(self._layout, self._balance, listed, self._bound - 1, int(enough), guess)
        return Individual(self._balance.station_of.copy(), cobots, cycle)

    def improve(self, candidate: Individual, context: SearchContext) -> Individual:
        tuning, state, mean = self._tuning, self._state, max(1.0, float(self._quickest.mean()))
        temperature = candidate.temperature
        self._load(candidate)
        state.rng_state[:] = new_rng_state(context.rng)
        fixed_penalty = tuning.most_fixed_penalty * mean * context.rng.random() ** 2
        cooling = tuning.cooling ** (1 / context.moves)
        settings = Settings(
            context.moves, self._bound, temperature * mean, cooling, tuning.square_penalty / mean, fixed_penalty
        )
        moves, cycle = anneal(self._layout, self._balance, state, settings, context.halt)
        return Individual(
            state.best_station_of.copy(), state.best_cobots.copy(), cycle, temperature, moves, cycle < NEVER
        )

    def modes_and_starts(self, individual: Individual) -> tuple[np.ndarray, np.ndarray]:
        self._load(individual)
        modes, starts = np.zeros((2, len(individual.station_of)), np.int64)
        schedule_tasks(self._layout, self._balance, modes, starts)
        return modes, starts

    def _load(self, individual: Individual) -> None:
        self._balance.station_of[:], self._balance.cobots[:] = individual.station_of, individual.cobots
