"""An annealer holds one thread's graph, and sets up each search on it."""

import math
from typing import NamedTuple

import numpy as np

from memetic.engine import SearchContext
from memetic.rng import draw_on_log_scale, new_rng_state
from memetic.shop.advice import Advice
from memetic.shop.general.annealing import search
from memetic.shop.general.annealing.graph import PERIODS, new_graph
from memetic.shop.general.lists import LotList
from memetic.shop.general.rules import NO_FAMILY, Rules
from memetic.shop.model import Model
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.rules import Rule, uses


class Annealed(NamedTuple):
    """The two lists are in an order in which they can run, but their times are not set."""

    last: np.ndarray
    best: np.ndarray
    loss: float  # of the best
    moves: int


class Annealer:
    def __init__(self, model: Model, rules: Rules) -> None:
        self._model, self._rules = model, rules
        self.list = LotList(model, rules)
        self._graph = new_graph(model.table, model.layout, rules, self.list.clock)
        self._best = self.list.lots.copy()
        self._kinds = _move_kinds(model)
        self._task_of_lot = self._graph.nodes["task"][: self._graph.first_lot[-1]].copy()
        state, tuning = self._graph.state, model.tuning
        for name in (
            "softness",
            "focus_floor",
            "drag_rate",
            "push_floor",
            "reach",
            "chain_length",
            "window",
            "advance",
        ):
            state[name] = getattr(tuning, name)
        state["target"], state["typical_time"] = model.least_loss, model.typical_time
        state["makespan_price"] = model.objective.makespan_weight
        state["time_share"] = tuning.time_share * model.dated * model.caution
        state["critical_rate"] = tuning.critical_rate * (not model.dated)
        self._initial = [(array, array.copy()) for array in self._graph if isinstance(array, np.ndarray)]

    def improve(
        self, cobots: np.ndarray, genes: np.ndarray, work_weight: float, context: SearchContext
    ) -> tuple[np.ndarray, int]:
        """Anneals from a drawn temperature. Returns the best lots, and the number of moves."""
        tuning = self._model.tuning
        # What a thread's last search left in the graph would make a run depend on which thread takes which search.
        for array, initial in self._initial:
            array[...] = initial
        first = draw_on_log_scale(context.rng, tuning.least_temperature, tuning.most_temperature)
        found = self.anneal(cobots, genes, (first, first * tuning.cooling), context, work_weight=work_weight)
        return found.best, found.moves

    def anneal(
        self,
        cobots: np.ndarray,
        lots: np.ndarray,
        temperatures: tuple[float, float],
        context: SearchContext,
        *,
        work_weight: float = 1.0,
        advice: Advice | None = None,
        regions: tuple[np.ndarray, int] | None = None,
    ) -> Annealed:
        """`temperatures` are the first and the last, as multiples of the model's `temperature_unit`.

        `regions` gives each lot's region and the one to search. Such a search continues the annealer's last one, and
        keeps the pressures that it has averaged.
        """
        model, graph, state = self._model, self._graph, self._graph.state
        self.list.time(cobots, lots)
        state["temperature"], state["last_temperature"] = (each * model.temperature_unit for each in temperatures)
        state["moves"], state["work_share"] = context.moves, model.tuning.work_share * model.caution * work_weight
        if regions is None or not state["refreshes"][0]:
            state["refreshes"], state["period"] = 0, (self.list.clock.figures["makespan"] + 1) / PERIODS
        self.list.lots["region"][: len(lots)], state["region"] = regions or (0, 0)
        lots_now = self.list.lots[: len(lots)]
        region, starts = lots_now["region"], lots_now["start"]
        state["from_time"] = (
            starts[region >= state["region"]].min(initial=FOREVER) if (region < state["region"]).any() else 0
        )
        state["to_time"] = starts[region > state["region"]].min(initial=FOREVER)
        advice = advice or model.uniform
        emphasis = advice.task + 1e-3
        lot_nodes = graph.nodes[: len(self._task_of_lot)]
        lot_nodes["emphasis"], lot_nodes["block"] = emphasis[self._task_of_lot], advice.block[self._task_of_lot]
        state["bond"] = model.tuning.bond * state["temperature"] * advice.block.any()
        graph.rng_state[:] = new_rng_state(context.rng)
        arrays = model.layout, self._rules, self.list.clock, graph, self._kinds
        moves, count, best_count, loss = search.anneal(*arrays, self.list.lots, len(lots), self._best, context.halt)
        return Annealed(self.list.lots[:count].copy(), self._best[:best_count].copy(), loss, moves)


def _move_kinds(model: Model) -> np.ndarray:
    """Lists the kinds of move that can change anything in this shop, each as often as it should be drawn."""
    table, layout = model.table, model.layout
    flexible = (np.add.reduceat(layout.options["slots"], table.option_start[:-1]) > 1).any()
    families, divisible = (table.family != NO_FAMILY).any(), (layout.task_lots > 1).mean()
    shares = {
        search.REORDER: 4,
        search.SWAP: 1,
        search.REINSERT: 1 if flexible or families else 8,  # With little else to try, whole orders must move.
        search.RESTAFF: 6 * (uses(table, Rule.NEEDS) or uses(table, Rule.REPEATED_OPTIONS)),
        search.RELOCATE: 2 * flexible,
        search.EXCHANGE: 2 * flexible,
        search.EXCHANGE_RUNS: 1 * flexible,
        search.JOIN_FAMILY: 2 * families,
        search.JOIN_RUNS: 1 * families,
        search.CUT: math.ceil(2 * divisible),
        search.RESIZE: math.ceil(4 * divisible),
    }
    return np.repeat(list(shares), list(shares.values()))
