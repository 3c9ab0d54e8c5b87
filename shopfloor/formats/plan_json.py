"""This module reads and writes plan.json.

Reading tests the file's shape only; whether the plan keeps the rules is for the checker.
"""

from collections.abc import Callable
from typing import Any

from shopfloor import limits
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.files import StrPath, write_text
from shopfloor.formats.cell_plan_json import cell_plan_fields, cell_plan_from
from shopfloor.formats.decoding import naming, read_text
from shopfloor.formats.json_text import PLAN, dump_object, open_envelope, parse_object
from shopfloor.formats.line_plan_json import line_plan_fields, line_plan_from
from shopfloor.formats.shop_plan_json import shop_plan_fields, shop_plan_from
from shopfloor.lazy import collector_paused
from shopfloor.line.plan import LinePlan
from shopfloor.shop.plan import Plan

_READERS: dict[str, Callable[[dict[str, Any]], LinePlan | CellPlan]] = {
    "line": line_plan_from,
    "cell": cell_plan_from,
}
_MARKS = {"shop": {"lots"}, "line": {"cycle_time"}, "cell": {"moves"}}


@collector_paused()
def read_plan(path: StrPath) -> Plan | LinePlan | CellPlan:
    """Read a plan of any kind."""
    with naming(path):
        text = read_text(path, limit=limits.PLAN_BYTES)
        if not text.lstrip().startswith(("{", "[", "/")):
            raise InputError("this is not JSON", "Give the plan.json of a run.")
        kind, version, fields = open_envelope(parse_object(text, float), PLAN, _MARKS)
        return shop_plan_from(fields, version) if kind == "shop" else _READERS[kind](fields)


def write_plan(plan: Plan | LinePlan | CellPlan, path: StrPath, *, due_dates: bool = False) -> None:
    """Write a plan of any kind. `due_dates` says that its shop has some."""
    version = 1
    if isinstance(plan, LinePlan):
        kind, fields = "line", line_plan_fields(plan)
    elif isinstance(plan, CellPlan):
        kind, fields = "cell", cell_plan_fields(plan)
    else:
        kind, fields, version = "shop", shop_plan_fields(plan, due_dates=due_dates), plan.format or 1
    write_text(path, dump_object({"format": f"{PLAN}/{version}", "kind": kind, **fields}))
