"""What a search found, and how it is written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.folders import make_folder, note_stale, require_writable
from cobotshop.sources import source_of
from cobotshop.version import __version__
from shopfloor import checker, formats
from shopfloor.plan import Plan
from shopfloor.shop import Shop

if TYPE_CHECKING:
    import pandas as pd

    from cobotshop.options import Options
    from memetic.outcome import Outcome, WeightRound
    from mining.knowledge import Knowledge

FILE_NAMES = ("plan.json", "plan.csv", "elite.xes", "best.xes", "knowledge.json")
REPORT_NAMES = ("report.html", "process.bpmn")


class BrokenPlanError(RuntimeError):
    """The checker rejects a plan that was about to be written."""


class NoPlanError(RuntimeError):
    """The search ended without a plan."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What `solve` found. `elite` holds the best distinct plans, best first."""

    shop: Shop = field(repr=False)
    elite: tuple[Plan, ...]
    weights: tuple[WeightRound, ...] = field(default=(), repr=False)
    """How the guide's weights moved during the search."""

    def __repr__(self) -> str:
        return f"Result(plan={self.plan!r})"

    @property
    def plan(self) -> Plan:
        """The best plan."""
        return self.elite[0]

    @cached_property
    def log(self) -> pd.DataFrame:
        """The elite plans as an event log: a trace for each order of each plan, a row for each lot."""
        from eventlogs.plans import plans_to_log

        return plans_to_log(self.shop, self.elite)

    @cached_property
    def knowledge(self) -> Knowledge:
        """The bottlenecks and local process models mined from `log`."""
        from mining.knowledge import mine

        return mine(self.log)

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Check the plans, then write the result files into `folder`, each atomically. Returns their paths.

        `report` adds report.html and the pictures, headed by `title` or else the shop's name.
        """
        folder = Path(folder)
        require_destination(self.shop, folder, names=FILE_NAMES + (REPORT_NAMES if report else ()))
        require_sound(self.shop, self.elite)
        make_folder(folder)
        paths = [folder / name for name in FILE_NAMES]
        plan_json, plan_csv, elite_xes, best_xes, knowledge_json = paths

        # The plan goes first: whatever befalls the logs, the search was not in vain.
        formats.write_plan(self.plan, plan_json, due_dates=self.shop.has_due_dates)
        formats.write_plan_csv(self.plan, plan_csv)

        from eventlogs.plans import plans_to_log
        from eventlogs.xes import write_xes
        from mining.knowledge import write_knowledge

        write_xes(self.log, elite_xes)
        write_xes(plans_to_log(self.shop, [self.plan]), best_xes)
        write_knowledge(self.knowledge, knowledge_json)
        if report:
            from cobotshop.gain import measure_gain
            from cobotshop.report import write_plan_report

            paths += write_plan_report(self, folder, title=title or self.shop.name or "Shop", gain=measure_gain(self))
        note_stale((folder / name for name in REPORT_NAMES), paths)
        return paths


def require_sound(shop: Shop, plans: Iterable[Plan]) -> None:
    for plan in plans:
        if violations := checker.check(shop, plan):
            raise BrokenPlanError(f"a plan breaks a rule, so nothing was written: {violations[0].message}")


def require_destination(shop: Shop, folder: Path, *other_inputs: Path, names: Sequence[str]) -> None:
    """Raise InputError unless the results for `shop` can go into `folder` without replacing an input."""
    source = source_of(shop)
    require_writable(folder, names, inputs=[source.absolute, *other_inputs] if source else other_inputs)


def result_of(shop: Shop, options: Options, outcome: Outcome) -> Result:
    """Give each plan the record of the run that found it."""
    elite = _with_start(shop, options, outcome.elite)
    if not elite:
        if outcome.stopped_by == "interrupt":
            raise KeyboardInterrupt
        raise NoPlanError(f"{options.algorithm} found no plan. Give it more time, or use another algorithm.")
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
        run["start"] = {"makespan": start.makespan, "cost": start.cost, "cobots": list(start.cobots)}
    return Result(shop=shop, elite=tuple(replace(plan, run=run) for plan in elite), weights=outcome.weights)


def _with_start(shop: Shop, options: Options, elite: list[Plan]) -> list[Plan]:
    """The plan that a search started from leads, where the search found none as good."""
    if options.start is None:
        return elite
    start = options.start.judged_by(options.objective)
    if elite and elite[0].loss <= start.loss * (1 + 1e-12):
        return elite
    from shopfloor.bounds import makespan_bound

    return [replace(start, makespan_bound=makespan_bound(shop, options.cobots)), *elite]
