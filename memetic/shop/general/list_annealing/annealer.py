"""A list annealer holds one thread's working arrays, and chooses the settings of each search."""

import math

import numpy as np

from memetic.engine import SearchContext
from memetic.rng import draw_on_log_scale, new_rng_state
from memetic.shop.general.list_annealing import search
from memetic.shop.general.list_annealing.trial import new_trial
from memetic.shop.general.lists import LotList
from memetic.shop.general.rules import Rules
from memetic.shop.model import Model


class ListAnnealer:
    def __init__(self, model: Model, rules: Rules) -> None:
        self._model, self._rules = model, rules
        self.list, self._trial = LotList(model, rules), new_trial(model.layout, rules)
        self._kept, self._best = self._trial.lots.copy(), self._trial.lots.copy()
        self._move_kinds = _move_kinds(model)

    def improve(
        self, cobots: np.ndarray, genes: np.ndarray, work_weight: float, context: SearchContext
    ) -> tuple[np.ndarray, int]:
        """Returns the best lots found, and the number of moves."""
        model, trial, tuning = self._model, self._trial, self._model.tuning
        temperature = draw_on_log_scale(context.rng, tuning.least_list_temperature, tuning.most_list_temperature)
        settings = search.Settings(
            moves=context.moves,
            target=model.least_loss,
            temperature=temperature * model.time_price * model.typical_time,
            cooling=tuning.list_cooling ** (1 / max(context.moves, 1)),
            work_price=tuning.work_slope
            * work_weight
            * model.time_price
            * model.stretch
            / max(1, model.table.slots.sum()),
            end_price=tuning.end_slope * model.time_price / len(model.table.amount),
            focus=tuning.critical_rate,
            move_kinds=self._move_kinds,
        )
        self.list.load(cobots, genes, trial.lots)
        trial.rng_state[:], trial.extent["count"] = new_rng_state(context.rng), len(genes)
        arrays = model.layout, self._rules, self.list.clock, trial
        moves, count = search.anneal_list(*arrays, settings, self._kept, self._best, context.halt)
        return self._best[:count], moves


def _move_kinds(model: Model) -> np.ndarray:
    """Lists the kinds of move that can change anything in this shop, each as often as it should be drawn."""
    flexible = (np.add.reduceat(model.layout.options["slots"], model.table.option_start[:-1]) > 1).any()
    divisible = (model.layout.task_lots > 1).mean()
    shares = {
        search.REORDER: 6,
        search.RELOCATE: 4 * flexible,
        search.EXCHANGE: 5 * flexible,
        search.SHIFT_ORDER: 1 * (len(model.table.due) > 1),
        search.RESTAFF: 8 * (model.rules is not None and model.rules.resources is not None),
        search.CUT: math.ceil(2 * divisible),
        search.RESIZE: math.ceil(5 * divisible),
    }
    return np.repeat(list(shares), list(shares.values()))
