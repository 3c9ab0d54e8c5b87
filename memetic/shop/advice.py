"""Advice is a guide's weights, checked and filled in for one shop."""

from dataclasses import dataclass

import numpy as np

from memetic.guide import Weights
from memetic.rng import checked_weights
from shopfloor.shop.table import ShopTable


@dataclass(frozen=True)
class Advice:
    cobot_to: np.ndarray
    cobot_from: np.ndarray
    workstation: np.ndarray
    task: np.ndarray
    earlier: np.ndarray
    later: np.ndarray
    follows: np.ndarray | None
    price: np.ndarray | None
    block: np.ndarray


def take_advice(table: ShopTable, weights: Weights) -> Advice:
    stations = len(table.slots)
    return Advice(
        cobot_to=checked_weights(weights, "cobot_to", stations),
        cobot_from=checked_weights(weights, "cobot_from", stations),
        workstation=checked_weights(weights, "workstation", stations),
        task=checked_weights(weights, "task", len(table.amount)),
        earlier=checked_weights(weights, "earlier", len(table.amount)),
        later=checked_weights(weights, "later", len(table.amount)),
        follows=None if weights.follows is None else checked_weights(weights, "follows", stations, stations),
        price=None if weights.price is None else checked_weights(weights, "price", stations),
        block=_block_numbers(checked_weights(weights, "block", len(table.amount)) * (weights.block is not None)),
    )


def _block_numbers(labels: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.unique(np.append(labels, 0)), labels)
