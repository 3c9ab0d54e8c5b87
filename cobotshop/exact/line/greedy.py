"""This module builds a balance for CP-SAT to start from, so that even a line too large for the solver gets a plan."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from memetic.baselines.line.balance import Balance
from memetic.baselines.line.encoding import Code, fill_stations, new_decoder
from shopfloor.line.table import HUMAN, LACKING, ROBOT, TOGETHER

MODE_PREFERENCES = ((TOGETHER, ROBOT, HUMAN), (ROBOT, TOGETHER, HUMAN), (TOGETHER, HUMAN, ROBOT))


def greedy(code: Code, bound: int, must_stop: Callable[[], bool]) -> Balance:
    """Return the best that a few priority rules give, each with a bisection on the stations' limit."""
    decoder = new_decoder(code)
    least, best = math.inf, decoder.balance
    for genome in _rule_genomes(code):
        low, high, limit = bound, math.inf, bound
        while low < high:
            reached = fill_stations(code, genome, limit, decoder)
            if reached < least:
                least, best = reached, Balance(*(array.copy() for array in decoder.balance))
            if least <= bound or must_stop():
                return best
            low, high = limit + 1 if reached > limit else low, min(high, reached)
            limit = int(low + high) // 2
    return best


def compile_greedy(code: Code) -> None:
    greedy(code, 0, lambda: True)


def _rule_genomes(code: Code) -> Iterator[np.ndarray]:
    """The rules take the longest task or chain of work first; cobots at the head of the line, spread out, or at its
    end.
    """
    time = np.where(code.times[:, HUMAN] != LACKING, code.times[:, HUMAN], code.times.max(axis=1))
    chain = time.copy()
    for task in reversed(range(len(time))):
        chain[task] += chain[code.succs[code.succ_start[task] : code.succ_start[task + 1]]].max(initial=0)
    spread = (np.arange(code.cobots) + 0.5) / max(1, code.cobots)
    flexible = np.flatnonzero(code.mode_gene >= 0)
    for priority, preference, places in product(
        (chain, time), MODE_PREFERENCES, (spread, np.zeros_like(spread), np.ones_like(spread))
    ):
        genome = np.zeros(len(code.values))
        genome[: len(time)] = priority / (priority.max() + 1)
        ranks = np.where(code.times == LACKING, len(preference), np.argsort(preference))
        picks = np.take_along_axis(ranks, code.modes, axis=1).argmin(axis=1)
        genome[code.mode_gene[flexible]] = (picks[flexible] + 0.5) / code.values[code.mode_gene[flexible]]
        genome[code.first_cobot : -1] = places
        yield genome
