"""The kinds of problem. Each is a module that fulfils `Kind`, and is listed here."""

from pathlib import Path
from typing import Any

from cobotshop.kinds import line, shop
from cobotshop.kinds.protocol import AnyPlan, Kind, Problem
from cobotshop.sources import source_of
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.plan import Plan
from shopfloor.shop import Shop

__all__ = ["KINDS", "AnyPlan", "Problem", "kind_of", "plan_for", "require_shop"]

_SHOP: Kind[Shop, Plan] = shop
_LINE: Kind[Line, LinePlan] = line
KINDS: tuple[Kind[Any, Any], ...] = (_SHOP, _LINE)


def kind_of(problem: object) -> Kind[Any, Any]:
    for kind in KINDS:
        if isinstance(problem, kind.PROBLEM):
            return kind
    expected = " or ".join(f"a {kind.PROBLEM.__name__}" for kind in KINDS)
    raise InputError(f"expected {expected}, not {type(problem).__name__}", "Pass read(path) or ShopBuilder's build().")


def require_shop(problem: object, command: str) -> Shop:
    """For the commands that only shops have."""
    if isinstance(problem, Shop):
        return problem
    cause = f"{command} works on shops, and this is a {kind_of(problem).NOUN}"
    source = source_of(problem)
    raise InputError(cause, "Use solve, check or sweep.", file=source.as_typed if source else "")


def plan_for(problem: Problem, plan: object, *, file: Path | None = None, place: str = "") -> Any:
    """`plan` itself, if it is of the problem's kind."""
    kind = kind_of(problem)
    if isinstance(plan, kind.PLAN):
        return plan
    if other := next((other for other in KINDS if isinstance(plan, other.PLAN)), None):
        cause = f"this is a {other.NOUN}'s plan, but the problem is a {kind.NOUN}"
        cure = f"Give a plan that was made for this {kind.NOUN}."
    else:
        cause = f"expected a {kind.PLAN.__name__}, not {type(plan).__name__}"
        cure = "Pass result.plan or read_plan(path)."
    raise InputError(cause, cure, file=str(file or ""), place=place)
