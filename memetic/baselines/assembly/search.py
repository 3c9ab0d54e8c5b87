"""`letsa`, `bom-tabu` and `bom-ga` are compiled and started here."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np

from memetic.baselines.assembly.decoding import Decoder, Instance
from memetic.baselines.assembly.genetic import Evolution
from memetic.baselines.assembly.letsa import letsa
from memetic.baselines.assembly.operators import cross, mutate, new_rng_states, randomise
from memetic.baselines.assembly.run import Run
from memetic.baselines.assembly.tabu import tabu_search
from memetic.budget import Budget
from memetic.jit import cache_folder_of
from memetic.outcome import Outcome, Status
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop

MOST_CELLS = 250_000
"""A search holds a hundred or two of the batch matrix."""


def prepare_assembly(
    shop: Shop,
    objective: Objective,
    cobots: int,
    budget: Budget,
    *,
    algorithm: Literal["letsa", "bom-tabu", "bom-ga"],
    seed: int,
    threads: int,
    on_compile: Callable[[], None] = lambda: None,
) -> Callable[[Callable[[Status], None] | None], Outcome]:
    """Returns a search, whose clock starts at its call. A shop that it cannot express raises InputError."""
    search = {"letsa": _construct, "bom-tabu": tabu_search, "bom-ga": _evolve}[algorithm]
    instance = Instance(shop, objective, cobots)
    if algorithm != "letsa" and (cells := len(instance.machines.cells)) > MOST_CELLS:
        cause = (
            f"{cells:,} pairs of a task and a slot that could take it are above {algorithm}'s limit of {MOST_CELLS:,}"
        )
        raise InputError(cause, "Use letsa or memetic.", place="algorithm")
    if not kernels_cached():
        on_compile()
    compile_kernels()
    return lambda watch: Run(instance, budget, seed, threads, watch).outcome_of(search)


def _evolve(run: Run) -> None:
    Evolution(run).evolve()


def _construct(run: Run) -> None:
    state, decoder = run.new_state(), run.pool.decoder

    def build() -> None:
        run.keep(state, decoder, decoder.lots_in_turn(*letsa(run.instance, lambda: run.pool.must_stop)))
        state.iterations = state.evaluations = 1

    run.wait_for([run.pool.submit(build)])


def kernels_cached() -> bool:
    """Tells whether `compile_kernels` will be quick."""
    folder = cache_folder_of(Path(__file__).parent)
    return bool(cross.signatures) or any(folder.rglob("operators.cross*.nbi"))  # type: ignore[attr-defined]


def compile_kernels() -> None:
    """Loads or compiles every kernel on a shop of one task, so that no search's clock counts it."""
    task = {"id": "T", "group": "G", "duration": 1}
    shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G"}], "orders": [{"id": "O", "tasks": [task]}]})
    instance = Instance(shop, Objective(name="makespan", makespan_weight=1.0), 0)
    layout, decoder, genomes = instance.model.layout, Decoder(instance), instance.new_genomes(1)
    rng_state, pairs = new_rng_states(np.random.default_rng(0), 1), np.zeros((1, 2), np.int64)
    randomise(layout, instance.machines, genomes, rng_state, decoder.scratch)
    decoder.evaluate(genomes, np.zeros(1))
    decoder.lots_in_turn(np.zeros(1, np.int64), np.ones(1, np.int64))
    mutate(layout, instance.machines, genomes, rng_state, decoder.scratch)
    cross(layout, instance.machines, genomes, pairs, pairs, genomes.copy(), decoder.scratch)
