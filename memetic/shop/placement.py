"""These operators place cobots. They judge by loads alone, at a small fraction of a tabu search's time."""

import numpy as np

from memetic.rng import draw, draw_on_log_scale
from memetic.shop.advice import Advice
from memetic.shop.model import Model
from memetic.shop.workspace import Workspace


def draw_sharpness(model: Model, rng: np.random.Generator) -> float:
    """In load balancing, a low sharpness favours little total work, and a high one a low peak load."""
    return draw_on_log_scale(rng, model.tuning.least_sharpness, model.tuning.most_sharpness)


def place_greedily(
    workspace: Workspace,
    cobots: np.ndarray,
    option: np.ndarray,
    sharpness: float,
    noise: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Each cobot that `cobots` lacks goes where working time weighs most. Balances `option` as it goes."""
    model = workspace.model
    cobots = cobots.astype(np.uint8)
    loads, _ = workspace.balance(cobots, option, rng.permutation(model.flexible), np.geomspace(2, sharpness, 6))
    for _ in range(model.cobots - np.count_nonzero(cobots[model.places])):
        worth = loads.price + model.layout.makespan_weight * loads.pressure / np.maximum(model.layout.capacity, 1)
        free = model.places[cobots[model.places] == 0]
        perturbation = np.exp(rng.normal(0, model.tuning.placement_noise * noise, len(free)))
        station = free[np.argmax((worth * loads.work)[free] * perturbation)]
        cobots[station] = 1
        if not workspace.halt[0]:
            loads, _ = workspace.balance(cobots, option, model.tasks_near(np.array([station])), np.full(2, sharpness))
    return cobots


def move_cobot(model: Model, cobots: np.ndarray, advice: Advice, rng: np.random.Generator) -> np.ndarray:
    """Moves one cobot, or now and then several: where bottlenecks are equally tight, one alone gains nothing."""
    taken = cobots[model.places] == 1
    sources, targets, moved = model.places[taken], model.places[~taken], cobots.copy()
    for _ in range(min(rng.geometric(model.tuning.single_cobot_rate), len(sources), len(targets))):
        moved[draw(sources[moved[sources] == 1], advice.cobot_from, rng)] = 0
        moved[draw(targets[moved[targets] == 0], advice.cobot_to, rng)] = 1
    return moved


def improve_placement(
    workspace: Workspace,
    cobots: np.ndarray,
    option: np.ndarray,
    sharpness: float,
    advice: Advice,
    rng: np.random.Generator,
) -> np.ndarray:
    """Tries some cobot moves, and keeps each that promises a lower loss once the loads around it are balanced."""
    model, option, sweeps = workspace.model, option.copy(), np.full(2, sharpness)
    _, least = workspace.balance(cobots, option, model.flexible, np.full(4, sharpness))
    tries = min(model.tuning.placement_tries, 1 + len(option) // model.tuning.tasks_per_placement_try)
    for _ in range(min(tries, model.cobots * (len(model.places) - model.cobots))):
        if workspace.halt[0]:
            break
        moved, trial = move_cobot(model, cobots, advice, rng), option.copy()
        _, loss = workspace.balance(moved, trial, model.tasks_near(np.flatnonzero(moved != cobots)), sweeps)
        if loss < least:
            cobots, option, least = moved, trial, loss
    return cobots
