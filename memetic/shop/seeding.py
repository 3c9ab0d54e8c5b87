"""The first individuals: cobots and workstations chosen by load, and sequences from dispatching rules."""

import numpy as np

from memetic.shop.dispatch import Choices
from memetic.shop.layout import MOST_LOTS
from memetic.shop.model import Model
from memetic.shop.placement import draw_sharpness, improve_placement, place_greedily
from memetic.shop.workspace import Draft, Workspace


def draft_seed(workspace: Workspace, number: int, rng: np.random.Generator) -> Draft:
    """The first seed follows the rules as they are; later ones bend them at random."""
    model = workspace.model
    noise = 0.0 if number == 0 else rng.random()
    sharpness = draw_sharpness(model, rng) if number else 20.0
    option = model.table.option_start[:-1] + rng.integers(np.diff(model.table.option_start))
    cobots = place_greedily(workspace, model.table.cobot_fixed, option, sharpness, noise, rng)
    if number and rng.random() < model.tuning.screening_rate:
        cobots = improve_placement(workspace, cobots, option, sharpness, model.uniform, rng)
    workspace.balance(cobots, option, rng.permutation(model.flexible), np.full(3, sharpness))
    priority = _priority(model, model.option_time[option], number, noise, rng)
    choices = Choices(cobots, option, priority, _lot_counts(model, option, rng))
    genes = workspace.dispatch_to_and_fro(choices, model.tuning.justification_rounds)
    return Draft(
        cobots,
        genes,
        work_weight=model.tuning.work_weight * float(np.exp(rng.normal(0, model.tuning.work_weight_spread))),
    )


def _priority(model: Model, times: np.ndarray, number: int, noise: float, rng: np.random.Generator) -> np.ndarray:
    """In turn: short orders first and last, most work after the task, most tasks remaining, and none.

    Where dates count, the least slack and the least work for an order's weight take the place of the first three.
    """
    if number % 2 == 0 and (model.objective.tardiness_weight or model.objective.shift_weight):
        return _latest_starts(model, times, noise, rng)
    if model.objective.tardiness_weight and number % 4 == 1:
        return (np.bincount(model.table.order_of, times) / (model.table.weight + 1e-9))[model.table.order_of]
    match number % 4:
        case 0:
            return _short_orders_outside(model, times, rng)
        case 1:
            urgency = model.work_after(times)
        case 2:
            urgency = model.work_after(np.ones(len(times))) + 1
        case _:
            urgency = rng.random(len(times))
    return -urgency * np.exp(rng.normal(0, 0.2 * noise, len(times)))


def _latest_starts(model: Model, times: np.ndarray, noise: float, rng: np.random.Generator) -> np.ndarray:
    table = model.table
    dates = np.minimum(table.due if model.objective.tardiness_weight else table.promised, table.promised)
    allowance = model.stretch * np.exp(rng.normal(0, noise)) * (model.work_after(times) + times)
    return dates[table.order_of] - allowance


def _short_orders_outside(model: Model, times: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Short orders reach every workstation soon after the start, and leave none idle for long before the end."""
    work = np.bincount(model.table.order_of, times)
    size = (np.argsort(np.argsort(work, kind="stable")) + 1) / len(work)
    return np.where(rng.random(len(work)) < 0.5, size, 2 - size)[model.table.order_of]


def _lot_counts(model: Model, option: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One lot a task, or as many lots as keep each one's pieces a random multiple of its setup and teardown."""
    if rng.random() < model.tuning.whole_lot_rate:
        return np.ones(len(option), np.int64)
    chosen = model.layout.options[option]
    least_work = np.exp(rng.uniform(0, 4)) * chosen["overhead"][:, 0]
    counts = model.table.amount * chosen["piece"][:, 0] / np.maximum(least_work, 1)
    return np.clip(counts, 1, MOST_LOTS).astype(np.int64)
