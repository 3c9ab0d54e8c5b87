"""The variable neighbourhood search on a line's genome, with basic changes. It can be paused and resumed."""

from typing import NamedTuple

import numpy as np

from experiments.lines.encoding import SCORE, Code, Decoder, evaluate
from experiments.thesis.neighbourhoods import DISTANCES, TRIES
from memetic.dice import chance, roll
from memetic.jit import kernel

_STATE = np.dtype([("failures", "i8"), ("evaluations", "i8"), ("bound", "i8")], align=True)
_CHANGES = np.repeat(DISTANCES, TRIES)


class Descent(NamedTuple):
    """One search. `genome` and `score` are always those of its best solution."""

    genome: np.ndarray
    score: np.ndarray
    state: np.ndarray
    changes: np.ndarray  # how many make a neighbour, by the number of failures in a row
    neighbour: np.ndarray
    dice: np.ndarray


def new_descent(genome: np.ndarray, score: np.void, bound: int, dice: np.ndarray) -> Descent:
    state = np.array([(0, 0, bound)], _STATE)
    return Descent(genome.copy(), np.array([score], SCORE), state, _CHANGES, np.empty_like(genome), dice)


@kernel
def descend(code: Code, descent: Descent, decoder: Decoder, tries: int) -> bool:
    """Tries that many neighbours at most, and tells whether the search is over."""
    genome, neighbour, score, state = descent.genome, descent.neighbour, descent.score[0], descent.state[0]
    for _ in range(tries):
        for gene in range(len(genome)):
            neighbour[gene] = genome[gene]
        for _ in range(descent.changes[state.failures]):
            neighbour[roll(descent.dice, len(genome))] = chance(descent.dice)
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
