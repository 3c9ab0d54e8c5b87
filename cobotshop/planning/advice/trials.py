"""Runs many short searches side by side, each on one thread, within one budget."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np

from cobotshop.planning.advice.choices import Choice
from cobotshop.solving.algorithms import Search
from cobotshop.solving.kinds.shop import ALGORITHMS, placed_cobots
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import NoPlanError, require_feasible
from memetic.loop import WATCH_SECONDS
from memetic.outcome import Status
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions
from shopfloor.shop.working_hours import DAY_SECONDS

REPLAYS = 200
"""A plan of a shop with variation is judged by the mean of so many replays."""


class Row(NamedTuple):
    """The searches of one row share a book, a seed and a length, so their results are paired."""

    book: Shop
    seed: int


class Column(NamedTuple):
    """The search is free to place `cobots` in the shop that `choice` makes."""

    choice: Choice
    objective: Objective
    cobots: int = 0


class Trial(NamedTuple):
    """`late_days` is summed over the orders, by their weights. `plan` is kept only on request."""

    cost: float
    late_days: float
    late_orders: float
    done: float
    placement: tuple[str, ...]
    plan: Plan | None


class Trials:
    """`options.time` is for all tables together, and `options.threads` searches run at once.

    Once its time is up, a table that has `fewest_rows` begins no further row.
    """

    def __init__(self, options: Options, monitor: Monitor, *, replays: int, fewest_rows: int) -> None:
        self.replays, self._fewest_rows = replays, fewest_rows
        self._options, self._monitor, self._stop = options, monitor, Event()
        self.seconds, self.searches, self._share_done = 0.0, 0, 0.0

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    def compile(self, shop: Shop, cobots: int) -> None:
        self._prepare(shop, replace(self._options, cobots=cobots, threads=1), self._monitor.compiling)

    def table(self, rows: Sequence[Row], columns: Sequence[Column], until: float, *, judged: bool) -> list[list[Trial]]:
        """Fill the table by the time that the share `until` of the budget is spent. An interruption leaves fewer rows.

        A table that is `judged` takes its figures from replays where the shop varies. Any other keeps its plans.
        """
        options, began, size = self._options, time.perf_counter(), len(rows) * len(columns)
        allowed = None if options.time is None else max(until * options.time - self.seconds, 0.1 * options.time)
        lengths: dict[int, float] = {}

        def run(number: int, column: Column) -> Trial | None:
            seconds = None
            if allowed is not None:
                # Time that earlier rows left goes to the later ones, and time that they overran comes off them.
                left = allowed - (time.perf_counter() - began)
                even = max(left / (len(rows) - number), allowed / len(rows) / 2) * (
                    left > 0 or number < self._fewest_rows
                )
                seconds = lengths.setdefault(number, even * min(options.threads, size) / len(columns))
                if not seconds:
                    return None
            own = replace(options, cobots=column.cobots, time=seconds, seed=rows[number].seed, threads=1)
            own = replace(own, objective=column.objective)
            return self._trial(rows[number].book, column.choice, own, judged=judged, checked=number == 0)

        with ThreadPoolExecutor(options.threads, thread_name_prefix="advice") as pool:
            cells = [[pool.submit(run, number, column) for column in columns] for number in range(len(rows))]
            pending = {cell for row in cells for cell in row}
            try:
                while pending and not self._monitor.cancelled:
                    done, pending = wait(pending, WATCH_SECONDS, FIRST_EXCEPTION)
                    for cell in done:
                        cell.result()
                    share = until - (until - self._share_done) * len(pending) / size
                    self._monitor.report(Status(self.seconds + time.perf_counter() - began, share, None))
            except KeyboardInterrupt:
                self._stop.set()
            except BaseException:
                self._stop.set()
                raise
            if pending:
                self._stop.set()
        found = [[trial for cell in row if (trial := cell.result())] for row in cells]
        whole = found[: next((n for n, row in enumerate(found) if len(row) < len(columns)), None)]
        self.seconds += time.perf_counter() - began
        self.searches += len(whole) * len(columns)
        self._share_done = until
        return whole

    def _trial(self, book: Shop, choice: Choice, options: Options, *, judged: bool, checked: bool) -> Trial | None:
        if self.interrupted:
            return None
        shop = choice.applied(book)
        outcome = self._prepare(shop, options, lambda: None)(Monitor(cancel=self._stop).watch)
        if outcome.stopped_by == "interrupt":
            return None
        if not outcome.elite:
            raise NoPlanError("a search found no plan for one of the books. Give it more time.")
        plan = replace(outcome.elite[0], run={"cobots": options.cobots})
        if checked:
            require_feasible(shop, [plan])
        cost, late_days, late_orders = _figures(shop, plan, options.seed if judged and self.replays else None)
        return Trial(cost, late_days, late_orders, plan.makespan, placed_cobots(shop, plan), None if judged else plan)

    @staticmethod
    def _prepare(shop: Shop, options: Options, on_compile: Callable[[], None]) -> Search:
        """Unlike `prepare_search`, this does not examine the shop, which would repeat its notes for each book."""
        return ALGORITHMS["memetic"].prepare(shop, options, None, on_compile)


def _figures(shop: Shop, plan: Plan, replay_seed: int | None) -> tuple[float, float, float]:
    """Return the cost, the weighted late days and the late orders: as planned, or as the mean of replays."""
    if replay_seed is None:
        cost, ends = plan.cost, np.array([list(completions(shop, plan).values())], float)
    else:
        from memetic.shop.general.replay import replay

        replayed = replay(shop, plan, REPLAYS, seed=replay_seed)
        cost, ends = float(replayed.cost.mean()), replayed.order_ends
    late = np.maximum(ends - [np.inf if order.due is None else order.due for order in shop.orders], 0)
    days = late.mean(axis=0) @ [float(order.weight) for order in shop.orders] * shop.seconds_per_unit / DAY_SECONDS
    return cost, float(days), float((late > float(shop.grid.step) / 2).sum(axis=1).mean())
