"""Plans from any search get the mean and the standard deviation of their objective, so that a front can trade them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cobotshop.solving.options import Options
from cobotshop.solving.sampling import CONFIDENCE, estimate, replay_seeds, sample_count
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np

    from memetic.shop.general.replay import Replayed

SCATTER = ("mean", "spread")
LOTS_A_SECOND = 5_000_000
"""The speed of a replay is assumed, not measured, so that the same options always give the same samples."""
COUNTED_SECONDS = 1.0
"""Where no time is set, the replays take about these seconds."""


def replayed(
    shop: Shop, plans: Sequence[Plan], options: Options, seconds: float | None, *, fresh: bool
) -> list[Replayed]:
    """Replay the plans with common random numbers. `fresh` ones have had no part in any search."""
    from memetic.shop.general.replay import replay

    lots = max(len(plan.lots) for plan in plans)
    samples = sample_count(lots, (seconds or COUNTED_SECONDS) * LOTS_A_SECOND / (lots * len(plans)))
    return [replay(shop, plan, samples, replay_seeds(options.seed)[fresh], options.threads) for plan in plans]


def scatter_front(
    shop: Shop,
    candidates: Sequence[Plan],
    options: Options,
    seconds: float | None,
    non_dominated: Callable[[list[Plan]], list[Plan]],
) -> list[Plan]:
    """Return the front of the candidates, each with "scatter" in its `run`, from replays that did not pick it."""
    plans = list({(plan.cobots, plan.lots): plan for plan in candidates}.values())
    for fresh in (False, True):
        pairs = zip(plans, replayed(shop, plans, options, seconds and seconds / 2, fresh=fresh), strict=True)
        plans = non_dominated([replace(p, run={**p.run, "scatter": figures_of(each, options)}) for p, each in pairs])
    return plans


def figures_of(replays: Replayed, options: Options) -> dict[str, Any]:
    """The figures are those of the objective's loss, which for "balanced" is the weighted sum that it minimises."""
    return figures_of_losses(replays.losses(options.objective))


def figures_of_losses(losses: np.ndarray) -> dict[str, Any]:
    mean, *interval = estimate(losses, None)
    spread = float(losses.std(ddof=1)) if losses.min() < losses.max() else 0.0
    return {"mean": mean, "spread": spread, "interval": interval, "confidence": CONFIDENCE, "samples": len(losses)}
