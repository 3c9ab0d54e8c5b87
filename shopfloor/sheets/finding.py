"""This module finds out which sheet or file holds which table of a shop."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold, words_of
from shopfloor.formats.measures import PIECES, UNIT_WORDS, measure_of, name_of
from shopfloor.formats.notes import Notes
from shopfloor.sheets import layout
from shopfloor.sheets.headers import NoHeaderError, Table, find_header, missing_columns
from shopfloor.sheets.page import Page
from shopfloor.sheets.sheet import Sheet
from shopfloor.wording import show, show_some, suggest

IGNORE = "ignore"
"""This role of --column names the headers that are to stay unread, with commas between."""

_ROLES = {fold(column.role): column.role for page in layout.PAGES for column in page.columns} | {IGNORE: IGNORE}


def is_named(sheet: Sheet, page: Page) -> bool:
    return fold(sheet.name) in map(fold, page.names)


def find_tables(sheets: list[Sheet], columns: Mapping[str, str], notes: Notes) -> dict[Page, list[Table]]:
    """Return the tables of each page. A sheet's name says which it is, or else a word in its name, or its header."""
    chosen = _chosen(columns)
    ignored = {fold(name) for name in (chosen.get(IGNORE, ""), *chosen.pop(IGNORE, "").split(","))} - {""}
    rest = [_without(sheet.with_merged_cells_filled(), ignored) for sheet in sheets]
    found: dict[Page, list[Table]] = {page: [] for page in layout.PAGES}
    found[layout.ROUTING] = _routings(rest, chosen)
    rest = [sheet for sheet in rest if all(sheet.label != table.sheet.label for table in found[layout.ROUTING])]
    unread = []
    for sheet in sorted(rest, key=lambda one: (_mentions(one, layout.ABSENCES), one.hidden, _named_page(one) is None)):
        page = _named_page(sheet)
        if page is None and not sheet.hidden:
            page = _likely_page(sheet, chosen, found)
        is_idle = page is layout.ABSENCES and not (found[layout.OPERATORS] or found[layout.TOOLS])
        if (
            page is None
            or page is layout.ROUTING
            or (sheet.hidden and found[page])
            or (is_idle and len(sheet.cells) > 1)
        ):
            unread.append(sheet)
        elif len(sheet.cells) > 1 or page is layout.HOLIDAYS:
            found[page].append(_table(_with_header(sheet, page), page, chosen))
        elif page is layout.OPERATORS and sheet.delimiter:
            notes.unread.append(f"{show(sheet.label)} lists no operator, so every workstation runs unattended")
    for noun, hidden in (("unread sheets", False), ("unread hidden sheets", True)):
        if labels := [sheet.label for sheet in unread if sheet.hidden == hidden]:
            notes.unread.append(f"{noun}: {show_some(labels)}")
    _refuse_unused_choices(chosen, [table for tables in found.values() for table in tables])
    return found


def guess_tables(sheets: list[Sheet], columns: Mapping[str, str]) -> Iterator[tuple[Page, Table]]:
    """Yield each visible sheet as the page of its name or else as a routing, whatever columns it lacks."""
    for sheet in sheets:
        page = _named_page(sheet) or layout.ROUTING
        with suppress(InputError):
            if not sheet.hidden:
                yield page, _table(sheet, page._replace(required=()), columns)


def holds_units(table: Table, header: str) -> bool:
    """Say whether the column names a unit of time in every cell that is filled."""
    words = {str(cell).casefold().rstrip(".") for cell in table.body[header]} - {""}
    return bool(words) and words <= UNIT_WORDS.keys()


def _chosen(columns: Mapping[str, str]) -> dict[str, str]:
    for role in columns:
        if fold(str(role)) not in _ROLES:
            raise InputError(f"unknown role {show(role)}", suggest(str(role), _ROLES.values()), place="--column")
    return {_ROLES[fold(role)]: str(header).strip() for role, header in columns.items()}


def _refuse_unused_choices(chosen: Mapping[str, str], tables: list[Table]) -> None:
    for role, header in chosen.items():
        if not any(role in table.chosen for table in tables):
            headers = [name for table in tables for name in table.body]
            place = tables[0].place(tables[0].header_row)
            raise NoHeaderError(f"there is no column {show(header)}", suggest(header, headers), place=place)


def _without(sheet: Sheet, ignored: set[str]) -> Sheet:
    """Empty the columns that the user wants unread."""
    if not ignored:
        return sheet
    cells = sheet.cells.copy()
    for column in cells:
        if rows := [row for row, cell in cells[column].head(50).items() if fold(str(cell)) in ignored]:
            cells.loc[rows[0] :, column] = ""
    return replace(sheet, cells=cells)


def _named_page(sheet: Sheet) -> Page | None:
    return next((page for page in layout.PAGES if is_named(sheet, page)), None)


def _mentions(sheet: Sheet, page: Page) -> bool:
    """Say whether a name such as "orders_2030-01" holds one of the page's."""
    words = f" {' '.join(map(fold, words_of(sheet.name)))} "
    return any(f" {' '.join(map(fold, name.split()))} " in words for name in page.names)


def _likely_page(sheet: Sheet, chosen: Mapping[str, str], found: Mapping[Page, list[Table]]) -> Page | None:
    if re.search("capacit|kapazit", fold(sheet.name)) and _fits(sheet, layout.CAPACITY, chosen):
        return layout.CAPACITY
    if _mentions(sheet, layout.OPERATORS):
        # "Staff holidays" closes no shop.
        is_absence = any(_mentions(sheet, page) for page in (layout.ABSENCES, layout.HOLIDAYS, layout.DOWNTIME))
        return layout.ABSENCES if is_absence else layout.OPERATORS
    if _fits(sheet, layout.ROUTING, chosen):
        return layout.ROUTING
    free = [page for page in layout.PAGES[1:] if not found[page] or sheet.file]
    # "Machine downtime" holds downtime, so the schedules come first.
    for page in reversed(free):
        if _mentions(sheet, page) and _fits(_with_header(sheet, page), page, chosen):
            return page
    if _lists_operators(sheet):
        return layout.OPERATORS
    telling = (page for page in (layout.ORDERS, layout.SHIFTS, layout.WORKSTATIONS) if not found[page])
    return next((page for page in telling if _fits(sheet, page, chosen, page.telling)), None)


def _lists_operators(sheet: Sheet) -> bool:
    """A table of orders or of workstations may name an operator too, but not in its first column."""
    if not _fits(sheet, layout.OPERATORS, {}, ("operator",)):
        return False
    table = _table(sheet, layout.OPERATORS, {})
    first = fold(next(header for header in table.body if (table.body[header] != "").any() or len(table.body) == 0))
    has_skills = re.match("skill|quali", fold(table.roles.get("skills", "")))
    is_person = first in map(fold, layout.SHIFTS.column("operator").names)
    return is_person or (bool(has_skills) and first == fold(table.roles["operator"]))


def _fits(sheet: Sheet, page: Page, chosen: Mapping[str, str], more: tuple[str, ...] = ()) -> bool:
    try:
        _table(sheet, page._replace(required=(*page.required, *more)), chosen)
    except NoHeaderError:
        return False
    return True


def _with_header(sheet: Sheet, page: Page) -> Sheet:
    """A list of holidays often has no header."""
    if page is not layout.HOLIDAYS or not re.match(r"[0-9]+[-./][0-9]+[-./]", str(sheet.cells.iloc[0, 0])):
        return sheet
    cells = sheet.cells.copy()
    cells.loc[0] = ["date", *[""] * (cells.shape[1] - 1)]
    return replace(sheet, cells=cells.sort_index(), widths=(cells.shape[1], *sheet.widths))


def _routings(sheets: list[Sheet], chosen: Mapping[str, str]) -> list[Table]:
    """Return the first sheet that is named or headed as a routing, or every such file."""
    named = [sheet for sheet in sheets if is_named(sheet, layout.ROUTING) and not sheet.hidden]
    hidden = [sheet for sheet in sheets if is_named(sheet, layout.ROUTING) and sheet.hidden]
    tables: list[Table] = []
    errors = []
    for sheet in named or [sheet for sheet in sheets if not sheet.hidden] + hidden:
        try:
            if all(table.sheet.file != sheet.file for table in tables):
                tables.append(_table(sheet, layout.ROUTING, chosen))
        except NoHeaderError as error:
            errors.append(error)
    if not tables and not errors:
        raise InputError("the file holds no visible table", "Check the name, or export the file again.")
    if not tables:
        raise max(errors, key=lambda error: error.found)
    return tables


def _table(sheet: Sheet, page: Page, chosen: Mapping[str, str]) -> Table:
    synonyms = {column.role: column.names for column in page.columns}
    cells = {fold(name) for cell in sheet.cells.head(50).to_numpy().flat for name in (str(cell), name_of(str(cell)))}
    own = {role: header for role, header in chosen.items() if role in synonyms and fold(header) in cells}
    table = find_header(sheet, synonyms, required=(), columns=own, name_of=name_of)
    if (joined := _with_row_of_units(table)) is not None:
        table = find_header(joined, synonyms, required=(), columns=own, name_of=name_of)
    if "amount" in table.roles and holds_units(table, table.roles["amount"]):  # It is headed "Units".
        table = replace(table, roles={role: header for role, header in table.roles.items() if role != "amount"})
    missing = [roles.split("|")[0] for roles in page.required if not table.roles.keys() & set(roles.split("|"))]
    if missing == ["task"] and not table.unread:
        return table  # Each row is then a task that is named after its workstation.
    if missing:
        error = missing_columns(missing, [str(cell) for cell in sheet.cells.loc[table.header_row]], chosen)
        error.place, error.found = sheet.place(table.header_row), len(table.roles)
        if page is not layout.ROUTING:
            wanted = "the columns" if len(page.required) > 1 else "a column"
            needed = show_some(roles.split("|")[0] for roles in page.required)
            error.cure = f"Name {wanted} {needed}, or rename the sheet to leave it unread."
        raise error
    return table


def _with_row_of_units(table: Table) -> Sheet | None:
    """Return the sheet with a second row of the header, which holds only units, joined to the first."""
    if table.body.empty:
        return None
    below = table.body.index[0]
    units = [str(cell).strip("()[]") for cell in table.body.loc[below]]
    header = [str(cell) for cell in table.sheet.cells.loc[table.header_row]]
    own = [unit for unit, name in zip(units, header, strict=True) if unit not in ("", "-", name)]
    if not own or any(measure_of(unit).name not in ("", "%", *PIECES) for unit in own):
        return None
    cells = table.sheet.cells.copy()
    cells.loc[table.header_row] = [
        f"{name} ({unit})" if unit in own else name for name, unit in zip(header, units, strict=True)
    ]
    cells.loc[below] = ""
    return replace(table.sheet, cells=cells)
