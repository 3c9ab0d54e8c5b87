"""This module reads the cobot line table: the line's counts above a row for each task.

Importing this module imports pandas.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold, split_unit
from shopfloor.formats.durations import settle_times
from shopfloor.formats.line_parts import LineDraft
from shopfloor.formats.notes import Notes
from shopfloor.formats.numbers import read_number
from shopfloor.line.line import MODES, MOST_STATIONS, MOST_TASKS, LineTask
from shopfloor.sheets import NoHeaderError, Sheet, Table, find_header
from shopfloor.sheets.layout_1 import TASK
from shopfloor.sheets.page import Column
from shopfloor.sheets.records import Row, read_rows
from shopfloor.shop.size import refuse_count
from shopfloor.values import to_text, whole
from shopfloor.wording import show, show_some

_COLUMNS = (
    TASK._replace(synonyms=f"{TASK.synonyms},id"),
    Column("human", "time", "human time,worker time,manual time"),
    Column("robot", "time", "robot time,cobot time"),
    Column("together", "time", "collaboration time,collaborative time,together time,collaboration"),
    Column("after", "names", "predecessors,predecessor,immediate predecessors,depends on,vorgänger"),
)
_SETTINGS = {
    fold(label): name
    for name, labels in {
        "name": "file name,name",
        "stations": "number of stations,stations",
        "cobots": "number of robots,number of cobots,robots,cobots",
        "tasks": "number of tasks,tasks",
    }.items()
    for label in labels.split(",")
}
_COUNTS = {"stations": whole(1, MOST_STATIONS), "cobots": whole(0, MOST_STATIONS), "tasks": whole(0, MOST_TASKS)}
_ROLES = {fold(name): column.role for column in _COLUMNS for name in column.names}
_TOTALS = ("total", "totals", "sum", "summe", "gesamt")
_LACKING = re.compile(r"'?[-−–]\s?1(?:[.,]0*)?|\(1(?:[.,]0*)?\)|[-−–]")
_WHOLE_WITH_DECIMALS = re.compile(r"([0-9]+)\.0+")


def looks_like_line(sheets: list[Sheet]) -> bool:
    """One word is not enough to go by: a shop may have a workstation called Robot."""
    for cells in (cells for sheet in sheets for cells in sheet.cells.head(50).to_numpy()):
        names = {fold(split_unit(str(cell))[0]) for cell in cells}
        roles = {_ROLES[name] for name in names & _ROLES.keys()}
        if "numberofstations" in names or (len(roles) > 1 and roles & set(MODES)):
            return True
    return False


def parse_line_table(sheets: list[Sheet], columns: Mapping[str, str], unit: str | None, notes: Notes) -> LineDraft:
    table = _table(sheets, columns)
    if others := [sheet.name for sheet in sheets if sheet is not table.sheet and not sheet.cells.empty]:
        notes.unread.append(f"unread sheets: {show_some(others)}")
    _refuse_spilled_predecessors(table)
    refuse_count(len(table.body), "rows", 2 * MOST_TASKS)
    rows = _rows_by_task(table, notes)
    settings: dict[str, Any] = {}
    for name, value, place in _settings(table):
        if name == "tasks" and value != len(rows):
            cause = f"the file promises {value:,} tasks, but lists {len(rows):,}"
            raise InputError(cause, "Copy it again if it is cut off, or correct the count.", place=place)
        if name == "cobots" and value > settings.get("stations", value):
            cause = f"there are more cobots ({value}) than stations ({settings['stations']})"
            raise InputError(cause, "A station takes at most one.", place=place)
        if name != "tasks":
            settings[name] = value
    if (unit := settle_times([row.values for row in rows.values()], unit, notes.assumed)) != "s":
        settings["time_unit"] = unit
    tasks = [_task(row, rows) for row in rows.values()]
    return LineDraft(settings, tasks, lambda _, task: table.place(rows[task].number, "after"))


def _table(sheets: list[Sheet], columns: Mapping[str, str]) -> Table:
    synonyms, errors = {column.role: column.names for column in _COLUMNS}, []
    for sheet in sheets:
        try:
            # Without its predecessors a line would look easier than it is, so their column is never optional.
            return find_header(sheet, synonyms, required=["task", "human", "after"], columns=columns)
        except NoHeaderError as error:
            errors.append(error)
    if not errors:
        raise InputError("the file holds no table", "Check the name, or export the file again.")
    raise max(errors, key=lambda error: error.found)


def _refuse_spilled_predecessors(table: Table) -> None:
    """The header is padded with empty cells, where a list without its quotes would go unnoticed."""
    header = table.sheet.cells.loc[table.header_row].tolist()
    beside = list(table.body.columns).index(table.roles["after"]) + 1
    if beside < len(header) and header[beside] == "":
        ids = set(map(str, table.body[table.roles["task"]])) - {""}
        for row, cell in zip(table.body.index, table.body.iloc[:, beside], strict=True):
            if str(cell) in ids:
                cause = f"{show(str(cell))} stands beside the predecessors, in a column without a header"
                cure = 'Put all predecessors in one cell, within quotes in a CSV file: "1, 2".'
                raise InputError(cause, cure, place=table.place(row))


def _rows_by_task(table: Table, notes: Notes) -> dict[str, Row]:
    body = table.body.copy()
    for label in (table.roles[mode] for mode in MODES if mode in table.roles):
        body.loc[[bool(_LACKING.fullmatch(str(cell))) for cell in body[label]], label] = ""
    rows: dict[str, Row] = {}
    for row in read_rows(replace(table, body=body), _COLUMNS, notes):
        if (first := rows.setdefault(task := row.need("task"), row)) is not row:
            cause = f"the task {show(task)} is also in {table.place(first.number)}"
            raise row.error("task", cause, "Give each task one row and its own id.")
    last = next(reversed(rows), "")
    if fold(last) in _TOTALS and "after" not in rows[last].values:
        raise rows[last].error(None, f"{show(last)} looks like a row of totals", "Remove it, or rename the task.")
    return rows


def _task(row: Row, rows: Mapping[str, Row]) -> LineTask:
    name, times = row.values["task"], {mode: row.values[mode] for mode in MODES if mode in row.values}
    if not times:
        cure = "Give it a human, robot or collaboration time (-1 marks a mode that it lacks), or remove the row."
        raise row.error(None, f"task {show(name)} has no usable mode", cure)
    after = dict.fromkeys(_known_spelling(other, rows) for other in row.values.get("after", ()))
    try:
        return LineTask(id=name, after=tuple(after), **times)
    except InputError as error:
        raise row.error(None, error.cause, error.cure) from None


def _known_spelling(name: str, rows: Mapping[str, Row]) -> str:
    """A column of numbers with gaps is often saved with decimals: the predecessor 2 as 2.0."""
    found = _WHOLE_WITH_DECIMALS.fullmatch(name)
    return found[1] if found and name not in rows and found[1] in rows else name


def _settings(table: Table) -> Iterator[tuple[str, Any, str]]:
    """Yield name, value and place of each setting above the header: beside a lone label, or below a row of labels."""
    above = list(table.sheet.cells.loc[: table.header_row - 1].itertuples(name=None))
    for at, (row, *cells) in enumerate(above):
        labels = {column: name for column, cell in enumerate(cells) if (name := _SETTINGS.get(fold(str(cell))))}
        if list(labels) == [0] and cells[1] != "" and not any(cells[2:]):
            value_row, values = row, cells[1:]
        else:
            below = above[at + 1 :]
            with_digits = (each for each in below if re.search("[0-9]", "".join(map(str, each[1:]))))  # skips units
            value_row, *values = next(with_digits, below[0] if below else (row, *[""] * len(cells)))
        for column, name in labels.items():
            place = f"{table.place(value_row)}, {show(str(cells[column]))}"
            try:
                if (cell := values[column]) != "":
                    yield name, _COUNTS[name](read_number(cell, None)) if name in _COUNTS else to_text(str(cell)), place
            except InputError as error:
                error.place = place
                raise
