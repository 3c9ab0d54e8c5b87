"""This module defines a workstation's setup times between families, as the shop file gives them."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.working_hours import named_parts, read_entries
from shopfloor.values import to_name, to_time
from shopfloor.wording import show

_EXAMPLE = '{"Red": {"White": 30}, "White": {"Red": 10}}'


class Changeover(NamedTuple):
    """A changeover is the setup of a lot of the family `next` that follows one of the family `previous`, before any
    factor.
    """

    previous: str
    next: str
    setup: float


def changeover_place(previous: object, following: object) -> str:
    return f"from {show(previous)} to {show(following)}"


def _to_changeovers(value: object) -> tuple[Changeover, ...]:
    if isinstance(value, Mapping):
        listed = _read_matrix(value)
    else:
        listed = read_entries(value, _to_changeover, limits.CHANGEOVERS, _EXAMPLE)
    setups: dict[tuple[str, str], float] = {}
    for previous, following, setup in listed:
        if previous == following and setup:
            cause = f"it takes {setup}, but a lot needs no setup after one of its own family"
            cure = "Write 0, or give the tasks families of their own."
            raise InputError(cause, cure, place=changeover_place(previous, following))
        if (other := setups.setdefault((previous, following), setup)) != setup:
            cause = f"it is listed with both {other} and {setup}"
            raise InputError(cause, "Keep one of them.", place=changeover_place(previous, following))
    return tuple(Changeover(*pair, setups[pair]) for pair in sorted(setups))


def _read_matrix(rows: Mapping[Any, Any]) -> list[Changeover]:
    listed = []
    for previous, row in rows.items():
        if not isinstance(row, Mapping):
            cure = f"Write changeovers like {_EXAMPLE}."
            raise InputError(f"{show(row)} is not an object", cure, place=f"from {show(previous)}")
        for following, setup in row.items():
            try:
                if setup is not None:  # An exported matrix has null for an empty cell.
                    listed.append(_to_changeover((previous, following, setup)))
            except InputError as error:
                raise InputError(error.cause, error.cure, place=changeover_place(previous, following)) from None
    return listed


def _to_changeover(entry: object) -> Changeover:
    parts = named_parts(entry, "from", "to", "setup") if isinstance(entry, Mapping) else entry
    if not isinstance(parts, list | tuple) or len(parts) != 3:
        raise InputError(f"{show(entry)} is not a changeover", 'Write it like ["Red", "White", 30].')
    return Changeover(to_name(parts[0]), to_name(parts[1]), to_time(parts[2]))


def _as_matrix(changeovers: tuple[Changeover, ...]) -> dict[str, dict[str, Any]]:
    rows: dict[str, dict[str, float]] = {}
    for previous, following, setup in changeovers:
        rows.setdefault(previous, {})[following] = setup
    return rows


Changeovers = Annotated[tuple[Changeover, ...], PlainValidator(_to_changeovers), PlainSerializer(_as_matrix)]
