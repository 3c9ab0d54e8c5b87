"""`ga` and `ga-vns` plan a shop with the genetic algorithm of the thesis."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from memetic.baselines.pool import WorkerPool
from memetic.baselines.thesis.archive import ShopArchive
from memetic.baselines.thesis.breeding import ENCODINGS, POPULATION, VARIATION, breed
from memetic.baselines.thesis.changes import Operator, new_operator
from memetic.baselines.thesis.encoding import (
    SCORE,
    Code,
    evaluate,
    evaluate_all,
    new_code,
    new_decoder,
    random_genomes,
    with_best_lots,
)
from memetic.baselines.thesis.generations import Generations, Resume, unscored
from memetic.baselines.thesis.neighbourhoods import Descent, descend, new_descent
from memetic.baselines.thesis.rules import rule_genomes
from memetic.budget import Budget
from memetic.guide import Guide, Weights, thesis_operator
from memetic.jit import cache_folder_of
from memetic.outcome import Outcome, Status
from memetic.rng import new_rng_state
from memetic.shop.advice import take_advice
from memetic.shop.model import Model
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

MINING_SHARE = 0.2
"""While the guide has had more than this share of a timed run, a new best plan waits to be mined."""
LOT_SAMPLES = 3


@dataclass(frozen=True, kw_only=True)
class Settings:
    seed: int
    threads: int
    guide: Guide | None
    neighbourhood_search: bool
    encoding: str
    intelligent: bool
    rules: bool


class Run(Generations[Plan]):
    code: Code

    def __init__(
        self, model: Model, budget: Budget, settings: Settings, watch: Callable[[Status], None] | None
    ) -> None:
        super().__init__(
            budget,
            watch,
            seed=settings.seed,
            threads=settings.threads,
            neighbourhood_search=settings.neighbourhood_search,
        )
        self.model, self.settings = model, settings
        self.pool = WorkerPool(
            len(model.table.amount), lambda: new_decoder(model), settings.threads, budget.seconds, self._report
        )
        integers, self.variation = ENCODINGS[settings.encoding]
        code = new_code(model, integers=integers)
        self.genomes, self.scores = random_genomes(code, POPULATION, self.rng), unscored(SCORE)
        self.code, self.moves = with_best_lots(model, code, self.genomes[:LOT_SAMPLES], self.pool.decoder)
        self.archive = ShopArchive(model, self.code)
        self.operator = self._operator(Weights())
        self.mined_loss, self.last_mining = np.inf, 0.0

    def _first_generation(self) -> None:
        if self.settings.rules:
            for number, genome in enumerate(rule_genomes(self.model, self.code)):
                self.genomes[number] = genome
                if self.pool.must_stop:
                    break
        super()._first_generation()

    def _evaluate(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        evaluate_all(self.model.layout, self.code, genomes, scores, self.pool.decoder)

    def _new_descent(self, genome: np.ndarray, score: np.void) -> tuple[Descent, Resume]:
        self._ask_guide()
        operator, pool = self.operator, self.pool
        descent = new_descent(self.model, genome, score, new_rng_state(self.rng))
        return descent, lambda: descend(self.model.layout, self.code, operator, descent, pool.decoder, pool.chunk_size)

    def _ask_guide(self) -> None:
        """Asks the guide if there is a new best plan. G needs no plan: it looks at the solution being changed."""
        guide, began = self.settings.guide, self.pool.seconds
        if guide is None or thesis_operator(guide) == "G" or self.archive.entries[0].loss >= self.mined_loss:
            return
        if self.settings.rules and not self.generations:
            return
        limit = self.budget.seconds if self.budget.iterations is None else None
        if limit is not None and (self.mining_seconds > MINING_SHARE * began or began + self.last_mining > limit):
            return
        self.operator = self._operator(guide.advise(self.model.shop, self.archive.plans()))
        self.mined_loss, self.last_mining = self.archive.entries[0].loss, self.pool.seconds - began
        self.mining_seconds += self.last_mining

    def _operator(self, weights: Weights) -> Operator:
        advice = take_advice(self.model.table, weights)
        return new_operator(self.model, advice, self.settings.guide, intelligent=self.settings.intelligent)


def prepare_ga(
    shop: Shop,
    objective: Objective,
    cobots: int,
    budget: Budget,
    *,
    seed: int,
    threads: int,
    guide: Guide | None,
    neighbourhood_search: bool,
    encoding: str = "keys",
    changes: Literal["basic", "intelligent"] = "basic",
    seeding: Literal["random", "rules"] = "random",
    on_compile: Callable[[], None] = lambda: None,
) -> Callable[[Callable[[Status], None] | None], Outcome]:
    """Returns a search, whose clock starts at its call. `guide` and `changes` act on the neighbourhood search only."""
    settings = Settings(
        seed=seed,
        threads=threads,
        guide=guide,
        neighbourhood_search=neighbourhood_search,
        encoding=_chosen("encoding", encoding, *ENCODINGS),
        intelligent=_chosen("changes", changes, "basic", "intelligent") == "intelligent",
        rules=_chosen("seeding", seeding, "random", "rules") == "rules",
    )
    if not kernels_cached():
        on_compile()
    compile_kernels()
    model = Model(shop, objective, cobots)
    return lambda watch: Run(model, budget, settings, watch).evolve()


def _chosen(option: str, given: str, *choices: str) -> str:
    if given not in choices:
        raise InputError(f"there is no {option} {given!r}", f"Choose {' or '.join(choices)}.", place=f"--{option}")
    return given


def kernels_cached() -> bool:
    """Tells whether `compile_kernels` will be quick."""
    folder = cache_folder_of(Path(__file__).parent)
    return bool(descend.signatures) or any(folder.rglob("neighbourhoods.*.nbi"))  # type: ignore[attr-defined]


def compile_kernels() -> None:
    """Loads or compiles every kernel on a shop of one task, so that no search's clock counts it."""
    task = {"id": "T", "group": "G", "duration": 1}
    shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G"}], "orders": [{"id": "O", "tasks": [task]}]})
    model, rng = Model(shop, Objective(name="makespan", makespan_weight=1.0), 0), np.random.default_rng(0)
    code, decoder, scores = new_code(model, integers=False), new_decoder(model), np.zeros(1, SCORE)
    genomes = random_genomes(code, 1, rng)
    breed(code, genomes, np.zeros((1, 2), np.int64), genomes.copy(), new_rng_state(rng)[None], VARIATION)
    evaluate(model.layout, code, next(rule_genomes(model, code)), decoder)
    evaluate_all(model.layout, code, genomes, scores, decoder)
    operator = new_operator(model, take_advice(model.table, Weights()), None, intelligent=False)
    descend(model.layout, code, operator, new_descent(model, genomes[0], scores[0], new_rng_state(rng)), decoder, 1)
