"""This module reads a shop from a routing table or a workbook: which sheet is which."""

from collections.abc import Iterator, Mapping
from typing import Any

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.formats.notes import Notes
from shopfloor.sheets import layout
from shopfloor.sheets.headers import NoHeaderError, Table, find_header
from shopfloor.sheets.records import Row, read_cell, read_rows
from shopfloor.sheets.routing import Draft
from shopfloor.sheets.sheet import Sheet
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, show_some, suggest

# A CSV file has no further sheets, so its rows may describe their workstation and their order too.
_ROUTING_COLUMNS = (*layout.ROUTING.columns, *layout.WORKSTATION_FIELDS, *layout.ORDER_FIELDS)


def parse_tables(sheets: list[Sheet], columns: Mapping[str, str], notes: Notes) -> Shop:
    rest = [sheet for sheet in sheets if not sheet.cells.empty and not _is(sheet, layout.HELP)]
    settings = _settings(sheet) if (sheet := _take(rest, layout.SETTINGS)) else {}
    routing = _routing(rest, columns)
    rest.remove(routing.sheet)
    _refuse_cut(routing)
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
    return draft.build(settings)


def _is(sheet: Sheet, page: layout.Page) -> bool:
    return fold(sheet.name) in map(fold, (page.title, *page.synonyms.split(",")))


def _take(sheets: list[Sheet], page: layout.Page) -> Sheet | None:
    return next((sheets.pop(at) for at, sheet in enumerate(sheets) if _is(sheet, page)), None)


def _routing(sheets: list[Sheet], columns: Mapping[str, str]) -> Table:
    """Return the sheet that is named as the routing, or else the first with a routing's header."""
    synonyms = {column.role: column.names for column in _ROUTING_COLUMNS}
    required, errors = ["order", "task", "duration"], []
    for sheet in [sheet for sheet in sheets if _is(sheet, layout.ROUTING)] or sheets:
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


def _refuse_cut(table: Table) -> None:
    """Some programs leave out a row's last empty cells, but not in the last row alone."""
    widths = table.sheet.widths[-len(table.body) - 1 :]
    if len(widths) > 2 and widths[-1] < min(widths[:-1]):
        cause = "the last row has fewer cells than all others, so the file may be cut off"
        cure = f"Copy it again, remove the row, or end it with {show(table.sheet.delimiter)} for each empty cell."
        raise InputError(cause, cure, place=table.place(table.body.index[-1]))


def _rows(
    sheet: Sheet | None, page: layout.Page, columns: Mapping[str, str], notes: Notes, required: int = 1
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


def _settings(sheet: Sheet) -> dict[str, Any]:
    table = find_header(sheet, {"setting": ["einstellung"], "value": ["wert"]}, required=["setting", "value"])
    known = {fold(name): column for column in layout.SETTINGS.columns for name in column.names}
    pairs = table.body[[table.roles["setting"], table.roles["value"]]]
    settings: dict[str, Any] = {}
    # The format comes first, since a later one may have settings that this version does not know.
    for row, name, cell in sorted(pairs.itertuples(name=None), key=lambda entry: fold(str(entry[1])) != "format"):
        try:
            if cell != "":
                _add_setting(settings, known.get(fold(str(name))), str(name), cell)
        except InputError as error:
            error.place = table.place(row)
            raise
    settings.pop("format", None)
    return settings


def _add_setting(settings: dict[str, Any], column: layout.Column | None, name: str, cell: object) -> None:
    if column is None:
        raise InputError(f"unknown setting {show(name)}", suggest(name, (one.label for one in layout.SETTINGS.columns)))
    if column.role in settings:
        raise InputError(f"the setting {show(name)} appears twice", "Keep one of them.")
    if column.role == "format" and str(cell).lower() != layout.WORKBOOK_FORMAT:
        cure = f"This version reads {show(layout.WORKBOOK_FORMAT)}; a later format needs a newer cobotshop."
        raise InputError(f"the format {show(str(cell))} is not known", cure)
    settings[column.role] = read_cell(column, cell)
