"""The genetic algorithm selects, crosses and mutates with these operators."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from memetic.jit import inline, kernel
from memetic.rng import random_unit

POPULATION = 100
_LAST_KEY = math.nextafter(1.0, 0.0)


class Genes(Protocol):
    """Breeding needs only this much of an encoding, which is a NamedTuple."""

    @property
    def integers(self) -> bool: ...

    @property
    def values(self) -> np.ndarray:
        """Each gene chooses from this many things."""


class Variation(NamedTuple):
    """The thesis gives the mutation rate, and names the others without their values."""

    mutation_rate: float = 0.05
    crossing_chance: float = 0.5
    alpha: float = 0.1  # the first parent's share in a crossed position
    strength: float = 0.1  # a mutation's standard deviation, as a share of the gene's range
    integer_sigma: float = 0.0  # if above 0, it replaces `strength` for integers, in whole steps
    round_to_even: bool = False  # whether a crossed integer is rounded as in C#, and not at random near a half


VARIATION = Variation()
ENCODINGS = {
    "keys": (False, VARIATION),
    "integers": (True, VARIATION),
    "keys-heuristiclab": (False, Variation(alpha=0.5)),
    "integers-heuristiclab": (True, Variation(crossing_chance=1.0, alpha=0.5, integer_sigma=1.0, round_to_even=True)),
}
"""Each encoding says whether its genes are integers, and how they vary.

The last two have the defaults of HeuristicLab's UniformSomePositionsArithmeticCrossover,
RoundedUniformArithmeticCrossover and RoundedNormalAllPositionsManipulator. The thesis ran on that program, and we infer
that it kept them. Keys mutate with our own strength in both cases.
"""


def select(losses: np.ndarray, couples: int, rng: np.random.Generator) -> np.ndarray:
    """Draws pairs of parents, each in proportion to its fitness, measured from the generation's worst."""
    cumulative = np.cumsum(losses.max() - losses)
    if not cumulative[-1] > 0:
        return rng.integers(len(losses), size=(couples, 2))
    return np.searchsorted(cumulative[:-1], rng.random((couples, 2)) * cumulative[-1], side="right")


@kernel
def breed(
    code: Genes,
    parents: np.ndarray,
    couples: np.ndarray,
    children: np.ndarray,
    rng_state: np.ndarray,
    variation: Variation,
) -> None:
    """Each child has a row of `rng_state` to itself, so it does not matter which thread makes it."""
    for number in range(len(children)):
        mother, father = parents[couples[number, 0]], parents[couples[number, 1]]
        _cross(code, mother, father, children[number], rng_state[number], variation)
        if random_unit(rng_state[number]) < variation.mutation_rate:
            _mutate(code, children[number], rng_state[number], variation)


@inline
def _cross(
    code: Genes, mother: np.ndarray, father: np.ndarray, child: np.ndarray, rng_state: np.ndarray, variation: Variation
) -> None:
    """This is the uniform some-positions arithmetic crossover."""
    for gene in range(len(child)):
        share = (1 - variation.alpha) * (random_unit(rng_state) < variation.crossing_chance)
        child[gene] = mother[gene] + share * (father[gene] - mother[gene])
        if code.integers and variation.round_to_even:
            child[gene] = np.rint(child[gene])
        elif code.integers:  # near a half it goes up or down at random, lest genes drift
            child[gene] = math.floor(child[gene] + 0.25 + 0.5 * random_unit(rng_state))


@inline
def _mutate(code: Genes, genome: np.ndarray, rng_state: np.ndarray, variation: Variation) -> None:
    """This is the all-positions manipulator, which adds a normal deviate to every gene."""
    for gene in range(len(genome)):
        radius = math.sqrt(-2 * math.log(1 - random_unit(rng_state)))
        cosine = math.cos(2 * math.pi * random_unit(rng_state))
        shift = variation.strength * radius * cosine
        if code.integers:
            steps = variation.integer_sigma * radius * cosine if variation.integer_sigma else shift * code.values[gene]
            moved = math.floor(genome[gene] + steps + 0.5)
            genome[gene] = min(max(moved, 0), code.values[gene] - 1)
        else:
            genome[gene] = min(max(genome[gene] + shift, 0.0), _LAST_KEY)
