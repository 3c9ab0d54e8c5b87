"""An engine gives the memetic loop the operators for one kind of problem."""

import math
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np

from memetic.budget import Budget
from memetic.guide import Guide

POPULATION_RANGE = (2, 30)


class Scored(Protocol):
    @property
    def loss(self) -> float:
        """The search minimises this."""

    @property
    def value(self) -> float:
        """Users see this as the objective's value."""

    @property
    def feasible(self) -> bool:
        """An individual that breaks a rule may be a parent, but is never a result."""

    @property
    def moves(self) -> int:
        """The local search made this many moves for the individual."""


I = TypeVar("I", bound=Scored)  # noqa: E741
P_co = TypeVar("P_co", covariant=True)


@dataclass(frozen=True)
class SearchSize:
    population: int
    moves: int  # of local search for each individual
    side_by_side: bool = True  # whether the threads make several individuals at once, or the engine uses them for one
    mining_share: float = 0.0  # of a timed run, where mining is known to pay


def clamp(number: float, least: int, most: int) -> int:
    return max(least, min(most, round(number)))


def counted_population(budget: Budget) -> int:
    """Returns the population's size for a run that is limited by iterations."""
    return clamp(math.sqrt(budget.iterations or 0) / 2, *POPULATION_RANGE)


@dataclass(frozen=True)
class SearchContext:
    """Each individual is made with its own `rng`, so the result does not depend on the thread that makes it."""

    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    moves: int = 0
    halt: np.ndarray = field(default_factory=lambda: np.zeros(1, np.bool_))  # halt[0] becomes true when the run ends
    stage: float = 0.0  # the share of the budget that is spent


class Engine(Protocol[I, P_co]):
    """`seed`, `recombine` and `improve` run on worker threads, and the rest on the loop's."""

    @property
    def least_loss(self) -> float:
        """No individual has a lower loss, so the search ends at it. It may rise during a timed run."""

    def search_size(self, budget: Budget, threads: int) -> SearchSize: ...

    def seed(self, number: int, context: SearchContext) -> I:
        """Constructs a member of the first population, and improves it."""

    def recombine(self, mother: I, father: I, advice: Any, context: SearchContext) -> Any:
        """Returns a candidate for `improve`, by crossover and mutation. `advice` comes from `mine`, or is None."""

    def improve(self, candidate: Any, advice: Any, context: SearchContext) -> I:
        """Runs the local search."""

    def mine(self, guide: Guide, elite: list[I]) -> object:
        """Shows the elite's plans to the guide, and returns its checked weights."""

    def distance(self, one: I, other: I) -> float:
        """The distance between equal plans is 0."""

    def plan(self, individual: I) -> P_co: ...
