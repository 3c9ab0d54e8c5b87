"""This module is the entry point of `--algorithm cp`. Importing it does not need OR-Tools."""

from collections.abc import Callable
from dataclasses import replace

from cobotshop.exact.watching import Watch, watched
from cobotshop.extras import require
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


def prepare_cp(
    shop: Shop, objective: Objective, cobots: int, budget: Budget, *, seed: int, threads: int, start: Plan | None = None
) -> Callable[[Watch | None], Outcome]:
    """Import the solver and vet `start`. The returned function runs the clock, which includes building the model."""
    require("exact")
    from cobotshop.exact.shop.flow.run import FlowRun
    from cobotshop.exact.shop.run import ShopRun

    # The start must be feasible under this run's rules, whatever its own run allowed.
    if start is not None and (broken := check(shop, replace(start, run={}, earlier_cobots=()), cobots=cobots)):
        cure = "Start from a plan for this shop with no more cobots than this run has; check names every broken rule"
        raise InputError(f"the plan breaks a rule ({broken[0]})", cure, place="start")

    def search(watch: Watch | None = None) -> Outcome:
        run = (FlowRun if shop.permutation else ShopRun)(budget, seed, threads)
        return watched(run, lambda: run.search(shop, objective, cobots, start), watch)

    return search
