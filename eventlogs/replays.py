"""This module turns the replays of a plan into a simulated event log."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from eventlogs.plans import plans_to_log
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

FINER = 1_000
"""Where a typical lot lasts fewer ticks than this, the log's ticks are so many times shorter."""


def replays_to_log(shop: Shop, plan: Plan, replays: Iterable[np.ndarray]) -> pd.DataFrame:
    """Return a log with a plan for each replay, which has the starts, setup ends and ends of the plan's lots."""
    plans = []
    for times in replays:
        lots = (
            lot._replace(start=start, end=end, setup_end=middle if lot.resources or lot.setup_end is not None else None)
            for lot, start, middle, end in zip(plan.lots, *times.tolist(), strict=True)
        )
        plans.append(replace(plan, lots=tuple(lots)))
    return plans_to_log(_with_fine_ticks(shop, plan), plans)


def _with_fine_ticks(shop: Shop, plan: Plan) -> Shop:
    """Coarse ticks would round different ends to one, and so make up critical paths."""
    step = shop.grid.step
    if np.median([lot.end - lot.start for lot in plan.lots]) < FINER * step:
        fields: dict[str, Any] = {name: getattr(shop, name) for name in shop.model_fields_set}
        fields |= {"format": 2, "resolution": Decimal(step.numerator) / (step.denominator * FINER)}
        with suppress(InputError):  # The limits of a shop may leave no room for finer ones.
            return Shop(**fields)
    return shop
