"""What a search found, and how it is written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

from cobotshop.output.folders import make_folder, note_stale, require_writable
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.relaxed_bounds import with_relaxed_bound
from cobotshop.solving.sources import source_of
from cobotshop.version import __version__
from shopfloor import formats
from shopfloor.cell.cell import Cell

if TYPE_CHECKING:
    import pandas as pd

    from cobotshop.solving.options import Options
    from memetic.outcome import Outcome, WeightRound
    from mining.knowledge import Knowledge

FILE_NAMES = ("plan.json", "plan.csv", "elite.xes", "best.xes", "knowledge.json")
REPORT_NAMES = ("report.html", "process.bpmn")


class BrokenPlanError(RuntimeError):
    """The checker rejects a plan that was about to be written."""


class NoPlanError(RuntimeError):
    """The search ended without a plan."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Generic[S, P]):
    """What `solve` found. `shop` is the problem, of any kind. `elite` holds the best distinct plans, best first."""

    shop: S = field(repr=False)
    elite: tuple[P, ...]
    weights: tuple[WeightRound, ...] = field(default=(), repr=False)
    """How the guide's weights moved during the search."""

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

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Check the plans, then write the result files into `folder`, each atomically. Returns their paths.

        `report` adds report.html and the pictures, headed by `title` or else the problem's name.
        """
        folder, kind = Path(folder), kind_of(self.shop)
        require_destination(self.shop, folder, names=FILE_NAMES + (REPORT_NAMES if report else ()))
        require_feasible(self.shop, self.elite)
        make_folder(folder)
        paths = [folder / name for name in FILE_NAMES]
        plan_json, plan_csv, elite_xes, best_xes, knowledge_json = paths

        # The plan goes first: whatever befalls the logs, the search was not in vain.
        write_plan_of(self.shop, self.plan, plan_json)
        formats.write_plan_csv(self.plan, plan_csv)

        from eventlogs.xes import write_xes
        from mining.knowledge import write_knowledge

        write_xes(self.log, elite_xes)
        write_xes(kind.log(self.shop, [self.plan]), best_xes)
        write_knowledge(self.knowledge, knowledge_json)
        if report:
            paths += kind.write_report(self, folder, title or title_of(self.shop))
        note_stale((folder / name for name in REPORT_NAMES), paths)
        return paths


def title_of(shop: Problem) -> str:
    return shop.name or kind_of(shop).NOUN.capitalize()


def write_plan_of(shop: Problem, plan: AnyPlan, path: Path) -> None:
    formats.write_plan(plan, path, due_dates=kind_of(shop).measures(shop, plan).tardiness is not None)


def require_feasible(shop: Problem, plans: Iterable[AnyPlan]) -> None:
    for plan in plans:
        if violations := kind_of(shop).check(shop, plan):
            raise BrokenPlanError(f"a plan breaks a rule, so nothing was written: {violations[0].message}")


def require_destination(shop: Problem, folder: Path, *other_inputs: Path, names: Sequence[str]) -> None:
    """Raise InputError unless the results for `shop` can go into `folder` without replacing an input."""
    source = source_of(shop)
    require_writable(folder, names, inputs=[source.absolute, *other_inputs] if source else other_inputs)


def result_of(shop: Problem, options: Options, outcome: Outcome) -> Result:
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
        kind = kind_of(shop)
        span, cost, _ = kind.measures(shop, start)
        run["start"] = {kind.SPAN: span, **({} if cost is None else {"cost": cost}), "cobots": list(start.cobots)}
    elite = [replace(plan, run=run) for plan in elite]
    if options.relaxed_bound and isinstance(shop, Cell) and outcome.stopped_by != "interrupt":
        elite = with_relaxed_bound(shop, elite, options.relaxed_bound, options)
    return Result(shop=shop, elite=tuple(elite), weights=outcome.weights)


def _with_start(shop: Problem, options: Options, elite: list[Any]) -> list[Any]:
    """The plan that a search started from leads, where the search found none as good."""
    if options.start is None:
        return elite
    kind = kind_of(shop)
    start = kind.judged(options.start, options)
    if elite and elite[0].loss <= start.loss * (1 + 1e-12):
        return elite
    return [kind.with_bound(shop, start, options), *elite]
