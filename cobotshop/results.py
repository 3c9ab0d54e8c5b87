"""The results that the public functions return. Each adds `write` to a record of a room that cannot write."""

from __future__ import annotations

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from cobotshop.output import files
from cobotshop.planning import comparison, fronts, risk, sweeps
from cobotshop.planning.advice import result as advices
from cobotshop.planning.gain import gain_of
from cobotshop.planning.replanning import result as replans
from cobotshop.solving import result
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.monitor import Monitor

T = TypeVar("T")


def as_public(public: type[T], record: Any, **changes: Any) -> T:
    """Copy a record into the public class that extends its own."""
    return public(**{field.name: getattr(record, field.name) for field in fields(record)} | changes)


class Result(result.Result[S, P]):
    """What `solve` found. `shop` is the problem, of any kind. `elite` holds the best distinct plans, best first."""

    def write(
        self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None, lifecycle: bool = False
    ) -> list[Path]:
        """Check the plans, write the result files into `folder`, each atomically, and return their paths.

        `report` adds report.html and the pictures, headed by `title` or else the problem's name.
        `lifecycle` writes the logs with start and complete events, from which ProM and Disco take durations.
        """
        return files.write_result(self, Path(folder), report, title, lambda: gain_of(self, Monitor()), lifecycle)


class Replan(replans.Replan[S, P], Result[S, P]):
    """A `Result` for the whole shop or cell, with the `changes` from the old plan to the best new one."""

    def write(
        self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None, lifecycle: bool = False
    ) -> list[Path]:
        """Write the files of any result, and changes.csv. The report opens with the changes."""
        return files.write_replan(self, Path(folder), report, title, lifecycle)


class Promise(replans.Promise, Replan):
    """A `Replan` in which the new `order` is done at the time `promised`, which is on `promised_date`."""


class Sweep(sweeps.Sweep[S, P]):
    """What `sweep` found: a result for each count of cobots, fewest first."""

    results: tuple[Result[S, P], ...]

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write sweep.csv, a checked plan for each count and on request report.html, and return their paths."""
        return files.write_sweep(self, Path(folder), report, title)


class Advice(advices.Advice):
    """What `advise` found: a `verdict`, the `best` choice with its `ties`, and all `cases`, best first."""

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write advice.json and on request report.html, and return their paths."""
        return files.write_advice(self, Path(folder), report, title)


class Front(fronts.Front):
    """What `pareto` found: plans of which none is as good as another by both criteria, in order of the first."""

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write pareto.csv, each plan, checked, and on request report.html and the plot, and return their paths."""
        return files.write_front(self, Path(folder), report, title)


class Risk(risk.Risk):
    """What `risk` found. Each estimate has a `value`, and the `low` and `high` end of its 95% interval."""

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write risk.json, plan.xlsx and on request report.html, and return their paths."""
        return files.write_risk(self, Path(folder), report, title)


class Comparison(comparison.Comparison):
    """What `compare` found. `orders` and `tasks` count those that both the plan and the log have."""

    def write(self, folder: str | PathLike[str], *, report: bool = False, title: str | None = None) -> list[Path]:
        """Write deviations.csv and on request report.html, and return their paths."""
        return files.write_comparison(self, Path(folder), report, title)
