"""One run of the genetic algorithm on a shop."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from memetic.baselines.thesis.archive import ShopArchive
from memetic.baselines.thesis.breeding import POPULATION
from memetic.baselines.thesis.changes import Operator, new_operator
from memetic.baselines.thesis.crew import Crew
from memetic.baselines.thesis.encoding import SCORE, Code, evaluate_all, new_code, random_genomes
from memetic.baselines.thesis.generations import Generations, Stint, unscored
from memetic.baselines.thesis.lots import with_best_lots
from memetic.baselines.thesis.neighbourhoods import Descent, descend, new_descent
from memetic.baselines.thesis.rules import rule_genomes
from memetic.budget import Budget
from memetic.guide import Guide, Weights, thesis_operator
from memetic.outcome import Status
from memetic.rng import new_rng_state
from memetic.shop.advice import take_advice
from memetic.shop.model import Model
from shopfloor.shop.plan import Plan

MINING_SHARE = 0.2
"""Of a timed run: while the guide has had more, a new best plan waits to be mined."""
LOT_SAMPLES = 3


@dataclass(frozen=True, kw_only=True)
class Settings:
    seed: int
    threads: int
    guide: Guide | None
    neighbourhood_search: bool
    integers: bool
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
        self.crew = Crew(model, settings.threads, budget.seconds, self._report)
        code = new_code(model, integers=settings.integers)
        self.genomes, self.scores = random_genomes(code, POPULATION, self.rng), unscored(SCORE)
        self.code, self.moves = with_best_lots(model, code, self.genomes[:LOT_SAMPLES], self.crew.decoder)
        self.archive = ShopArchive(model, self.code)
        self.operator = self._operator(Weights())
        self.mined_loss, self.last_mining = np.inf, 0.0

    def _first_generation(self) -> None:
        if self.settings.rules:
            for number, genome in enumerate(rule_genomes(self.model, self.code)):
                self.genomes[number] = genome
                if self.crew.must_stop:
                    break
        super()._first_generation()

    def _evaluate(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        evaluate_all(self.model.layout, self.code, genomes, scores, self.crew.decoder)

    def _new_descent(self, genome: np.ndarray, score: np.void) -> tuple[Descent, Stint]:
        self._consult()
        descent, operator, crew = (
            new_descent(self.model, genome, score, new_rng_state(self.rng)),
            self.operator,
            self.crew,
        )
        return descent, lambda: descend(self.model.layout, self.code, operator, descent, crew.decoder, crew.stint)

    def _consult(self) -> None:
        """Asks the guide if there is a new best plan. G needs no plan: it looks at the solution being changed."""
        guide, began = self.settings.guide, self.crew.seconds
        if guide is None or thesis_operator(guide) == "G" or self.archive.entries[0].loss >= self.mined_loss:
            return
        if self.settings.rules and not self.generations:
            return
        limit = self.budget.seconds if self.budget.iterations is None else None
        if limit is not None and (self.mining_seconds > MINING_SHARE * began or began + self.last_mining > limit):
            return
        self.operator = self._operator(guide.advise(self.model.shop, self.archive.plans()))
        self.mined_loss, self.last_mining = self.archive.entries[0].loss, self.crew.seconds - began
        self.mining_seconds += self.last_mining

    def _operator(self, weights: Weights) -> Operator:
        advice = take_advice(self.model.table, weights)
        return new_operator(self.model, advice, self.settings.guide, intelligent=self.settings.intelligent)
