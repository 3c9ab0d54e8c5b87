"""This module reads a shop from a planner's tables: one CSV file, several, or a workbook."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction
from typing import Any, cast

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.formats.durations import Span, decimal_times
from shopfloor.formats.measures import CURRENCIES, measure_of
from shopfloor.formats.notes import Notes
from shopfloor.formats.table_options import TableOptions
from shopfloor.sheets import layout, layout_1, orders
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.dates import DateOrder
from shopfloor.sheets.finding import find_tables, guess_tables, is_named
from shopfloor.sheets.headers import Table
from shopfloor.sheets.needs import Needs
from shopfloor.sheets.page import Column, Page
from shopfloor.sheets.records import Row, read_cell
from shopfloor.sheets.resources import Resources, settle_resource_columns
from shopfloor.sheets.routing import Draft, Fields, stop_of
from shopfloor.sheets.settings import Settings
from shopfloor.sheets.sheet import Sheet
from shopfloor.sheets.shifts import ShiftPlan
from shopfloor.sheets.steps import fill_down
from shopfloor.sheets.understanding import describe, table_rows
from shopfloor.sheets.variation import settle_variation
from shopfloor.sheets.workbook_1 import parse_workbook_1
from shopfloor.sheets.workstations import Workstations, holidays_of
from shopfloor.shop.grid import Grid, exact, plain
from shopfloor.shop.shop import Shop, grid_of
from shopfloor.wording import show, show_some

_TIMES = ("duration", "setup", "teardown")


def parse_tables(sheets: list[Sheet], columns: Mapping[str, str], options: TableOptions, notes: Notes) -> Shop:
    """Return a shop of format 2, or of format 1 from a workbook that is marked so."""
    sheets = [sheet for sheet in sheets if not sheet.cells.empty and not is_named(sheet, layout_1.HELP)]
    of_settings = next((sheet for sheet in sheets if is_named(sheet, layout.SETTINGS)), None)
    written, rest = Settings(of_settings), [sheet for sheet in sheets if sheet is not of_settings]
    if written.format == layout_1.WORKBOOK_FORMAT or options.as_format_1:
        options.refuse(f"a workbook marked {layout_1.WORKBOOK_FORMAT}")
        return parse_workbook_1(rest, written, columns, notes)
    found = find_tables(rest, columns, notes)
    dialect, known = Dialect(notes, date_order=cast(DateOrder | None, options.date_order)), len(notes.assumed)
    if written.format is None:
        _settle_batches(found, dialect)
    settle_resource_columns(found, dialect)
    tables = [(page, table) for page, own in found.items() for table in own]
    starts = [cell for _, name, cell in written.entries if fold(name) != "name"]
    dialect.settle_date_order(tables, [*starts, options.start_date])
    settings = _settings(written, options, dialect)
    dialect.bare_unit = options.time_unit or settings.get("time_unit")
    supplied = {role for _, table in tables for role in table.roles}
    rows = {
        page: [row for one in own for row in table_rows(one, page, dialect, supplied)] for page, own in found.items()
    }
    if written.format is None:
        _note_waits(found[layout.ROUTING], dialect)
    shop = _shop(rows, settings, dialect)
    if len(notes.assumed) > known:
        notes.assumed[known:known] = [_summary(shop), *(describe(table) for _, table in tables if len(table.body))]
    return shop


def likely_tables(sheets: list[Sheet], columns: Mapping[str, str]) -> list[tuple[Page, Table]]:
    """Return the tables with their columns' roles. Where `parse_tables` finds none, each sheet gets a best guess."""
    pages, notes = (layout_1.HELP, layout.SETTINGS), Notes()
    sheets = [sheet for sheet in sheets if not (sheet.cells.empty or any(is_named(sheet, page) for page in pages))]
    try:
        found = find_tables(sheets, columns, notes)
    except InputError:
        return list(guess_tables(sheets, columns))
    with suppress(InputError):
        _settle_batches(found, Dialect(notes))
        settle_resource_columns(found, Dialect(notes))
    return [(page, table) for page, own in found.items() for table in own]


def _settle_batches(found: dict[Page, list[Table]], dialect: Dialect) -> None:
    """A batch size is the number of pieces where nothing else gives one, and a batch may be a mere label."""
    has_amounts = any("amount" in table.roles for page in (layout.ROUTING, layout.ORDERS) for table in found[page])
    for at, table in enumerate(found[layout.ROUTING]):
        if "batch" not in table.roles or "batch" in table.chosen:
            continue
        roles = dict(table.roles)
        header = roles.pop("batch")
        if fold(header) in ("batchsize", "batchqty", "batchquantity") and not has_amounts:
            roles["amount"] = header
            dialect.guess(f"{show(header)} is taken as the number of pieces, as no other column gives it")
        elif fold(header) != "batch" or not any(re.search(r"[^0-9.,]", str(cell)) for cell in table.body[header]):
            roles["batch"] = header
            dialect.guess(f"a duration is for as many pieces at once as {show(header)} says")
        found[layout.ROUTING][at] = replace(table, roles=roles)


def _note_waits(routings: list[Table], dialect: Dialect) -> None:
    """Some systems count a wait before its step, and some after it."""
    for header in (table.roles["wait"] for table in routings if "wait" in table.roles.keys() - table.chosen):
        dialect.guess(f'{show(header)} passes before its step; --column "wait_after={header}" puts it after')


def _settings(written: Settings, options: TableOptions, dialect: Dialect) -> Fields:
    def read(column: Column, cell: object) -> Any:
        if column.kind == "moment":
            return dialect.need_moment(cell)
        return read_cell(column, cell, mark=".")

    settings = written.read(layout.SETTINGS, read)
    try:
        settle_variation(settings, "", dialect.guess)
    except InputError as error:
        error.place = "the settings variation and distribution"
        raise
    if options.start_date is not None:
        try:
            settings["start"] = dialect.need_moment(options.start_date)
        except InputError as error:
            error.place = "--start-date"
            raise
    if type(settings.get("start")) is date:
        settings["start"] = datetime.combine(settings["start"], time())
    if options.timezone is not None:
        settings["timezone"] = options.timezone
    if "currency" in settings:
        settings["currency"] = CURRENCIES.get(settings["currency"].casefold(), settings["currency"])
    return settings


def _shop(rows: Mapping[Page, list[Row]], settings: Fields, dialect: Dialect) -> Shop:
    routing = rows[layout.ROUTING]
    if not routing:
        raise InputError("the routing has no rows below its header", "Add a row for each task.")
    routing[-1].table.refuse_cut()
    unit = settings.setdefault("time_unit", _unit(routing, dialect))
    fill_down(routing, dialect)
    orders.weigh([*routing, *rows[layout.ORDERS]], dialect)
    if not (jobs := orders.join(routing, rows[layout.ORDERS], dialect)):
        raise InputError("every order is done, cancelled or without pieces", "Export the open orders.")
    draft = Draft(dialect.notes)
    stations = Workstations(draft, dialect, unit)
    stations.add_listed(rows[layout.WORKSTATIONS])
    draft.add_routing(
        placed for job in jobs for row in orders.task_rows(job, dialect) for placed in stations.placed(row)
    )
    for job in jobs:
        if job.row is not None:
            draft.add_order(job.row._replace(values=job.row.values | {"order": job.name}))
    if holidays := _add_calendars_and_resources(rows, draft, stations, dialect):
        settings["holidays"] = holidays
    for row in rows[layout.CHANGEOVERS]:
        draft.add_entry("changeovers", row)
    if len(currencies := dialect.currencies | ({settings["currency"]} if "currency" in settings else set())) > 1:
        raise InputError(f"the rates are in several currencies: {show_some(sorted(currencies))}", "Use one.")
    if currencies:
        settings["currency"] = currencies.pop()
    _complete_tasks(draft)
    draft.count_dates_from_start(settings)
    if "start" not in settings and settings.keys() & {"holidays", "timezone"}:
        raise InputError("holidays and a time zone need the date of time 0", "Give --start-date or the setting start.")
    decimal_times(draft.timed(), unit, _bare_unit(draft.timed(), dialect))
    _move_waits(draft, dialect)
    _make_pins(draft, grid_of(2, unit, settings.get("resolution")))
    for fields in (*draft.workstations.values(), *draft.resources.values()):
        _complete_capacity(fields)
    shop = draft.shop(settings | {"format": 2})
    if routing[0].table.sheet.has_formulas and _in_the_house(shop)[0] and not _in_the_house(shop)[2]:
        cure = "Open the workbook in a spreadsheet program, let it calculate all formulas, and save it."
        raise InputError("every duration is 0, so the formulas seem not to be calculated", cure)
    return shop


def _add_calendars_and_resources(
    rows: Mapping[Page, list[Row]], draft: Draft, stations: Workstations, dialect: Dialect
) -> list[date]:
    """Return the holidays. A row of shifts, holidays or downtime that names an operator is that operator's alone."""

    def is_own(row: Row) -> bool:
        if name := row.values.get("workstation"):
            return name in draft.resources and name not in draft.workstations and name not in stations.groups
        return "operator" in row.values or "tool" in row.values

    holidays = holidays_of([row for row in rows[layout.HOLIDAYS] if not is_own(row)])
    common = [row for row in rows[layout.SHIFTS] if not row.values.keys() & {"workstation", "operator"}]
    plan = ShiftPlan(common, holidays, dialect)
    resources = Resources(draft, stations, plan, dialect)
    resources.add_operators(rows[layout.OPERATORS])
    resources.add_tools(rows[layout.TOOLS])
    stations.complete(plan, [row for row in rows[layout.SHIFTS] if "workstation" in row.values and not is_own(row)])
    for row in filter(is_own, rows[layout.SHIFTS]):
        resources.add_shift(row)
    resources.complete()
    for row in filter(is_own, rows[layout.HOLIDAYS]):
        resources.add_absence(row._replace(values=row.values | {"from": row.need("date")}))
    for row in rows[layout.ABSENCES]:
        resources.add_absence(row)
    for row in rows[layout.DOWNTIME]:
        (resources.add_absence if is_own(row) else stations.add_downtime)(row)
    for row in rows[layout.CAPACITY]:
        change = (stop_of(row) if "to" in row.values else {"from": row.need("from")}) | {"units": row.need("capacity")}
        owners = [resources.named(row)] if is_own(row) else [draft.workstations[name] for name in draft.named(row)]
        for fields in owners:
            fields.setdefault("steps", []).append(dict(change))
    if draft.resources or any(
        row.table.chosen.intersection(layout.NEED_ROLES) for page in rows for row in rows[page][:1]
    ):
        Needs(draft, resources.operators, stations.groups, dialect).settle(stations.with_needs)
    return holidays


def _unit(routing: list[Row], dialect: Dialect) -> str:
    """Return the shop's unit. The headers decide, or else the way in which times are written, but never their size."""
    roles = routing[0].table.roles
    measures = {role: measure_of(roles[role]) for role in _TIMES if role in roles}
    if "duration" not in measures or measures["duration"].unit or measures["duration"].clock:
        return "s" if any(measure.unit == "s" for measure in measures.values()) else "min"
    spans = [row.values["duration"] for row in routing if "duration" in row.values]
    return dialect.bare_unit or ("min" if any(span.unit for span in spans) else "s")


def _bare_unit(records: list[Fields], dialect: Dialect) -> str:
    """Return the unit of the times that name none."""
    if dialect.bare_unit:
        return dialect.bare_unit
    spans = [
        (role, span) for record in records for role, span in record.items() if isinstance(span, Span) and span.count
    ]
    if bare := [(role, span) for role, span in spans if span.unit is None]:
        if any(span.unit and role in _TIMES for role, span in spans):
            cause = (
                f"some times have a unit, but others, such as the {bare[0][0]} {float(bare[0][1].count):g}, have none"
            )
            raise InputError(cause, 'Give it with --time-unit, or in each header, as in "setup (min)".')
        dialect.guess(
            "the times have no unit, so they are taken as seconds; "
            'if they are minutes, add --time-unit min, or write the header as "duration (min)"'
        )
    return "s"


def _complete_tasks(draft: Draft) -> None:
    has_shifts = any(fields.get("shifts") for fields in (*draft.workstations.values(), *draft.resources.values()))
    for task in (task for order in draft.orders.values() for task in order["tasks"]):
        if has_shifts:
            task.setdefault("pausable", True)
        options = task.get("options", ())
        if len({option.get("batch") for option in options}) == 1 and "batch" in options[0]:
            task["batch"] = [option.pop("batch") for option in options][0]  # noqa: RUF015
        if options and "needs" in options[0] and all(each.get("needs") == options[0]["needs"] for each in options):
            task["needs"] = [option.pop("needs") for option in options][0]  # noqa: RUF015


def _move_waits(draft: Draft, dialect: Dialect) -> None:
    """Add the wait after a task to that of its successors. Of several predecessors, the longest wait counts."""
    for tasks in (order["tasks"] for order in draft.orders.values()):
        waits = {task["id"]: wait for task in tasks if (wait := task.pop("wait_after", 0))}
        if not waits:
            continue
        for before, task in zip([None, *tasks], tasks, strict=False):
            names = task.get("after", [before["id"]] if before else [])
            if longest := max((waits.get(name, 0) for name in names), default=0):
                task["wait"] = plain(exact(task.get("wait", 0)) + exact(longest))
        if tasks[-1]["id"] in waits:
            dialect.guess("a wait after an order's last step delays nothing, and is left out")


def _make_pins(draft: Draft, grid: Grid) -> None:
    """A date seldom falls on a tick of a shop that counts in hours or days, so a start goes to the nearest one."""
    for task in (task for order in draft.orders.values() for task in order["tasks"]):
        if pin := {role.removeprefix("pinned_"): task.pop(role) for role in layout.PIN_ROLES if role in task}:
            task["pin"] = pin | ({"start": grid.tidy(pin["start"])} if "start" in pin else {})


def _complete_capacity(fields: Fields) -> None:
    """The stated capacity holds until the first change, and again after a change that has an end."""
    if "count" in fields:
        fields["capacity"] = fields.pop("count")
    if changes := fields.pop("steps", None):
        usual = fields.get("capacity", 1)
        steps = {0: usual} | {change["to"]: usual for change in changes if "to" in change}
        steps |= {change["from"]: change["units"] for change in changes if change["from"] != change.get("to")}
        fields["capacity"] = sorted(steps.items())


def _in_the_house(shop: Shop) -> tuple[int, Fraction, Fraction]:
    """Return the number of tasks in the house, their setups and teardowns, and their runs.

    Each task counts on the first workstation that can do it, and before any factor.
    """
    away = {station.id for station in shop.workstations if station.outside}
    groups = {station.group for station in shop.workstations if not station.outside}
    count, setups, runs = 0, Fraction(), Fraction()
    for task in (task for order in shop.orders for task in order.tasks):
        option = task.options[0] if task.options else None
        if option.workstation not in away if option else task.group in groups:
            setup, duration, teardown = map(exact, task.times(option))
            count, setups = count + 1, setups + setup + teardown
            runs += -(-task.amount // task.batch_on(option)) * duration
    return count, setups, runs


def _summary(shop: Shop) -> str:
    tasks = sum(len(order.tasks) for order in shop.orders)
    own, setups, runs = _in_the_house(shop)
    orders_, tasks_ = (f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in ((len(shop.orders), "order"), (tasks, "task")))
    work = f"{float(setups + runs):,.2f}".rstrip("0").rstrip(".")
    outside = f", {tasks - own:,} of them outside" * (own < tasks)
    return f"understood as {orders_} with {tasks_}{outside}, and {work} {shop.time_unit} of work in the house"
