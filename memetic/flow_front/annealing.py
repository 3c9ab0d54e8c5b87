"""Annealing minimises the mean plus a weight times the spread, for several weights in turn, and feeds an archive."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from memetic.budget import Budget
from memetic.flow_front.archive import Archive, copy, members, new_archive, offer, with_room
from memetic.flow_front.scenarios import BLOCK, Scenarios, losses_of, scenarios_of, time_blocks
from memetic.jit import inline, is_cached, kernel
from memetic.rng import new_rng_state, random_below, random_unit

STAGES = ((0.4, 0.0), (0.6, 0.5), (0.8, 2.0), (1.0, 8.0))
"""Each stage ends at this share of the budget, and weighs a per cent of the spread as so many per cent of the mean."""
HOT, COLD = 0.15, 0.01
"""A stage cools between these shares of what swapping two neighbours usually changes."""
DOUBT = 1.0
"""A move is given up once it seems too bad by this many standard errors."""
LOTS_AN_ITERATION = 10_000_000
PROBES = 12


class Annealer:
    """This is one thread's search."""

    def __init__(self, scenarios: Scenarios, start: np.ndarray, rng: np.random.Generator) -> None:
        self.scenarios = scenarios_of(scenarios.times, scenarios.factors)
        self.archive, self.rng, self.rng_state = new_archive(len(start), 2), rng, new_rng_state(rng)
        self.move_to(start)
        self.weight = self.scale = 0.0

    def move_to(self, sequence: np.ndarray) -> None:
        self.sequences, self.losses = np.stack([sequence, sequence]), losses_of(self.scenarios, sequence)
        self.archive = with_room(self.archive)
        offer(self.archive, sequence, np.array([self.losses.mean(), self.losses.std()]))

    def aim(self, ratio: float) -> None:
        """Goes on from the archive's best sequence for a new weight."""
        sequences, figures = members(self.archive)
        self.weight = ratio * figures[0, 0] / figures[0, 1] if figures[0, 1] else 0.0
        self.move_to(best := sequences[(figures @ [1, self.weight]).argmin()])
        changes = []
        for place in self.rng.integers(len(best), size=PROBES):
            swapped = best.copy()
            swapped[[place - 1, place]] = best[[place, place - 1]]
            losses = losses_of(self.scenarios, swapped)
            changes.append(abs(losses.mean() - self.losses.mean() + self.weight * (losses.std() - self.losses.std())))
        self.scale = float(np.median(changes))

    def iterate(self, cooled: float) -> int:
        """Returns the moves that were tried. `cooled` runs from 0 to 1 within a stage."""
        self.archive, temperature = with_room(self.archive), self.scale * HOT * (COLD / HOT) ** cooled
        blocks = max(1, LOTS_AN_ITERATION // self.scenarios.factors[0].size)
        state = self.sequences, self.losses, np.zeros(2), self.rng_state
        return anneal(self.scenarios, self.archive, *state, self.weight, temperature, blocks)


class FrontSearch:
    """The archive is of use at any time, so also after an interrupt."""

    def __init__(self, scenarios: Scenarios, start: np.ndarray, seed: int, threads: int) -> None:
        self.annealers = [Annealer(scenarios, start, np.random.default_rng([seed, 2, k])) for k in range(threads)]
        self.iterations = self.moves = 0

    def run(self, budget: Budget, report: Callable[[float], None]) -> None:
        """`report` gets the share of the budget that is spent, and may raise KeyboardInterrupt."""
        began, begin = time.perf_counter(), 0.0
        with ThreadPoolExecutor(len(self.annealers), thread_name_prefix="front") as pool:
            in_turn = pool.map if len(self.annealers) > 1 else map
            for end, ratio in STAGES:
                aimed = False
                while (stage := budget.stage(seconds := time.perf_counter() - began, self.iterations)) < end:
                    if (spent := budget.spent(seconds, self.iterations)) >= 1:
                        return
                    report(spent)
                    if not aimed:
                        self._aim(ratio)
                        aimed = True
                    cooled = [(stage - begin) / (end - begin)] * len(self.annealers)
                    self.moves += sum(in_turn(Annealer.iterate, self.annealers, cooled))
                    self.iterations += 1
                begin = end

    def _aim(self, ratio: float) -> None:
        joined = self.archive()
        for annealer in self.annealers:
            annealer.archive = Archive(*(each.copy() for each in joined))
            annealer.aim(ratio)

    def archive(self) -> Archive:
        joined = new_archive(self.annealers[0].sequences.shape[1], 2)
        for annealer in self.annealers:
            for sequence, figures in zip(*members(annealer.archive), strict=True):
                offer(joined := with_room(joined), sequence, figures)
        return joined

    def front(self, most: int) -> np.ndarray:
        """Returns the archive's two ends, and between them the sequences that cover the most area."""
        sequences, figures = members(self.archive())
        kept = np.arange(len(sequences))
        while len(kept) > max(most, 2):
            mean, spread = np.diff(figures[kept], axis=0).T
            kept = np.delete(kept, 1 + (mean[1:] * -spread[:-1]).argmin())
        return sequences[kept]


def compile_kernels(scenarios: Scenarios, on_compile: Callable[[], None]) -> None:
    if not is_cached(anneal):
        on_compile()
    Annealer(scenarios, np.arange(len(scenarios.late)), np.random.default_rng(0)).iterate(0.0)


@kernel
def anneal(
    scenarios: Scenarios,
    archive: Archive,
    sequences: np.ndarray,
    losses: np.ndarray,
    figures: np.ndarray,
    rng_state: np.ndarray,
    weight: float,
    temperature: float,
    blocks: int,
) -> int:
    """Tries moves until it has timed `blocks` blocks. The current sequence is the first, and has `losses`.

    A move is timed block by block beside the current sequence, and most are given up after the first.
    """
    current, trial, moves = sequences[0], sequences[1], 0
    while blocks > 0 and archive.size[0] < len(archive.figures):
        copy(current, trial)
        _move(trial, rng_state)
        allowed, origin = -temperature * math.log(1 - random_unit(rng_state)), losses[0]
        new = new_squares = old = old_squares = differences = 0.0
        count, moves, hopeful = 0, moves + 1, True
        while hopeful and count < len(losses):
            block = count // BLOCK
            time_blocks(scenarios, trial, block, block + 1)
            for lane in range(BLOCK):
                one, other = scenarios.losses[block, lane] - origin, losses[count + lane] - origin
                new, new_squares, old, old_squares = (
                    new + one,
                    new_squares + one**2,
                    old + other,
                    old_squares + other**2,
                )
                differences += (one - other) ** 2
            count, blocks = count + BLOCK, blocks - 1
            figures[0], figures[1] = origin + new / count, _spread(new, new_squares, count)
            change = (new - old) / count + weight * (figures[1] - _spread(old, old_squares, count))
            error = _spread(new - old, differences, count) * math.sqrt((1 + weight**2) * (1 / count - 1 / len(losses)))
            hopeful = change - DOUBT * error <= allowed
        if count == len(losses):
            offer(archive, trial, figures)
        if hopeful:
            copy(trial, current)
            for scenario in range(count):
                losses[scenario] = scenarios.losses[scenario // BLOCK, scenario % BLOCK]
    return moves


@inline
def _spread(total: float, squares: float, count: int) -> float:
    return math.sqrt(max(0.0, squares / count - (total / count) ** 2))


@inline
def _move(sequence: np.ndarray, rng_state: np.ndarray) -> None:
    """Swaps two orders, or moves up to three neighbours, which keeps the changeovers between them."""
    count = len(sequence)
    if count < 2:
        return
    distance = 1 + int((count - 1) * random_unit(rng_state) ** 2)
    first = random_below(rng_state, count - distance)
    last, kind = first + distance, random_below(rng_state, 4)
    if kind == 0:
        sequence[first], sequence[last] = sequence[last], sequence[first]
        return
    moved = min(distance, 1 if kind < 3 else 2 + random_below(rng_state, 2))
    middle = first + moved if random_below(rng_state, 2) else last + 1 - moved
    for low, high in ((first, middle - 1), (middle, last), (first, last)):  # Three reversals make a rotation.
        for inward in range((high - low + 1) // 2):
            sequence[low + inward], sequence[high - inward] = sequence[high - inward], sequence[low + inward]
