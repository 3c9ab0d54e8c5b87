"""Picks one plan of a front by the analytic hierarchy process."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cobotshop.planning.ahp import Judgements, Preference, read_judgements
from cobotshop.planning.importance import Importance, mean_penalty, read_levels
from cobotshop.planning.scatter import SCATTER, figures_of, replayed
from cobotshop.solving.options import Options
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions
from shopfloor.wording import show, suggest


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice:
    """`scores`, and each criterion's `figures`, have an entry for each plan of the front."""

    weights: dict[str, float]
    consistency_ratio: float
    contradiction: str | None
    figures: dict[str, list[float]]
    scores: list[float]

    @property
    def index(self) -> int:
        """The chosen plan has this position, from 0."""
        return int(np.argmax(self.scores))

    def record(self) -> dict[str, Any]:
        figures = {name: values[self.index] for name, values in self.figures.items()}
        own = {"figures": figures, "score": self.scores[self.index]}
        return {"weights": self.weights, "consistency_ratio": self.consistency_ratio, **own}


@dataclass(frozen=True, eq=False)
class Preferences:
    """`levels` has each order's importance by every qualitative criterion."""

    judgements: Judgements
    levels: dict[str, np.ndarray]

    def choose(self, shop: Shop, plans: Sequence[Plan], options: Options) -> Choice:
        from memetic.shop.general.replay import is_uncertain

        judgements = self.judgements
        unknown = self.levels or (set(SCATTER) & set(judgements.criteria) and "scatter" not in plans[0].run)
        replays = replayed(shop, plans, options, None, fresh=True) if unknown and is_uncertain(shop) else []
        due = np.array([np.inf if order.due is None else order.due for order in shop.orders], float)

        def figure(name: str, position: int, plan: Plan) -> float:
            if name in self.levels:
                ends = replays[position].order_ends if replays else np.array([[*completions(shop, plan).values()]])
                return mean_penalty(self.levels[name], ends, due)
            if name in SCATTER:
                return (plan.run.get("scatter") or figures_of(replays[position], options))[name]
            return getattr(plan, name)

        figures = {name: [figure(name, *each) for each in enumerate(plans)] for name in judgements.criteria}
        return Choice(
            weights=judgements.weights,
            consistency_ratio=judgements.consistency_ratio,
            contradiction=judgements.contradiction,
            figures=figures,
            scores=judgements.scores(figures),
        )


def settle_preferences(
    shop: Shop, prefer: Preference | None, importance: Importance | None, known: Collection[str]
) -> Preferences | None:
    """`known` are the criteria that need no levels."""
    if prefer is None:
        if importance is not None:
            raise InputError("it counts only in a choice", "Add --prefer, or leave it out.", place="importance")
        return None
    judgements, levels = read_judgements(prefer), {} if importance is None else read_levels(shop, importance)
    for name in levels.keys() & set(known):
        raise InputError(f"{show(name)} is a criterion already", "Give the column another name.", place="importance")
    for name in judgements.criteria:
        if name not in known and name not in levels:
            cure = f"{suggest(name, [*known, *levels])} A column of the file --importance makes a further one."
            raise InputError(f"unknown criterion {show(name)}", cure, place="prefer")
    return Preferences(judgements, {name: each for name, each in levels.items() if name in judgements.criteria})
