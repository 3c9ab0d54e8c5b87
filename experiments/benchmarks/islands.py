"""Simulates what 8 to 64 islands gain on one problem. They take turns on one core, and count iterations for time.

python experiments/benchmarks/islands.py PROBLEM
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from threading import Barrier, Lock

import numpy as np

import cobotshop
from memetic.budget import Budget
from memetic.engine import SearchSize
from memetic.loop import evolve
from memetic.migration import EXCHANGES, Migrant, choose_source
from memetic.shop.engine import ShopEngine
from shopfloor.objective import Objective

COUNTS, SEEDS = (8, 16, 32, 64), 3
ITERATIONS, SIZE = 44, SearchSize(population=3, moves=400)
"""A search without exchanges has this budget. It is scaled down, so that hundreds of them take two minutes."""
STEP = 2
"""An island makes this many iterations between exchanges, so 40 in all: exchanges are assumed to cost the other 9%."""


class SmallSearch(ShopEngine):
    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        return SIZE


class Turns:
    """Each island has a thread to keep its state, but only the one that holds the core runs."""

    def __init__(self, count: int) -> None:
        self.core, self.barrier, self.emigrants = Lock(), Barrier(count), {}


class SimulatedBorder:
    seconds_gone = 0.0

    def __init__(self, turns: Turns, number: int, rng: np.random.Generator) -> None:
        self.turns, self.number, self.rng, self.exchange, self.under_way = turns, number, rng, 0, None

    def trade(self, own: Migrant, iterations: int) -> Migrant | None:
        """A migrant is assumed to arrive one iteration after it left, which is half the time between exchanges."""
        turns = self.turns
        if iterations % STEP:
            arrived, self.under_way = self.under_way, None
            return arrived
        if self.exchange < iterations // STEP < EXCHANGES:
            self.exchange = iterations // STEP
            turns.emigrants[self.exchange, self.number] = own
            turns.core.release()
            try:
                turns.barrier.wait()
            finally:
                turns.core.acquire()
            others = [turns.emigrants[self.exchange, n] for n in range(turns.barrier.parties) if n != self.number]
            losses = [each.individual.loss for each in others]
            self.under_way = others[choose_source(losses, self.exchange / EXCHANGES, self.rng)]
        return None


def makespan(engine: SmallSearch, iterations: int, seed: int, border: SimulatedBorder | None = None) -> float:
    return evolve(engine, Budget(iterations=iterations), seed=seed, threads=1, guide=None, border=border).elite[0].value


def with_exchanges(engine: SmallSearch, count: int, seed: int) -> float:
    turns = Turns(count)

    def island(number: int) -> float:
        rng = np.random.default_rng([seed, count, number])
        with turns.core:
            try:
                return makespan(engine, STEP * EXCHANGES, int(rng.integers(2**62)), SimulatedBorder(turns, number, rng))
            except BaseException:
                turns.barrier.abort()
                raise

    with ThreadPoolExecutor(count) as pool:
        return min(pool.map(island, range(count)))


def main(problem: Path) -> None:
    engine = SmallSearch(cobotshop.read(problem), Objective.of("makespan"), 0)
    engine.least_loss = 0  # An island that stopped at the bound would leave the others waiting.
    engine.compile()
    began = time.process_time()
    alone = [makespan(engine, ITERATIONS, seed) for seed in range(max(COUNTS))]
    seconds = (time.process_time() - began) / len(alone)
    print(f"One search takes {seconds:.2f} s, and reaches {fmean(alone):.1f} (sd {np.std(alone, ddof=1):.1f}).")
    print("| workers | best of separate searches | islands | their range | gain over one |", flush=True)
    rng = np.random.default_rng(0)
    for count in COUNTS:
        separate = fmean(rng.permutation(alone)[:count].min() for _ in range(2000))
        found = [with_exchanges(engine, count, seed) for seed in range(SEEDS)]
        cells = f"{separate:.0f} | {fmean(found):.0f} | {min(found):.0f} to {max(found):.0f}"
        print(f"| {count} | {cells} | {1 - fmean(found) / fmean(alone):.1%} |", flush=True)
    longer = fmean(makespan(engine, COUNTS[0] * ITERATIONS, seed) for seed in range(SEEDS))
    print(f"One search with {COUNTS[0]} times the iterations reaches {longer:.0f}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
