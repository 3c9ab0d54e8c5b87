"""This module reads names in cells.

The few that a cell would change are written as JSON, so that every name comes back as it was.
"""

import json
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

from shopfloor.values import to_name

_NO_NAMES = ("none", "-", "–", "keine", "keiner")
_XLSX_ESCAPE = re.compile("_x[0-9A-Fa-f]{4}_|x005F_")


def name_to_cell(name: str) -> str:
    return _as_json(name) if _is_fragile(name) else name


def cell_to_name(cell: object) -> str:
    text = str(cell)
    return inner if (inner := _unquoted(text)) is not None and _is_fragile(inner) else _tidy(text)


def names_to_cell(names: Sequence[str]) -> str:
    if any(_is_fragile(name) or re.search(r"[,;\[]", name) or name.lower() in _NO_NAMES for name in names):
        return _as_json(list(names))
    return ", ".join(names) or _NO_NAMES[0]


def cell_to_names(cell: object) -> list[str]:
    text = str(cell)
    if text.startswith("["):
        with suppress(json.JSONDecodeError, RecursionError):
            return [to_name(name) for name in json.loads(text, parse_int=str)]
    if text.lower() in _NO_NAMES:
        return []
    return [name for part in re.split("[,;\n]", text) if (name := _tidy(part))]


def plainly(name: str) -> str:
    """Return a name without letter case, spaces or a final point, in which names mostly differ by a slip."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def _tidy(text: str) -> str:
    """Names that look the same are the same, whatever kind of space, line break or accent they were typed with."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _is_fragile(name: str) -> bool:
    if not name or name != _tidy(name) or _XLSX_ESCAPE.search(name):
        return True
    return (inner := _unquoted(name)) is not None and _is_fragile(inner)


def _unquoted(text: str) -> str | None:
    if text.startswith('"'):
        with suppress(json.JSONDecodeError):
            return json.loads(text)
    return None


def _as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("_", "\\u005f")
