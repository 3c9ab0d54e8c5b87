"""This module finds the log in a CSV file or a workbook."""

from collections.abc import Mapping, Sequence

from eventlogs.reading.roles import PLAN_COLUMNS, SYNONYMS, TIME_ROLES, chosen_roles, complete_roles
from eventlogs.reading.source import Source
from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.sheets import NoHeaderError, Sheet, Table, find_header
from shopfloor.shop.plan import LOT_FIELDS
from shopfloor.wording import show


def read_table(sheets: Sequence[Sheet], chosen: Mapping[str, str]) -> Source:
    """Of several sheets, read the first that has a case and a time."""
    tables, errors = [], []
    for sheet in sheets:
        try:
            tables.append(find_header(sheet, SYNONYMS, required=["case"], columns=chosen))
        except NoHeaderError as error:
            errors.append(error)
    if not tables:
        raise max(errors, key=lambda error: error.found, default=InputError("the workbook has no sheet of cells"))
    logs = [table for table in tables if len(table.body) and table.roles.keys() & set(TIME_ROLES)]
    table = (logs or tables)[0]
    _refuse_other_tables(table)
    names = complete_roles(table.roles, list(table.body), chosen_roles(chosen))
    names |= {name: name for name in PLAN_COLUMNS if name in table.body}
    source = Source(
        cells={role: table.body[name].to_numpy(object, copy=True) for role, name in names.items()},
        names=names,
        headers=list(table.body),
        chosen=chosen_roles(chosen),
        unread=table.unread,
        rows=table.body.index.to_numpy(),
        unit="line" if table.sheet.delimiter else "row",
        delimiter=table.sheet.delimiter,
        notes=[f"{note[0].upper()}{note[1:]}." for note in table.sheet.notes],
    )
    if len(sheets) > 1:
        source.notes.append(f"Of the workbook's {len(sheets)} sheets, only {show(table.sheet.name)} is read.")
    repeated = (source.cells["case"] == names["case"]) & (table.body.iloc[:, -1] == table.body.columns[-1]).to_numpy()
    source.leave_out(repeated, "the header again")
    return source


def _refuse_other_tables(table: Table) -> None:
    if table.body.empty:
        raise InputError("the table has a header but no rows", "Export it again, and check the export's filters.")
    if {fold(name) for name in table.body} >= {*map(fold, LOT_FIELDS), "cobot"}:
        cause = "this is a plan as a table, not an event log"
        raise InputError(cause, "Give best.xes, which solve writes into the same folder.")
