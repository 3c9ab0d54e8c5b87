"""Replans inside a study: a cell's last jobs arrive while a plan for the others is being followed."""

from collections.abc import Mapping
from typing import Any

from cobotshop import api
from cobotshop.planning.replanning.api import replan
from cobotshop.solving.cell_options import settle_overrides
from cobotshop.solving.kinds import Problem, require_cell
from cobotshop.solving.options import whole_option
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError

ARRIVAL_OPTIONS = ("arrivals", "gamma")

# Stored runs rest on these two: every method and seed must meet the same old plan at the same moment.
_FIRST_SEARCH: dict[str, Any] = {"iterations": 12, "seed": 0, "threads": 1, "guide": "none"}
_SHARE_DONE = 0.25

_SEARCH_OPTIONS = ("algorithm", "guide", "time", "iterations", "seed", "threads")


def settle_arrivals(problem: Problem, options: Mapping[str, Any]) -> dict[str, Any]:
    """A method's `arrivals` and `gamma`, checked; nothing if it has neither."""
    given = [name for name in ARRIVAL_OPTIONS if name in options]
    if not given:
        return {}
    jobs = len(require_cell(problem, given[0]).jobs)
    if len(given) == 1:
        raise InputError("arrivals and gamma go together", "Give both, or neither.", place=given[0])
    if jobs == 1:
        raise InputError("the cell has one job, so none can arrive later", "Use a larger cell.", place="arrivals")
    for name in ("speedups", "relaxed_bound"):
        if name in options:
            raise InputError("a replan takes none", "Leave it out, or leave out arrivals and gamma.", place=name)
    from cobotshop.planning.replanning.terms import settle_gamma

    arrivals = whole_option("arrivals", options["arrivals"], 1, jobs - 1)
    return {"arrivals": arrivals, "gamma": settle_gamma(options["gamma"])}


def replan_for_arrivals(cell: Cell, arrivals: int, gamma: float, keywords: Mapping[str, Any]) -> CellPlan:
    """`keywords` are those of `solve`. The replan takes the overrides from the old plan, and only it is timed."""
    rules = settle_overrides(keywords)
    old = api.solve(cell.model_copy(update={"jobs": cell.jobs[:-arrivals]}), **_FIRST_SEARCH, **rules).plan
    search = {name: keywords[name] for name in _SEARCH_OPTIONS}
    return replan(cell, old, at=int(_SHARE_DONE * old.makespan), gamma=gamma, **search).plan
