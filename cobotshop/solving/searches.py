"""Runs one search: the name of an algorithm becomes a search, and its outcome a result."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from cobotshop.extras import require
from cobotshop.solving.algorithms import Search
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import Result, result_of
from cobotshop.solving.stages import in_two_stages
from memetic.guide import Guide, Weights, backs_off, for_windows, thesis_operator
from memetic.outcome import Outcome, Status, WeightRound
from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.solving.islands.workers import Workers

NO_SEARCH: Outcome = Outcome(
    elite=[], progress=[], seconds=0.0, mining_seconds=0.0, iterations=0, moves=0, stopped_by="bound"
)
_MARKER_FILES = {"mining": "patterns/replay.py", "eventlogs": "xes.py"}
"""These files tell our packages from a user's script or folder of the same name."""


def run_solve(problem: Problem, options: Options, monitor: Monitor) -> Result:
    """Search with settled options. The monitor's last report has the value of the result."""
    # A search for a statistic has judged the start by that, so its value must not bring it back.
    saved = replace(options, start=None) if options.risk else options
    with _cluster_of(options) as workers:
        outcome = run_search(problem, options, monitor, lambda part: result_of(problem, saved, part, monitor), workers)
    result = result_of(problem, options, outcome, monitor)
    if workers:
        elite = (replace(plan, run={**plan.run, "cluster": workers.record()}) for plan in result.elite)
        result = replace(result, elite=tuple(elite))
    done = options.budget.spent(outcome.seconds, outcome.iterations) if outcome.stopped_by == "interrupt" else 1.0
    monitor.report(Status(outcome.seconds, done, result.plan.value))
    return result


def _cluster_of(options: Options) -> AbstractContextManager[Workers | None]:
    if options.scheduler is None:
        return nullcontext()
    from cobotshop.solving.islands.workers import workers_at

    return workers_at(options.scheduler)


def run_search(
    problem: Problem,
    options: Options,
    monitor: Monitor,
    result: Callable[[Outcome], Result] | None = None,
    workers: Workers | None = None,
    extended: Callable[[Search], Search] | None = None,
) -> Outcome:
    """`result` says what the user would get from an outcome. With it, the monitor's saver keeps the best so far.

    `extended` prepares a longer search that begins with this one.
    """
    elsewhere = None
    if workers:
        from cobotshop.solving.islands.coordinator import prepare_islands

        elsewhere = partial(prepare_islands, workers, prepare_search, monitor=monitor)
    search = None if monitor.cancelled else prepare_search(problem, options, monitor.compiling, elsewhere)
    if search and extended and not monitor.cancelled:
        search = extended(search)
    if search is None or monitor.cancelled:
        return replace(NO_SEARCH, stopped_by="interrupt")
    with monitor.searching(options):
        if (saver := monitor.saver) is None or result is None:
            return search(monitor.watch)

        def recorded(so_far: Outcome) -> tuple[Problem, AnyPlan]:
            found = result(so_far)
            return found.shop, found.plan

        def watch(status: Status) -> None:
            monitor.watch(status)
            saver.offer(status, recorded)

        try:
            return search(watch)
        finally:
            saver.wait()


def prepare_search(
    problem: Problem,
    options: Options,
    on_compile: Callable[[], None] = lambda: None,
    elsewhere: Callable[[Problem, Options], Search] | None = None,
) -> Search:
    """Import and compile what the search needs, so that none of it counts against its time.

    `elsewhere` prepares each stage of it on other machines.
    """
    kind = kind_of(problem)
    require_packages(problem, options)
    kind.refuse_unsolvable(problem, options)
    guide = None if elsewhere else _guide(problem, options)
    recorder = None if guide is None else RecordingGuide(guide)
    algorithm = kind.ALGORITHMS[options.algorithm]

    def on_fixed_times(own: Problem, whole: Options) -> Search:
        def prepare(stage: Options) -> Search:
            return elsewhere(own, stage) if elsewhere else algorithm.prepare(own, stage, recorder, on_compile)

        if whole.objective.then is None:
            return prepare(whole)
        return in_two_stages(cast(Shop, own), whole, prepare, takes_start="start" in algorithm.takes)

    if options.risk is None:
        search = on_fixed_times(problem, options)
    else:
        from cobotshop.solving.risk_search import prepare_risk_search

        search = prepare_risk_search(cast(Shop, problem), options, on_fixed_times, on_compile)

    def search_and_record(watch: Callable[[Status], None] | None) -> Outcome:
        began = time.perf_counter()
        outcome = search(watch)
        return replace(outcome, weights=recorder.rounds(began)) if recorder else outcome

    return search_and_record


def require_packages(problem: Problem, options: Options) -> None:
    """Refuse a search that could not be finished, or whose result could not be mined and written."""
    for package, marker in _MARKER_FILES.items():
        found = find_spec(package)
        origin = (found and found.origin) or package
        if not (Path(origin).parent / marker).is_file():
            cure = "Rename yours, or use the cobotshop command, which does not look in the current folder."
            raise InputError(f"it hides cobotshop's package `{package}`", cure, file=origin)
    if options.relaxed_bound or kind_of(problem).ALGORITHMS[options.algorithm].needs_ortools:
        require("exact")


def _guide(problem: Problem, options: Options) -> Guide | None:
    if not isinstance(options.guide, str):
        return options.guide
    if options.guide == "none":  # This spares the import of pandas.
        return None
    return kind_of(problem).make_guide(options.guide)


class RecordingGuide:
    """Stands in for another guide, and records how its weights move during a search."""

    def __init__(self, guide: Guide) -> None:
        self.thesis_operator = thesis_operator(guide)
        self.backs_off = backs_off(guide)
        self.for_windows = for_windows(guide)
        self._guide = guide
        self._given: list[tuple[float, dict[str, np.ndarray]]] = []

    def advise(self, shop: Problem, elite: Sequence[Any]) -> Weights:
        weights = self._guide.advise(shop, elite)
        checked = kind_of(shop).station_weights(shop, weights)
        given = {name: values for name, values in checked.items() if getattr(weights, name) is not None}
        shares = {name: values / values.sum() for name, values in given.items() if values.any()}
        if shares:
            self._given.append((time.perf_counter(), shares))
        return weights

    def rounds(self, began: float) -> tuple[WeightRound, ...]:
        """`began` is the performance counter's reading at the start of the search."""
        return tuple(WeightRound(clock - began, shares) for clock, shares in self._given)
