"""This is the GRASP of González-Neira et al. (MC-SIM-GRASP), which simulates each sequence and keeps an archive.

Its criteria are the mean of the loss, its standard deviation, and the mean penalties for late orders of important
customers and of important products.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from memetic.baselines.flow.run import Found
from memetic.flow_front.archive import Archive, copy, covers, members, new_archive, offer, with_room
from memetic.flow_front.scenarios import BLOCK, Scenarios, affordable, draw_scenarios, time_blocks
from memetic.jit import kernel
from memetic.rng import new_rng_state, random_below
from shopfloor.shop.flow_times import FlowTimes
from shopfloor.shop.shop import Shop

LEVEL_CHANCES = (0.08, 0.12, 0.20, 0.28, 0.32)
"""These are the chances of the levels from 1, the most important, to 5 (table 4)."""
CANDIDATE_RANGE = 0.1
PRECISION, Z_95 = 0.01, 1.96
SCENARIOS = 2048
LOTS_A_CALL = 10_000_000
ELITE = 5


def grasp(shop: Shop, times: FlowTimes, rng: np.random.Generator) -> Iterator[Found]:
    for archive, iterations, moves in archives(shop, times, rng):
        sequences, figures = members(archive)
        yield Found(sequences[:ELITE], figures[0, 0], iterations, moves)


def archives(
    shop: Shop, times: FlowTimes, rng: np.random.Generator, *, importances: int = 2, scenarios: int = SCENARIOS
) -> Iterator[tuple[Archive, int, int]]:
    """Yields the archive after each short piece of work, with the iterations that it ended and its interchanges.

    With no `importances`, only the mean and the spread count.
    """
    orders, sampled = len(times.due), draw_scenarios(shop, times, affordable(times, scenarios), rng)
    levels = 1 + rng.choice(len(LEVEL_CHANCES), (importances, orders), p=LEVEL_CHANCES)
    penalties = penalties_of(levels)
    due = np.minimum(times.due, times.due[np.isfinite(times.due)].max(initial=0))
    greedy = [np.tile(due, (orders, 1)), *penalties]
    archive, figures, rng_state = (
        new_archive(orders, 2 + importances),
        np.zeros((2, 2 + importances)),
        new_rng_state(rng),
    )
    blocks = max(1, LOTS_A_CALL // sampled.factors[0].size)
    for iteration in count():
        sequence, scan = np.arange(orders), np.array([0, 0, 0])
        construct(greedy[iteration % len(greedy)], sequence, rng_state)
        simulate(sampled, penalties, sequence, figures[0])
        offer(archive := with_room(archive), sequence, figures[0])
        ended = False
        while not ended:
            moves = interchange(sampled, penalties, archive := with_room(archive), sequence, figures, scan, blocks)
            ended = scan[2] >= orders * (orders - 1) // 2
            yield archive, int(ended), moves


def penalties_of(levels: np.ndarray) -> np.ndarray:
    """Returns table 3 for each row of levels, as [criterion, place, order]."""
    own, fitting = levels[:, None, :], np.sort(levels, axis=1)[:, :, None]
    return (1 + (len(LEVEL_CHANCES) + 1 - own) * np.abs(own - fitting)).astype(np.float64)


@kernel
def construct(greedy: np.ndarray, sequence: np.ndarray, rng_state: np.ndarray) -> None:
    """Fills each place with a random order from the best tenth of the range of `greedy[place]`."""
    for place in range(len(sequence)):
        values, least, most = greedy[place], np.inf, -np.inf
        for order in sequence[place:]:
            least, most = min(least, values[order]), max(most, values[order])
        chosen, candidates = place, 0
        for other in range(place, len(sequence)):
            if values[sequence[other]] <= least + CANDIDATE_RANGE * (most - least):
                candidates += 1
                chosen = chosen if random_below(rng_state, candidates) else other
        sequence[place], sequence[chosen] = sequence[chosen], sequence[place]


@kernel
def simulate(scenarios: Scenarios, penalties: np.ndarray, sequence: np.ndarray, figures: np.ndarray) -> int:
    """Adds blocks of scenarios until the mean is known to 1% at 95%, writes the criteria, and returns the blocks."""
    for place in range(len(sequence)):
        scenarios.late[place] = 0
    total, squares, samples = 0.0, 0.0, 0
    for block in range(len(scenarios.factors)):
        time_blocks(scenarios, sequence, block, block + 1)
        origin = np.float64(scenarios.losses[0, 0])
        for loss in scenarios.losses[block]:
            total, squares = total + (loss - origin), squares + (loss - origin) ** 2
        samples += BLOCK
        figures[0], figures[1] = origin + total / samples, math.sqrt(max(0, squares / samples - (total / samples) ** 2))
        if Z_95 * figures[1] <= PRECISION * figures[0] * math.sqrt(samples):
            break
    for criterion in range(len(penalties)):
        total = 0.0
        for place in range(len(sequence)):
            total += scenarios.late[place] * penalties[criterion, place, sequence[place]]
        figures[2 + criterion] = total / samples
    return samples // BLOCK


@kernel
def interchange(
    scenarios: Scenarios,
    penalties: np.ndarray,
    archive: Archive,
    sequence: np.ndarray,
    figures: np.ndarray,
    scan: np.ndarray,
    blocks: int,
) -> int:
    """Swaps pairs of orders in turn. As in PAES, a swap stays if it enters the archive or dominates the sequence.

    `scan` holds the last pair, and how many swaps in a row were undone. The first row of `figures` is the sequence's.
    """
    orders, own, trial, moves = len(sequence), figures[0], figures[1], 0
    while blocks > 0 and scan[2] < orders * (orders - 1) // 2 and archive.size[0] < len(archive.figures):
        first, second = scan[0], scan[1] + 1
        if second == orders:
            first = (first + 1) % (orders - 1)
            second = first + 1
        scan[0], scan[1], moves = first, second, moves + 1
        sequence[first], sequence[second] = sequence[second], sequence[first]
        blocks -= simulate(scenarios, penalties, sequence, trial)
        if offer(archive, sequence, trial) or (covers(trial, own) and not covers(own, trial)):
            copy(trial, own)
            scan[2] = 0
        else:
            sequence[first], sequence[second] = sequence[second], sequence[first]
            scan[2] += 1
    return moves
