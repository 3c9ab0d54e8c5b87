"""The way in: `ga` and `ga-vns`, compiled and ready to run."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np

from memetic.baselines.thesis.breeding import VARIATION, breed
from memetic.baselines.thesis.changes import new_operator
from memetic.baselines.thesis.encoding import SCORE, evaluate, evaluate_all, new_code, new_decoder, random_genomes
from memetic.baselines.thesis.neighbourhoods import descend, new_descent
from memetic.baselines.thesis.rules import rule_genomes
from memetic.baselines.thesis.run import Run, Settings
from memetic.budget import Budget
from memetic.guide import Guide, Weights
from memetic.jit import cache_folder_of
from memetic.outcome import Outcome, Status
from memetic.rng import new_rng_state
from memetic.shop.advice import take_advice
from memetic.shop.model import Model
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop


def prepare_ga(
    shop: Shop,
    objective: Objective,
    cobots: int,
    budget: Budget,
    *,
    seed: int,
    threads: int,
    guide: Guide | None,
    neighbourhood_search: bool,
    encoding: Literal["keys", "integers"] = "keys",
    changes: Literal["basic", "intelligent"] = "basic",
    seeding: Literal["random", "rules"] = "random",
    on_compile: Callable[[], None] = lambda: None,
) -> Callable[[Callable[[Status], None] | None], Outcome]:
    """A search whose clock starts when it is called. `guide` and `changes` act on the neighbourhood search only."""
    settings = Settings(
        seed=seed,
        threads=threads,
        guide=guide,
        neighbourhood_search=neighbourhood_search,
        integers=_is_second("encoding", encoding, "keys", "integers"),
        intelligent=_is_second("changes", changes, "basic", "intelligent"),
        rules=_is_second("seeding", seeding, "random", "rules"),
    )
    if not kernels_cached():
        on_compile()
    compile_kernels()
    model = Model(shop, objective, cobots)
    return lambda watch: Run(model, budget, settings, watch).evolve()


def _is_second(option: str, given: str, first: str, second: str) -> bool:
    if given not in (first, second):
        raise InputError(f"there is no {option} {given!r}", f"Choose {first} or {second}.", place=f"--{option}")
    return given == second


def kernels_cached() -> bool:
    """Whether `compile_kernels` will be quick."""
    folder = cache_folder_of(Path(__file__).parent)
    return bool(descend.signatures) or any(folder.rglob("neighbourhoods.*.nbi"))  # type: ignore[attr-defined]


def compile_kernels() -> None:
    """Loads or compiles every kernel on a shop of one task, so that no search's clock counts it."""
    task = {"id": "T", "group": "G", "duration": 1}
    shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G"}], "orders": [{"id": "O", "tasks": [task]}]})
    model, rng = Model(shop, Objective(name="makespan", makespan_weight=1.0), 0), np.random.default_rng(0)
    code, decoder, scores = new_code(model, integers=False), new_decoder(model), np.zeros(1, SCORE)
    genomes = random_genomes(code, 1, rng)
    breed(code, genomes, np.zeros((1, 2), np.int64), genomes.copy(), new_rng_state(rng)[None], VARIATION)
    evaluate(model.layout, code, next(rule_genomes(model, code)), decoder)
    evaluate_all(model.layout, code, genomes, scores, decoder)
    operator = new_operator(model, take_advice(model.table, Weights()), None, intelligent=False)
    descend(model.layout, code, operator, new_descent(model, genomes[0], scores[0], new_rng_state(rng)), decoder, 1)
