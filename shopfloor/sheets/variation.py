"""This module reads the cells that say how real times differ from planned ones: their scatter, and breakdowns."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.formats.durations import in_unit
from shopfloor.sheets.headers import Table
from shopfloor.sheets.records import Row
from shopfloor.shop.variation import DISTRIBUTIONS, Breakdowns, Variation
from shopfloor.wording import show, suggest

_SPELLINGS = {name: name for name in DISTRIBUTIONS} | {"gaussian": "normal", "gauss": "normal", "gleich": "uniform"}
_CELL = re.compile(
    r"(?:(?P<name>[^\W\d_][^\d:,]{0,30}?)[ :,]+)?(?P<number>-?[0-9]*[.,]?[0-9]+(?:e-[0-9]{1,2})?) ?(?P<percent>%)?"
)
_SUSPECT_CV = 2


def _distribution(text: object) -> str | None:
    return _SPELLINGS.get(re.sub("verteil(t|ung)$", "", fold(str(text))))


def without_namesakes(table: Table) -> Table:
    """A "variation" may be a product's colour, and a "distribution" its channel. Such columns stay unread."""
    tests: dict[str, Callable[[str], object]] = {
        "variation": lambda cell: (found := _CELL.fullmatch(cell)) and _distribution(found["name"] or "normal"),
        "distribution": _distribution,
    }
    roles = dict(table.roles)
    for role, test in tests.items():
        is_plain = role in table.chosen or "cv" in fold(roles.get("variation", ""))
        cells = {str(cell) for cell in table.body[roles[role]]} - {""} if role in roles else set()
        if cells and not is_plain and not any(map(test, cells)) and (role == "variation" or "variation" not in roles):
            del roles[role]
    return replace(table, roles=roles)


def settle_variation(values: dict[str, Any], header: str, guess: Callable[[str], None]) -> None:
    """Replace the texts of a variation and its distribution by one Variation."""
    name, text = values.pop("distribution", None), values.get("variation")
    if text is None:
        if name is not None:
            raise InputError("there is a distribution, but no variation", "Give one, such as 30%, or empty both.")
        return
    if not (found := _CELL.fullmatch(text)):
        raise InputError(f"{show(text)} is not a variation", "Give the standard deviation over the mean: 0.3 or 30%.")
    names = [each for each in (name, found["name"]) if each]
    for each in names:
        if not _distribution(each):
            raise InputError(f"{show(each)} is not a known distribution", suggest(each, DISTRIBUTIONS))
    if len(set(map(_distribution, names))) > 1:
        raise InputError("two different distributions are named", "Keep one of them.")
    cv = Decimal(found["number"].replace(",", "."))
    if found["percent"] or ("%" in header and cv >= 1):
        cv /= 100
    elif "%" in header and cv:
        # A cell that a spreadsheet shows as 30% holds 0.3.
        guess(f"in {show(header)}, a number below 1 is a share, so 0.3 is 30%; write 0.3% if that is meant")
    elif cv >= _SUSPECT_CV:
        guess(f"a variation of {cv} is {cv:.0%}; write {cv}% if that is meant")
    values["variation"] = Variation(cv=cv, **({"distribution": _distribution(names[0])} if names else {}))  # type: ignore[arg-type]


def settle_breakdowns(row: Row, unit: str) -> None:
    """Turn the row's MTBF and MTTR into breakdowns in the shop's `unit`.

    The unit of bare numbers does not count here: tasks are mostly timed in minutes, and failures in hours.
    """
    if not row.values.keys() & {"mtbf", "mttr"}:
        return
    for role, other in (("mtbf", "mttr"), ("mttr", "mtbf")):
        name = role.upper()
        if role not in row.values:
            meaning = "time to repair" if role == "mttr" else "working time between failures"
            cure = f'Give the mean {meaning} in a column "{name} (h)", or empty this cell.'
            raise row.error(other, f"there is an {other.upper()}, but no {name}", cure)
        if row.values[role].unit is None:
            raise row.error(role, f"the {name} has no unit", f'Write the header as "{name} (h)", or the cell as 8 h.')
    with row.placing("mtbf"):
        row.values["breakdowns"] = Breakdowns(**{role: in_unit(row.values[role], unit) for role in ("mtbf", "mttr")})
