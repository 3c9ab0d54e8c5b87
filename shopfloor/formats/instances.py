"""This module picks one instance from a benchmark file that may hold many: the OR-Library's, or Taillard's."""

import re
from itertools import pairwise
from typing import NamedTuple

from shopfloor.errors import InputError
from shopfloor.formats.rows import content_lines
from shopfloor.formats.taillard import HEADING, looks_like_taillard
from shopfloor.wording import show, show_some

_NAMING = re.compile(r"^[^\S\n]*instance[^\S\n]+([^\s#]+)[^\S\n]*(?:#.*)?$", re.I | re.M)
_RULE = re.compile(r"^[^\S\n]*\+{3}", re.M)
_NUMBERS = re.compile(r"-?[0-9][-0-9.\s]*")


class Instance(NamedTuple):
    """`text` is padded with empty lines, so that errors name the lines of the whole file."""

    text: str
    format: str
    name: str | None = None


def has_instances(text: str) -> bool:
    return looks_like_taillard(text) or bool(_RULE.search(text[: 2**16]) and _NAMING.search(text[: 2**16]))


def pick_instance(text: str, wanted: str | None) -> Instance:
    """`wanted` is an instance's name, or its position from 1. A file of one instance needs neither."""
    named = not looks_like_taillard(text)
    marks = list((_NAMING if named else HEADING).finditer(text))
    names = [mark[1] if named else str(number) for number, mark in enumerate(marks, 1)]
    at = _position(names, wanted)
    begin, end = list(pairwise([*(mark.start() for mark in marks), len(text)]))[at]
    part = "\n" * text.count("\n", 0, begin) + text[begin:end]
    return Instance(_between_rules(part), "jsp", names[at]) if named else Instance(part, "taillard")


def _position(names: list[str], wanted: str | None) -> int:
    cure = f"Pick one with --instance (in Python, instance=), by name or by position from 1: {show_some(names, 10)}."
    if wanted is None:
        if len(names) > 1:
            raise InputError(f"the file holds {len(names):,} instances", cure)
        return 0
    found = [at for at, name in enumerate(names) if name.casefold() == wanted.casefold()]
    found = found or [at for at in range(len(names)) if str(at + 1) == wanted]
    if len(found) != 1:
        raise InputError(f"the file holds {len(found) or 'no'} instances called {show(wanted)}", cure)
    return found[0]


def _between_rules(part: str) -> str:
    """Keep the rows from the header to the next rule of plus signs. The name and a description stand above them."""
    rows: dict[int, str] = {}
    closed, line = False, 0
    for line, content in content_lines(part):
        if _RULE.match(content):
            closed = bool(rows)
        elif closed and _NUMBERS.fullmatch(content):
            cure = 'Put a line "instance NAME" above them, or remove the rule of plus signs.'
            raise InputError("numbers follow the end of the instance", cure, place=f"line {line}")
        elif not closed and (rows or _NUMBERS.fullmatch(content)):
            rows[line] = content
    if not rows:
        raise InputError("the instance has no rows of numbers", "Copy the file again.", place=f"line {line}")
    ending = "\n" if closed or part.rstrip(" \t").endswith("\n") else ""
    return "\n".join(rows.get(line, "") for line in range(1, max(rows) + 1)) + ending
