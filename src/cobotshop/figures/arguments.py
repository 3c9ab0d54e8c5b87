"""Refusing arguments that cannot be drawn."""

from shopfloor.errors import InputError
from shopfloor.plan import Plan
from shopfloor.shop import Shop
from shopfloor.wording import show


def require(value: object, kind: type, cure: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"expected a {kind.__name__}, not {type(value).__name__}", cure)


def require_plan(plan: Plan) -> None:
    require(plan, Plan, "Pass result.plan or read_plan(path).")


def require_plan_of(shop: Shop, plan: Plan) -> None:
    require(shop, Shop, "Pass the shop first, then its plan.")
    require_plan(plan)
    if not plan.lots:
        raise InputError("the plan has no lots", "Pass a plan that solve made.")
    known = {workstation.id for workstation in shop.workstations}
    if strangers := {*plan.cobots, *(lot.workstation for lot in plan.lots)} - known:
        raise InputError(
            f"the plan names the workstation {show(min(strangers))}, which the shop lacks",
            "Give the shop it was made for.",
        )
