"""This module runs the stages of inference in turn, and builds the shop from their results."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import pandas as pd

from eventlogs.inference import routings
from eventlogs.inference.alternatives import infer_alternatives
from eventlogs.inference.capacities import infer_capacities, stated_capacities
from eventlogs.inference.operations import merge_reports
from eventlogs.inference.releases import infer_releases
from eventlogs.inference.reports import Findings, Reports, collect_reports
from eventlogs.inference.shifts import infer_shifts
from shopfloor import limits
from shopfloor.shop.shop import SECONDS_PER_UNIT, Shop
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show_some

_COBOT_FACTOR = Shop.model_fields["cobot_factor"].default
_LONG_MINUTES = 30
"""A cobot's time is rounded down to the unit, which would flatter it on tasks of only a few units."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """These choices are left to the user; `cobotshop.from_log` explains them."""

    releases: str = "auto"
    alternatives: bool = True
    by_activity: bool = False
    side_by_side: bool = False
    estimate_times: bool = False
    shifts: bool = False


def infer_shop(log: pd.DataFrame, rules: Rules) -> tuple[Shop, Findings]:
    findings = Findings()
    reports = collect_reports(log, findings, estimate_times=rules.estimate_times)
    shifts = infer_shifts(reports, findings) if rules.shifts else None
    pieces = shifts.pieces if shifts else None
    operations = merge_reports(reports, findings, by_activity=rules.by_activity, pieces=pieces)
    table = operations.table
    refuse_count(len(table), "operations", limits.TASKS)
    link = routings.side_by_side if reports.of_plan or rules.side_by_side else routings.chain
    predecessors = link(table, findings)
    capacities = (stated_capacities if reports.of_plan else infer_capacities)(operations, findings)
    alternatives = _alternatives(reports, table, rules, findings)
    elapsed = table["work"] / (table["workstation"].map(shifts.open_share) if shifts else 1)
    releases = infer_releases(table.assign(work=elapsed), capacities, findings, rule=rules.releases)
    unit = _choose_unit(reports, table, rules, findings)
    step = SECONDS_PER_UNIT[unit] // SECONDS_PER_UNIT[reports.unit]
    tasks = _tasks(table, predecessors, alternatives, step)
    workstations = _workstations(table, capacities, findings)
    if shifts and shifts.weeks:
        workstations = [fields | shifts.fields(fields["id"]) for fields in workstations]
        tasks = {order: [task | {"pausable": True} for task in own] for order, own in tasks.items()}
        hours = "keeps to these shifts, and every task may pause between them. It has no holidays, overtime"
    else:
        hours = "works round the clock, with no shifts"
    shop = Shop.model_validate(
        {
            "start": reports.origin,
            "time_unit": unit,
            "workstations": workstations,
            "orders": [
                {"id": order, "release": round(releases[order] / step), "tasks": tasks[order]}
                for order in table.groupby("order")["start"].min().sort_values(kind="stable").index
            ],
        }
    )
    findings.assume(
        f"A plan of this shop {hours}, breakdowns or waits for material. Do not measure "
        "it against the history in the log: the gain from cobots is plan against plan, as `cobotshop sweep` gives it."
    )
    return shop, findings


def _alternatives(reports: Reports, table: pd.DataFrame, rules: Rules, findings: Findings) -> list[dict[str, float]]:
    if rules.alternatives and not reports.of_plan:
        return infer_alternatives(table, findings)
    why = ": a plan does not show where else it could" if rules.alternatives else ", as asked"
    findings.assume(f"Every task stays where it ran{why}.")
    return [{}] * len(table)


def _choose_unit(reports: Reports, table: pd.DataFrame, rules: Rules, findings: Findings) -> str:
    unit, work = reports.unit, table["work"]
    shifts_need_seconds = rules.shifts and reports.origin.second  # Shifts begin whole units after the start.
    if not (reports.of_plan or shifts_need_seconds or (work % 60).any()) and work.median() >= 60 * _LONG_MINUTES:
        unit = "min"
    findings.assume(f"Times are in whole {unit}, and time 0 is {reports.origin.isoformat()}.")
    return unit


def _tasks(
    table: pd.DataFrame, predecessors: routings.Predecessors, alternatives: list[dict[str, float]], step: int
) -> dict[str, list[dict[str, Any]]]:
    """Return the tasks of each order. `step` is the shop's unit in the times of `table`."""
    ids = routings.name_tasks(table)
    orders: dict[str, list[dict[str, Any]]] = {}
    rows = table[["order", "workstation", "work", "cobot"]].itertuples(index=False)
    for number, (order, workstation, work, cobot) in enumerate(rows):
        duration = max(round(work / step), int(work > 0))
        if cobot:  # This is the least time that the rules round down to what was seen.
            duration = math.ceil(duration / Fraction(_COBOT_FACTOR))
        options: list[dict[str, Any]] = [{"workstation": workstation}]
        for other, factor in alternatives[number].items():
            options.append({"workstation": other, "duration": round(duration * factor)})
        task = {"id": ids[number], "duration": duration, "options": options}
        earlier = orders.setdefault(order, [])
        if predecessors[number] != ([number - 1] if earlier else []):
            task["after"] = [ids[each] for each in predecessors[number]]
        earlier.append(task)
    return orders


def _workstations(table: pd.DataFrame, capacities: dict[str, int | str], findings: Findings) -> list[dict[str, Any]]:
    latest = table.sort_values("start", kind="stable").groupby("workstation").last()
    fixed = latest.index[latest["cobot"]].tolist()
    if table["cobot"].any():
        findings.assume(
            f"Times of tasks done with a cobot ({table['cobot'].sum():,}) are divided by {_COBOT_FACTOR}, to give the "
            f"time without one. The cobot stays, as a fixed one, on: {show_some(fixed) or 'no workstation'}."
        )
    findings.assume(
        f"A cobot may stand on any workstation{' that has none' * bool(fixed)}, and multiplies its times by "
        f'{_COBOT_FACTOR}. No log shows that: set "cobot" to "never" where none could help. Costs are not inferred.'
    )
    groups = latest["group"].to_dict() if "group" in latest else {}
    return [
        {"id": name, "capacity": capacity, "cobot": "fixed" if name in fixed else "allowed"}
        | ({"group": groups[name]} if groups.get(name) else {})
        for name, capacity in capacities.items()
    ]
