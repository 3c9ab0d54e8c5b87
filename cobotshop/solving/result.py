"""The plans that a search found, each with the record of its run."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic

from cobotshop.solving.kinds import AnyPlan, Problem, kind_of
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.version import __version__
from memetic.outcome import Outcome, WeightRound
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop, pins_of

if TYPE_CHECKING:
    import pandas as pd

    from mining.knowledge import Knowledge

INTERRUPTED = "interrupted before a plan was found, so nothing was written. Let it run for longer."
ELITE_LOTS = 150_000
"""A shop's elite plans have at most this many lots together, as each is checked, mined and logged. The best stays."""


class BrokenPlanError(RuntimeError):
    """The checker rejects a plan that was about to be written."""


class NoPlanError(RuntimeError):
    """The search ended without a plan."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Generic[S, P]):
    """`shop` is the problem, of any kind, and `elite` holds the best distinct plans, best first."""

    shop: S = field(repr=False)
    elite: tuple[P, ...]
    weights: tuple[WeightRound, ...] = field(default=(), repr=False)
    """The guide gave these weights during the search."""

    def __repr__(self) -> str:
        return f"Result(plan={self.plan!r})"

    @property
    def plan(self) -> P:
        """The best plan."""
        return self.elite[0]

    @cached_property
    def log(self) -> pd.DataFrame:
        """The elite plans as an event log: a trace for each order (or product) of each plan, a row for each lot."""
        return kind_of(self.shop).log(self.shop, self.elite)

    @cached_property
    def knowledge(self) -> Knowledge:
        """The bottlenecks and local process models mined from `log`."""
        from mining.knowledge import mine

        return mine(self.log)


def require_feasible(problem: Problem, plans: Iterable[AnyPlan]) -> None:
    for plan in plans:
        if violations := kind_of(problem).check(problem, plan):
            raise BrokenPlanError(f"a plan breaks a rule, so nothing was written: {violations[0].message}")


def result_of(problem: Problem, options: Options, outcome: Outcome, monitor: Monitor) -> Result:
    """Give each plan the record of the run that found it."""
    kind, interrupted = kind_of(problem), outcome.stopped_by == "interrupt"
    risk = outcome.elite[0].run.get("risk") if options.risk and outcome.elite else None
    # A search for a statistic has already judged the start by that.
    elite = outcome.elite if risk else _with_start(problem, options, outcome.elite)
    if not elite:
        if interrupted:
            raise NoPlanError(INTERRUPTED) if monitor.cancelled else KeyboardInterrupt
        if isinstance(problem, Shop) and any(pin.start is not None for _, _, pin in pins_of(problem)):
            cure = "Move some of the pins to a later time or remove them, or give it more time."
            raise NoPlanError(f"{options.algorithm} found no plan, and the pinned starts may be the cause. {cure}")
        raise NoPlanError(f"{options.algorithm} found no plan. Give it more time, or use another algorithm.")
    if isinstance(elite[0], Plan):
        elite = elite[: max(1, ELITE_LOTS // max(1, len(elite[0].lots)))]
    run = {
        "seed": options.seed,
        "seconds": outcome.seconds,
        "mining_seconds": outcome.mining_seconds,
        "progress": [[seconds, value] for seconds, value in outcome.progress],
        "cobots": options.cobots,
        "threads": options.threads,
        "iterations": outcome.iterations,
        "moves": outcome.moves,
        "stopped_by": outcome.stopped_by,
        "options": options.record(),
        "version": __version__,
    }
    if start := options.start:
        span, cost, _ = kind.measures(problem, start)
        run["start"] = {kind.SPAN: span, **({} if cost is None else {"cost": cost}), "cobots": list(start.cobots)}
    elite = [replace(plan, run=run) for plan in elite]
    if risk:
        elite[0] = replace(elite[0], run=run | {"risk": risk})
    if not (interrupted or monitor.cancelled):
        elite = kind.tighten_bounds(problem, elite, options)
    return Result(shop=problem, elite=tuple(elite), weights=outcome.weights)


def _with_start(problem: Problem, options: Options, elite: list[Any]) -> list[Any]:
    """The plan that a search started from leads, where the search found none as good."""
    if options.start is None:
        return elite
    kind = kind_of(problem)
    start = kind.evaluated(problem, options.start, options)
    if elite and elite[0].loss <= start.loss * (1 + 1e-12):
        return elite
    return [kind.with_bound(problem, start, options), *elite]
