"""The method of `advise`: free searches propose placements, and fresh books then judge each one, held fixed."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from cobotshop.planning.advice import choices
from cobotshop.planning.advice.books import days_covered, draw_books, given_book
from cobotshop.planning.advice.choices import NOTHING, SHORTLIST, Choice
from cobotshop.planning.advice.prices import ALTERNATIVES, Prices, given_rates, read_prices
from cobotshop.planning.advice.result import Advice, Votes, weigh
from cobotshop.planning.advice.trials import REPLAYS, Column, Row, Trial, Trials
from cobotshop.planning.money import MONTH_DAYS
from cobotshop.planning.sweeps import settle_counts
from cobotshop.solving.kinds import Problem, require_shop
from cobotshop.solving.kinds.shop import cobot_counts, refuse_unsolvable, sizes
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options, check_whole
from cobotshop.solving.problems import read
from cobotshop.solving.result import NoPlanError
from cobotshop.solving.settling import settle
from cobotshop.solving.sources import inherit_source, naming_file
from cobotshop.version import __version__
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.goals import choose_objective, gives_cost_factors
from shopfloor.shop.shop import Shop
from shopfloor.shop.working_hours import DAY_SECONDS

DEFAULT_SECONDS, DEFAULT_MONTHS, DEFAULT_MOST_COBOTS = 55.0, 36.0, 3
FEWEST_BOOKS, USUAL_BOOKS, MOST_BOOKS = 6, 24, 1000
PROPOSING_SHARE = 0.25
SECONDS_PER_TASK = 3e-4
"""Fewer books are drawn where a search would get less time than this."""

Books = int | Sequence[Shop | str | PathLike[str]] | None
_INTERRUPTED = "interrupted before two books were judged, so there is no advice. Let it run for longer."


@dataclass(frozen=True, kw_only=True)
class AdviceRequest:
    shop: Shop
    options: Options
    placing: Objective
    """Searches that are free to place cobots aim at this. All others aim at the objective of `options`."""
    counts: list[int]
    prices: Prices
    offered: list[list[Choice]]
    """Each offer is listed at all the places that it allows."""
    given: list[Shop]
    """These are the shop and the further books, or none if books are drawn."""
    books: int | None
    book_days: float | None
    months: float

    def run(self, monitor: Monitor) -> Advice:
        from memetic.shop.general.replay import is_uncertain  # Numba is slow to import.

        rng, replays = (
            np.random.default_rng(self.options.seed),
            REPLAYS * any(map(is_uncertain, self.given or [self.shop])),
        )
        fewest = self.books or max(FEWEST_BOOKS, len(self.given))
        trials = Trials(self.options, monitor, replays=replays, fewest_rows=fewest)
        alike = choices.alike_workstations(self.given or [self.shop])
        if monitor.cancelled:
            raise NoPlanError(_INTERRUPTED)
        trials.compile(self.shop, max(self.counts, default=0))
        with monitor.searching(self.options):
            rows = self._rows(max(3, self._book_count() // 2), rng, own_first=True)
            goal = self.options.objective
            columns = [Column(NOTHING, goal), *(Column(NOTHING, self.placing, count) for count in self.counts)]
            proposed = trials.table(rows, columns, PROPOSING_SHARE, judged=False)
            if trials.interrupted:
                raise NoPlanError(_INTERRUPTED) if monitor.cancelled else KeyboardInterrupt
            today, *free = zip(*proposed, strict=True)
            placements = [[choices.first_of_alike(trial.placement, alike) for trial in column] for column in free]
            work = choices.work_done(
                [row.book for row in rows[: len(today)]], [trial.plan for trial in today if trial.plan]
            )
            dearest, shortlist = choices.by_work_saved(self.shop, work), [NOTHING]
            for count, found in zip(self.counts, placements, strict=True):
                shortlist += choices.cobot_choices(
                    found, choices.first_of_alike(dearest[:count], alike), self.prices.cobot
                )
            for offer in self.offered:
                shortlist += [each for each in choices.busiest(self.shop, offer, work, alike) if each not in shortlist]

            rows = self._rows(self._book_count(), rng, own_first=False)
            judged = trials.table(rows, [Column(choice, goal) for choice in shortlist], 1.0, judged=True)
        if len(judged) < 2:
            raise NoPlanError(_INTERRUPTED) if monitor.cancelled else KeyboardInterrupt

        monthly, days = self._by_month(judged, today[0])
        record = {name: getattr(self.options, name) for name in ("seed", "time", "iterations", "threads")}
        return Advice(
            shop=self.shop,
            cases=weigh(shortlist, monthly, self.prices, self.months),
            votes=tuple(
                Votes(count, len(found), dict(Counter(name for each in found for name in each).most_common()))
                for count, found in zip(self.counts, placements, strict=True)
            ),
            alike=alike,
            prices=self.prices,
            months=self.months,
            books=len(monthly),
            books_drawn=not self.given,
            book_days=days,
            book_days_given=self.book_days is not None,
            replays=replays,
            run=record
            | {"objective": self.options.objective.text, "searches": trials.searches, "seconds": trials.seconds}
            | {"interrupted": trials.interrupted, "version": __version__},
        )

    def _book_count(self) -> int:
        if self.books or self.options.time is None:
            return self.books or USUAL_BOOKS
        columns = 1 + SHORTLIST * (len(self.counts) + len(self.offered))
        row_seconds = columns * sizes(self.shop)["task"] * SECONDS_PER_TASK / self.options.threads
        return max(FEWEST_BOOKS, min(USUAL_BOOKS, int((1 - PROPOSING_SHARE) * self.options.time / row_seconds)))

    def _rows(self, count: int, rng: np.random.Generator, *, own_first: bool) -> list[Row]:
        """Given books take turns, each time with another seed."""
        if self.given:
            books = self.given * max(1, count // len(self.given))
        else:
            books = [self.shop] * own_first + draw_books(self.shop, count - own_first, rng)
        return [Row(book, int(rng.integers(2**31))) for book in books]

    def _by_month(self, judged: list[list[Trial]], own: Trial) -> tuple[np.ndarray, float]:
        """Return the figures of a month by book and choice, and the days that a book stands for on average."""
        figures = np.array([[(each.cost, each.late_days, each.late_orders) for each in row] for row in judged])
        figures[:, :, 0] *= bool(given_rates(self.shop))
        spans = [days_covered(self.shop, own.done)]
        if count := min(len(self.given), len(judged)):
            # Searches of one book are not independent books, so they count as one value.
            figures = np.array([figures[number::count].mean(axis=0) for number in range(count)])
            spans = [days_covered(book, row[0].done) for book, row in zip(self.given, judged, strict=False)]
        days = self.book_days or float(np.mean(spans))
        return figures * MONTH_DAYS / days, days


def settle_advise(
    problem: Problem, cobots: Iterable[int] | str | int | None, given: Mapping[str, Any]
) -> AdviceRequest:
    """`given` holds the keywords of `cobotshop.advise`. A wrong one is refused before any search."""
    problem = require_shop(problem, "advise")
    if cobots is None:
        cobots = cobot_counts(problem)[: DEFAULT_MOST_COBOTS + 1]
    counts = [count for count in settle_counts(problem, cobots) if count]
    prices = read_prices(problem, given["price"], given["late_day"], {kind: given[kind] for kind in ALTERNATIVES})
    shop = inherit_source(_as_it_stands(problem, given["variation"]), problem)
    with naming_file(shop):
        objective, placing = _objectives(shop, prices)
        offered = [choices.offered_choices(shop, offer) for offer in prices.offers]
    if not counts and not offered:
        raise InputError("there is nothing to compare", "Ask for at least one cobot, as in 0..3.", place="cobots")
    search = {name: given[name] for name in ("time", "iterations", "seed", "threads")}
    options = settle(shop, search | {"objective": "makespan", "guide": "none"}, DEFAULT_SECONDS)[1]
    options = replace(options, objective=objective)

    books, further = given["books"], []
    if isinstance(books, list | tuple):
        further = [given_book(shop, read(each) if isinstance(each, str | PathLike) else each) for each in books]
    with naming_file(shop):
        for count in {0, max(counts, default=0)}:
            refuse_unsolvable(shop, replace(options, cobots=count))
    for book in further:
        refuse_unsolvable(book, options)
    return AdviceRequest(
        shop=shop,
        options=options,
        placing=placing,
        counts=counts,
        prices=prices,
        offered=offered,
        given=[shop, *further] if further else [],
        books=None if books is None or isinstance(books, list | tuple) else check_whole(books, "books", 2, MOST_BOOKS),
        book_days=None if given["book_days"] is None else _length(given["book_days"], "book_days", "days"),
        months=_length(given["months"], "months", "months"),
    )


def _length(value: object, option: str, unit: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0.001 <= float(value) <= 1200:
        raise InputError(f"{value!r} is not usable", f"Give a number of {unit} from 0.001 to 1,200.", place=option)
    return float(value)


def _as_it_stands(shop: Shop, variation: str | None) -> Shop:
    """Only fixed cobots stay. A rate that the user did not give is no money, though a plan's cost counts it as 1."""
    stations = shop.workstations
    if gives_cost_factors(shop):
        stations = tuple(
            each if "cost_factor" in each.model_fields_set else each.model_copy(update={"cost_factor": 0})
            for each in stations
        )
    shop = shop.model_copy(update={"workstations": stations, "cobots": 0})
    if variation is None:
        return shop
    from memetic.shop.general.replay import with_variation

    return with_variation(shop, variation)


def _objectives(shop: Shop, prices: Prices) -> tuple[Objective, Objective]:
    """Return what plans aim at, and what the placing of cobots aims at: the money that is counted.

    Lateness without a price must not attract cobots, but no planner would ignore it. So plans weigh an hour late like
    an hour of work at the mean rate.
    """
    weights = {}
    if given_rates(shop):
        weights["cost"] = 1.0
        if any(order.due is None for order in shop.orders):
            # Without dates to keep, the cheapest plan would queue all work at the cheapest machine.
            balanced = choose_objective(shop, "balanced")
            weights["makespan"] = balanced.makespan_weight / (balanced.cost_weight or 1.0)
    if prices.late_day:
        weights["tardiness"] = prices.late_day * shop.seconds_per_unit / DAY_SECONDS
    if not weights:
        late = "what one order costs for each day that it is late (--late-day 200)"
        cure = 'Give the workstations rates (a column "Rate (EUR/h)", or "cost_factor" in JSON), or give '
        cure += late if shop.has_due_dates else f"the orders due dates and {late}"
        cause = "the shop has no rates and a late day has no cost, so nothing can be said in money"
        raise InputError(cause, f"{cure}. 'cobotshop sweep' shows the time that cobots save.")
    money = Objective.of("weighted", weights)
    if prices.late_day or not shop.has_due_dates:
        return money, money
    return replace(money, tardiness_weight=float(np.mean(given_rates(shop)))), money
