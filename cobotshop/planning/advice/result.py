"""What each choice is worth in money, and which of them can be told apart."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cobotshop.planning.advice.choices import Choice
from cobotshop.planning.advice.prices import Prices
from cobotshop.solving.sampling import CONFIDENCE
from shopfloor.shop.shop import Shop

FILE, FORMAT = "advice.json", "cobotshop-advice/1"
NEGLIGIBLE = 0.01
"""Two choices are tied, however sure the difference, if it is within this share of what the better one saves."""


class Estimate(NamedTuple):
    """This is a mean over the books, with its confidence interval."""

    mean: float
    low: float
    high: float


def estimate(values: np.ndarray) -> Estimate:
    """The interval is Student's, for at least two independent values."""
    from scipy.special import stdtrit

    half = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std(ddof=1) / math.sqrt(len(values)))
    mean = float(values.mean())
    return Estimate(mean, mean - half, mean + half)


class Case(NamedTuple):
    """The case for one choice. Savings are against changing nothing, on the same books."""

    kind: str
    places: tuple[str, ...]
    once: float
    monthly: float
    saving: Estimate
    """It saves this much money a month, before its own price."""
    work_saving: float
    """This part of the saving is working time at the shop's rates. The rest is lateness."""
    saving_by_book: tuple[float, ...]
    net: Estimate
    """This is left after all that it costs, at the end of the advice's `months`."""
    payback: Estimate
    """Its price is earned back after so many months. Infinity means never."""
    late_days: float
    late_orders: float
    """So many orders end late in a month. `late_days` sums their days, by their weights."""
    tied: bool
    """It cannot be told apart from the best choice, and is not that choice."""


def weigh(choices: Sequence[Choice], monthly: np.ndarray, prices: Prices, months: float) -> tuple[Case, ...]:
    """Return the cases, best first.

    `monthly` holds the cost, the late days and the late orders of a month, by book and choice. The first choice is
    to change nothing.
    """
    cost, late_days, late_orders = monthly.transpose(2, 1, 0)
    work = cost[0] - cost
    savings = np.round(work + (prices.late_day or 0) * (late_days[0] - late_days), 6)
    nets = [months * (saved - each.monthly) - each.once for each, saved in zip(choices, savings, strict=True)]
    ranking = sorted(range(len(choices)), key=lambda number: -round(float(nets[number].mean()), 4))
    best, cases = ranking[0], []
    negligible = NEGLIGIBLE * months * abs(savings[best].mean())
    for number in ranking:
        choice, saving, behind = choices[number], estimate(savings[number]), estimate(nets[best] - nets[number])
        left = (each - choice.monthly for each in (saving.mean, saving.high, saving.low))
        cases.append(
            Case(
                kind=choice.kind,
                places=choice.places,
                once=choice.once,
                monthly=choice.monthly,
                saving=saving,
                work_saving=float(work[number].mean()),
                saving_by_book=tuple(savings[number].tolist()),
                net=estimate(nets[number]),
                payback=Estimate(*(choice.once / each if each > 0 else math.inf for each in left)),
                late_days=float(late_days[number].mean()),
                late_orders=float(late_orders[number].mean()),
                tied=number != best and bool(behind.low <= 0 or behind.mean <= negligible),
            )
        )
    return tuple(cases)


class Votes(NamedTuple):
    """Of so many independent `searches`, each free to place `cobots`, `chosen` counts those that took a workstation."""

    cobots: int
    searches: int
    chosen: Mapping[str, int]


@dataclass(frozen=True, kw_only=True, eq=False)
class Advice:
    """What `advise` found. `cases` holds every choice that was judged, best first, and changing nothing among them."""

    shop: Shop = field(repr=False)
    cases: tuple[Case, ...] = field(repr=False)
    votes: tuple[Votes, ...] = field(repr=False)
    alike: Mapping[str, tuple[str, ...]] = field(repr=False)
    """Each workstation is listed with all that differ from it in name only."""
    prices: Prices = field(repr=False)
    months: float
    books: int
    books_drawn: bool
    book_days: float
    book_days_given: bool
    replays: int
    run: Mapping[str, object] = field(repr=False)

    @property
    def best(self) -> Case:
        return self.cases[0]

    @property
    def ties(self) -> tuple[Case, ...]:
        """These choices cannot be told apart from the best."""
        return tuple(case for case in self.cases if case.tied)

    @property
    def today(self) -> Case:
        return next(case for case in self.cases if case.kind == "nothing")

    @property
    def verdict(self) -> str:
        """It is "tie" if there are ties, "nothing pays" if changing nothing is best, and otherwise "buy"."""
        return "tie" if self.ties else "nothing pays" if self.best is self.today else "buy"
