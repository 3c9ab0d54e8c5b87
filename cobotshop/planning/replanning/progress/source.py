"""This module tells a filled-in plan.xlsx from a log, and keeps the reports that can be true of the shop."""

from contextlib import nullcontext
from os import PathLike
from pathlib import Path

import pandas as pd

from cobotshop.planning.replanning.progress.lists import read_lists
from cobotshop.planning.replanning.progress.logs import read_log_file, reports_of
from cobotshop.planning.replanning.progress.reports import FINISHED, MADE, STARTED, Report, note
from shopfloor.errors import InputError
from shopfloor.formats.archives import open_unpacked
from shopfloor.formats.decoding import naming
from shopfloor.sheets import parse_sheets
from shopfloor.sheets.reading import ZIP_MARK
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, show_some, task_place

MOST_DAYS_EARLY = 180
"""Work that is reported longer before the shop's start than this has a wrong year."""


def read_progress(progress: object, shop: Shop, at: float | None) -> tuple[list[Report], float]:
    """Return the reports, and `at` or else the last time that they name."""
    if not isinstance(progress, pd.DataFrame | str | PathLike):
        cause = f"expected a path or a pandas DataFrame, not {type(progress).__name__}"
        raise InputError(cause, "Pass plan.xlsx filled in, a log's file, or a table from read_log.", place="progress")
    with nullcontext() if isinstance(progress, pd.DataFrame) else naming(progress):
        reports = _known(_read(progress, shop, at), shop)
        times = [time for each in reports for time in (each.start, each.end) if time is not None]
        if at is None and not times:
            raise InputError("no time is reported", "Say when the new plan takes over (--at).")
        moment = shop.grid.tidy(max(0, *times)) if at is None else at
        for each in reports:
            _require_possible(each, shop, moment)
    early = [f"{show(each.order)} {show(each.task)}" for each in reports if min(each.start or 0, each.end or 0) < 0]
    note("Work before the shop's start counts from that start", early)
    return reports, moment


def _read(progress: pd.DataFrame | str | PathLike[str], shop: Shop, at: float | None) -> list[Report]:
    if isinstance(progress, pd.DataFrame):
        return reports_of(progress, shop, at)
    with open_unpacked(progress) as stream:
        head = stream.read(4096)
        is_table = head.startswith(ZIP_MARK) or MADE.lower().encode() in head.lower()
        sheets = parse_sheets(head + stream.read()) if is_table else []
    if (reports := read_lists(sheets, shop, at)) is None:
        if any(str(cell).startswith("Dispatch list") for sheet in sheets for cell in sheet.cells.to_numpy()[:2].flat):
            raise InputError("the dispatch lists have no columns to fill in", f"Add {STARTED}, {FINISHED} and {MADE}.")
        return reports_of(read_log_file(Path(progress), shop), shop, at)
    if not reports:
        raise InputError("nothing is filled in", f"Fill in {STARTED}, {FINISHED} or {MADE}, and save the workbook.")
    return reports


def _known(reports: list[Report], shop: Shop) -> list[Report]:
    tasks = {(order.id, task.id) for order in shop.orders for task in order.tasks}
    orders, stations = dict.fromkeys(order.id for order in shop.orders), {each.id for each in shop.workstations}
    if not (known := [each for each in reports if each[:2] in tasks]):
        index = 1 if any(each.order in orders for each in reports) else 0
        noun, ours = ("order", "task")[index], sorted({task[index] for task in tasks})
        theirs = show_some(dict.fromkeys(each[index] for each in reports), 3)
        cause = f"no reported {noun} ({theirs}) is in the shop ({show_some(ours, 3)})"
        raise InputError(cause, "Report this shop's work, by its ids of orders and tasks.")
    note(
        "The shop lacks these orders, so their reports are left out",
        [show(each.order) for each in reports if each.order not in orders],
    )
    strange = [
        f"{show(each.order)} {show(each.task)}" for each in reports if each.order in orders and each[:2] not in tasks
    ]
    note("The shop lacks these tasks, so their reports are left out", strange)
    folded = {name.casefold(): name for name in sorted(stations)}
    named = [
        each.workstation if each.workstation in stations else folded.get(each.workstation.casefold(), "")
        for each in known
    ]
    # A log without workstations names the task in their place.
    unknown = [
        show(each.workstation)
        for each, name in zip(known, named, strict=True)
        if each.workstation not in (name, each.task) and not name
    ]
    note("The shop lacks these workstations, so the planned ones are taken", unknown)
    return [each._replace(workstation=name) for each, name in zip(known, named, strict=True)]


def _require_possible(report: Report, shop: Shop, at: float) -> None:
    times = [time for time in (report.start, report.end) if time is not None]
    place = ", ".join(filter(None, [report.place, task_place(report.order, report.task)]))
    if times != sorted(times):
        raise InputError("it is finished before it is started", "Correct one of the two times.", place=place)
    if times and shop.grid.ticks(times[-1]) > shop.grid.ticks(at):
        cure = "Replan at a later time, or leave the time out to take the last one reported."
        raise InputError("work is reported after the time of the replan", cure, place=place)
    if times and -times[0] * shop.seconds_per_unit > MOST_DAYS_EARLY * 86_400:
        cause = f"work is reported over {MOST_DAYS_EARLY} days before the shop's start"
        raise InputError(cause, "Correct the date.", place=place)
