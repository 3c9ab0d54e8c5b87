from dataclasses import dataclass

import numpy as np
import pytest

from memetic.budget import Budget
from memetic.engine import SearchSize
from memetic.loop import evolve
from memetic.migration import Migrant, choose_source


@dataclass(eq=False)
class Number:
    loss: float
    value: float = 0
    feasible: bool = True
    moves: int = 0


class Countdown:
    """Each child is one better than its mother."""

    least_loss = 0

    def __init__(self):
        self.seeds, self.advice = 0, []

    def search_size(self, budget, threads):
        return SearchSize(population=1, moves=1)

    def seed(self, number, context):
        self.seeds += 1
        return Number(100)

    def recombine(self, mother, father, advice, context):
        self.advice.append(advice)
        return mother

    def improve(self, candidate, advice, context):
        return Number(candidate.loss - 1)

    def distance(self, one, other):
        return float(one is not other)

    def plan(self, individual):
        return individual.loss


class Arrivals:
    def __init__(self, arrivals, seconds_gone=0.0):
        self.arrivals, self.seconds_gone, self.offered = arrivals, seconds_gone, {}

    def trade(self, own, iterations):
        self.offered.setdefault(iterations, own)
        return self.arrivals.pop(iterations, None)


def test_an_island_keeps_its_population_and_follows_the_island_that_is_ahead():
    engine = Countdown()
    border = Arrivals({2: Migrant(Number(50), "ahead"), 4: Migrant(Number(70), "behind")})
    outcome = evolve(engine, Budget(iterations=6), seed=0, threads=1, guide=None, border=border)
    assert (outcome.elite[0], outcome.iterations, engine.seeds) == (46, 6, 1)
    assert engine.advice == [None, "ahead", "ahead", "ahead", "ahead"]
    assert (border.offered[5].individual.loss, border.offered[5].advice) == (47, "ahead")


def test_a_late_island_ends_with_the_run():
    outcome = evolve(Countdown(), Budget(seconds=60), seed=0, threads=1, guide=None, border=Arrivals({}, 60))
    assert (outcome.stopped_by, outcome.iterations) == ("time", 1)


@pytest.mark.parametrize(("stage", "sources"), [(0, {0, 1, 2, 3}), (0.5, {0, 1, 2}), (1, {2})])
def test_migrants_come_from_any_island_at_first_and_from_the_best_in_the_end(stage, sources):
    rng = np.random.default_rng(0)
    assert {choose_source([5, 6, 4, 7], stage, rng) for _ in range(100)} == sources
