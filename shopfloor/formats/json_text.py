"""This module reads and writes JSON documents: strict on the way in, one record a line on the way out."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.wording import show, suggest

PROBLEM, PLAN = "cobotshop", "cobotshop-plan"
"""A file's `format` is one of these families, a slash and a version."""
VERSIONS = (1, 2)

_CONTENTS = {PROBLEM: "problem", PLAN: "plan"}
_LONGEST_NUMBER = 100
_BROKEN_OFF_VALUE = re.compile(r"[\w.+-]{0,8}\s*")


def parse_object(text: str, fraction: Callable[[str], object], *, nesting: int = limits.NESTING) -> dict[str, Any]:
    """Return the object that `text` holds.

    `fraction` is Decimal or float, for numbers that are not written as whole.
    """
    try:
        document = json.loads(
            text,
            object_pairs_hook=_without_doubles,
            parse_int=lambda digits: _number(digits, int),
            parse_float=lambda digits: _number(digits, fraction),
            parse_constant=fraction,  # NaN and Infinity are refused by their field, which knows the place
        )
    except json.JSONDecodeError as error:
        raise _explain(error) from None
    except RecursionError:
        raise _too_deep(nesting) from None
    _refuse_deep_nesting(document, nesting)
    if not isinstance(document, dict):
        raise InputError(f"the file holds {show(document)}, not an object", "Write its fields between { and }.")
    return document


def count_field(text: str, name: str) -> int:
    """Return how many objects have this field, without the memory that parsing them would take."""
    return sum(1 for _ in re.finditer(rf'"{name}"\s*:', text))


def open_envelope(
    document: dict[str, Any], wanted: str, kinds: Mapping[str, set[str]]
) -> tuple[str, int | None, dict[str, Any]]:
    """Return the document's kind, the version that it states and its own fields, if it is of the `wanted` family.

    `kinds` has the fields that give each kind away, for a document that does not name its own.
    """
    fields = dict(document)
    likely = next((kind for kind, marks in kinds.items() if marks & fields.keys()), "shop")
    known = {f"{wanted}/{version}": version for version in VERSIONS}
    found, kind = fields.pop("format", f"{wanted}/1"), fields.pop("kind", likely)
    if not isinstance(found, str) or found not in known:
        family, expected = str(found).partition("/")[0], " or ".join(map(show, known))
        if family == wanted:
            cure = f"This version reads {expected}; a later format needs a newer cobotshop."
            raise InputError(f"the format {show(found)} is not known", cure)
        if family in _CONTENTS:
            cause = f"this is a {_CONTENTS[family]}, not a {_CONTENTS[wanted]}"
            raise InputError(cause, "Check the names of the files, and their order.")
        raise InputError(f"the format {show(found)} is not known", f'Write "format": {expected}.')
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"the kind {show(kind)} is not known", suggest(str(kind), kinds), place='field "kind"')
    return kind, known[found] if "format" in document else None, fields


class Columns(NamedTuple):
    """This stands for a list of records that have the same fields, each a text or a number. It is written in bulk."""

    names: Sequence[str]
    columns: Sequence[Sequence[Any]]


def dump_object(document: dict[str, Any]) -> str:
    """Return JSON with a line for each field, and for each record of a list. Decimals keep every digit."""
    return "{\n" + ",\n".join(f" {_dump(key)}: {_dump(value)}" for key, value in document.items()) + "\n}\n"


def _dump(value: Any, indent: str = " ") -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, Columns):
        line = f"{indent} {{" + ", ".join(f"{_dump(name)}: %s" for name in value.names) + "}"
        rows = zip(*map(_dump_column, value.columns), strict=True)
        return "[\n" + ",\n".join(map(line.__mod__, rows)) + f"\n{indent}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_dump(str(key))}: {_dump(item, indent)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        inner = indent + " "
        return "[\n" + ",\n".join(inner + _dump(item, inner) for item in value) + f"\n{indent}]"
    return str(value) if type(value) is int else _encode(value)


def _dump_column(values: Sequence[Any]) -> Iterable[object]:
    """Return values whose `str` is their JSON."""
    types = set(map(type, values))
    if types == {str}:
        return map({text: _encode(text) for text in set(values)}.__getitem__, values)
    return values if types == {int} else map(_dump, values)


def _plain_number(value: Any) -> Any:
    """Return NumPy's scalars and arrays as Python's own."""
    return value.tolist()


_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_plain_number).encode


def _number(digits: str, convert: Callable[[str], object]) -> object:
    try:
        if len(digits) <= _LONGEST_NUMBER:
            return convert(digits)
    except ArithmeticError:
        pass  # Not even Decimal holds this exponent.
    raise InputError(f"the number {show(digits)} is far beyond the limits", "Use a shorter number.")


def _without_doubles(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        place = f"the object with the id {show(fields['id'])}" if "id" in fields else ""
        raise InputError(f"the field {show(key)} appears twice", "Keep one of them.", place=place)
    return fields


def _refuse_deep_nesting(document: object, nesting: int) -> None:
    level: list[Any] = [document] if isinstance(document, dict | list) else []
    for _ in range(nesting):
        children = (child for parent in level for child in (parent.values() if type(parent) is dict else parent))
        level = [child for child in children if type(child) in (dict, list)]
    if level:
        raise _too_deep(nesting)


def _too_deep(nesting: int) -> InputError:
    return InputError(f"lists and objects are nested more than {nesting} deep", "Remove the extra brackets.")


def _explain(error: json.JSONDecodeError) -> InputError:
    place = f"line {error.lineno}, column {error.colno}"
    rest = error.doc[error.pos :]
    if error.msg == "Extra data":
        return InputError("more text follows the end of the JSON", "Remove it, or check the brackets.", place=place)
    if error.msg.startswith("Unterminated") or _BROKEN_OFF_VALUE.fullmatch(rest):
        return InputError("the file is cut off", "Copy or export it again, or close its brackets.", place=place)
    if rest.startswith(("//", "/*", "#")):
        return InputError("JSON allows no comments", "Remove the comment.", place=place)
    if "trailing comma" in error.msg or (rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(",")):
        return InputError("JSON allows no comma before a closing bracket", "Remove the comma.", place=place)
    cause = f"not valid JSON at {show(rest[:20])} ({error.msg.removesuffix(' at').lower()})"
    return InputError(cause, "Check the commas, the brackets and the straight double quotes there.", place=place)
