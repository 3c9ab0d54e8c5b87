"""This module compares a whole log with a plan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from mining.conformance.alignment import Aligner
from mining.conformance.findings import NOT_IN_LOG, NOT_IN_PLAN, Finding
from mining.conformance.orders import Criteria, OrderComparison
from mining.conformance.reports import Downtime, Report, reports_by_order
from mining.conformance.staffing import staffed_tasks, workers_among
from shopfloor.errors import InputError
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import show_some


class History(NamedTuple):
    """`orders` and `tasks` count those on both sides. `aspects` are those that the log allows to be compared."""

    findings: tuple[Finding, ...]
    orders: int
    tasks: int
    aspects: tuple[str, ...]
    notes: tuple[str, ...]


def compare_history(shop: Shop, plan: Plan, log: pd.DataFrame, tolerance: float) -> History:
    """`plan` has a lot for each task of `shop`. `tolerance` is a share of a task's planned time."""
    reports = reports_by_order(log)
    planned = dict.fromkeys(order.id for order in shop.orders)
    if planned.keys().isdisjoint(reports):
        raise _no_match("order", "case", reports, planned)
    lots: defaultdict[str, defaultdict[str, list[Lot]]] = defaultdict(lambda: defaultdict(list))
    for lot in plan.lots:
        lots[lot.order][lot.task].append(lot)
    criteria, notes = _criteria(shop, plan, reports, tolerance, Downtime(shop, log))

    found: list[Finding] = []
    orders = tasks = inexact = 0
    for order in shop.orders:
        if order.id not in reports:
            found.append(Finding(order.id, "", NOT_IN_LOG, "planned, but never reported"))
            continue
        comparison = OrderComparison(order, lots[order.id], reports[order.id], criteria)
        found += comparison.findings()
        orders, tasks = orders + 1, tasks + len(comparison.reported)
        inexact += not comparison.alignment.optimal
    if not tasks:
        task_ids = dict.fromkeys(lot.task for lot in plan.lots)
        raise _no_match("task", "task", sorted(criteria.activities), task_ids)
    found += [Finding(order, "", NOT_IN_PLAN, "reported, but not planned") for order in reports if order not in planned]
    if inexact:
        notes.append(
            f"{inexact:,} of the orders were too tangled to align exactly in the time allowed. "
            "Their routing deviations are real, but a shorter list might explain the log too."
        )
    known = {
        "routing": True,
        "workstation": criteria.by_workstation or bool(criteria.workers),
        "duration": criteria.tolerance is not None,
    }
    return History(tuple(found), orders, tasks, tuple(aspect for aspect in known if known[aspect]), tuple(notes))


def _criteria(
    shop: Shop, plan: Plan, reports: Mapping[str, list[Report]], tolerance: float, downtime: Downtime
) -> tuple[Criteria, list[str]]:
    rows = [report for trace in reports.values() for report in trace]
    stations = {report.workstation for report in rows} - {""}
    by_workstation = any(station.id in stations for station in shop.workstations)
    timed = any(report.end > report.start for report in rows)
    notes = []
    if not by_workstation:
        named = f"only {show_some(sorted(stations), 3)}, none of the shop's" if stations else "none"
        notes.append(f"Workstations are not compared: the log names {named}.")
    logged = {name for report in rows for name in report.workers}
    workers = workers_among(shop, logged)
    if logged and shop.resources and not workers:
        notes.append(
            f"Workers are not compared: the log names only {show_some(sorted(logged), 3)}, none of the shop's."
        )
    if not timed:
        notes.append("Durations are not compared: the log does not say how long anything took.")
    elif not downtime.located:
        notes.append("The shop has no start, so pauses for downtime cannot be taken out of the reported times.")
    elif downtime.zone:
        notes.append(f"The shop's start names no zone, so its shifts are taken to be in the log's: {downtime.zone}.")
    criteria = Criteria(
        downtime=downtime,
        shop=shop,
        least_difference=_least_difference(shop, rows),
        suppliers={station.id for station in shop.workstations if station.outside},
        tolerance=tolerance if timed else None,
        by_workstation=by_workstation,
        activities={report.activity for report in rows},
        aligner=Aligner(),
        workers=workers,
        staffed=staffed_tasks(shop, plan),
    )
    return criteria, notes


def _least_difference(shop: Shop, reports: list[Report]) -> float:
    """A decimal plan is finer than most logs, and a log of whole minutes cannot contradict it by less than one."""
    times = [round(time, 6) for each in reports for time in (each.start, each.end, each.booked or 0)]
    steps = [seconds for seconds in (60, 1) if shop.format > 1 and not any(time % seconds for time in times)]
    return round(max(float(shop.grid.step), max(steps, default=0) / shop.seconds_per_unit), 9)


def _no_match(noun: str, role: str, logged: Iterable[str], planned: Iterable[str]) -> InputError:
    return InputError(
        f"no {noun} of the log ({show_some(logged, 3)}) is in the plan ({show_some(planned, 3)})",
        f"Give the log of this plan's orders, or name the column that holds the same ids with --column {role}=NAME.",
    )
