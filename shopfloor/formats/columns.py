"""This module handles column names: how they are compared, the unit that they may carry, and the user's own mapping."""

import re
import unicodedata
from collections.abc import Iterable

from shopfloor.errors import InputError
from shopfloor.wording import show

TIME_UNITS = {
    name: unit
    for unit, names in {
        "s": "s sec secs second seconds sek sekunde sekunden",
        "min": "min mins minute minutes minuten",
        "h": "h hr hrs hour hours std stunde stunden",
        "d": "d day days tag tage tagen",
    }.items()
    for name in names.split()
}

_BRACKETED = re.compile(r"(.*?\S)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_TRAILING = re.compile(rf"(.*?\S)[\s_/,-]+(?:in[\s_]+)?({'|'.join(TIME_UNITS)})\.?", re.IGNORECASE)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def fold(name: str) -> str:
    """Return a name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold().translate(_UMLAUTS))


def words_of(header: str, signs: str | None = None) -> list[str]:
    """Return a header's words in lower case. With `signs`, its numbers and each of these signs are words too."""
    pattern = r"[^\W\d_]+" + ("" if signs is None else rf"|\d+|[{re.escape(signs)}]")
    return re.findall(pattern, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header)).casefold())


def split_unit(header: str) -> tuple[str, str]:
    """Split "Setup (min)" or "setup_min" into the name and what follows it, which is "" where nothing does."""
    text = " ".join(unicodedata.normalize("NFKC", header[:200]).split())
    found = _BRACKETED.fullmatch(text) or _TRAILING.fullmatch(text)
    return (found[1], found[2].strip()) if found else (text, "")


def parse_columns(pairs: Iterable[str] | None) -> dict[str, str]:
    """Return the mapping from role to header that options such as "order=Job no." give."""
    columns: dict[str, str] = {}
    for pair in pairs or ():
        role, _, header = (part.strip() for part in pair.partition("="))
        if not role or not header:
            raise InputError(f"{show(pair)} is not ROLE=NAME", 'Write it like "task=Step name".', place="--column")
        if role.lower() in columns:
            raise InputError(f"the role {show(role)} is given twice", "Give it once.", place="--column")
        columns[role.lower()] = header
    return columns
