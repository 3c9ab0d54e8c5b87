"""A guide's weights, checked and filled in for one shop."""

from dataclasses import dataclass

import numpy as np

from memetic.guide import Weights
from shopfloor.errors import InputError
from shopfloor.table import ShopTable


@dataclass(frozen=True)
class Advice:
    cobot_to: np.ndarray
    cobot_from: np.ndarray
    workstation: np.ndarray
    task: np.ndarray
    earlier: np.ndarray
    later: np.ndarray
    follows: np.ndarray | None


def take_advice(table: ShopTable, weights: Weights) -> Advice:
    if not isinstance(weights, Weights):
        raise InputError(f"the guide gave {type(weights).__name__}", "Let `advise` return cobotshop.Weights.")
    stations = len(table.slots)
    return Advice(
        cobot_to=_checked(weights, "cobot_to", stations),
        cobot_from=_checked(weights, "cobot_from", stations),
        workstation=_checked(weights, "workstation", stations),
        task=_checked(weights, "task", len(table.amount)),
        earlier=_checked(weights, "earlier", len(table.amount)),
        later=_checked(weights, "later", len(table.amount)),
        follows=None if weights.follows is None else _checked(weights, "follows", stations, stations),
    )


def draw(candidates: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> int:
    """One of the candidates, by their entries in `weights`; any of them if those are all 0."""
    reach = np.cumsum(weights[candidates])
    if not reach[-1] > 0:
        return int(candidates[int(rng.random() * len(candidates))])
    return int(candidates[np.searchsorted(reach[:-1], rng.random() * reach[-1], side="right")])


def _checked(weights: Weights, name: str, *shape: int) -> np.ndarray:
    given = getattr(weights, name)
    if given is None:
        return np.ones(shape)
    cure = f"Give {' x '.join(map(str, shape))} finite numbers, none negative."
    try:
        array = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"the guide's `{name}` weights are not numbers", cure) from None
    if array.shape != shape:
        raise InputError(f"the guide's `{name}` weights have the shape {array.shape}", cure)
    if not (np.isfinite(array).all() and (array >= 0).all()):
        raise InputError(f"the guide's `{name}` weights hold a negative or endless number, or NaN", cure)
    return array / (array.max() or 1.0)
