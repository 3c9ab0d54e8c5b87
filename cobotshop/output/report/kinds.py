"""The table in this module holds what differs by kind of problem in the pages and sections that the kinds share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from cobotshop.output.dates import when_done
from cobotshop.output.report.phrases import CELL_TERMS, LINE_TERMS, cycle_change, effect, shop_terms, stations_named
from cobotshop.output.wording import duration, shows_cost
from cobotshop.phrases import listed
from cobotshop.solving.kinds import Problem, kind_of


class KindWording(NamedTuple):
    """The defaults are a shop's. The fields from `reached` on serve the report on a sweep."""

    terms: Callable[[Any, Any], str] = lambda shop, goal: shop_terms(shop, cost=shows_cost(shop, goal))
    stands_for: str = "the shop's file, or for --example"
    refused_options: tuple[str, ...] = ()
    """A run records these options, but the command that repeats it must leave them out."""
    reached: Callable[[Any, Any], str] = lambda shop, span: f"all work is done {when_done(shop, span)}"
    places: Callable[[Sequence[str]], str] = listed
    effect: Callable[[Any, Any, Any], str] = lambda shop, plan, other: (
        f"the work {effect(shop, plan.objective, plan, other)}"
    )


_KINDS = {
    "shop": KindWording(),
    "line": KindWording(
        terms=lambda *_: LINE_TERMS,
        stands_for="the line's file",
        reached=lambda line, span: f"the cycle time is {duration(line, span)}",
        places=stations_named,
        effect=lambda line, plan, other: f"the cycle is {cycle_change(line, plan.cycle_time, other.cycle_time)}",
    ),
    "cell": KindWording(
        terms=lambda *_: CELL_TERMS, stands_for="the cell's file", refused_options=("cobots", "objective")
    ),
}


def wording_of(problem: Problem) -> KindWording:
    return _KINDS[kind_of(problem).NOUN]
