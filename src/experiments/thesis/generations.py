"""One run of the genetic algorithm."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from experiments.thesis.archive import Archive
from experiments.thesis.breeding import POPULATION, VARIATION, breed, select
from experiments.thesis.changes import Operator, new_operator
from experiments.thesis.crew import Crew
from experiments.thesis.encoding import SCORE, evaluate_all, new_code, random_genomes
from experiments.thesis.lots import with_best_lots
from experiments.thesis.neighbourhoods import Descent, descend, is_promising, new_descent
from experiments.thesis.rules import rule_genomes
from memetic.budget import Budget
from memetic.dice import new_dice
from memetic.guide import Guide, Weights
from memetic.outcome import Outcome, Status, StopReason
from memetic.shop.advice import take_advice
from memetic.shop.model import Model
from mining.thesis_guides import GreedyGuide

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


class Run:
    def __init__(
        self, model: Model, budget: Budget, settings: Settings, watch: Callable[[Status], None] | None
    ) -> None:
        self.model, self.budget, self.settings, self.watch = model, budget, settings, watch
        self.crew = Crew(model, settings.threads, budget.seconds, self._report)
        self.rng = np.random.default_rng(settings.seed)
        code = new_code(model, integers=settings.integers)
        self.genomes, self.scores = random_genomes(code, POPULATION, self.rng), _unscored()
        self.code, self.moves = with_best_lots(model, code, self.genomes[:LOT_SAMPLES], self.crew.decoder)
        self.archive = Archive(model, self.code)
        self.operator = self._operator(Weights())
        self.descents: dict[Future[None], tuple[int, Descent]] = {}
        self.generations = 0
        self.mined_loss, self.mining_seconds, self.last_mining = np.inf, 0.0, 0.0

    def evolve(self) -> Outcome:
        try:
            while (reason := self._reason_to_stop()) is None:
                if self.generations:
                    self._next_generation()
                else:
                    self._first_generation()
                if self.settings.neighbourhood_search:
                    self._search_neighbourhoods()
                self.generations += 1
        except KeyboardInterrupt:
            reason = "interrupt"
        finally:
            self.crew.dismiss()
        if reason != "bound":  # else the result would depend on timing
            self._keep_best()
            for job in list(self.descents):
                self._collect(job)
        seconds = self.crew.seconds
        return Outcome(
            elite=self.archive.plans(),
            progress=self.archive.progress(),
            seconds=seconds,
            mining_seconds=self.mining_seconds,
            iterations=self.generations,
            moves=self.moves,
            stopped_by=reason,
        )

    def _reason_to_stop(self) -> StopReason | None:
        if not self.archive.entries:
            return None
        if self.archive.reaches_bound():
            return "bound"
        if self.crew.must_stop:
            return "time"
        done = self.budget.iterations is not None and self.generations >= self.budget.iterations
        return "iterations" if done else None

    def _first_generation(self) -> None:
        if self.settings.rules:
            for number, genome in enumerate(rule_genomes(self.model, self.code)):
                self.genomes[number] = genome
                if self.crew.must_stop:
                    break
        self._make_and_evaluate(0, lambda rows: None)

    def _next_generation(self) -> None:
        parents, scores = self.genomes, self.scores
        couples = select(scores["loss"], POPULATION, self.rng)
        dice = self.rng.integers(1, 2**63, size=(POPULATION, 1), dtype=np.uint64)
        elite = scores["loss"].argmin()
        self.scores, self.genomes = _unscored(), np.empty_like(parents)
        self.genomes[0], self.scores[0] = parents[elite], scores[elite]
        self._make_and_evaluate(
            1, lambda rows: breed(self.code, parents, couples[rows], self.genomes[rows], dice[rows], VARIATION)
        )

    def _make_and_evaluate(self, first: int, make: Callable[[slice], None]) -> None:
        def work(start: int, stop: int) -> int:
            for row in range(start, stop, self.crew.stint):
                if row and self.crew.must_stop:  # even no time gives a plan
                    return row - start
                rows = slice(row, min(stop, row + self.crew.stint))
                make(rows)
                evaluate_all(self.model.layout, self.code, self.genomes[rows], self.scores[rows], self.crew.decoder)
            return stop - start

        share = -(-(POPULATION - first) // self.settings.threads)
        jobs = [self.crew.submit(work, row, min(POPULATION, row + share)) for row in range(first, POPULATION, share)]
        for job in jobs:
            self.moves += self.crew.wait_for_any([job]).result()
        self._keep_best()

    def _keep_best(self) -> None:
        best = self.scores["loss"].argmin()
        if np.isfinite(self.scores["loss"][best]):
            self.archive.note(self.crew.seconds, self.scores[best])
            self.archive.offer(self.genomes[best], self.scores[best])

    def _search_neighbourhoods(self) -> None:
        """Searches around each promising newcomer, best first; the elite was searched when it was new."""
        # A run that must repeat takes its results in order, and so needs jobs in reserve to keep its threads busy.
        in_order, threads = self.budget.iterations is not None, self.settings.threads
        room = 2 * threads - 1 if in_order else threads
        first = 1 if self.generations else 0
        newcomers = first + np.argsort(self.scores["loss"][first:], kind="stable")
        for row in [*newcomers.tolist(), None]:  # the last turn waits for the searches still running
            while len(self.descents) >= (1 if row is None else room) and not self.archive.reaches_bound():
                jobs = list(self.descents)
                self._collect(self.crew.wait_for_any(jobs[:1] if in_order else jobs))
            if row is None or self.crew.must_stop or self.archive.reaches_bound():
                return
            if is_promising(self.archive.value_of(self.scores[row]), self.archive.entries[0].value):
                self._consult()
                descent = new_descent(self.model, self.genomes[row], self.scores[row], new_dice(self.rng))
                self.descents[self.crew.submit(self._descend, descent, self.operator)] = row, descent

    def _descend(self, descent: Descent, operator: Operator) -> None:
        crew, over = self.crew, False
        while not (over or crew.must_stop):
            loss = descent.score["loss"][0]
            over = descend(self.model.layout, self.code, operator, descent, crew.decoder, crew.stint)
            if descent.score["loss"][0] < loss:
                self.archive.note(crew.seconds, descent.score[0])

    def _collect(self, job: Future[None]) -> None:
        job.result()
        row, descent = self.descents[job]
        self.archive.offer(descent.genome, descent.score[0])
        self.genomes[row], self.scores[row] = descent.genome, descent.score[0]
        self.moves += int(descent.state["evaluations"][0])
        del self.descents[job]

    def _consult(self) -> None:
        """Asks the guide if there is a new best plan. G needs no plan: it looks at the solution being changed."""
        guide, began = self.settings.guide, self.crew.seconds
        if guide is None or isinstance(guide, GreedyGuide) or self.archive.entries[0].loss >= self.mined_loss:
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

    def _report(self) -> None:
        if self.watch is not None:
            seconds = self.crew.seconds
            self.watch(Status(seconds, self.budget.spent(seconds, self.generations), self.archive.latest_value()))


def _unscored() -> np.ndarray:
    scores = np.zeros(POPULATION, SCORE)
    scores["loss"] = np.inf
    return scores
