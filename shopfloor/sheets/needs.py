"""This module works out whom and what each workstation and each step of a planner's tables needs."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.finding import IGNORE
from shopfloor.sheets.names import cell_to_name, names_to_cell, plainly
from shopfloor.sheets.records import Row
from shopfloor.sheets.routing import Draft, Fields
from shopfloor.shop.resources import Need
from shopfloor.wording import show, show_some, suggest

NOBODY = "none"

_ANYBODY = "Operator"
"""Every operator is in this group, where some work needs no particular skill."""
_COUNTS = dict.fromkeys((NOBODY, "no", "n", "false", "nein", "keine", "keiner", "n/a", "unattended", "-", "–"), 0)
_COUNTS |= dict.fromkeys(("yes", "y", "x", "true", "ja", "j", "any"), 1)
_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,20})?")
_SEVERAL = re.compile(r"([0-9]{1,3}) ?[x×*] ?(.+)")
_SETUP = {"during": "setup"}
_EITHER = re.compile(r" or | oder |[/|]")


def needs_to_cell(needs: Sequence[Need], groups: Collection[str], names: Collection[str]) -> str:
    """Return the cell that reads back as these needs, in a shop with these groups and these names of resources."""
    own = [need.group or need.resource or "" for need in needs]
    text = " + ".join(own)
    is_plain = all(names_to_cell([name]) == name and not re.search(r'[+&"]| and | und ', name) for name in own)
    is_taken = len(own) != 1 and ((text or NOBODY) in groups or (text or NOBODY) in names)
    if is_plain and not is_taken and not any(need.resource in groups for need in needs):
        return text or NOBODY
    entries = [need.model_dump(include={"group", "resource"}, exclude_none=True) for need in needs]
    return json.dumps(entries, ensure_ascii=False).replace("_", "\\u005f")


class Needs:
    """This class gives the draft's workstations and tasks their needs: those that cells state, and those of skills."""

    def __init__(
        self, draft: Draft, operators: dict[str, Row], centres: dict[str, list[str]], dialect: Dialect
    ) -> None:
        self._draft, self._operators, self._dialect = draft, operators, dialect
        self._centres: dict[str, list[str]] = {name: [] for name in draft.workstations}
        self._members: dict[str, list[str]] = {}
        for name, fields in draft.workstations.items():
            if "group" in fields:
                self._members.setdefault(fields["group"], []).append(name)
        for centre, members in (self._members | centres).items():
            for name in members:
                self._centres[name].append(centre)
        self._groups = {group: None for each in draft.resources.values() for group in each.get("groups", ())}
        self._skills = {skill: None for name in operators for skill in draft.resources[name].get("groups", ())}
        self._own_skills: dict[str, str | None] = {}
        self._used: set[str] = set()

    def settle(self, listed: dict[str, Row]) -> None:
        """`listed` has the row of each workstation that states needs."""
        stations = self._draft.workstations
        silent = [name for name, own in stations.items() if not own.get("outside") and not _names_one(listed.get(name))]
        needs = {name: self._stated(row, name) for name, row in listed.items()}
        implied = {
            name: need
            for name in silent
            if (skill := self._skill_of(name)) and (need := {"group": skill}) | _SETUP not in needs.get(name, ())
        }
        by_step = self._settle_steps(implied)
        for name, fields in stations.items():
            own = [implied[name]] if name in implied and name not in by_step else []
            if own := [*own, *needs.get(name, ())]:
                fields["needs"] = own
        if silent:
            self._explain(implied, by_step, [name for name in silent if "needs" not in stations[name]])

    def _settle_steps(self, implied: dict[str, Fields]) -> set[str]:
        """Return the workstations on which steps name other operators, so that each step there has its own."""
        places = [
            (task, place, row, self._members.get(task["group"], []) if place is task else [place["workstation"]])
            for task, place, row in self._draft.places
        ]
        by_step = {
            name
            for _, _, row, names in places
            if _names_one(row)
            for name in names
            if name in implied and self._operators_in(row, name) != [implied[name]]
        }
        for task, place, row, names in places:
            each = {}
            for name in names:
                each[name] = self._stated(row, name, operators=name in by_step or name not in implied)
                if name in by_step and not _names_one(row):
                    each[name].insert(0, implied[name])
            if any(own != each[names[0]] for own in each.values()):
                del task["group"]
                task["options"] = [{"workstation": name, "needs": own} for name, own in each.items()]
            elif names and each[names[0]]:
                place["needs"] = each[names[0]]
        return by_step

    def _stated(self, row: Row, station: str, *, operators: bool = True) -> list[Fields]:
        setters = [need | _SETUP for need in self._cell(row, "setter", station)]
        return [*(self._operators_in(row, station) if operators else ()), *setters, *self._cell(row, "tool", station)]

    def _operators_in(self, row: Row, station: str) -> list[Fields]:
        named, crew = self._cell(row, "operator", station), row.values.get("crew", "")
        if not named or not _NUMBER.fullmatch(crew):
            return named + self._cell(row, "crew", station)
        if len(named) not in (1, count := _count(row, "crew")):
            raise row.error("crew", f"this is {count}, but the row names {len(named)} operators", "Make them agree.")
        return named * (count // len(named))

    def _cell(self, row: Row, role: str, station: str) -> list[Fields]:
        if (text := row.values.get(role)) is None:
            return []
        if (exact := _as_json(text)) is not None:
            return exact
        is_count = text.casefold() in _COUNTS or _NUMBER.fullmatch(text)
        if not (role == "crew" and is_count) and (need := self._known(cell_to_name(text))):
            return [need]
        if not is_count or (role == "tool" and _count(row, role)):
            return [need for part in re.split(r"[+&]| and | und ", text) for need in self._listed(part, row, role)]
        if count := _count(row, role):
            return [{"group": self._skill_of(station) or self._anybody(row, role)}] * count
        return []

    def _listed(self, text: str, row: Row, role: str) -> Iterator[Fields]:
        parts = [text] if self._known(text.strip()) else re.split("[,;\n]", text)
        names = [name for part in parts if (name := cell_to_name(part))]
        if len(names) > 1 and role != "tool" and all(name in self._operators for name in names):
            self._dialect.guess('of operators with commas between, one is needed; "+" asks for all of them')
            names = [" or ".join(names)]
        for name in names:
            several = None if self._known(name) else _SEVERAL.fullmatch(name)
            yield from [self._one(several[2] if several else name, row, role)] * (int(several[1]) if several else 1)

    def _one(self, name: str, row: Row, role: str) -> Fields:
        if need := self._known(name):
            return need
        choices = [part.strip() for part in _EITHER.split(name)]
        if unknown := [choice for choice in choices if not self._known(choice)]:
            noun = "tool" if role == "tool" else "operator or skill"
            leave = f'List it, or leave the column unread with --column "{IGNORE}={row.table.roles[role]}".'
            cure = suggest(unknown[0], [*self._groups, *self._draft.resources]) if self._draft.resources else ""
            raise row.error(role, f"{show(unknown[0])} is no listed {noun}", f"{cure} {leave}".strip())
        needs = [self._known(choice) or {} for choice in choices]
        self._join(name, [need["group"] for need in needs if "group" in need], [need.get("resource") for need in needs])
        return {"group": name}

    def _known(self, name: str) -> Fields | None:
        kinds = (("group", self._groups), ("resource", self._draft.resources))
        found = next(({kind: name} for kind, names in kinds if name in names), None)
        key = None if found else plainly(name)
        found = found or next(({kind: own} for kind, names in kinds for own in names if plainly(own) == key), None)
        self._used.update(found.values() if found else ())
        return found

    def _join(self, group: str, groups: Collection[str], names: Collection[str | None] = ()) -> None:
        """Put the members of `groups`, and the resources with these `names`, into a group."""
        self._groups[group] = None
        self._used.update((group, *groups))
        for name, fields in self._draft.resources.items():
            own = fields.get("groups", [])
            if group not in own and (name in names or any(each in groups for each in own)):
                fields["groups"] = [*own, group]

    def _anybody(self, row: Row, role: str) -> str:
        if not self._operators:
            raise row.error(role, "an operator is needed, but none is listed", 'Add a table "Operators".')
        self._join(_ANYBODY, (), self._operators)
        return _ANYBODY

    def _skill_of(self, station: str) -> str | None:
        """Return the group of all who have the workstation's name or its work centre as a skill."""
        if station not in self._own_skills:
            keys = [plainly(name) for name in (station, *self._centres[station])]
            own = [skill for key in keys for skill in self._skills if plainly(skill) == key]
            every = [skill for skill in self._skills if fold(skill) in ("all", "alle", "any")]
            if self._operators and not self._skills:
                self._dialect.guess("the operators have no skills, so each can work every workstation")
                own = [self._anybody(next(iter(self._operators.values())), "operator")]
            if skill := next(iter(own + every), None):
                self._join(skill, own + every)
            self._own_skills[station] = skill
        return self._own_skills[station]

    def _explain(self, implied: dict[str, Fields], by_step: set[str], unattended: list[str]) -> None:
        guess, resources = self._dialect.guess, self._draft.resources
        idle = [name for name, own in resources.items() if self._used.isdisjoint([name, *own.get("groups", ())])]
        if self._operators and self._operators.keys() <= set(idle):
            cause = f"no skill is a workstation or a work centre, so nobody would be needed: {show_some(self._skills)}"
            cure = 'Name the skills after them, give the workstations a column "operator", or rename the sheet.'
            raise next(iter(self._operators.values())).error("skills", cause, cure)
        if pairs := [f"{show(name)} ({need['group']})" for name, need in implied.items() if name not in by_step]:
            more = f" and {len(pairs) - 20:,} more" * (len(pairs) > 20)
            guess(f"these need one operator with the skill in brackets: {', '.join(pairs[:20])}{more}")
        if by_step:
            names = show_some(sorted(by_step))
            guess(f"steps name their own operators, whom no cobot frees, and the others need the skill of: {names}")
        stations = self._draft.workstations
        staffed = {place.get("workstation") or place["group"] for place in self._places_with_needs()}
        alone = [name for name in unattended if staffed.isdisjoint([name, stations[name].get("group")])]
        if self._operators and alone:
            guess(f"nobody has these as a skill, so they run unattended: {show_some(alone)}")
        if spare := [skill for skill in self._skills if skill not in self._used]:
            guess(f"no workstation or step needs these skills: {show_some(spare)}")
        if idle:
            guess(f"no workstation or step needs these operators or tools: {show_some(idle)}")

    def _places_with_needs(self) -> Iterator[Fields]:
        for task, place, _ in self._draft.places:
            yield from (
                each for each in (task.get("options", [task]) if place is task else [place]) if each.get("needs")
            )


def _names_one(row: Row | None) -> bool:
    """Say whether the row says which operators are needed, if only that none is."""
    return row is not None and ("operator" in row.values or "crew" in row.values)


def _count(row: Row, role: str) -> int:
    text = row.values[role]
    count = _COUNTS[text.casefold()] if text.casefold() in _COUNTS else float(text.replace(",", "."))
    if count not in range(limits.NEEDS + 1):
        cure = f'Give a name, or a whole number up to {limits.NEEDS}. One who only sets it up goes under "setter".'
        raise row.error(role, f"{show(text)} is neither a listed name nor a number that a lot can hold", cure)
    return int(count)


def _as_json(text: str) -> list[Fields] | None:
    if text.startswith("["):
        with suppress(json.JSONDecodeError, RecursionError, TypeError, InputError):
            return [Need(**entry).model_dump(exclude_unset=True) for entry in json.loads(text)]
    return None
