"""The first individuals: cobots and workstations chosen by load, and sequences from dispatching rules."""

import numpy as np

from memetic.shop.bench import Bench, Draft
from memetic.shop.dispatch import Choices
from memetic.shop.layout import MOST_LOTS
from memetic.shop.model import Model


def draft_seed(bench: Bench, number: int, rng: np.random.Generator) -> Draft:
    """The first seed follows the rules as they are; later ones bend them at random."""
    model = bench.model
    noise = 0.0 if number == 0 else rng.random()
    sharpness = draw_sharpness(model, rng) if number else 20.0
    option = model.table.option_start[:-1] + rng.integers(np.diff(model.table.option_start))
    cobots = _place_cobots(bench, option, sharpness, noise, rng)
    priority = _priority(model, model.option_time[option], number, noise, rng)
    genes = bench.dispatch(Choices(cobots, option, priority, _lot_counts(model, option, rng)))
    return Draft(cobots, genes, thrift=model.tuning.thrift * float(np.exp(rng.normal(0, model.tuning.thrift_spread))))


def draw_sharpness(model: Model, rng: np.random.Generator) -> float:
    """A low one minds total work more, a high one the heaviest workstation."""
    return float(np.exp(rng.uniform(np.log(model.tuning.least_sharpness), np.log(model.tuning.most_sharpness))))


def _place_cobots(
    bench: Bench, option: np.ndarray, sharpness: float, noise: float, rng: np.random.Generator
) -> np.ndarray:
    """Each cobot in turn goes where working time costs most, and the loads are balanced again."""
    model = bench.model
    cobots = model.table.cobot_fixed.astype(np.uint8)
    loads, _ = bench.balance(cobots, option, rng.permutation(model.flexible), np.geomspace(2, sharpness, 6))
    for _ in range(model.cobots):
        worth = loads.price + model.layout.makespan_weight * loads.pressure / np.maximum(model.layout.capacity, 1)
        free = model.places[cobots[model.places] == 0]
        station = free[
            np.argmax(
                (worth * loads.work)[free] * np.exp(rng.normal(0, model.tuning.placement_noise * noise, len(free)))
            )
        ]
        cobots[station] = 1
        movable = rng.permutation(tasks_near(model, station))
        loads, _ = bench.balance(cobots, option, movable, np.full(2, sharpness))
    bench.balance(cobots, option, rng.permutation(model.flexible), np.full(3, sharpness))
    return cobots


def tasks_near(model: Model, *stations: int) -> np.ndarray:
    """Those that may use one of the workstations."""
    near = np.zeros(len(model.table.slots), bool)
    near[list(stations)] = True
    return np.unique(model.table.option_task[near[model.table.option_workstation]])


def _priority(model: Model, times: np.ndarray, number: int, noise: float, rng: np.random.Generator) -> np.ndarray:
    """In turn: most work after the task, most work remaining, most tasks remaining, and none."""
    match number % 4:
        case 0:
            urgency = model.work_after(times)
        case 1:
            urgency = model.work_after(times) + times
        case 2:
            urgency = model.work_after(np.ones(len(times))) + 1
        case _:
            urgency = rng.random(len(times))
    return -urgency * np.exp(rng.normal(0, 0.2 * noise, len(times)))


def _lot_counts(model: Model, option: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """As many lots as keep each one's pieces a random multiple of its setup and teardown."""
    chosen = model.layout.options[option]
    least_work = np.exp(rng.uniform(0, 4)) * chosen["overhead"][:, 0]
    counts = model.table.amount * chosen["piece"][:, 0] / np.maximum(least_work, 1)
    return np.clip(counts, 1, MOST_LOTS).astype(np.int64)
