"""The baseline `dispatch` gives the best plan of four textbook rules, with the cobots placed by load."""

import time
from collections.abc import Callable

import numpy as np

from memetic.engine import SearchContext
from memetic.jit import is_cached
from memetic.outcome import Outcome, Status
from memetic.shop.general.dispatching.climbing import climb_hill
from memetic.shop.general.dispatching.fitting import TEXTBOOK_RULES, Fitter
from memetic.shop.general.lists import LotList
from memetic.shop.general.rules import write_rules
from memetic.shop.individual import Individual
from memetic.shop.model import Model
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop


def prepare_dispatch(
    shop: Shop, objective: Objective, cobots: int, on_compile: Callable[[], None]
) -> Callable[[Callable[[Status], None] | None], Outcome]:
    """Returns a search that takes one pass for each rule, whatever the budget."""
    model = Model(shop, objective, cobots)
    rules = model.rules or write_rules(model.table, model.layout, model.prices)
    lot_list = LotList(model, rules)
    fitter = Fitter(model, rules, lot_list)

    def one_pass(rule: int, placed: np.ndarray) -> Individual:
        fitted = fitter.fit(fitter.first_numbers(placed, rule), placed, SearchContext(), rule=rule)
        return lot_list.individual(placed, fitted.lots)

    def search(watch: Callable[[Status], None] | None) -> Outcome:
        began = time.perf_counter()
        placed = fitter.place_by_load()
        best = min((one_pass(rule, placed) for rule in TEXTBOOK_RULES), key=lambda each: each.loss)
        seconds = time.perf_counter() - began
        return Outcome(
            elite=[model.plan(best)] if best.feasible else [],
            progress=[(seconds, best.value)],
            seconds=seconds,
            mining_seconds=0.0,
            iterations=len(TEXTBOOK_RULES),
            moves=0,
            stopped_by="bound" if best.loss <= model.least_loss else "iterations",
        )

    if not is_cached(climb_hill):
        on_compile()
    one_pass(TEXTBOOK_RULES[0], model.table.cobot_fixed.astype(np.uint8))  # This loads the kernels.
    return search
