"""The paper's genetic algorithm. Threads share the work of a generation, so their number changes no result."""

import numpy as np

from memetic.baselines.assembly.decoding import Decoder
from memetic.baselines.assembly.operators import cross, mutate, new_rng_states, randomise
from memetic.baselines.assembly.run import Run
from memetic.baselines.thesis.breeding import select

POPULATION = 100


class Evolution:
    def __init__(self, run: Run) -> None:
        self.run, self.record, self.rng = run, run.new_record(), np.random.default_rng(run.seed)
        self.genomes, self.parents = run.floor.new_genomes(POPULATION), run.floor.new_genomes(POPULATION)
        self.losses, self.rng_state = np.zeros(POPULATION), new_rng_states(self.rng, POPULATION)
        self.couples, self.cuts = np.zeros((2, POPULATION, 2), np.int64)
        self.decoders = [Decoder(run.floor) for _ in range(min(run.threads, POPULATION))]

    def evolve(self) -> None:
        self._generation(0)
        while self.run.goes_on(self.record):
            self.genomes, self.parents = self.parents, self.genomes
            self.couples = select(self.losses, POPULATION, self.rng)
            self.cuts = self._cuts()
            elite = self.losses.argmin()
            self.genomes[0], self.losses[0] = self.parents[elite], self.losses[elite]
            self._generation(1)

    def _cuts(self) -> np.ndarray:
        """Pairs of different places in the list, the lower first."""
        tasks = len(self.run.floor.machines.least)
        one = self.rng.integers(tasks, size=POPULATION)
        other = (one + self.rng.integers(1, max(2, tasks), size=POPULATION)) % tasks
        return np.sort(np.column_stack([one, other]))

    def _generation(self, first: int) -> None:
        share = -(-(POPULATION - first) // len(self.decoders))
        shares = zip(self.decoders, range(first, POPULATION, share), strict=False)
        jobs = (self.run.crew.submit(self._make, decoder, slice(row, row + share)) for decoder, row in shares)
        self.record.evaluations += sum(self.run.wait_for(jobs))
        best = self.losses.argmin()
        self.run.offer(self.record, self.decoders[0], self.genomes[best], self.losses[best])
        self.record.iterations += 1

    def _make(self, decoder: Decoder, rows: slice) -> int:
        layout, machines, genomes = self.run.floor.model.layout, self.run.floor.machines, self.genomes[rows]
        if self.record.iterations:
            cross(layout, machines, self.parents, self.couples[rows], self.cuts[rows], genomes, decoder.notes)
            mutate(layout, machines, genomes, self.rng_state[rows], decoder.notes)
        else:
            randomise(layout, machines, genomes, self.rng_state[rows], decoder.notes)
        return self.run.evaluate(decoder, genomes, self.losses[rows])
