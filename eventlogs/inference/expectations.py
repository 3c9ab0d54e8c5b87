"""This module finds the time that a planner would have expected for an operation, from other orders' times."""

import numpy as np
import pandas as pd

from eventlogs.inference.alternatives import STEP_NUMBER

OTHER_ORDERS = 3
"""No time is expected from fewer orders than this."""
_SETUP_SHARES = np.array([1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05, 0.02, 0])
_STEP = ["workstation", "activity", "cobot", "again"]


def comparable(operations: pd.DataFrame) -> pd.DataFrame:
    """Return the operations that took time, with their `size` in pieces, and `again` for an order's return."""
    size = operations["quantity"].where(operations["quantity"] > 0, operations["pieces"])
    table = operations.assign(
        size=size.where(np.isfinite(size) & (size > 0)),
        again=operations.duplicated(["order", "workstation", "activity"]),
    )
    numbers = [name for name in table["activity"].unique() if STEP_NUMBER.fullmatch(name.casefold())]
    return table[(table["work"] > 0) & ~(table["activity"].isin(numbers) & (table["product"] == ""))]


def expected_times(history: pd.DataFrame, tasks: pd.DataFrame) -> pd.Series:
    """Return the mean time of other orders in `history` with the same step and product, scaled to each task's pieces.

    Both tables are as `comparable` gives them. The time is NaN where there are too few such orders. A task's own order
    never counts towards the mean, or rare work would seem to have no scatter.
    """
    kind = [*_STEP, "product"]
    shapes = _shapes(history)
    history = history.assign(usual=history["work"] / _scale(history, shapes))
    orders = history.groupby([*kind, "order"])["usual"].agg(["sum", "count"]).assign(orders=1)
    everyone = tasks[kind].join(orders.groupby(kind).sum(), on=kind)[orders.columns]
    others = everyone - tasks[[*kind, "order"]].join(orders, on=[*kind, "order"])[orders.columns].fillna(0)
    return (others["sum"] / others["count"] * _scale(tasks, shapes)).where(others["orders"] >= OTHER_ORDERS)


def _shapes(history: pd.DataFrame) -> pd.DataFrame:
    """Return each step's median pieces, and the share of their time that does not grow with the pieces."""
    step = history.groupby(_STEP).ngroup().to_numpy()
    shapes = history.groupby(_STEP)["size"].median().to_frame("median")
    relative = (history["size"] / shapes["median"].to_numpy()[step]).fillna(1).to_numpy()
    kind = history.groupby([*_STEP, "product"]).ngroup().to_numpy()
    errors = []
    for share in _SETUP_SHARES:
        logs = np.log(history["work"].to_numpy() / (share + (1 - share) * relative))
        errors.append(np.bincount(step, (logs - (np.bincount(kind, logs) / np.bincount(kind))[kind]) ** 2))
    return shapes.assign(setup=_SETUP_SHARES[np.round(errors, 9).argmin(axis=0)])


def _scale(tasks: pd.DataFrame, shapes: pd.DataFrame) -> pd.Series:
    own = tasks[_STEP].join(shapes, on=_STEP)
    return own["setup"] + (1 - own["setup"]) * (tasks["size"] / own["median"]).fillna(1)
