"""The one place where the name of an algorithm becomes a search."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from cobotshop.solving.algorithms import Search, Watch
from cobotshop.solving.kinds import Problem, kind_of
from cobotshop.solving.options import Options
from cobotshop.solving.packages import require_mining
from cobotshop.solving.relaxed_bounds import require_relaxation
from cobotshop.solving.weights import RecordingGuide
from memetic.guide import Guide
from memetic.outcome import Outcome


def prepare_search(problem: Problem, options: Options, on_compile: Callable[[], None] = lambda: None) -> Search:
    """Import and compile what the search needs, so that none of it counts against its time."""
    kind = kind_of(problem)
    require_mining()
    if options.relaxed_bound:
        require_relaxation()
    kind.refuse_hopeless(problem, options)
    guide = _guide(problem, options)
    recorder = None if guide is None else RecordingGuide(guide)
    search = kind.ALGORITHMS[options.algorithm].prepare(problem, options, recorder, on_compile)

    def search_and_record(watch: Watch | None) -> Outcome:
        began = time.perf_counter()
        outcome = search(watch)
        return replace(outcome, weights=recorder.rounds(began)) if recorder else outcome

    return search_and_record


def _guide(problem: Problem, options: Options) -> Guide | None:
    if not isinstance(options.guide, str):
        return options.guide
    if options.guide == "none":  # spares the import of pm4py
        return None
    return kind_of(problem).make_guide(options.guide)
