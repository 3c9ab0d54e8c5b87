"""This is the hybrid of a genetic algorithm and the spotted hyena optimiser, from algorithm 2 of Mzili et al."""

from collections.abc import Iterator

import numpy as np

from memetic.baselines.flow.run import Found
from memetic.baselines.flow.timing import loss_of
from memetic.jit import inline, kernel, step
from memetic.rng import new_rng_state, random_below, random_unit
from shopfloor.shop.flow_times import FlowTimes

AGENTS, CHILDREN = 100, 50
_PREY, _CHILD = AGENTS, AGENTS + 1
"""These rows follow those of the agents."""


def hyena(times: FlowTimes, rng: np.random.Generator) -> Iterator[Found]:
    orders, stages = times.work.shape[1:]
    pack, free = rng.permuted(np.tile(np.arange(orders), (AGENTS + 2, 1)), axis=1), np.zeros(stages)
    losses = np.array([loss_of(times, agent, free) for agent in pack])
    pack[_PREY], losses[_PREY] = pack[losses.argmin()], losses.min()
    scratch, rng_state = np.zeros((2, orders), np.int64), new_rng_state(rng)
    while True:
        generation(times, pack, losses, scratch, free, rng_state)
        yield Found(pack[[_PREY]], losses[_PREY], 1, AGENTS + CHILDREN)


@kernel
def generation(
    times: FlowTimes, pack: np.ndarray, losses: np.ndarray, scratch: np.ndarray, free: np.ndarray, rng_state: np.ndarray
) -> None:
    for agent in range(AGENTS):
        encircle(pack[agent], pack[_PREY], random_unit(rng_state), scratch)
        losses[agent] = loss_of(times, pack[agent], free)
    for _ in range(CHILDREN):
        _cross(pack[_select(losses, rng_state)], pack[_select(losses, rng_state)], pack[_CHILD], scratch[0], rng_state)
        _mutate(pack[_CHILD], rng_state)
        losses[_CHILD], worst = loss_of(times, pack[_CHILD], free), 0
        for agent in range(AGENTS):
            worst = agent if losses[agent] > losses[worst] else worst
        if losses[_CHILD] <= losses[worst]:
            _copy(pack, losses, _CHILD, worst)
    for agent in range(AGENTS):
        if losses[agent] < losses[_PREY]:
            _copy(pack, losses, agent, _PREY)


@step
def encircle(agent: np.ndarray, prey: np.ndarray, share: float, scratch: np.ndarray) -> None:
    """Makes the first `share` of the swaps that would turn the agent into the prey."""
    trial, position, swaps = scratch[0], scratch[1], 0
    for place in range(len(agent)):
        trial[place], position[agent[place]] = agent[place], place
    for place in range(len(agent)):
        other = position[prey[place]]
        if other != place:
            trial[other], position[trial[place]], swaps = trial[place], other, swaps + 1
        trial[place] = other  # The order here is settled, so its cell can hold the place to swap with.
    swaps = int(share * swaps + 0.5)
    for place in range(len(agent)):
        if swaps and trial[place] != place:
            agent[place], agent[trial[place]], swaps = agent[trial[place]], agent[place], swaps - 1


@inline
def _select(losses: np.ndarray, rng_state: np.ndarray) -> int:
    one, other = random_below(rng_state, AGENTS), random_below(rng_state, AGENTS)
    return one if losses[one] <= losses[other] else other


@inline
def _cross(mother: np.ndarray, father: np.ndarray, child: np.ndarray, kept: np.ndarray, rng_state: np.ndarray) -> None:
    """A random mask keeps some of the mother's orders in place. The others follow the father's sequence."""
    for order in mother:
        kept[order] = random_below(rng_state, 2)
    taken = 0
    for place in range(len(child)):
        if kept[mother[place]]:
            child[place] = mother[place]
        else:
            while kept[father[taken]]:
                taken += 1
            child[place], taken = father[taken], taken + 1


@inline
def _mutate(child: np.ndarray, rng_state: np.ndarray) -> None:
    """The paper's text swaps two orders, and its algorithm inverts the part between them. Each has an even chance."""
    one, other = random_below(rng_state, len(child)), random_below(rng_state, len(child))
    first, last = min(one, other), max(one, other)
    for inward in range((last - first + 1) // 2 if random_below(rng_state, 2) else 1):
        child[first + inward], child[last - inward] = child[last - inward], child[first + inward]


@inline
def _copy(pack: np.ndarray, losses: np.ndarray, source: int, target: int) -> None:
    losses[target] = losses[source]
    for place in range(pack.shape[1]):
        pack[target, place] = pack[source, place]
