"""Sends a request to replan to the module for its kind of problem, which is imported only then."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from cobotshop.planning.replanning.result import Replan
from cobotshop.planning.replanning.terms import Terms
from cobotshop.solving.kinds import Problem, kind_of, plan_for, require_command, require_shop
from cobotshop.solving.monitor import Monitor


class Request(Protocol):
    """A request that has been checked. Only `run` is slow."""

    def run(self, monitor: Monitor) -> Replan: ...


def settle_replan(
    problem: Problem, plan: object, terms: Terms, given: Mapping[str, Any], plan_file: Path | None = None
) -> Request:
    require_command(problem, "replan")
    old = plan_for(problem, plan, file=plan_file)
    from cobotshop.planning.replanning import shop
    from cobotshop.planning.replanning.cell import replan as cell

    by_kind: dict[str, Any] = {"shop": shop.settle_request, "cell": cell.settle_request}
    return by_kind[kind_of(problem).NOUN](problem, old, terms, given)


def settle_promise(
    problem: Problem,
    plan: object,
    order: str | None,
    terms: Terms,
    given: Mapping[str, Any],
    plan_file: Path | None = None,
) -> Request:
    shop = require_shop(problem, "replan")
    from cobotshop.planning.replanning import promise

    return promise.settle_request(shop, plan_for(shop, plan, file=plan_file), order, terms, given)
