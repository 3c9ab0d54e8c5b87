"""One thread's working arrays, and the kernels called on them."""

from dataclasses import dataclass

import numpy as np

from memetic.engine import Job
from memetic.rng import draw_on_log_scale, new_rng_state
from memetic.shop.annealing.annealer import Annealer
from memetic.shop.balancing import Loads, balance
from memetic.shop.dispatch import Choices, dispatch, new_dispatcher
from memetic.shop.individual import Individual
from memetic.shop.layout import GENE, Layout
from memetic.shop.memory import new_memory
from memetic.shop.model import Model
from memetic.shop.schedule import new_schedule
from memetic.shop.tabu import tabu_search


@dataclass(frozen=True)
class Draft:
    """An individual before its local search. Only the order of the genes counts, not their times."""

    cobots: np.ndarray
    genes: np.ndarray
    work_weight: float


class Workspace:
    def __init__(self, model: Model) -> None:
        self.model, self.layout = model, model.layout
        self._schedule = new_schedule(self.layout)
        self._memory = new_memory(self.layout)
        self._dispatcher = new_dispatcher(self.layout)
        self._best = np.zeros(self.layout.most_lots, GENE)
        self._annealer = None if model.rules is None else Annealer(model, model.rules)
        self.halt = np.zeros(1, np.bool_)
        """The present job's: once it is set, drafting takes short cuts."""
        for name in ("tenure", "tenure_spread", "transfer_tenure", "transfer_rate", "transfer_tries", "credit"):
            self._memory.state[name] = getattr(model.tuning, name)
        self._memory.state["saving_tries"] = model.tuning.saving_tries if self.layout.cost_weight else 0
        self._memory.true_price[:] = model.cost_price

    def dispatch(self, layout: Layout, choices: Choices) -> np.ndarray:
        return self._dispatcher.genes[: dispatch(layout, choices, self._dispatcher)].copy()

    def dispatch_to_and_fro(self, choices: Choices, rounds: int) -> np.ndarray:
        """The shortest of several plans, each dispatched by the latest starts that the one before allows.

        Those come from dispatching backwards in time (Li and Willis 1992).
        """
        best = genes = self.dispatch(self.layout, choices)
        for _ in range(rounds):
            for layout in (self.model.backward_layout, self.layout):
                priority = np.empty(len(choices.priority))
                priority[genes["task"]] = -genes["end"]
                genes = self.dispatch(layout, choices._replace(priority=priority))
            if genes["end"].max() < best["end"].max():
                best = genes
        return best

    def balance(
        self, cobots: np.ndarray, option: np.ndarray, movable: np.ndarray, sharpness: np.ndarray
    ) -> tuple[Loads, float]:
        """Changes `option` in place. Gives the loads, and the loss that they promise."""
        model = self.model
        loads = Loads(
            float(model.longest_order), model.cost_price, model.idle, np.zeros(len(cobots)), np.zeros(len(cobots))
        )
        return loads, balance(self.layout, cobots, option, loads, movable, sharpness)

    def improve(self, draft: Draft, job: Job) -> Individual:
        model, annealer, tuning = self.model, self._annealer, self.model.tuning
        if annealer is None:
            genes, moves = self._search_tabu(draft, job, job.moves, model.least_loss)
            return model.appraise(draft.cobots, genes, moves=moves, work_weight=draft.work_weight)
        genes, moves = draft.genes, job.moves
        dated = model.objective.tardiness_weight or model.objective.shift_weight
        if job.rng.random() < (tuning.dated_tabu_rate if dated else tuning.tabu_rate):
            moves -= (
                relaxed_moves := round(
                    draw_on_log_scale(job.rng, tuning.least_tabu_share, tuning.most_tabu_share) * moves
                )
            )
            relaxed, _ = self._search_tabu(draft, job, relaxed_moves, 0.0)
            genes = min(genes, relaxed, key=lambda genes: annealer.loss(draft.cobots, genes, job))
        return annealer.improve(draft.cobots, genes, draft.work_weight, moves, job)

    def _search_tabu(self, draft: Draft, job: Job, moves: int, target: float) -> tuple[np.ndarray, int]:
        """The best genes in order of start, and the number of moves made."""
        model, memory = self.model, self._memory
        self._schedule.cobots[:] = draft.cobots
        memory.tabu_until[:] = 0
        memory.rng_state[:] = new_rng_state(job.rng)
        memory.price[:] = model.cost_price + self.layout.makespan_weight * draft.work_weight * model.dearness
        state = memory.state
        state["most_moves"], state["target"] = moves, target
        genes = self._best[: tabu_search(self.layout, self._schedule, memory, draft.genes, self._best, job.halt)]
        return genes[np.argsort(genes["start"], kind="stable")], int(state["moves"][0])
