"""The paper's tabu search runs independently on each thread."""

from collections import deque

import numpy as np

from memetic.baselines.assembly.operators import mutate, new_rng_states, randomise
from memetic.baselines.assembly.run import Run, SearchState

NEIGHBOURS = 100
TABU_LENGTH = 25
PATIENCE = 50
"""After this many steps without a gain, the search takes any neighbour."""


def tabu_search(run: Run) -> None:
    seeds = np.random.SeedSequence(run.seed).spawn(run.threads)
    run.wait_for(run.pool.submit(_search, run, run.new_state(), np.random.default_rng(seed)) for seed in seeds)


def _search(run: Run, state: SearchState, rng: np.random.Generator) -> None:
    layout, machines, decoder = run.instance.model.layout, run.instance.machines, run.pool.decoder
    neighbours, losses = run.instance.new_genomes(NEIGHBOURS), np.zeros(NEIGHBOURS)
    rng_state = new_rng_states(rng, NEIGHBOURS)
    randomise(layout, machines, neighbours[:1], rng_state, decoder.scratch)
    state.evaluations += run.evaluate(decoder, neighbours[:1], losses[:1])
    current, loss, idle = neighbours[0].copy(), losses[0], 0
    run.offer(state, decoder, current, loss)
    tabu = deque([current.tobytes()], TABU_LENGTH)
    while run.may_continue(state):
        neighbours[:] = current
        mutate(layout, machines, neighbours, rng_state, decoder.scratch)
        state.evaluations += run.evaluate(decoder, neighbours, losses)
        ranking = losses.argsort(kind="stable")
        run.offer(state, decoder, neighbours[ranking[0]], losses[ranking[0]])
        # The neighbours are drawn independently, so the first is a random one.
        chosen = 0 if idle >= PATIENCE else next((n for n in ranking if neighbours[n].tobytes() not in tabu), 0)
        idle = 0 if idle >= PATIENCE or losses[chosen] < loss else idle + 1
        current, loss = neighbours[chosen].copy(), losses[chosen]
        tabu.append(current.tobytes())
        state.iterations += 1
