"""The variable neighbourhood search on a line's genome, with basic changes. It can be paused and resumed."""

from typing import NamedTuple

import numpy as np

from memetic.baselines.line.encoding import SCORE, Code, Decoder, evaluate
from memetic.baselines.thesis.neighbourhoods import DISTANCES, TRIES
from memetic.jit import kernel
from memetic.rng import random_below, random_unit

_STATE = np.dtype([("failures", "i8"), ("evaluations", "i8"), ("bound", "i8")], align=True)
_CHANGES = np.repeat(DISTANCES, TRIES)


class Descent(NamedTuple):
    """One search. `genome` and `score` are always those of its best solution."""

    genome: np.ndarray
    score: np.ndarray
    state: np.ndarray
    changes: np.ndarray  # how many make a neighbour, by the number of failures in a row
    neighbour: np.ndarray
    rng_state: np.ndarray


def new_descent(genome: np.ndarray, score: np.void, bound: int, rng_state: np.ndarray) -> Descent:
    state = np.array([(0, 0, bound)], _STATE)
    return Descent(genome.copy(), np.array([score], SCORE), state, _CHANGES, np.empty_like(genome), rng_state)


@kernel
def descend(code: Code, descent: Descent, decoder: Decoder, tries: int) -> bool:
    """Tries that many neighbours at most, and tells whether the search is over."""
    genome, neighbour, score, state = descent.genome, descent.neighbour, descent.score[0], descent.state[0]
    for _ in range(tries):
        for gene in range(len(genome)):
            neighbour[gene] = genome[gene]
        for _ in range(descent.changes[state.failures]):
            neighbour[random_below(descent.rng_state, len(genome))] = random_unit(descent.rng_state)
        loss = evaluate(code, neighbour, decoder)
        state.evaluations += 1
        state.failures += 1
        if loss < score.loss:
            score.loss, state.failures = loss, 0
            for gene in range(len(genome)):
                genome[gene] = neighbour[gene]
        if state.failures == len(descent.changes) or score.loss <= state.bound:
            return True
    return False
