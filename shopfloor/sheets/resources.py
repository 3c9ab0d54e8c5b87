"""This module reads a planner's operators and tools: their skills, their hours, their rates and their absences."""

import re
from collections.abc import Iterable
from dataclasses import replace

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold, words_of
from shopfloor.sheets import layout
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.finding import IGNORE
from shopfloor.sheets.headers import Table
from shopfloor.sheets.names import cell_to_name, cell_to_names, plainly
from shopfloor.sheets.page import Page
from shopfloor.sheets.records import Row
from shopfloor.sheets.routing import Draft, Fields, merge, stop_of
from shopfloor.sheets.shifts import ShiftPlan
from shopfloor.sheets.workstations import Workstations
from shopfloor.wording import show, show_some, suggest

_SKILL = "skill "
"""A column of a matrix of skills has this role, followed by its header."""
_FURTHER_SKILLS = re.compile(r"(?:skills?|qualifi[ck]ation(?:s|en)?|machine|maschine)[0-9]+(?:column[0-9]+)?")
_CROSSES = {"x", "×", "✓", "✔", "✗", "✘", "☑", "●", "•", "+"}
_ABLE = {*_CROSSES, "yes", "y", "true", "ja", "j", "wahr", "1", "2", "3", "4", "5"}
_UNABLE = {"", "-", "–", "no", "n", "false", "nein", "falsch", "0"}
_MATTERS = re.compile(
    r"\b(?:shifts?|\w*schicht\w*|absen\w+|abwesen\w+|vacation|holidays?|leave|\w*urlaub|sick|skills?|qualifi\w+|hours|"
    r"\w*stunden|fte|part time|teilzeit|efficiency|availab\w+|verfügbar\w*|early|late|night|früh|spät|nacht|"
    r"mo|di|mi|do|fr|mon|tue|wed|thu|fri|(?:mon|tues|wednes|thurs|fri)day|montag|dienstag|mittwoch|donnerstag|freitag)\b"
)


def settle_resource_columns(found: dict[Page, list[Table]], dialect: Dialect) -> None:
    """Give the columns of a matrix of skills their roles, and take theirs from those that name unlisted resources."""
    places = {
        plainly(name)
        for page in (layout.ROUTING, layout.WORKSTATIONS)
        for table in found[page]
        for role in table.roles.keys() & {"workstation", "group", *layout.NEED_ROLES}
        for cell in set(table.body[table.roles[role]])
        for name in (str(cell), *re.split("[,;+]", str(cell)))
    }
    found[layout.OPERATORS] = [_with_matrix(table, places) for table in found[layout.OPERATORS]]
    staff = {cell for table in found[layout.OPERATORS] for cell in table.body.to_numpy().flat} - {""}
    for page in (layout.ROUTING, layout.WORKSTATIONS, layout.SHIFTS, layout.HOLIDAYS, layout.DOWNTIME):
        for at, table in enumerate(found[page]):
            roles = dict(table.roles)
            for role in (role for role in layout.NEED_ROLES if role in roles and role not in table.chosen):
                cells = set(table.body[roles[role]]) - {""}
                listing = layout.TOOLS if role == "tool" else layout.OPERATORS
                if cells and not found[listing] and not cells & staff:
                    dialect.notes.unread.append(
                        f"THE COLUMN {show(roles.pop(role))} IS NOT PLANNED, as no table {show(listing.title)} says "
                        "how many there are, and when"
                    )
            found[page][at] = replace(table, roles=roles)


def _with_matrix(table: Table, places: set[str]) -> Table:
    skills = {}
    for header in table.unread:
        cells = {str(cell).casefold() for cell in table.body[header]}
        is_place = plainly(header) in places
        if not is_place and not _FURTHER_SKILLS.fullmatch(fold(header)):
            if _MATTERS.search(" ".join(words_of(header))):
                cause = "this column says when or what the operators can work, which the plan would leave out"
                cure = (
                    f'Use the columns shift, skills and absent, or leave it unread with --column "{IGNORE}={header}".'
                )
                raise InputError(cause, cure, place=table.place(table.header_row, header))
            if not cells <= _CROSSES | _UNABLE:
                continue
        skills[_SKILL + header] = header
    return replace(table, roles=table.roles | skills)


class Resources:
    """This class puts operators and tools into the draft. Several rows, also of several tables, may describe one."""

    def __init__(self, draft: Draft, stations: Workstations, shifts: ShiftPlan, dialect: Dialect) -> None:
        self._all, self._stations, self._shifts, self._dialect = draft.resources, stations, shifts, dialect
        self.operators: dict[str, Row] = {}
        """This gives each operator's first row."""
        self._with_hours: set[str] = set()

    def add_operators(self, rows: list[Row]) -> None:
        rows = [row for row in rows if self._is_there(row)]
        for row in rows:
            skills = [*row.values.get("skills", ()), *self._marked(row)]
            # A crew may be known only by its skill and its shift.
            unnamed = "operator" not in row.table.roles and skills
            name = " ".join([*skills, row.values.get("shift", "")]).strip() if unnamed else row.need("operator")
            self.operators.setdefault(name, row)
            self._add(name, skills, row)
        self._refuse_slips()

    def add_tools(self, rows: list[Row]) -> None:
        for row in filter(self._is_there, rows):
            if (name := row.need("tool")) in self.operators:
                raise row.error("tool", f"{show(name)} is also an operator", "Give each its own name.")
            self._add(name, row.values.get("kind", ()), row)

    def add_shift(self, row: Row) -> None:
        self._add_hours(self.named(row), row)

    def add_absence(self, row: Row) -> None:
        self.named(row).setdefault("downtime", []).append(stop_of(row))

    def named(self, row: Row) -> Fields:
        """Return the resource that a row of a schedule is about."""
        role = next((role for role in ("operator", "tool", "workstation") if role in row.values), "operator")
        name = row.need(role)
        if found := self._all.get(name) or {plainly(own): each for own, each in self._all.items()}.get(plainly(name)):
            return found
        raise row.error(role, f"{show(name)} is no listed operator or tool", suggest(name, self._all))

    def complete(self) -> None:
        for name in (name for name in self.operators if name not in self._with_hours):
            self._shifts.by_default(self._all[name], "an operator", others_have_hours=bool(self._with_hours))
        free = [name for name in self.operators if "cost_factor" not in self._all[name]]
        if 0 < len(free) < len(self.operators):
            self._dialect.guess(f"without a rate, so their time costs nothing: {show_some(free)}")

    def _is_there(self, row: Row) -> bool:
        if row.values.get("active", True) and row.values.get("count") != 0:
            return True
        self._dialect.guess("operators and tools that are not active, or whose count is 0, are left out")
        return False

    def _marked(self, row: Row) -> Iterable[str]:
        for header in (header for role, header in row.table.roles.items() if role.startswith(_SKILL)):
            cell = row.table.body.at[row.number, header]
            if _FURTHER_SKILLS.fullmatch(fold(header)) and str(cell).casefold() not in _ABLE | _UNABLE:
                yield from cell_to_names(cell)
            elif (mark := re.sub(r"[.,]0+$", "", str(cell).casefold())) in _ABLE:
                if mark in "2345":
                    self._dialect.guess("any level above 0 in the matrix of skills counts as the skill")
                yield cell_to_name(header)
            elif mark not in _UNABLE:
                cure = "Write x for a skill, and leave the cell empty otherwise."
                raise row.error(_SKILL + header, f"{show(str(cell))} is neither yes nor no", cure)

    def _add(self, name: str, groups: Iterable[str], row: Row) -> None:
        fields, values = self._all.setdefault(name, {"id": name}), row.values
        if joined := list(dict.fromkeys([*fields.get("groups", ()), *groups])):
            fields["groups"] = joined
        self._stations.price(row)
        merge(fields, row, ("count", "cost_factor"), "the resource", name)
        self._add_hours(fields, row)
        stops = [row._replace(values=entry) for entry in values.get("downtime", ())]
        if values.keys() & {"absent_from", "absent_to"}:
            ends = {"from": row.need("absent_from")} | ({"to": values["absent_to"]} if "absent_to" in values else {})
            stops.append(row._replace(values=ends))
        if stops:
            fields.setdefault("downtime", []).extend(map(stop_of, stops))

    def _add_hours(self, fields: Fields, row: Row) -> None:
        if row.values.keys() & {"from", "to"}:
            shifts = [self._shifts.spelt_out(row)]
        elif "shift" in row.values:
            days = {"days": row.values["days"]} if "days" in row.values else {}
            shifts = [shift | days for shift in self._shifts.named_in(row, "shift", counts=False)]
        elif "days" in row.values:
            raise row.error("days", "there are days, but no hours", "Give the shift, or the columns from and to.")
        else:
            return
        self._with_hours.add(fields["id"])
        if new := [shift for shift in shifts if shift not in fields.get("shifts", ())]:
            if "shifts" in fields and "from" not in row.values:
                self._dialect.guess(f"{show(fields['id'])} has several rows, and works the shifts of them all")
            fields["shifts"] = [*fields.get("shifts", ()), *new]

    def _refuse_slips(self) -> None:
        """A name that a second table spells otherwise would make two people of one."""
        firsts: dict[str, str] = {}
        for name, row in self.operators.items():
            first = firsts.setdefault(plainly(name), name)
            if first != name and self.operators[first].table is not row.table:
                cause = f"another table spells this operator differently: {show_some([first, name])}"
                raise row.error("operator", cause, "Make them agree.")
