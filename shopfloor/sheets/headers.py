"""This module finds a sheet's header, and which column plays which role."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold, split_unit
from shopfloor.sheets.sheet import Sheet
from shopfloor.wording import show, show_some, suggest

_TITLE_ROWS = 50


class NoHeaderError(InputError):
    """No row of the sheet names all the required columns. `found` counts the roles in the likeliest row."""

    found = 0


@dataclass(frozen=True, eq=False)
class Table:
    """This class holds the rows below a header.

    `body` has the file's own column names, and `roles` gives the name for each role.
    """

    sheet: Sheet
    header_row: int
    body: pd.DataFrame
    roles: dict[str, str]
    chosen: frozenset[str] = frozenset()
    """The user named the columns of these roles."""

    def place(self, row: int, role: str | None = None) -> str:
        return self.sheet.place(row) + (f", column {show(self.roles.get(role, role))}" if role else "")

    @property
    def unread(self) -> list[str]:
        """Return the columns that have content but no role."""
        return [name for name in self.body if name not in self.roles.values() and (self.body[name] != "").any()]

    def refuse_faults(self) -> None:
        """Refuse a cell without a usable value in a column that is read."""
        labels, roles = list(self.body), {label: role for role, label in self.roles.items()}
        for (row, column), cause in self.sheet.faults.items():
            if row in self.body.index and labels[column] in roles:
                cure = "Open the workbook in a spreadsheet program, let it calculate and save it, or type the value."
                raise InputError(cause, cure, place=self.place(row, roles[labels[column]]))

    def refuse_cut(self) -> None:
        """Some programs leave out a row's last empty cells, but not in the last row alone."""
        widths = self.sheet.widths[-len(self.body) - 1 :]
        if len(widths) > 2 and widths[-1] < min(widths[:-1]):
            cause = "the last row has fewer cells than all others, so the file may be cut off"
            cure = f"Copy it again, remove the row, or end it with {show(self.sheet.delimiter)} for each empty cell."
            raise InputError(cause, cure, place=self.place(self.body.index[-1]))


def find_header(
    sheet: Sheet,
    synonyms: Mapping[str, Iterable[str]],
    *,
    required: Iterable[str],
    columns: Mapping[str, str] | None = None,
    name_of: Callable[[str], str] | None = None,
) -> Table:
    """Return the table below the row that names the most roles.

    `synonyms` lists each role's names, the best first. Letter case, punctuation and a unit do not count.
    `columns` is the user's own choice of header for some roles. With `name_of`, which gives a header without its unit,
    the caller refuses the table's faults itself, once it has dropped the rows that it does not read.
    """
    names = {role: [fold(name) for name in (*given, role)] for role, given in synonyms.items()}
    chosen, needed = _chosen(columns or {}, names), list(required)
    top = {row: [str(cell) for cell in cells] for row, *cells in sheet.cells.head(_TITLE_ROWS).itertuples(name=None)}
    if not top:
        raise NoHeaderError("the table is empty", "Check the name, or export the file again.")
    matches = {row: _match(cells, names, chosen, name_of) for row, cells in top.items()}
    row = max(top, key=lambda row: _likeness(top[row], len(matches[row])))
    header, found = top[row], matches[row]
    if missing := [role for role in (*chosen, *needed) if role not in found]:
        error = missing_columns(missing, header, chosen)
        error.place, error.found = sheet.place(row), len(found)
        raise error
    for at in found.values():
        if header.count(header[at]) > 1:
            cause = f"the column {show(header[at])} appears twice"
            raise InputError(cause, "Rename or remove one of them.", place=sheet.place(row))
    labels = _labels(header)
    body = sheet.cells.loc[row + 1 :].set_axis(labels, axis="columns")
    table = Table(sheet, row, body, {role: labels[at] for role, at in found.items()}, frozenset(chosen))
    if name_of is None:
        table.refuse_faults()
    _refuse_overflow(table, header)
    return table


def _likeness(cells: list[str], roles: int) -> tuple[int, int]:
    """Say how much a row is like a header. One known word among numbers is a value that happens to be a role's name."""
    if roles == 1 and any(cell[:1].isdigit() for cell in cells):
        roles = 0
    return roles, 0 if roles else sum(any(map(str.isalpha, cell)) for cell in cells)


def _chosen(columns: Mapping[str, str], names: Mapping[str, object]) -> dict[str, str]:
    roles = {fold(role): role for role in names}
    for role in columns:
        if fold(str(role)) not in roles:
            raise InputError(f"unknown role {show(role)}", suggest(str(role), names), place="--column")
    return {roles[fold(role)]: str(header).strip() for role, header in columns.items()}


def _match(
    header: Sequence[str],
    names: Mapping[str, list[str]],
    chosen: Mapping[str, str],
    name_of: Callable[[str], str] | None,
) -> dict[str, int]:
    whole = [fold(cell) for cell in header]
    bare = [fold(name_of(cell) if name_of else split_unit(cell)[0]) for cell in header]
    found: dict[str, int] = {}
    for role, name in chosen.items():
        for spelling, key in ((header, name), (whole, fold(name)), (bare, fold(name))):
            if key and key in spelling:
                found.setdefault(role, spelling.index(key))
    # With `name_of`, the better name wins whether or not it has a unit: "Run time (min)" comes before "Time".
    for spellings in [(whole, bare)] if name_of else [(whole,), (bare,)]:
        for role, keys in names.items():
            if role not in found and role not in chosen:
                hits = (at for key in keys for each in spellings if key and key in each for at in [each.index(key)])
                if (at := next((at for at in hits if at not in found.values()), None)) is not None:
                    found[role] = at
    return found


def missing_columns(roles: list[str], header: list[str], chosen: Mapping[str, str]) -> NoHeaderError:
    present = [cell for cell in header if cell]
    if roles[0] in chosen:
        return NoHeaderError(f"there is no column {show(chosen[roles[0]])}", suggest(chosen[roles[0]], present))
    cause = f"no column is recognised for {show_some(roles)} among {show_some(present, 20)}"
    return NoHeaderError(cause, f'Add it to the header, or say which it is with --column "{roles[0]}=NAME".')


def _labels(header: list[str]) -> list[str]:
    labels: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        label = cell or f"column {number}"
        while label in labels:
            label += f" (column {number})"
        labels[label] = None
    return list(labels)


def _refuse_overflow(table: Table, header: list[str]) -> None:
    """A delimiter within an unquoted cell shifts every cell after it."""
    if not table.sheet.delimiter:
        return
    width = table.sheet.widths[table.sheet.cells.index.get_loc(table.header_row)]
    if width < len(header) and (beyond := (table.body.iloc[:, width:] != "").any(axis="columns")).any():
        cure = f"Put quotes around a cell that holds {show(table.sheet.delimiter)}, or give each column a header."
        raise InputError(f"the row has more cells than the header's {width}", cure, place=table.place(beyond.idxmax()))
