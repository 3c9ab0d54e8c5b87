"""Replans inside a study: a cell's last jobs arrive while a plan for the others is being followed."""

from collections.abc import Mapping
from typing import Any, cast

from cobotshop.planning.replanning.request import settle_replan
from cobotshop.planning.replanning.terms import Terms, settle_gamma
from cobotshop.solving.kinds import Problem, kind_of, require_kind
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import check_whole, overrides
from cobotshop.solving.searches import run_solve
from cobotshop.solving.settling import settle
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError

ARRIVAL_OPTIONS = ("arrivals", "gamma")

# Stored runs rest on these two: every method and seed must meet the same old plan at the same moment.
_FIRST_SEARCH: dict[str, Any] = {"iterations": 12, "seed": 0, "threads": 1, "guide": "none"}
_SHARE_DONE = 0.25

_SEARCH_OPTIONS = ("algorithm", "guide", "time", "iterations", "seed", "threads")


def settle_arrivals(problem: Problem, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a method's `arrivals` and `gamma`, checked, or nothing if it has neither."""
    given = [name for name in ARRIVAL_OPTIONS if name in options]
    if not given:
        return {}
    require_kind(problem, "cell", given[0])
    jobs = kind_of(problem).sizes(problem)["job"]
    if len(given) == 1:
        raise InputError("arrivals and gamma go together", "Give both, or neither.", place=given[0])
    if jobs == 1:
        raise InputError("the cell has one job, so none can arrive later", "Use a larger cell.", place="arrivals")
    for name in ("speedups", "relaxed_bound"):
        if name in options:
            raise InputError("a replan takes none", "Leave it out, or leave out arrivals and gamma.", place=name)

    arrivals = check_whole(options["arrivals"], "arrivals", 1, jobs - 1)
    return {"arrivals": arrivals, "gamma": settle_gamma(options["gamma"])}


def replan_for_arrivals(problem: Problem, arrivals: int, gamma: float, keywords: Mapping[str, Any]) -> CellPlan:
    """`keywords` are those of `solve`. The replan takes the overrides from the old plan, and only it is timed."""
    cell = cast(Cell, problem)  # `settle_arrivals` refuses any other kind.
    before = cell.model_copy(update={"jobs": cell.jobs[:-arrivals]})
    old = run_solve(*settle(before, _FIRST_SEARCH | overrides("cell", keywords)), Monitor()).plan
    terms = Terms(at=int(_SHARE_DONE * old.makespan), gamma=gamma)
    return settle_replan(cell, old, terms, {name: keywords[name] for name in _SEARCH_OPTIONS}).run(Monitor()).plan
