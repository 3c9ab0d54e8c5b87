"""This module reads the rows of a planner's table, and sees to it that nothing which matters is passed over."""

import re
from dataclasses import replace

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.formats.durations import Span
from shopfloor.formats.measures import UNIT_WORDS, measure_of, name_of
from shopfloor.sheets import layout
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.finding import IGNORE, holds_units
from shopfloor.sheets.headers import Table
from shopfloor.sheets.page import Page
from shopfloor.sheets.records import Row, read_rows
from shopfloor.sheets.variation import settle_variation, without_namesakes
from shopfloor.wording import show

_TOTAL = re.compile(
    r"(?:.* )?(?:grand |sub-?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|ergebnis)\b.*|\*+", re.I
)
_SUM = "(?i:(?:grand )?total|sum|summe|gesamt):?"
_CLOSED = {"done", "finished", "complete", "completed", "closed", "cancel", "cancelled", "canceled", "teco", "clsd"}
_CLOSED |= {"cnf", "erledigt", "fertig", "abgeschlossen", "storniert", "abgebrochen", "tabg", "rück"}
_OF_THE_PAST = re.compile(r"actual|real|\bist|booked|total|gesamt|remaining|stamp|creat|updat|modif|start|end|finish")
_OF_PEOPLE = re.compile(r"labou?r|human|personal|operator|vgw 03")
_SIGNS = {
    "setup": re.compile(r"set ?up|rüst"),
    "amount": re.compile(r"qty|quantity|menge"),
    "due": re.compile(r"\bdue|deliver|promis|deadline|liefer|fällig"),
}
_WAITS = re.compile(r"wait|queue|move|transport|transfer|cool|cur(e|ing)|dry|liege|warte|übergang")
_MADE = re.compile(r"done|complet|produced|confirmed|gutmenge|rückgemeldet")
_NOT_TO_MAKE = re.compile(r"scrap|ausschuss|stock|done|complet|produced|min|max")


def table_rows(table: Table, page: Page, dialect: Dialect, supplied: set[str]) -> list[Row]:
    """Return the rows that hold something to plan. `supplied` are the roles that any of the shop's tables has."""
    table = without_namesakes(_without_totals(table, dialect))
    units = _unit_columns(table, page)
    table = replace(table, roles=table.roles | {f"unit of {role}": header for role, header in units.items()})
    if page in (layout.OPERATORS, layout.TOOLS):
        names = table.body[next(table.roles[role] for role in ("operator", "tool", "skills") if role in table.roles)]
        is_total = names.astype(str).str.fullmatch(_SUM)
        if "shift" in table.roles:
            is_total &= table.body[table.roles["shift"]] == ""
        table = replace(table, body=table.body[~is_total])
    if page in (layout.ROUTING, layout.ORDERS):
        _refuse_unread(table, page, supplied)
    if hidden := [row for row in table.body.index if row in table.sheet.hidden_rows]:
        dialect.guess(f"hidden rows are read like the others: {len(hidden)}, from {table.place(hidden[0])}")
    rows = list(read_rows(table, page.columns, dialect.notes, dialect.readers))
    for row in rows:
        for role, header in units.items():
            word = str(table.body.at[row.number, header]).casefold().rstrip(".")
            if word and role in row.values and row.values[role].unit is None:
                row.values[role] = Span(row.values[role].count, UNIT_WORDS[word])
        if row.values.keys() & {"variation", "distribution"}:
            with row.placing("variation" if "variation" in row.values else "distribution"):
                settle_variation(row.values, table.roles.get("variation", ""), dialect.guess)
    return rows


def is_closed(row: Row) -> bool:
    """Say whether the row's status shows that its work is done or called off."""
    words = row.values.get("status", "").casefold().split()
    return not _CLOSED.isdisjoint(words) and {"not", "nicht", "partially", "partly", "teilweise"}.isdisjoint(words)


def describe(table: Table) -> str:
    """Return a line that says which column was taken for what."""
    columns = list(table.body)
    roles = sorted(table.roles.items(), key=lambda pair: columns.index(pair[1]))
    listed = ", ".join(
        show(header) if fold(name_of(header)) == fold(role) else f"{show(header)} as {_noun(role, header)}"
        for role, header in roles
    )
    return f"{show(table.sheet.label)} is read with {listed}" if table.sheet.label else f"the columns read are {listed}"


def _noun(role: str, header: str) -> str:
    return role.removesuffix(f" {header}").replace("_", " ")


def _without_totals(table: Table, dialect: Dialect) -> Table:
    """A row of totals says so in some cell, and leaves empty a name that every other row needs."""
    needed = next((roles for roles in (("workstation", "group"), ("product",)) if table.roles.keys() & roles), ())
    names = [table.roles[role] for role in ("order", "product", "step", "task", *needed) if role in table.roles]
    places = [table.roles[role] for role in needed if role in table.roles]
    body, totals = table.body, []
    for row, cells in zip(body.index, body.to_numpy(), strict=True):
        texts = [cell for cell in cells if isinstance(cell, str) and cell and not cell[0].isdigit()]
        if len(texts) == 1 and _TOTAL.fullmatch(texts[0]):
            named = [cell for cell in body.loc[row, list(dict.fromkeys(names))] if cell != ""]
            is_alone = named in ([], texts) and (len(set(names)) > 1 or row == body.index[-1])
            if is_alone or (places and all(body.at[row, place] == "" for place in places)):
                totals.append(row)
        elif any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in cells[:1]) and places:
            totals += [row] * all(body.at[row, place] == "" for place in places)
    if totals:
        dialect.guess(f"rows of totals are left out: {len(totals)}, from {table.place(totals[0])}")
    table = replace(table, body=body.drop(totals))
    table.refuse_faults()
    return table


def _unit_columns(table: Table, page: Page) -> dict[str, str]:
    """Return, by the role of a time, the column that names its unit row by row."""
    times = {
        table.roles[each.role]: each.role for each in page.columns if each.kind == "time" and each.role in table.roles
    }
    headers = list(table.body)
    units: dict[str, str] = {}
    holders = [header for header in table.unread if holds_units(table, header)]
    for header in holders:
        stem = fold(re.sub(r"(?i)units?|uom|einheit(en)?", "", header)).replace("vge", "vgw")
        named = [time for time in times if stem not in ("", "time", "zeit") and fold(time).startswith(stem)]
        if named or len(holders) > 1 or fold(header).startswith("vge"):
            before = [] if fold(header).startswith("vge") else headers[: headers.index(header)][-1:]
            units |= {times[time]: header for time in named or before if time in times}
        else:
            units |= dict.fromkeys(times.values(), header)
    return units


def _refuse_unread(table: Table, page: Page, supplied: set[str]) -> None:
    for header in table.unread:
        cells = {str(cell) for cell in table.body[header]} - {"", "-"}
        if not any(re.match(r"[0-9.,:]*[1-9]", cell) for cell in cells):
            continue
        measure = measure_of(header)
        text = f"{measure.name} {measure.unknown}"
        roles = [role for role, sign in _SIGNS.items() if role not in supplied and sign.search(text)]
        is_time = page is layout.ROUTING and (measure.unit or re.search(r"time|zeit|duration|dauer", text))
        if _OF_THE_PAST.search(text) and not (roles and "total" in text):
            continue
        leave = f'leave it unread with --column "{IGNORE}={header}".'
        place = table.place(table.header_row, header)
        if is_time and _WAITS.search(text):
            cure = f'Use it with --column "wait={header}" before its step or "wait_after={header}", or {leave}'
            raise InputError("this column holds waiting times, which the plan would leave out", cure, place=place)
        is_open = re.search("(?i)open|remain|rest|offen", table.roles.get("amount", ""))
        if _MADE.search(text) and _SIGNS["amount"].search(text) and not is_open:
            cure = f'Give the pieces that remain in a column "open qty", or {leave}'
            raise InputError("some pieces are already made, but all would be planned", cure, place=place)
        if roles and not _NOT_TO_MAKE.search(text):
            cause, use = f"this may be the {roles[0]}, but the name is not known", roles[0]
        elif is_time and not _OF_PEOPLE.search(text) and not table.chosen & {"duration", "setup"}:
            cause, use = "this column holds times, which the plan would leave out", "duration"
        else:
            continue
        raise InputError(cause, f'Use it with --column "{use}={header}", or {leave}', place=place)
