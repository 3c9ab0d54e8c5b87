"""The text that commands print about a plan. Each kind of problem has a module that fulfils `Summary`."""

from typing import Any

from cobotshop.output.summaries import cell, line, shop
from cobotshop.output.summaries.protocol import Summary
from cobotshop.solving.kinds import Problem, kind_of

_SUMMARIES: dict[str, Summary[Any, Any]] = {"shop": shop, "line": line, "cell": cell}


def summary_of(problem: Problem) -> Summary[Any, Any]:
    return _SUMMARIES[kind_of(problem).NOUN]
