"""An annealer holds one thread's working arrays, and chooses the settings of each search."""

import math

import numpy as np

from memetic.engine import SearchContext
from memetic.rng import draw_on_log_scale, new_rng_state
from memetic.shop.annealing import search
from memetic.shop.annealing.rules import NO_FAMILY, Rules
from memetic.shop.annealing.timing import new_clock
from memetic.shop.annealing.trial import new_trial
from memetic.shop.individual import Individual
from memetic.shop.layout import GENE
from memetic.shop.model import Model


class Annealer:
    def __init__(self, model: Model, rules: Rules) -> None:
        self._model, self._rules = model, rules
        self._clock, self._trial = new_clock(model.layout, rules), new_trial(model.layout)
        self._kept, self._best = self._trial.lots.copy(), self._trial.lots.copy()
        self._move_kinds = _move_kinds(model)

    def loss(self, cobots: np.ndarray, genes: np.ndarray, context: SearchContext) -> float:
        """Returns the loss of the genes as they are, timed exactly."""
        self._run(cobots, genes, self._settings(0, 0.0, 0.0), context)
        return float(self._clock.figures["loss"][0])

    def improve(
        self, cobots: np.ndarray, genes: np.ndarray, work_weight: float, moves: int, context: SearchContext
    ) -> Individual:
        tuning = self._model.tuning
        temperature = draw_on_log_scale(context.rng, tuning.least_temperature, tuning.most_temperature)
        moves, count = self._run(cobots, genes, self._settings(moves, temperature, work_weight), context)
        lots = self._best[:count]
        lots = lots[np.argsort(lots["start"], kind="stable")]
        genes = np.zeros(count, GENE)
        for name in GENE.names or ():
            genes[name] = lots[name]
        misfit = float(self._clock.figures["misfit"][0])
        return self._model.evaluate(
            cobots, genes, moves=moves, work_weight=work_weight, work=lots["work"], misfit=misfit
        )

    def _settings(self, moves: int, temperature: float, work_weight: float) -> search.Settings:
        model, tuning = self._model, self._model.tuning
        slots = max(1, model.table.slots.sum())
        return search.Settings(
            moves=moves,
            target=model.least_loss,
            temperature=temperature * model.time_price * model.typical_time,
            cooling=tuning.cooling ** (1 / max(moves, 1)),
            work_price=tuning.work_slope * work_weight * model.time_price * model.stretch / slots,
            end_price=tuning.end_slope * model.time_price / len(model.table.amount),
            focus=tuning.focus,
            move_kinds=self._move_kinds,
        )

    def _run(
        self, cobots: np.ndarray, genes: np.ndarray, settings: search.Settings, context: SearchContext
    ) -> tuple[int, int]:
        model, trial = self._model, self._trial
        self._clock.cobots[:] = cobots
        trial.rng_state[:], trial.extent["count"] = new_rng_state(context.rng), len(genes)
        for name in ("pieces", "task", "option", "slot"):
            trial.lots[name][: len(genes)] = genes[name]
        trial.lots["station"][: len(genes)] = model.table.option_workstation[genes["option"]]
        return search.anneal(
            model.layout, self._rules, self._clock, trial, settings, self._kept, self._best, context.halt
        )


def _move_kinds(model: Model) -> np.ndarray:
    """Lists the kinds of move that can change anything in this shop, each as often as it should be drawn."""
    table = model.table
    slots = np.add.reduceat(model.layout.options["slots"], table.option_start[:-1])
    own_slots = np.maximum.reduceat(model.layout.options["slots"], table.option_start[:-1])
    divisible = (table.amount >= 2 * table.min_lot) & (np.where(table.split, slots, own_slots) > 1)
    shares = {
        search.REORDER: 6,
        search.RELOCATE: 4 * (slots > 1).any(),
        search.EXCHANGE: 5 * (slots > 1).any(),
        search.SHIFT_ORDER: 1 * (len(table.due) > 1),
        search.JOIN_FAMILY: 3 * (table.family != NO_FAMILY).any(),
        search.CUT: math.ceil(2 * divisible.mean()),
        search.RESIZE: math.ceil(5 * divisible.mean()),
    }
    return np.repeat(list(shares), list(shares.values()))
