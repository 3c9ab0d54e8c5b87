"""The paper's tabu search: one independent search on each thread."""

from collections import deque

import numpy as np

from memetic.baselines.assembly.decoding import Decoder
from memetic.baselines.assembly.operators import mutate, new_rng_states, randomise
from memetic.baselines.assembly.run import Record, Run

NEIGHBOURS = 100
TABU_LENGTH = 25
PATIENCE = 50
"""Steps without a gain, after which the search takes any neighbour."""


def tabu_search(run: Run) -> None:
    seeds = np.random.SeedSequence(run.seed).spawn(run.threads)
    run.wait_for(run.crew.submit(_walk, run, run.new_record(), np.random.default_rng(seed)) for seed in seeds)


def _walk(run: Run, record: Record, rng: np.random.Generator) -> None:
    layout, machines, decoder = run.floor.model.layout, run.floor.machines, Decoder(run.floor)
    neighbours, losses, rng_state = (
        run.floor.new_genomes(NEIGHBOURS),
        np.zeros(NEIGHBOURS),
        new_rng_states(rng, NEIGHBOURS),
    )
    randomise(layout, machines, neighbours[:1], rng_state, decoder.notes)
    record.evaluations += run.evaluate(decoder, neighbours[:1], losses[:1])
    current, loss, idle = neighbours[0].copy(), losses[0], 0
    run.offer(record, decoder, current, loss)
    tabu = deque([current.tobytes()], TABU_LENGTH)
    while run.goes_on(record):
        neighbours[:] = current
        mutate(layout, machines, neighbours, rng_state, decoder.notes)
        record.evaluations += run.evaluate(decoder, neighbours, losses)
        ranking = losses.argsort(kind="stable")
        run.offer(record, decoder, neighbours[ranking[0]], losses[ranking[0]])
        # The neighbours are drawn independently, so the first is a random one.
        chosen = 0 if idle >= PATIENCE else next((n for n in ranking if neighbours[n].tobytes() not in tabu), 0)
        idle = 0 if idle >= PATIENCE or losses[chosen] < loss else idle + 1
        current, loss = neighbours[chosen].copy(), losses[chosen]
        tabu.append(current.tobytes())
        record.iterations += 1
