"""The public `study`, and the solver that a study's workers call."""

from __future__ import annotations

import hashlib
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobotshop.solving.cores import usable_cores
from cobotshop.solving.kinds import KINDS, AnyPlan, Problem, kind_of
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import options_of, select
from cobotshop.solving.problems import check
from cobotshop.solving.result import BrokenPlanError, NoPlanError
from cobotshop.solving.searches import prepare_search, require_packages, run_solve
from cobotshop.solving.settling import settle
from cobotshop.studies.arrivals import ARRIVAL_OPTIONS, replan_for_arrivals, settle_arrivals
from cobotshop.version import __version__
from memetic.guide import Guide
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.wording import show

if TYPE_CHECKING:
    from cobotshop.studies.runner import StudyResult


def study(
    spec: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    data: str | PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> StudyResult:
    """Make the runs of a spec that its folder lacks, and write the analysis. Ctrl-C returns what has finished.

    Args:
        spec: A TOML file.
        out: The study's folder. Default: runs/<name>, so that the same call resumes.
        data: The folder that the spec's paths start from. Default: the spec's own.
        scheduler: The address of a Dask scheduler. Default: processes on this machine.
        workers: The most runs at a time. Default: as many as the cores or the cluster hold.
        progress: Called with each line of progress; `print` will do.

    Raises:
        InputError: The spec or a file is wrong, or the folder is in use. No run has started then.
    """
    from cobotshop.studies.runner import run_study

    return run_study(
        Path(spec),
        StudySolver(guide_folders=(str(Path(spec).absolute().parent), str(Path.cwd()))),
        out=None if out is None else Path(out),
        data=None if data is None else Path(data),
        scheduler=scheduler,
        workers=workers,
        cores=usable_cores(),
        note=progress or (lambda line: None),
    )


@dataclass(frozen=True)
class StudySolver:
    """Makes a study's runs as `solve` does, and checks them. It fulfils `cobotshop.studies.solver.Solver`."""

    guide_folders: tuple[str, ...] = ()
    """The module of a user's guide may lie in these folders, besides being installed."""

    @property
    def method_options(self) -> tuple[str, ...]:
        return (*options_of("study"), "guide_options", *ARRIVAL_OPTIONS)

    def takes_guide(self, algorithm: str) -> bool:
        return any("guide" in kind.ALGORITHMS[algorithm].takes for kind in KINDS if algorithm in kind.ALGORITHMS)

    def aim(self, shop: Problem, cobots: str | None, objective: str | None) -> tuple[int, Objective]:
        kind = kind_of(shop)
        count = kind.count_cobots(shop, cobots)
        return count, kind.choose_objective(shop, objective, makespan_range=None, cost_range=None)

    def count_tasks(self, shop: Problem) -> int:
        return kind_of(shop).sizes(shop)["task"]

    def settle(self, shop: Problem, options: Mapping[str, Any]) -> dict[str, Any]:
        problem, search = settle(shop, self._keywords(options))
        settled = search.record() | {"version": __version__} | settle_arrivals(shop, options)
        require_packages(problem, search)
        if _is_own(guide := options.get("guide")):
            settled |= {"guide": guide, "guide_options": options.get("guide_options", {})}
            settled["guide_source"] = self._source_digest(options["guide"])
        return settled

    def prepare(self, shop: Problem, options: Mapping[str, Any]) -> None:
        prepare_search(*settle(shop, self._warm_keywords(options)))

    def solve(self, shop: Problem, options: Mapping[str, Any]) -> AnyPlan | None:
        keywords = self._warm_keywords(options)
        self._require_same_code(options)
        try:
            if "arrivals" in options:
                plan = replan_for_arrivals(shop, options["arrivals"], options["gamma"], keywords)
            else:
                plan = run_solve(*settle(shop, keywords), Monitor()).plan
        except NoPlanError:
            return None
        if plan.run["stopped_by"] == "interrupt":
            raise RuntimeError("the search was interrupted")
        if violations := check(shop, plan, cobots=options["cobots"]):
            raise BrokenPlanError(f"the plan breaks a rule: {violations[0].message}")
        return plan

    def _keywords(self, options: Mapping[str, Any]) -> dict[str, Any]:
        keywords = select("solve", options)
        if _is_own(keywords.get("guide")):
            keywords["guide"] = self._own_guide(keywords["guide"], options.get("guide_options", {}))
        elif "guide_options" in options:
            cure = 'Name the guide like "my_guides:MyGuide", or leave them out.'
            raise InputError("only a guide written as module:Class takes them", cure, place="guide_options")
        return keywords

    def _warm_keywords(self, options: Mapping[str, Any]) -> dict[str, Any]:
        keywords = self._keywords(options)
        if _is_own(options["guide"]) and "mining.knowledge" in sys.modules:
            from mining.guides import make_guide

            make_guide("mined")  # A user's guide that mines must not pay for imports that ours is spared.
        return keywords

    def _own_guide(self, name: str, keywords: Mapping[str, Any]) -> Guide:
        module, _, attribute = name.partition(":")
        sys.path += [folder for folder in self.guide_folders if folder not in sys.path]
        self._require_nearest(module)
        try:
            factory: Any = reduce(getattr, attribute.split("."), import_module(module))
            guide = factory(**keywords)
        except Exception as error:
            cause = f"{show(name)} cannot be made ({type(error).__name__}: {error})"
            cure = "Check the name and guide_options. The module may lie beside the spec."
            raise InputError(cause, cure, place="guide") from error
        if not callable(getattr(guide, "advise", None)):
            raise InputError(f"{show(name)} gives no guide", "A guide has advise(shop, elite).", place="guide")
        return guide

    def _require_nearest(self, module: str) -> None:
        """Python would give a module of this name from an earlier study, or from elsewhere, without a word."""
        top = module.partition(".")[0]
        beside = PathFinder.find_spec(top, list(self.guide_folders)) if top else None
        if beside and beside.origin and (taken := find_spec(top)) and not _same_file(taken.origin, beside.origin):
            cure = "Give it another name, or run this study in a new Python process."
            raise InputError(f"the module {beside.origin} is hidden by {taken.origin}", cure, place="guide")

    def _source_digest(self, name: str) -> str:
        """Hash the guide's module, so that runs of an edited guide are not taken for this one's."""
        try:
            source = Path(inspect.getfile(import_module(name.partition(":")[0]))).read_bytes()
        except (OSError, TypeError):  # The module has no file, or lies within an archive.
            return ""
        return hashlib.sha256(source).hexdigest()[:16]

    def _require_same_code(self, options: Mapping[str, Any]) -> None:
        if options["version"] != __version__:
            raise RuntimeError(f"the study uses cobotshop {options['version']}, but this worker has {__version__}")
        if _is_own(options["guide"]) and self._source_digest(options["guide"]) != options["guide_source"]:
            raise RuntimeError("the guide's module differs from the one that the study started with")


def _same_file(one: str | None, other: str) -> bool:
    return one is not None and Path(one).resolve() == Path(other).resolve()


def _is_own(guide: object) -> bool:
    return isinstance(guide, str) and ":" in guide
