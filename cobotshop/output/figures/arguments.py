"""This module refuses arguments that cannot be drawn."""

from typing import TypeVar

from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show

_T = TypeVar("_T")
PASS_A_SHOP = "Pass the shop first, then its plan."
PASS_A_PLAN = "Pass result.plan or read_plan(path)."


def wrong_type(value: object, kind: type, cure: str) -> InputError:
    return InputError(f"expected a {kind.__name__}, not {type(value).__name__}", cure)


def require(value: object, kind: type[_T], cure: str) -> _T:
    if not isinstance(value, kind):
        raise wrong_type(value, kind, cure)
    return value


def require_plan_of_line(line: Line, plan: object) -> LinePlan:
    plan = require(plan, LinePlan, PASS_A_PLAN)
    if not all(1 <= number <= line.stations for number in {*plan.cobots, *(done.station for done in plan.tasks)}):
        raise InputError("the plan names a station that the line lacks", "Give the line it was made for.")
    return plan


def require_plan_of(shop: Shop, plan: object) -> Plan:
    require(shop, Shop, PASS_A_SHOP)
    plan = require(plan, Plan, PASS_A_PLAN)
    if not plan.lots:
        raise InputError("the plan has no lots", "Pass a plan that solve made.")
    known = {workstation.id for workstation in shop.workstations}
    if unknown := {*plan.cobots, *(lot.workstation for lot in plan.lots)} - known:
        raise InputError(
            f"the plan names the workstation {show(min(unknown))}, which the shop lacks",
            "Give the shop it was made for.",
        )
    return plan
