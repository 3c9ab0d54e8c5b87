"""A workspace holds one thread's working arrays, and calls the kernels on them."""

from dataclasses import dataclass, replace

import numpy as np

from memetic.engine import SearchContext
from memetic.rng import draw_on_log_scale, new_rng_state
from memetic.shop.balancing import Loads, balance
from memetic.shop.dispatch import Choices, dispatch, new_dispatcher
from memetic.shop.general.annealing.annealer import Annealer
from memetic.shop.general.dispatching.fitting import Fitter
from memetic.shop.general.list_annealing.annealer import ListAnnealer
from memetic.shop.general.lists import genes_of
from memetic.shop.individual import Individual
from memetic.shop.layout import GENE, Layout
from memetic.shop.memory import new_memory
from memetic.shop.model import Model
from memetic.shop.schedule import new_schedule
from memetic.shop.tabu import tabu_search


@dataclass(frozen=True)
class Candidate:
    """A candidate is an individual before its local search. Only the order of its genes counts, not their times."""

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
        self.annealer: Annealer | ListAnnealer | None = None
        self.fitter: Fitter | None = None
        if model.rules is not None:
            self.annealer = (Annealer if model.dispatched else ListAnnealer)(model, model.rules)
            self.fitter = Fitter(model, model.rules, self.annealer.list) if model.fitted else None
        self.halt = np.zeros(1, np.bool_)
        """Once the present search sets this flag, the operators take short cuts."""
        for name in ("tenure", "tenure_spread", "transfer_tenure", "transfer_rate", "transfer_tries", "credit"):
            self._memory.state[name] = getattr(model.tuning, name)
        self._memory.state["saving_tries"] = model.tuning.saving_tries if self.layout.cost_weight else 0
        self._memory.true_price[:] = model.cost_price

    def dispatch(self, layout: Layout, choices: Choices) -> np.ndarray:
        return self._dispatcher.genes[: dispatch(layout, choices, self._dispatcher)].copy()

    def dispatch_forward_backward(self, choices: Choices, rounds: int) -> np.ndarray:
        """Returns the shortest of several plans, each dispatched by the latest starts that the one before allows.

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
        """Changes `option` in place. Returns the loads, and the loss that they promise."""
        model = self.model
        loads = Loads(
            float(model.longest_order), model.cost_price, model.idle, np.zeros(len(cobots)), np.zeros(len(cobots))
        )
        return loads, balance(self.layout, cobots, option, loads, movable, sharpness)

    def improve(self, candidate: Candidate, context: SearchContext) -> Individual:
        model, annealer, tuning = self.model, self.annealer, self.model.tuning
        if len(model.doubtful) and context.rng.random() < tuning.cobot_drop_rate:
            fewer = candidate.cobots.copy()
            fewer[context.rng.choice(model.doubtful)] = 0
            candidate = replace(candidate, cobots=fewer)
        if annealer is None:
            genes, moves = self._search_tabu(candidate, context, context.moves, model.least_loss)
            return model.evaluate(candidate.cobots, genes, moves=moves, work_weight=candidate.work_weight)
        cobots, genes, moves, rng = candidate.cobots, candidate.genes, context.moves, context.rng
        if model.staffed and "held" in (genes.dtype.names or ()):  # Units from two parents may not go together.
            genes = min(genes, genes_of(genes), key=lambda genes: annealer.list.time(cobots, genes))
        if rng.random() < (tuning.dated_tabu_rate if model.dated or model.staffed else tuning.tabu_rate):
            share = draw_on_log_scale(rng, tuning.least_tabu_share, tuning.most_tabu_share)
            relaxed, _ = self._search_tabu(candidate, context, round(share * moves / model.moves_per_step), 0.0)
            genes = min(genes, relaxed, key=lambda genes: annealer.list.time(cobots, genes))
            moves -= round(share * moves)
        lots, moves = annealer.improve(cobots, genes, candidate.work_weight, replace(context, moves=moves))
        return annealer.list.individual(cobots, lots, moves, candidate.work_weight)

    def _search_tabu(
        self, candidate: Candidate, context: SearchContext, moves: int, target: float
    ) -> tuple[np.ndarray, int]:
        """Returns the best genes in order of start, and the number of moves made."""
        model, memory = self.model, self._memory
        self._schedule.cobots[:] = candidate.cobots
        memory.tabu_until[:] = 0
        memory.rng_state[:] = new_rng_state(context.rng)
        memory.price[:] = model.cost_price + self.layout.makespan_weight * candidate.work_weight * model.relative_cost
        state = memory.state
        state["most_moves"], state["target"] = moves, target
        genes = genes_of(candidate.genes) if model.staffed else candidate.genes
        genes = self._best[: tabu_search(self.layout, self._schedule, memory, genes, self._best, context.halt)]
        return genes[np.argsort(genes["start"], kind="stable")], int(state["moves"][0])
