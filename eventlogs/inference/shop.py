"""This module runs the stages of inference in turn, and builds the shop from their results."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.inference import routings
from eventlogs.inference.alternatives import infer_alternatives
from eventlogs.inference.breakdowns import fit_breakdowns, set_aside
from eventlogs.inference.capacities import infer_capacities, stated_capacities
from eventlogs.inference.operations import Operations, merge_reports
from eventlogs.inference.releases import infer_releases
from eventlogs.inference.reports import Findings, Reports, collect_reports
from eventlogs.inference.shifts import Shifts, infer_shifts
from eventlogs.inference.variation import fit_variation
from eventlogs.inference.workers import Workers, infer_workers
from shopfloor import limits
from shopfloor.shop.grid import Grid
from shopfloor.shop.shop import SECONDS_PER_UNIT, Shop
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show_some

_COBOT_FACTOR = Shop.model_fields["cobot_factor"].default
_SHORT_SECONDS, _FINE_DECIMALS = 60, 4
"""Where most operations are shorter than this, hundredths of a minute are too coarse, and times get more decimals."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """These choices are left to the user; `cobotshop.from_log` explains them."""

    releases: str = "auto"
    alternatives: bool = True
    by_activity: bool = False
    side_by_side: bool = False
    estimate_times: bool = False
    shifts: bool = False
    workers: bool = True
    breakdowns: bool = True


class Work(NamedTuple):
    """This is what was done and when, and the `stops` in which workstations were broken down."""

    reports: Reports
    shifts: Shifts | None
    operations: Operations
    stops: pd.DataFrame


def find_work(log: pd.DataFrame, rules: Rules, findings: Findings) -> Work:
    reports = collect_reports(log, findings, estimate_times=rules.estimate_times, breakdowns=rules.breakdowns)
    shifts = infer_shifts(reports, findings) if rules.shifts else None
    pieces = shifts.pieces if shifts else None
    reports, stops = set_aside(reports, pieces, findings)
    operations = merge_reports(reports, stops, findings, by_activity=rules.by_activity, pieces=pieces)
    return Work(reports, shifts, operations, stops)


def infer_shop(log: pd.DataFrame, rules: Rules) -> tuple[Shop, Findings]:
    findings = Findings()
    reports, shifts, operations, stops = find_work(log, rules, findings)
    table = operations.table
    refuse_count(len(table), "operations", limits.TASKS)
    link = routings.side_by_side if reports.of_plan or rules.side_by_side else routings.chain
    predecessors = link(table, findings)
    capacities = (stated_capacities if reports.of_plan else infer_capacities)(operations, findings)
    alternatives = _alternatives(reports, table, rules, findings)
    elapsed = table["work"] / (table["workstation"].map(shifts.open_share) if shifts else 1)
    releases = infer_releases(table.assign(work=elapsed), capacities, findings, rule=rules.releases)
    times = _choose_times(reports, table["work"], findings)
    tasks = _tasks(table, predecessors, alternatives, times)
    workstations = _workstations(table, capacities, findings)
    workers = infer_workers(reports, shifts, findings) if rules.workers and not reports.of_plan else Workers()
    workstations = [fields | workers.fields(fields["id"]) for fields in workstations]
    if any(name in log for name in (columns.HOLDS[0].resource, columns.WAIT, columns.VARIES)):
        findings.assume("The plan's resources, waits and steps of capacity are not inferred: its own shop has them.")
    if shifts and (shifts.weeks or workers.have_shifts):
        workstations = [fields | shifts.fields(fields["id"]) for fields in workstations]
        tasks = {order: [task | {"pausable": True} for task in own] for order, own in tasks.items()}
        hours = "keeps to these shifts, and every task may pause between them. It has no holidays, overtime"
    else:
        hours = "works round the clock, with no shifts"
    orders = [fields | {"tasks": tasks[fields["id"]]} for fields in _orders(table, releases, times, findings)]
    staff = {"resources": workers.resources} if workers.resources else {}
    variations = fit_variation(reports, table, findings)
    breakdowns = {
        name: {"breakdowns": {"mtbf": times.length(means.mtbf), "mttr": times.length(means.mttr)}}
        for name, means in fit_breakdowns(reports, stops, operations.intervals, findings).items()
    }
    workstations = [own | variations.fields(own["id"]) | breakdowns.get(own["id"], {}) for own in workstations]
    settings = times.fields | staff | variations.fields()
    shop = Shop.model_validate({"format": 2, **settings, "workstations": workstations, "orders": orders})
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


class _Times(NamedTuple):
    """These turn the reports' times into the shop's. `fields` are the shop's own that say how time is counted."""

    fields: dict[str, Any]
    grid: Grid
    per_unit: int
    """The shop's unit holds this many of the reports'."""
    lead: float
    """The shop starts this long before the reports' origin, in their unit."""

    def length(self, time: float) -> float:
        """Return the nearest time on the grid, which is above 0 if `time` is."""
        return self.grid.time(max(self.grid.ticks(time / self.per_unit), int(time > 0)))

    def moment(self, time: float) -> float:
        return self.grid.tidy(max(time + self.lead, 0) / self.per_unit)


def _choose_times(reports: Reports, work: pd.Series, findings: Findings) -> _Times:
    """A factory's shop is always in minutes, so that a longer log of it never changes the scale of its costs."""
    start, unit, decimals = reports.origin, reports.unit, reports.decimals
    if not reports.of_plan:
        start, unit = start.replace(second=0), "min"
        decimals = _FINE_DECIMALS if work[work > 0].median() < _SHORT_SECONDS else 0
    fields: dict[str, Any] = {"start": start, "timezone": reports.timezone, "time_unit": unit}
    usual = Shop.model_construct(format=2, time_unit=unit, workstations=(), orders=()).grid.step
    resolution = Decimal(usual.numerator) / usual.denominator
    if (finer := Decimal(10) ** -decimals) < resolution:
        fields["resolution"] = resolution = finer
    zone = f" Dates and shifts follow the clocks of {reports.timezone}." if reports.timezone else ""
    findings.assume(f"Times are in {unit}, to the nearest {resolution:f}, and time 0 is {start.isoformat()}.{zone}")
    per_unit = SECONDS_PER_UNIT[unit] // SECONDS_PER_UNIT[reports.unit]
    return _Times(fields, Grid(Fraction(resolution)), per_unit, (reports.origin - start).total_seconds())


def _orders(table: pd.DataFrame, releases: pd.Series, times: _Times, findings: Findings) -> list[dict[str, Any]]:
    """Return the orders without their tasks, by their first starts. A log's last word on an order counts."""
    stated = table.assign(
        product=table["product"].str[: limits.NAME_LENGTH].mask(table["product"] == ""),
        weight=table["weight"].where(np.isfinite(table["weight"]) & (table["weight"] > 0)),
    )
    facts = stated.groupby("order").agg(
        start=("start", "min"), product=("product", "last"), due=("due", "last"), weight=("weight", "last")
    )
    orders = []
    for order, _, product, due, weight in facts.sort_values("start", kind="stable").itertuples():
        fields = {"id": order, "release": releases[order] and times.moment(releases[order])}
        fields |= {} if pd.isna(product) else {"product": product}
        fields |= {} if pd.isna(due) else {"due": times.moment(due)}
        orders.append(fields | ({} if pd.isna(weight) else {"weight": weight}))
    if named := facts["product"].count():
        findings.assume(f"{named:,} of {len(facts):,} orders name a product; there are {facts['product'].nunique():,}.")
    if dated := facts["due"].count():
        overdue = (facts["due"] < -times.lead).sum()
        early = f" Those due before time 0 ({overdue:,}) are due then." if overdue else ""
        findings.assume(f"{dated:,} of {len(facts):,} orders have a due date, which a plan will aim at.{early}")
    if (weights := facts["weight"].dropna()).ne(1).any():
        findings.assume(f"Lateness has the log's weight in {len(weights):,} of {len(facts):,} orders, and otherwise 1.")
    return orders


def _tasks(
    table: pd.DataFrame, predecessors: routings.Predecessors, alternatives: list[dict[str, float]], times: _Times
) -> dict[str, list[dict[str, Any]]]:
    """Return the tasks of each order."""
    ids = routings.name_tasks(table)
    orders: dict[str, list[dict[str, Any]]] = {}
    rows = table[["order", "workstation", "work", "cobot"]].itertuples(index=False)
    for number, (order, workstation, work, cobot) in enumerate(rows):
        if cobot:
            work = times.length(work) * times.per_unit / float(_COBOT_FACTOR)
        options: list[dict[str, Any]] = [{"workstation": workstation}]
        for other, factor in alternatives[number].items():
            options.append({"workstation": other, "duration": times.length(work * factor)})
        task = {"id": ids[number], "duration": times.length(work), "options": options}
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
    suppliers = [name for name, outside in table.groupby("workstation")["outside"].all().items() if outside]
    if suppliers:
        findings.assume(f"These are suppliers, whose times are lead times and no work: {show_some(suppliers)}.")
    groups = latest["group"].to_dict() if "group" in latest else {}
    return [
        {"id": name, "capacity": capacity, "cobot": "fixed" if name in fixed else "allowed"}
        | ({"group": groups[name]} if groups.get(name) else {})
        | ({"outside": True, "capacity": "unlimited", "cobot": "never"} if name in suppliers else {})
        for name, capacity in capacities.items()
    ]
