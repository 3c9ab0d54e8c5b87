"""The qualitative criteria of González-Neira et al., such as the importance of an order's customer or product.

Each order has a level, from 1 for the most important to 5. An order that is on time costs nothing. A late one costs 1,
and more the further its level is from that of the order which would end in its place if all ended by their levels.
"""

from collections.abc import Mapping
from os import PathLike

import numpy as np

from cobotshop.planning.ahp import criterion_name, table_rows
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming, read_text
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, suggest

LEVELS = 5
Importance = str | PathLike[str] | Mapping[str, Mapping[str, int]]


def read_levels(shop: Shop, given: Importance) -> dict[str, np.ndarray]:
    """Return each criterion's levels by order, from a CSV file or a mapping such as {"customer": {"O1": 2}}."""
    if isinstance(given, Mapping) and all(isinstance(each, Mapping) for each in given.values()):
        return {criterion_name(name): _levels(shop, name, levels) for name, levels in given.items()}
    if not isinstance(given, str | PathLike):
        cure = 'Name a CSV file, or pass a mapping such as {"customer": {"O1": 2}}.'
        raise InputError(f"{show(given)} holds no levels", cure, place="importance")
    with naming(given):
        (_, (_, *names)), *rows = table_rows(read_text(given))
        by_order: dict[str, list[str]] = {}
        for line, (order, *cells) in rows:
            if by_order.setdefault(order, cells) is not cells:
                raise InputError(f"order {show(order)} is listed twice", "Keep one row.", place=f"line {line}")
        return {
            criterion_name(name): _levels(shop, name, {order: cells[column] for order, cells in by_order.items()})
            for column, name in enumerate(names)
            if name
        }


def _levels(shop: Shop, name: str, given: Mapping[str, object]) -> np.ndarray:
    place, ids = f"importance {show(name)}", dict.fromkeys(order.id for order in shop.orders)
    if not shop.has_due_dates:
        cause = "it weighs late orders, but no order has a due date"
        raise InputError(cause, "Give at least one order a due date.", place=place)
    for order in given:
        if order not in ids:
            raise InputError(f"unknown order {show(order)}", suggest(str(order), ids), place=place)
    for order in ids:
        if str(given.get(order)) not in map(str, range(1, LEVELS + 1)):
            cause = f"order {show(order)} has " + (f"the level {show(given[order])}" if order in given else "no level")
            raise InputError(cause, f"Give each order one from 1, the most important, to {LEVELS}.", place=place)
    return np.array([int(str(given[order])) for order in ids])


def mean_penalty(levels: np.ndarray, ends: np.ndarray, due: np.ndarray) -> float:
    """`ends` is as [sample, order]. The penalties are those of the paper's table 3."""
    by_level = np.argsort(levels, kind="stable")  # Orders that end together do so by their levels.
    sequence = by_level[np.argsort(ends[:, by_level], axis=1, kind="stable")]
    own, late = levels[sequence], np.take_along_axis(ends > due, sequence, axis=1)
    return float((late * (1 + (LEVELS + 1 - own) * np.abs(own - levels[by_level]))).sum(axis=1).mean())
