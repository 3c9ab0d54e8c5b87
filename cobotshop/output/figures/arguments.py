"""Refusing arguments that cannot be drawn."""

from typing import TypeVar

from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show

_T = TypeVar("_T")


def require(value: object, kind: type[_T], cure: str) -> _T:
    if not isinstance(value, kind):
        raise InputError(f"expected a {kind.__name__}, not {type(value).__name__}", cure)
    return value


def require_plan(plan: object) -> Plan:
    return require(plan, Plan, "Pass result.plan or read_plan(path).")


def require_cell_plan(plan: object) -> CellPlan:
    return require(plan, CellPlan, "Pass result.plan or read_plan(path).")


def require_plan_of_line(line: Line, plan: object) -> LinePlan:
    plan = require(plan, LinePlan, "Pass result.plan or read_plan(path).")
    if not all(1 <= number <= line.stations for number in {*plan.cobots, *(done.station for done in plan.tasks)}):
        raise InputError("the plan names a station that the line lacks", "Give the line it was made for.")
    return plan


def require_plan_of(shop: Shop, plan: object) -> Plan:
    require(shop, Shop, "Pass the shop first, then its plan.")
    plan = require_plan(plan)
    if not plan.lots:
        raise InputError("the plan has no lots", "Pass a plan that solve made.")
    known = {workstation.id for workstation in shop.workstations}
    if strangers := {*plan.cobots, *(lot.workstation for lot in plan.lots)} - known:
        raise InputError(
            f"the plan names the workstation {show(min(strangers))}, which the shop lacks",
            "Give the shop it was made for.",
        )
    return plan
