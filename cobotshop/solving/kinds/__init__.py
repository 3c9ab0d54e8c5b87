"""The kinds of problem. Each is a module that fulfils `Kind`, and is listed here."""

from pathlib import Path
from typing import Any, cast

from cobotshop.solving.kinds import cell, line, shop
from cobotshop.solving.kinds.protocol import AnyPlan, Kind, Problem
from cobotshop.solving.sources import source_of
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

__all__ = ["KINDS", "AnyPlan", "Problem", "kind_of", "plan_for", "require_command", "require_kind", "require_shop"]

_SHOP: Kind[Shop, Plan] = shop
_LINE: Kind[Line, LinePlan] = line
_CELL: Kind[Cell, CellPlan] = cell
KINDS: tuple[Kind[Any, Any], ...] = (_SHOP, _LINE, _CELL)


def kind_of(problem: object) -> Kind[Any, Any]:
    for kind in KINDS:
        if isinstance(problem, kind.PROBLEM):
            return kind
    expected = " or ".join(f"a {kind.PROBLEM.__name__}" for kind in KINDS)
    raise InputError(f"expected {expected}, not {type(problem).__name__}", "Pass read(path) or ShopBuilder's build().")


def require_kind(problem: object, noun: str, option: str, cure: str = "Leave it out.") -> None:
    """Refuse an option that only another kind of problem has."""
    if noun != (own := kind_of(problem).NOUN):
        raise InputError(f"it applies to a {noun}, and this is a {own}", cure, place=option)


def require_command(problem: object, command: str) -> None:
    kind, source = kind_of(problem), source_of(problem)
    if command not in kind.COMMANDS:
        takers = " and ".join(f"{each.NOUN}s" for each in KINDS if command in each.COMMANDS)
        cause = f"{command} works on {takers}, and this is a {kind.NOUN}"
        cure = f"Use {', '.join(kind.COMMANDS[:-1])} or {kind.COMMANDS[-1]}."
        raise InputError(cause, cure, file=source.as_typed if source else "")


def require_shop(problem: object, command: str) -> Shop:
    """Do as `require_command` does, for a command that only shops have."""
    require_command(problem, command)
    return cast(Shop, problem)


def plan_for(problem: Problem, plan: object, *, file: Path | None = None, place: str = "") -> Any:
    """Return the plan if it is of the problem's kind, and refuse it otherwise."""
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
