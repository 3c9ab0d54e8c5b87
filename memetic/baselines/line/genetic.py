"""`ga` and `ga-vns` balance a line with the thesis's generations and a neighbourhood search of basic changes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from memetic.baselines.line.balance import to_plan
from memetic.baselines.line.encoding import SCORE, Code, Decoder, decode, evaluate, evaluate_all, new_code, new_decoder
from memetic.baselines.pool import WorkerPool
from memetic.baselines.thesis.archive import Archive
from memetic.baselines.thesis.breeding import POPULATION, VARIATION, breed
from memetic.baselines.thesis.generations import Generations, Resume, unscored
from memetic.baselines.thesis.neighbourhoods import DISTANCES, TRIES
from memetic.budget import Budget
from memetic.jit import is_cached, kernel
from memetic.outcome import Outcome, Status
from memetic.rng import new_rng_state, random_below, random_unit
from shopfloor.line.bounds import cycle_time_bound
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.line.table import LineTable, tabulate_line

_STATE = np.dtype([("failures", "i8"), ("evaluations", "i8"), ("bound", "i8")], align=True)
_CHANGES = np.repeat(DISTANCES, TRIES)
Watch = Callable[[Status], None]


class Descent(NamedTuple):
    """In a running search, `genome` and `score` are always those of its best solution."""

    genome: np.ndarray
    score: np.ndarray
    state: np.ndarray
    changes: np.ndarray  # how many make a neighbour, by the number of failures in a row
    neighbour: np.ndarray
    rng_state: np.ndarray


def new_descent(genome: np.ndarray, score: np.void, bound: int, rng_state: np.ndarray) -> Descent:
    state = np.array([(0, 0, bound)], _STATE)
    return Descent(genome.copy(), np.array([score], SCORE), state, _CHANGES, np.empty_like(genome), rng_state)


@kernel
def descend(code: Code, descent: Descent, decoder: Decoder, tries: int) -> bool:
    """Tries that many neighbours at most, and tells whether the search is over."""
    genome, neighbour, score, state = descent.genome, descent.neighbour, descent.score[0], descent.state[0]
    for _ in range(tries):
        for gene in range(len(genome)):
            neighbour[gene] = genome[gene]
        for _ in range(descent.changes[state.failures]):
            neighbour[random_below(descent.rng_state, len(genome))] = random_unit(descent.rng_state)
        loss = evaluate(code, neighbour, decoder)
        state.evaluations += 1
        state.failures += 1
        if loss < score.loss:
            score.loss, state.failures = loss, 0
            for gene in range(len(genome)):
                genome[gene] = neighbour[gene]
        if state.failures == len(descent.changes) or score.loss <= state.bound:
            return True
    return False


def prepare_line_ga(
    line: Line,
    cobots: int,
    budget: Budget,
    *,
    seed: int,
    threads: int,
    neighbourhood_search: bool,
    on_compile: Callable[[], None] = lambda: None,
) -> Callable[[Watch | None], Outcome[LinePlan]]:
    """Returns a search, whose clock starts at its call. An iteration is a generation."""
    cobots = count_line_cobots(line, cobots)
    table, bound = tabulate_line(line), cycle_time_bound(line, cobots)
    code = new_code(table, line.stations, cobots)
    if not is_cached(descend):
        on_compile()
    _compile_kernels(code)

    def search(watch: Watch | None = None) -> Outcome[LinePlan]:
        archive = _LineArchive(table, code, bound)
        return _Run(archive, budget, watch, seed=seed, threads=threads, search=neighbourhood_search).evolve()

    return search


def _compile_kernels(code: Code) -> None:
    rng, decoder, scores = np.random.default_rng(0), new_decoder(code), np.zeros(1, SCORE)
    genomes = rng.random((1, len(code.values)))
    breed(code, genomes, np.zeros((1, 2), np.int64), genomes.copy(), new_rng_state(rng)[None], VARIATION)
    evaluate_all(code, genomes[:0], scores, decoder)
    descend(code, new_descent(genomes[0], scores[0], 0, new_rng_state(rng)), decoder, 0)


class _LineArchive(Archive[LinePlan]):
    def __init__(self, table: LineTable, code: Code, bound: int) -> None:
        super().__init__()
        self.table, self.code, self.bound = table, code, bound

    def value_of(self, score: np.void) -> float:
        return int(score["loss"])

    def plan_of(self, genome: np.ndarray) -> LinePlan:
        return to_plan(self.table, decode(self.code, genome), self.bound)

    def reaches_bound(self) -> bool:
        return bool(self.entries) and self.entries[0].loss <= self.bound


class _Run(Generations[LinePlan]):
    code: Code

    def __init__(
        self, archive: _LineArchive, budget: Budget, watch: Watch | None, *, seed: int, threads: int, search: bool
    ) -> None:
        super().__init__(budget, watch, seed=seed, threads=threads, neighbourhood_search=search)
        code = archive.code
        self.archive, self.code, self.bound = archive, code, archive.bound
        # Each task that is placed looks at all that are ready, so on a long line a genome is more work than its tasks.
        work = len(code.times) * (1 + len(code.times) // 100)
        self.pool = WorkerPool(work, lambda: new_decoder(code), threads, budget.seconds, self._report)
        self.genomes, self.scores = self.rng.random((POPULATION, len(code.values))), unscored(SCORE)

    def _evaluate(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        evaluate_all(self.code, genomes, scores, self.pool.decoder)

    def _new_descent(self, genome: np.ndarray, score: np.void) -> tuple[Descent, Resume]:
        descent = new_descent(genome, score, self.bound, new_rng_state(self.rng))
        return descent, lambda: descend(self.code, descent, self.pool.decoder, self.pool.chunk_size)
