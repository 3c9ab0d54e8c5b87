"""This module reads a shop from a workbook that is marked as format 1, which takes every cell as it stands."""

from collections.abc import Iterator, Mapping

from shopfloor.errors import InputError
from shopfloor.formats.durations import settle_times
from shopfloor.formats.notes import Notes
from shopfloor.sheets import layout_1 as layout
from shopfloor.sheets.finding import is_named
from shopfloor.sheets.headers import NoHeaderError, Table, find_header
from shopfloor.sheets.page import Page
from shopfloor.sheets.records import Row, read_cell, read_rows
from shopfloor.sheets.routing import Draft
from shopfloor.sheets.settings import Settings
from shopfloor.sheets.sheet import Sheet
from shopfloor.shop.shop import Shop
from shopfloor.wording import show_some

# A CSV file has no further sheets, so its rows may describe their workstation and their order too.
_ROUTING_COLUMNS = (*layout.ROUTING.columns, *layout.WORKSTATION_FIELDS, *layout.ORDER_FIELDS)


def parse_workbook_1(sheets: list[Sheet], written: Settings, columns: Mapping[str, str], notes: Notes) -> Shop:
    rest, settings = list(sheets), written.read(layout.SETTINGS, read_cell)
    routing = _routing(rest, columns)
    rest.remove(routing.sheet)
    routing.refuse_cut()
    draft = Draft(notes)
    for row in _rows(_take(rest, layout.WORKSTATIONS), layout.WORKSTATIONS, columns, notes):
        draft.add_workstation(row)
    draft.add_routing(read_rows(routing, _ROUTING_COLUMNS, notes))
    for row in _rows(_take(rest, layout.ORDERS), layout.ORDERS, columns, notes):
        draft.add_order(row)
    for role, page in layout.SCHEDULES.items():
        while sheet := _take(rest, page):
            for row in _rows(sheet, page, columns, notes, required=len(page.columns)) if len(sheet.cells) > 1 else ():
                draft.add_entry(role, row)
    if rest:
        notes.unread.append(f"unread sheets: {show_some(sheet.name for sheet in rest)}")
    draft.count_dates_from_start(settings)
    settings["time_unit"] = settle_times(draft.timed(), settings.get("time_unit"), notes.assumed)
    return draft.shop(settings)


def _take(sheets: list[Sheet], page: Page) -> Sheet | None:
    return next((sheets.pop(at) for at, sheet in enumerate(sheets) if is_named(sheet, page)), None)


def _routing(sheets: list[Sheet], columns: Mapping[str, str]) -> Table:
    """Return the sheet that is named as the routing, or else the first with a routing's header."""
    synonyms = {column.role: column.names for column in _ROUTING_COLUMNS}
    required, errors = ["order", "task", "duration"], []
    for sheet in [sheet for sheet in sheets if is_named(sheet, layout.ROUTING)] or sheets:
        try:
            table = find_header(sheet, synonyms, required=required, columns=columns)
            if table.roles.keys() & {"workstation", "group"}:
                return table
            return find_header(sheet, synonyms, required=["workstation"], columns=columns)
        except NoHeaderError as error:
            errors.append(error)
    if not errors:
        raise InputError("the file holds no table", "Check the name, or export the file again.")
    raise max(errors, key=lambda error: error.found)


def _rows(
    sheet: Sheet | None, page: Page, columns: Mapping[str, str], notes: Notes, required: int = 1
) -> Iterator[Row]:
    """The page's first `required` columns must be there."""
    if sheet is None:
        return iter(())
    synonyms = {
        column.role: [columns[column.role], *column.names] if column.role in columns else column.names
        for column in page.columns
    }
    needed = [column.role for column in page.columns[:required]]
    try:
        return read_rows(find_header(sheet, synonyms, required=needed), page.columns, notes)
    except NoHeaderError as error:
        wanted = "the columns" if required > 1 else "a column"
        error.cure = f"Name {wanted} {show_some(needed)}, or rename the sheet to leave it unread."
        raise
