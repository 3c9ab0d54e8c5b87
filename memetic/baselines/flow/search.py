"""`neh`, `ga-sho` and `grasp` are compiled and started here."""

from collections.abc import Callable
from functools import partial

import numpy as np

from memetic.baselines.flow import grasp, hyena, neh
from memetic.baselines.flow.run import Method, Run
from memetic.budget import Budget
from memetic.jit import is_cached
from memetic.outcome import Outcome, Status
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop


def prepare_flow_baseline(
    shop: Shop,
    objective: Objective,
    cobots: int,
    budget: Budget,
    *,
    algorithm: str,
    seed: int,
    on_compile: Callable[[], None] = lambda: None,
) -> Callable[[Callable[[Status], None] | None], Outcome]:
    """Returns a search, whose clock starts at its call."""
    run = Run(shop, objective, cobots)
    methods: dict[str, tuple[Method, tuple[object, ...]]] = {
        "neh": (neh.neh, (neh.best_place, neh.shortest_place)),
        "ga-sho": (hyena.hyena, (hyena.generation,)),
        "grasp": (partial(grasp.grasp, shop), (grasp.interchange,)),
    }
    method, kernels = methods[algorithm]
    if not any(map(is_cached, kernels)):
        on_compile()
    next(method(run.times, np.random.default_rng(0)))  # This loads the kernels.
    return partial(run.search, method, budget, seed)
