"""Selection, crossover and mutation."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from memetic.jit import inline, kernel
from memetic.rng import random_unit

POPULATION = 100
_LAST_KEY = math.nextafter(1.0, 0.0)


class Genes(Protocol):
    """What breeding must know of an encoding, which is a NamedTuple."""

    @property
    def integers(self) -> bool: ...

    @property
    def values(self) -> np.ndarray:
        """For each gene, how many things it chooses from."""


class Variation(NamedTuple):
    """The thesis gives the mutation rate, and names the others without their values."""

    mutation_rate: float = 0.05
    crossing_chance: float = 0.5
    alpha: float = 0.1  # the first parent's share in a crossed position
    strength: float = 0.1  # a mutation's standard deviation, as a share of the gene's range


VARIATION = Variation()


def select(losses: np.ndarray, couples: int, rng: np.random.Generator) -> np.ndarray:
    """Pairs of parents. Each is drawn in proportion to its fitness, measured from the generation's worst."""
    reach = np.cumsum(losses.max() - losses)
    if not reach[-1] > 0:
        return rng.integers(len(losses), size=(couples, 2))
    return np.searchsorted(reach[:-1], rng.random((couples, 2)) * reach[-1], side="right")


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
            _mutate(code, children[number], rng_state[number], variation.strength)


@inline
def _cross(
    code: Genes, mother: np.ndarray, father: np.ndarray, child: np.ndarray, rng_state: np.ndarray, variation: Variation
) -> None:
    """Uniform some-positions arithmetic crossover."""
    for gene in range(len(child)):
        share = (1 - variation.alpha) * (random_unit(rng_state) < variation.crossing_chance)
        child[gene] = mother[gene] + share * (father[gene] - mother[gene])
        if code.integers:  # near a half it goes up or down at random, lest genes drift
            child[gene] = math.floor(child[gene] + 0.25 + 0.5 * random_unit(rng_state))


@inline
def _mutate(code: Genes, genome: np.ndarray, rng_state: np.ndarray, strength: float) -> None:
    """All-positions manipulator."""
    for gene in range(len(genome)):
        shift = (
            strength
            * math.sqrt(-2 * math.log(1 - random_unit(rng_state)))
            * math.cos(2 * math.pi * random_unit(rng_state))
        )
        if code.integers:
            moved = math.floor(genome[gene] + shift * code.values[gene] + 0.5)
            genome[gene] = min(max(moved, 0), code.values[gene] - 1)
        else:
            genome[gene] = min(max(genome[gene] + shift, 0.0), _LAST_KEY)
