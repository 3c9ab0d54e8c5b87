"""This module says what only format 2 allows, and refuses it in a shop of format 1."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator

from shopfloor.errors import InputError
from shopfloor.lazy import LazyTuple
from shopfloor.precedence import refuse_doubles
from shopfloor.wording import show

_ONLY_FORMAT_2 = {
    "": {"resolution", "timezone", "holidays", "currency", "objective", "resources", "variation"},
    "workstation": {
        "outside",
        "needs",
        "cobot_factor",
        "cobot_setup_factor",
        "cobot_tends",
        "cobot_shifts",
        "variation",
        "breakdowns",
    },
    "order": {"product"},
    "task": {"batch", "needs", "wait", "variation", "pin"},
    "option": {"batch", "needs"},
}
"""The keys are the nouns of the records, and empty for the shop."""
_TIMES = ("release", "due", "duration", "setup", "teardown")
_PARTS = ("workstations", "orders", "tasks", "options")
_CURE = 'mark the shop "format": "cobotshop/2", or give the builder format=2'


def to_format(value: object) -> int:
    if (text := str(value).removeprefix("cobotshop/")) not in ("1", "2"):
        raise InputError(f"the format {show(value)} is not known", "Use 1 or 2.")
    return int(text)


Format = Annotated[int, BeforeValidator(to_format)]


def refuse_format_2_parts(record: Any) -> None:
    """Raise InputError if a shop, or a part of one, has a decimal time or a field that format 1 lacks."""
    fields = vars(record)
    if record.noun == "task" and _is_plain(record):
        return
    try:
        for name in sorted(_ONLY_FORMAT_2[record.noun] & record.model_fields_set):
            if fields[name] != type(record).model_fields[name].default:
                raise InputError(f"the field {show(name)} needs format 2", f"Leave it out, or {_CURE}.")
        if type(fields.get("capacity")) is tuple:
            raise InputError("a capacity in steps needs format 2", f"Give one number, or {_CURE}.")
        if len(fields.get("options") or ()) > 1:
            refuse_doubles(
                "option", (option.workstation for option in fields["options"]), "List each workstation once."
            )
        for place, time in _decimal_times(fields):
            cure = f"Round it, or use a finer time_unit. For decimal times, {_CURE}."
            raise InputError(f"{show(time)} is not a whole number", cure, place=place)
        for name in _PARTS:
            parts = fields.get(name) or ()
            for part in () if isinstance(parts, LazyTuple) else parts:  # Arrays hold nothing of format 2.
                refuse_format_2_parts(part)
    except InputError as error:
        own = f"{record.noun} {show(fields[record.named_by])}" if record.noun else ""
        raise InputError(error.cause, error.cure, place=", ".join(filter(None, (own, error.place)))) from None


def _is_plain(task: Any) -> bool:
    """This quick test passes most tasks of format 1, and none that is not."""
    options = task.options or ()
    for part in (task, *options):
        if float in map(type, vars(part).values()) or not _ONLY_FORMAT_2[part.noun].isdisjoint(part.model_fields_set):
            return False
    return len(options) < 2 or len({option.workstation for option in options}) == len(options)


def _decimal_times(fields: dict[str, Any]) -> Iterator[tuple[str, float]]:
    for name in _TIMES:
        if type(fields.get(name)) is float:
            yield f"field {show(name)}", fields[name]
    for number, span in enumerate(fields.get("downtime", ()), 1):
        yield from ((f'field "downtime", entry {number}', time) for time in span if type(time) is float)
    for previous, following, setup in fields.get("changeovers", ()):
        if type(setup) is float:
            yield f'field "changeovers", from {show(previous)} to {show(following)}', setup
