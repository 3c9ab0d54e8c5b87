"""This module finds what real times do to a plan: when its orders are done, how sure that is, and what is critical."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cobotshop.phrases import counted
from cobotshop.planning.estimates import Distribution, Estimate, chance_of, distribution_of, quantiles_of
from cobotshop.solving import problems
from cobotshop.solving.cores import usable_cores
from cobotshop.solving.kinds import kind_of, plan_for, require_shop
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import MAX_SEED, MAX_THREADS, check_whole
from cobotshop.solving.result import Result
from cobotshop.solving.sources import inherit_source, naming_file
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.uncertainty import is_uncertain, with_variation
from shopfloor.shop.work import completions, with_order_figures

if TYPE_CHECKING:
    import pandas as pd

    from memetic.shop.general.replay import Replayed, Replayer
    from mining.criticality import Criticality

FILE = "risk.json"
SAMPLES, FEWEST_SAMPLES, LOTS_REPLAYED = 10_000, 200, 20_000_000
"""By default there are SAMPLES, or as many as time about LOTS_REPLAYED lots, down to FEWEST_SAMPLES."""
MOST_SAMPLES, MOST_ENDS = 1_000_000, 40_000_000
"""Each order's end in each sample is kept in memory."""
LOGGED, FEWEST_LOGGED, LOTS_LOGGED = 200, 3, 60_000
"""Likewise, so many of the replays are written as a log and mined."""


class UnfitPlanError(InputError):
    """The plan that was given breaks a rule of the shop."""


class OrderRisk(NamedTuple):
    """Times are the order's end, in the shop's unit. One without a due date is always on time."""

    order: str
    due: float | None
    planned: float
    on_time: Estimate
    p50: Estimate
    p90: Estimate


@dataclass(frozen=True, kw_only=True, eq=False)
class Risk:
    """Times are in the shop's unit. `shop` has the variation that was given for this run."""

    shop: Shop = field(repr=False)
    plan: Plan = field(repr=False)
    samples: int
    seed: int
    replayer: Replayer = field(repr=False)
    replayed: Replayed = field(repr=False)

    @cached_property
    def uncertain(self) -> bool:
        """Whether the shop has any variation or breakdowns. Otherwise all replays are the same."""
        return is_uncertain(self.shop)

    @cached_property
    def makespan(self) -> Distribution:
        return distribution_of(self.replayed.makespan)

    @cached_property
    def tardiness(self) -> Distribution:
        return distribution_of(self.replayed.tardiness)

    @cached_property
    def cost(self) -> Distribution:
        return distribution_of(self.replayed.cost)

    @cached_property
    def late(self) -> Distribution:
        """The number of late orders, whatever their weights."""
        return distribution_of((self.replayed.order_ends > self.replayed.due).sum(axis=1).astype(float))

    @cached_property
    def all_on_time(self) -> Estimate:
        on_time = (self.replayed.order_ends <= self.replayed.due).all(axis=1)
        return self._chance(on_time, certain=not self.shop.has_due_dates)

    @cached_property
    def as_planned(self) -> Estimate:
        """The chance that all work is done by the plan's end."""
        return self._chance(self.replayed.makespan <= self.plan.makespan)

    @cached_property
    def orders(self) -> tuple[OrderRisk, ...]:
        planned, found = completions(self.shop, self.plan), []
        for order, ends, due in zip(self.shop.orders, self.replayed.order_ends.T, self.replayed.due, strict=True):
            on_time = self._chance(ends <= due, certain=order.due is None)
            found.append(OrderRisk(order.id, order.due, planned[order.id], on_time, *quantiles_of(ends, 0.5, 0.9)))
        return tuple(found)

    @cached_property
    def idle_lots(self) -> int:
        """How many lots start later in the plan than they could with the planned times."""
        planned = np.array([lot.start for lot in self.plan.lots], float)
        return int(np.count_nonzero(planned - self.replayer.lot_times()[0] > float(self.shop.grid.step) / 2))

    @property
    def logged(self) -> int:
        """How many of the replays are in `log`."""
        fitting = max(FEWEST_LOGGED, LOTS_LOGGED // len(self.plan.lots))
        return min(self.samples, LOGGED, fitting) if self.uncertain else 1

    @property
    def log(self) -> pd.DataFrame:
        """The first replays as an event log, with a plan for each."""
        from eventlogs.replays import replays_to_log

        replays = (self.replayer.lot_times(sample, self.seed) for sample in range(self.logged))
        return replays_to_log(self.shop, self.plan, replays)

    @cached_property
    def critical(self) -> tuple[Criticality, ...]:
        """The workstations and resources on the critical paths of the plan and of `log`, the hidden ones first."""
        from mining.criticality import find_criticality

        return find_criticality(kind_of(self.shop).log(self.shop, [self.plan]), self.log)

    def _chance(self, happened: np.ndarray | np.bool_, *, certain: bool = False) -> Estimate:
        share = float(happened.mean())
        return Estimate(share, share, share) if certain or not self.uncertain else chance_of(share, self.samples)


@dataclass(frozen=True, kw_only=True)
class RiskRequest:
    shop: Shop
    plan: Plan
    samples: int
    seed: int
    threads: int

    def run(self, monitor: Monitor) -> Risk:
        from memetic.jit import is_cached
        from memetic.shop.general.replay import Replayer
        from memetic.shop.general.replay.timing import replay_lots

        if not is_cached(replay_lots):
            monitor.compiling()
        with naming_file(self.shop):
            replayer = Replayer(self.shop, self.plan)
        replayed = replayer.run(self.samples, self.seed, self.threads)
        return Risk(
            shop=self.shop, plan=self.plan, samples=self.samples, seed=self.seed, replayer=replayer, replayed=replayed
        )


def settle_risk(
    problem: object,
    given: object,
    *,
    samples: int | None,
    seed: int,
    variation: str | float | None,
    threads: int | None,
    plan_file: Path | None = None,
) -> RiskRequest:
    """Refuse wrong input before any slow work."""
    own = require_shop(problem, "risk")
    plan, file = plan_for(own, given, file=plan_file), str(plan_file or "")
    seed = check_whole(seed, "seed", 0, MAX_SEED)
    threads = usable_cores() if threads is None else check_whole(threads, "threads", 1, MAX_THREADS)
    if samples is not None:
        samples = check_whole(samples, "samples", 1, min(MOST_SAMPLES, MOST_ENDS // len(own.orders)))
    kind = kind_of(own)
    planned = kind.as_planned(own, plan)
    if is_uncertain(own) and not is_uncertain(planned):
        cause = "a plan of format 1 takes no account of the shop's variation and breakdowns"
        raise InputError(cause, "Solve the shop again, and give the new plan.", file=file)
    shop = inherit_source(with_variation(planned, variation), own)
    cobots = max(kind.cobot_counts(own))  # How many the plan's search was allowed has no bearing on a replay.
    violations = problems.check(own, plan, cobots=cobots)
    if planned is not own:
        violations = violations or kind.check(planned, plan, cobots=cobots)
    if violations:
        cause = f"the plan has {counted(len(violations), 'violation')} of the shop's rules: {violations[0].message}"
        raise UnfitPlanError(cause, "Give the shop that it was made for. 'cobotshop check' lists them all.", file=file)
    plan = with_order_figures(shop, plan)
    return RiskRequest(shop=shop, plan=plan, samples=samples or _default_samples(plan), seed=seed, threads=threads)


def _default_samples(plan: Plan) -> int:
    return min(SAMPLES, max(FEWEST_SAMPLES, LOTS_REPLAYED // len(plan.lots)))


_risks: WeakKeyDictionary[Result, Risk | None] = WeakKeyDictionary()


def risk_of(result: Result) -> Risk | None:
    """Return what `risk` finds by default for a search's best plan, once. It is None where nothing varies."""
    if result not in _risks:
        shop, plan, risk = result.shop, result.plan, None
        if isinstance(shop, Shop) and is_uncertain(shop):
            samples, threads = _default_samples(plan), plan.run.get("threads") or usable_cores()
            try:
                risk = RiskRequest(shop=shop, plan=plan, samples=samples, seed=0, threads=threads).run(Monitor())
            except InputError as error:  # The plan is sound, and its files must still be written.
                warnings.warn(f"the plan was not replayed with real times: {error}", stacklevel=2)
        _risks[result] = risk
    return _risks[result]
