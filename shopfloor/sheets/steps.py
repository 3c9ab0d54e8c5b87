"""This module turns the rows of a planner's routings into tasks: their sequence, their names and their times."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from shopfloor.formats.columns import fold, split_unit
from shopfloor.formats.durations import Span
from shopfloor.formats.measures import measure_of
from shopfloor.sheets import layout_1
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.records import Row
from shopfloor.wording import show

Step = list[Row]
"""A step has a row for each workstation that can do it."""

_NUMBER = re.compile(r"(?:(?:op|ag|step|vorgang)[ .#-]*)?([0-9]{1,12}(?:[.,][0-9]{1,6})?)(?:[a-z]|[ :_-]+\D.*)?", re.I)
_TASK_HEADERS = [fold(name) for name in layout_1.TASK.names]


def fill_down(rows: list[Row], dialect: Dialect) -> None:
    """Exports and people often name an order or a product only on its first row."""
    for role in ("order", "product"):
        names = [row.values.get(role) for row in rows]
        if any(name is not None and name == following for name, following in zip(names, names[1:], strict=False)):  # noqa: RUF007
            continue
        for above, row in zip(rows, rows[1:], strict=False):  # noqa: RUF007
            other = "product" if role == "order" else "order"
            is_same = row.values.get(other) in (None, above.values.get(other))
            if role not in row.values and role in above.values and is_same:
                row.values[role] = above.values[role]
                dialect.guess(f"a row without {'an' if role == 'order' else 'a'} {role} belongs to the one above it")


def steps_of(rows: list[Row], dialect: Dialect, *, shared: bool) -> list[Step]:
    """Return the steps of one routing in their sequence, with each row's final task name and predecessors.

    A routing is `shared` if orders take it by their product.
    """
    for row in rows:
        if "step" in row.values:
            row.values["step"] = re.sub(r"(?<=[0-9])[.,]0+$", "", row.values["step"])  # Exports write 10 as 10.0.
        if "task" in row.values and "step" not in row.values and "text" in row.values and _number(row.values["task"]):
            row.values["step"] = row.values["task"]
    numbered = any("step" in row.values for row in rows)
    steps = _by_number(rows, dialect, shared) if numbered else _by_name(rows, dialect)
    names: dict[str, str] = {}
    taken: Counter[str] = Counter()
    for step in steps:
        values = step[0].values
        name = wanted = _name(step[0], shared)
        while taken[name]:
            taken[wanted] += 1
            name = f"{wanted} ({values['step'] if 'step' in values and name == wanted else taken[wanted]})"
        taken[name] += 1
        for spelling in (values.get("step"), values.get("task")):
            names.setdefault(spelling or name, name)
        for row in step:
            row.values["task"] = name
    for row in rows:
        if "after" in row.values:
            row.values["after"] = [name if taken[name] else names.get(name, name) for name in row.values["after"]]
    return steps


def _number(text: str) -> Decimal | None:
    return Decimal(found[1].replace(",", ".")) if (found := _NUMBER.fullmatch(text)) else None


def _name(row: Row, shared: bool) -> str:
    values, roles = row.values, row.table.roles
    step, name = values.get("step"), values.get("task")
    if name == step and "text" in values:
        name = values["text"]
    if name is None:
        name = values.get("text")
    if name is None:
        if step is None and roles.keys() & {"task", "step", "text"}:
            row.need("task")
        return step or values.get("workstation") or row.need("group")
    if step is None or _rank(roles.get("task")) == 0:
        return name
    if shared:
        return name if name.startswith(step) else f"{step} {name}"
    # Stored plans name the tasks of such a table by the column that format 1 takes.
    if _rank(roles.get("step")) < _rank(roles.get("task")):
        return step
    return values.get("task", f"{step} {name}")


def _rank(header: str | None) -> int:
    name = fold(split_unit(header or "")[0])
    return _TASK_HEADERS.index(name) if name in _TASK_HEADERS else len(_TASK_HEADERS)


def _by_number(rows: list[Row], dialect: Dialect, shared: bool) -> list[Step]:
    steps: dict[tuple[Decimal, str], Step] = {}
    known: dict[str | None, str] = {}
    for row in rows:
        if "step" not in row.values and row.values.get("task") in known:
            row.values["step"] = known[row.values.get("task")]
        text = row.need("step")
        known[row.values.get("task")] = text
        if (number := _number(text)) is None:
            if "task" in row.values:
                raise row.error("step", f"{show(text)} is not a step's number", "Number the steps, as 10, 20, 30.")
            for each in rows:  # The column holds the names of the tasks.
                each.values["task"] = each.values.pop("step", None) or each.need("step")
            return _by_name(rows, dialect)
        steps.setdefault((number, _name(row, shared)), []).append(row)
    if len({number for number, _ in steps}) < len(steps):
        dialect.guess("tasks with the same step number follow each other as their rows do")
    return [steps[key] for key in sorted(steps, key=lambda key: key[0])]


def _by_name(rows: list[Row], dialect: Dialect) -> list[Step]:
    steps: list[Step] = []
    latest: dict[str, Step] = {}
    positions = rows[0].table.body.index
    together = rows[-1].table is rows[0].table and (
        positions.get_loc(rows[-1].number) - positions.get_loc(rows[0].number) == len(rows) - 1
    )
    for row in rows:
        name = _name(row, shared=False)
        step = latest.get(name)
        if step is not None and step is not steps[-1] and _number(name) is None:
            same_place = any(each.values.get("workstation") == row.values.get("workstation") for each in step)
            if same_place or (together and _rank(row.table.roles.get("task")) != 0):
                step = None
            meaning = "a second task" if step is None else "another workstation for the same task"
            dialect.guess(
                f"{show(name)} comes again after other tasks, and is read as {meaning}; step numbers settle it"
            )
        if step is None:
            steps.append(latest.setdefault(name, []) if name not in latest else [])
            latest[name] = step = steps[-1]
        step.append(row)
    numbers = [_number(_name(step[0], shared=False)) for step in steps]
    if None in numbers or any("after" in row.values for row in rows):
        return steps
    ordered = [step for _, step in sorted(zip(numbers, steps, strict=True), key=lambda pair: pair[0] or 0)]
    if any(one is not other for one, other in zip(ordered, steps, strict=True)):
        dialect.guess("tasks that are named by numbers follow each other by these, and not by their rows")
    return ordered


def timed(row: Row, amount: int, dialect: Dialect) -> Iterator[Row]:
    """Yield the row for a lot of `amount` pieces, with its duration for one batch, once for each workstation."""
    values, header = dict(row.values), row.table.roles.get("duration", "")
    per = measure_of(header).per
    lead, duration = values.pop("lead_time", None), values.get("duration")
    if duration is None and values.get("speed"):
        each = measure_of(row.table.roles["speed"]).each or "h"
        if each in ("week", "shift", "d"):
            raise row.error("speed", "the working time in this period is not known", "Give the pieces per hour.")
        duration, per = Span(1 / Fraction(values["speed"]), each), 1
    if lead is not None and lead.count:
        if duration is not None and duration.count and not values.get("outside"):
            cure = f'Empty one, or leave the lead times unread with --column "ignore={row.table.roles["lead_time"]}".'
            raise row.error("lead_time", "the step has both a duration and a supplier's lead time", cure)
        values |= {"duration": lead, "batch": amount, "outside": True}
        if not values.keys() & {"workstation", "group"}:
            values["workstation"] = values.get("supplier", "Outside")
    else:
        duration = duration or row.need("duration")
        if per == "batch" and "batch" not in row.table.roles:
            per = "lot"
        if per == "lot" or values.get("fixed_time"):
            values["batch"] = amount
        if per == "lot":
            dialect.guess(f"the times in the column {show(header)} are for the whole lot")
        pieces = values.get("base", per if isinstance(per, int) else 1)
        if pieces <= 0:
            raise row.error("base", "the base quantity is not above 0", "Give the pieces that the duration is for.")
        values["duration"] = duration if pieces == 1 else Span(duration.count / Fraction(pieces), duration.unit)
        if values.get("batch") == 0:
            del values["batch"]  # ERPNext exports 0 for none.
    yield row._replace(values=values)
    for name in row.values.get("alternatives", ()):
        yield row._replace(values=values | {"workstation": name})
