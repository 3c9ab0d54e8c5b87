"""This module reads a planner's workstations: their groups, their rates, and when they work."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Context, Decimal
from typing import Any

from shopfloor.formats.columns import fold
from shopfloor.formats.measures import measure_of
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.layout import NEED_ROLES
from shopfloor.sheets.names import plainly
from shopfloor.sheets.records import Row
from shopfloor.sheets.routing import Draft, Fields, merge
from shopfloor.sheets.shifts import ShiftPlan
from shopfloor.sheets.variation import settle_breakdowns
from shopfloor.shop.shop import SECONDS_PER_UNIT
from shopfloor.wording import show, show_some

_ROUND_THE_CLOCK = {"days": "Mon-Sun", "from": "00:00", "to": "24:00"}
_DIGITS = Context(prec=15)  # A float carries this many digits through a workbook or JSON.
_LONGEST_CLOSURE = 366


def cost_factor(rate: Decimal, unit: str, each: str = "h") -> Decimal:
    """Return the cost of one `unit` of work, given the cost of one `each`."""
    return _DIGITS.divide(rate * SECONDS_PER_UNIT[unit], SECONDS_PER_UNIT[each])


class Workstations:
    """This class takes from each row what it says about its workstation, and completes the draft's workstations."""

    def __init__(self, draft: Draft, dialect: Dialect, unit: str) -> None:
        self._draft, self._dialect, self._unit = draft, dialect, unit
        self._hours: dict[str, Row] = {}
        self.groups: dict[str, list[str]] = {}
        self._cobot_hours: dict[str, Row] = {}
        self.with_needs: dict[str, Row] = {}
        """This gives the row of each listed workstation that says whom or what it needs."""
        self._in_house: dict[str, Row] = {}
        self._spellings: dict[str, str] = {}
        self._has_rates = False

    def add_listed(self, rows: list[Row]) -> None:
        for row in rows:
            name: str = row.values.get("workstation") or row.values.get("group") or row.need("workstation")
            count = row.values.get("count", 1)
            if not 1 <= count <= 1000:
                raise row.error(
                    "count", f"there are {count:,} such workstations", "Give 1 to 1,000, or remove the row."
                )
            for own in [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]:
                values = ({"group": name} if count > 1 else {}) | row.values | {"workstation": own}
                self._draft.add_workstation(self._noted(row._replace(values=values)))
                merge(self._draft.workstations[own], row, ["variation"], "the workstation", own)
                stated = {role: values[role] for role in NEED_ROLES if role in values}
                if stated and self.with_needs.setdefault(own, row._replace(values=stated)).values != stated:
                    raise row.error(None, f"another row gives {show(own)} other needs", "Make them agree.")
                for group in {values.get("group"), name if count > 1 else None}:
                    if group is not None:
                        self.groups.setdefault(group, []).append(own)
        self._spellings = {plainly(name): name for name in (*self._draft.workstations, *self.groups)}

    def placed(self, row: Row) -> Iterator[Row]:
        """Yield a routing's row with the group, or with each workstation, that its cell stands for."""
        values, known = row.values, self._draft.workstations
        for role in ("workstation", "group"):
            written = values.get(role)
            if written and written not in known and written not in self.groups and plainly(written) in self._spellings:
                values[role] = self._spellings[plainly(written)]
                self._dialect.guess(f"the {role} {show(written)} is taken for {show(values[role])}")
        name = values.get("workstation")
        if name is None:
            name = values.get("group")
            if name in self.groups or not (name in known or values.get("outside")):
                yield row
                return
            names = [values.pop("group")]
        elif self._means_group(name, row):
            names = self.groups[name]
            if all(known[member].get("group") == name for member in names):
                del values["workstation"]
                values["group"] = name
                if all(known[member].get("outside") for member in names):
                    values.setdefault("batch", values["amount"])
                yield row
                return
        else:
            parts = [part.strip() for part in re.split(r"[,;/|]| or | oder ", name)]
            names = parts if name not in known and all(part in known for part in parts) else [name]
        for own in names:
            placed = row._replace(values=values | {"workstation": own})
            if values.get("outside") or known.get(own, {}).get("outside"):
                placed.values.setdefault("batch", values["amount"])
                if own in self._in_house:
                    raise self._both(self._in_house[own], own)
            else:
                self._in_house.setdefault(own, row)
            yield self._noted(placed)

    def _both(self, row: Row, name: str) -> Exception:
        cause = f"{show(name)} does this step in the house, but other steps outside"
        return row.error("workstation", cause, "Give the supplier a name of its own.")

    def _means_group(self, name: str, row: Row) -> bool:
        if name not in self.groups:
            return False
        is_centre = re.search("cent|ctr|platz|arbpl|wc", fold(row.table.roles.get("workstation", "")))
        return name not in self._draft.workstations or (bool(is_centre) and self.groups[name] != [name])

    def _noted(self, row: Row) -> Row:
        """Keep the row's working hours for later, and turn its rate and its efficiency into factors."""
        values, name = row.values, row.values["workstation"]
        hours: Fields = {role: values.pop(role) for role in ("shifts", "shift", "daily_hours") if role in values}
        if hours and self._hours.setdefault(name, row._replace(values=hours)).values != hours:
            raise row.error(next(iter(hours)), f"another row gives {show(name)} other hours", "Make them agree.")
        if fold(values.get("cobot_shifts", "")) not in ("", "none", "no", "nein", "0"):
            first = self._cobot_hours.setdefault(name, row)
            if first.values["cobot_shifts"] != values["cobot_shifts"]:
                raise row.error("cobot_shifts", f"another row gives {show(name)} other hours", "Make them agree.")
        self.price(row)
        settle_breakdowns(row, self._unit)
        if "efficiency" in values and (share := values["efficiency"]) not in (1, 100):
            if share <= 0:
                raise row.error("efficiency", "the efficiency is not above 0", "Give it in percent, such as 85.")
            values.setdefault("time_factor", _DIGITS.divide(100 if share > 5 else 1, share))
        return row

    def price(self, row: Row) -> None:
        """Turn the rate of a workstation or a resource into its cost factor."""
        values = row.values
        if "rate" in values:
            measure = measure_of(row.table.roles["rate"])
            each = measure.each or measure.unit or "h"
            if each not in ("s", "min", "h") or re.search(
                r"(?i)(/|per |pro |je )(pc|piece|unit|st)", row.table.roles["rate"]
            ):
                cure = f'Give it by the hour, or leave it unread with --column "ignore={row.table.roles["rate"]}".'
                raise row.error("rate", "this rate is not for an hour of work", cure)
            if not (measure.each or measure.unit or re.search("(?i)hour|stunde", row.table.roles["rate"])):
                self._dialect.guess(f"{show(row.table.roles['rate'])} is taken as the cost of an hour of work")
            factor = cost_factor(values["rate"], self._unit, each)
            if values.setdefault("cost_factor", factor) != factor:
                raise row.error("rate", "there is both a rate and a cost factor", "Keep one of them.")
            self._has_rates = True

    def complete(self, plan: ShiftPlan, own_shifts: list[Row]) -> None:
        """Give each workstation its shifts, its holidays, and a cost where its rate is missing."""
        for row in own_shifts:
            self._draft.add_entry("shifts", row._replace(values=row.values | plan.spelt_out(row)))
        unrated = []
        for name, fields in self._draft.workstations.items():
            if self._has_rates and "cost_factor" not in fields:
                fields["cost_factor"] = 0
                unrated += [name] * (not fields.get("outside"))
            if hours := self._hours.get(name):
                if own := plan.named_in(hours, next(iter(hours.values))):
                    fields["shifts"] = [*fields.get("shifts", ()), *own]
            elif not fields.get("outside") and "shifts" not in fields:
                plan.by_default(fields, "a workstation", others_have_hours=bool(self._hours))
            if tending := self._cobot_hours.get(name):
                if not fields.setdefault("cobot_tends", True):
                    cure = 'Set "cobot tends" to yes, or empty this cell.'
                    raise tending.error("cobot_shifts", "these shifts count only for a cobot that tends", cure)
                fields["cobot_shifts"] = plan.named_in(tending, "cobot_shifts") or [_ROUND_THE_CLOCK]
        if unrated:
            self._dialect.guess(f"without a rate, so their work costs nothing: {show_some(unrated)}")

    def add_downtime(self, row: Row) -> None:
        """A row without a workstation is for all in the house, and a day without an end is that whole day."""
        values: dict[str, Any] = dict(row.values)
        if type(row.need("from")) is date:
            values.setdefault("to", values["from"])
        elif (
            isinstance(values["from"], datetime)
            and type(values.get("to")) is date
            and values["to"] > values["from"].date()
        ):
            self._dialect.guess("downtime until a date without a time lasts through that day")
        known, name = self._draft.workstations, values.get("workstation", "all")
        names = [name]
        if name not in known and name not in self.groups and fold(name) in ("all", "alle", ""):
            names = [own for own, fields in known.items() if not fields.get("outside")]
        for own in names:
            self._draft.add_entry("downtime", row._replace(values=values | {"workstation": own}))


def holidays_of(rows: list[Row]) -> list[date]:
    days: set[date] = set()
    for row in rows:
        first, last = (_day(moment) for moment in (row.need("date"), row.values.get("to", row.need("date"))))
        if not 0 <= (last - first).days < _LONGEST_CLOSURE:
            raise row.error("to", "this is before the first day, or over a year after it", "Correct one of the dates.")
        days.update(first + timedelta(count) for count in range((last - first).days + 1))
    return sorted(days)


def _day(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment
