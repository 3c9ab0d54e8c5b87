"""The variable neighbourhood search on a shop can be paused and resumed."""

from typing import NamedTuple

import numpy as np

from memetic.baselines.thesis.changes import Operator, Scratch, draw_change, new_scratch
from memetic.baselines.thesis.encoding import SCORE, Code, Decoder, evaluate
from memetic.jit import kernel
from memetic.shop.layout import Layout
from memetic.shop.model import Model

THRESHOLD = 0.1
"""A solution is searched if its objective value is within this share of the best so far."""
DISTANCES = (1, 3, 5)
TRIES = 50
_STATE = np.dtype([("failures", "i8"), ("evaluations", "i8"), ("least_loss", "f8")], align=True)
_UNDO = np.dtype([("gene", "i8"), ("value", "f8")], align=True)


class Descent(NamedTuple):
    """In a running search, `genome` and `score` are always those of its best solution."""

    genome: np.ndarray
    score: np.ndarray
    state: np.ndarray
    undo: np.ndarray
    scratch: Scratch


def new_descent(model: Model, genome: np.ndarray, score: np.void, rng_state: np.ndarray) -> Descent:
    state = np.array([(0, 0, model.least_loss)], _STATE)
    undo = np.zeros(max(DISTANCES), _UNDO)
    return Descent(genome.copy(), np.array([score], SCORE), state, undo, new_scratch(model, rng_state))


def is_promising(value: float, best: float) -> bool:
    return abs(value - best) <= THRESHOLD * abs(best)


@kernel
def descend(layout: Layout, code: Code, operator: Operator, descent: Descent, decoder: Decoder, tries: int) -> bool:
    """Tries that many neighbours at most, and tells whether the search is over. Resume it with the same decoder."""
    genome, score, state = descent.genome, descent.score[0], descent.state[0]
    for _ in range(tries):
        # The first evaluation is of the solution itself: the changes need its options and working times.
        distance = DISTANCES[state.failures // TRIES] if state.evaluations else 0
        for number in range(distance):
            gene, value = draw_change(layout, code, operator, genome, decoder, descent.scratch)
            descent.undo[number].gene, descent.undo[number].value = gene, genome[gene]
            genome[gene] = value
        loss, cost, makespan, _lots = evaluate(layout, code, genome, decoder)
        state.evaluations += 1
        if loss < score.loss or distance == 0:
            score.loss, score.cost, score.makespan, state.failures = loss, cost, makespan, 0
            for station in range(len(decoder.work)):
                descent.scratch.base_work[station] = decoder.work[station]
        else:
            state.failures += 1
            for number in range(distance - 1, -1, -1):
                genome[descent.undo[number].gene] = descent.undo[number].value
        if state.failures == len(DISTANCES) * TRIES or score.loss <= state.least_loss:
            return True
    return False
