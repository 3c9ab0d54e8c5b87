"""In the paper's genetic algorithm, threads share the work of a generation, so their number changes no result."""

import numpy as np

from memetic.baselines.assembly.operators import cross, mutate, new_rng_states, randomise
from memetic.baselines.assembly.run import Run
from memetic.baselines.thesis.breeding import select

POPULATION = 100


class Evolution:
    def __init__(self, run: Run) -> None:
        self.run, self.state, self.rng = run, run.new_state(), np.random.default_rng(run.seed)
        self.genomes, self.parents = run.instance.new_genomes(POPULATION), run.instance.new_genomes(POPULATION)
        self.losses, self.rng_state = np.zeros(POPULATION), new_rng_states(self.rng, POPULATION)
        self.couples, self.cuts = np.zeros((2, POPULATION, 2), np.int64)

    def evolve(self) -> None:
        self._generation(0)
        while self.run.may_continue(self.state):
            self.genomes, self.parents = self.parents, self.genomes
            self.couples = select(self.losses, POPULATION, self.rng)
            self.cuts = self._cuts()
            elite = self.losses.argmin()
            self.genomes[0], self.losses[0] = self.parents[elite], self.losses[elite]
            self._generation(1)

    def _cuts(self) -> np.ndarray:
        """Draws pairs of different places in the list, the lower first."""
        tasks = len(self.run.instance.machines.least)
        one = self.rng.integers(tasks, size=POPULATION)
        other = (one + self.rng.integers(1, max(2, tasks), size=POPULATION)) % tasks
        return np.sort(np.column_stack([one, other]))

    def _generation(self, first: int) -> None:
        share = -(-(POPULATION - first) // self.run.threads)
        jobs = (self.run.pool.submit(self._make, slice(row, row + share)) for row in range(first, POPULATION, share))
        self.state.evaluations += sum(self.run.wait_for(jobs))
        best = self.losses.argmin()
        self.run.offer(self.state, self.run.pool.decoder, self.genomes[best], self.losses[best])
        self.state.iterations += 1

    def _make(self, rows: slice) -> int:
        decoder = self.run.pool.decoder
        layout, machines, genomes = self.run.instance.model.layout, self.run.instance.machines, self.genomes[rows]
        if self.state.iterations:
            cross(layout, machines, self.parents, self.couples[rows], self.cuts[rows], genomes, decoder.scratch)
            mutate(layout, machines, genomes, self.rng_state[rows], decoder.scratch)
        else:
            randomise(layout, machines, genomes, self.rng_state[rows], decoder.scratch)
        return self.run.evaluate(decoder, genomes, self.losses[rows])
