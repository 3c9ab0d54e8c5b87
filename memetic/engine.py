"""What the memetic loop needs from a kind of problem."""

import math
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from memetic.budget import Budget
from memetic.guide import Guide

POPULATION_RANGE = (2, 30)


class Scored(Protocol):
    @property
    def loss(self) -> float:
        """Lower is better."""

    @property
    def value(self) -> float:
        """The objective as users see it."""

    @property
    def feasible(self) -> bool:
        """Whether it keeps every rule. Others may breed, but are never a result."""

    @property
    def moves(self) -> int:
        """How many moves the local search made for it."""


I = TypeVar("I", bound=Scored)  # noqa: E741
P_co = TypeVar("P_co", covariant=True)


@dataclass(frozen=True)
class Pace:
    """How an engine wants a budget spent."""

    population: int
    moves: int  # of local search for each individual


def within(number: float, least: int, most: int) -> int:
    return max(least, min(most, round(number)))


def counted_population(budget: Budget) -> int:
    """For a run of so many iterations."""
    return within(math.sqrt(budget.iterations or 0) / 2, *POPULATION_RANGE)


@dataclass(frozen=True)
class Job:
    """One individual to make. `rng` is its own, so the result does not depend on the thread that makes it."""

    rng: np.random.Generator
    moves: int
    halt: np.ndarray  # halt[0] becomes true when the run ends


class Engine(Protocol[I, P_co]):
    """`seed` and `breed` run on worker threads, the rest on the loop's."""

    least_loss: float

    def pace(self, budget: Budget, threads: int) -> Pace: ...

    def seed(self, number: int, job: Job) -> I: ...

    def breed(self, mother: I, father: I, advice: object, job: Job) -> I:
        """Recombines, mutates and improves. `advice` comes from `consult`, or is None."""

    def consult(self, guide: Guide, elite: list[I]) -> object: ...

    def distance(self, one: I, other: I) -> float:
        """0 for the same plan."""

    def plan(self, individual: I) -> P_co: ...
