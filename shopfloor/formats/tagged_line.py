"""This module reads the tagged format of the line balancing benchmarks (.alb): sections such as <task times>, with
human times only.
"""

import re
from typing import NamedTuple

from shopfloor.errors import InputError
from shopfloor.formats.line_parts import LineDraft, to_stations
from shopfloor.formats.notes import Notes
from shopfloor.formats.rows import CutOffError, Row, content_lines, number_row
from shopfloor.line.line import LONGEST_TIME, MOST_ARCS, MOST_TASKS, LineTask
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show

_TASKS, _STATIONS, TIMES, LINKS = "number of tasks", "number of stations", "task times", "precedence relations"
_READ = (_TASKS, _STATIONS, TIMES, LINKS)
# The cycle time is what we minimise, and the order strength follows from the links.
_OF_NO_EFFECT = ("cycle time", "order strength")
_TAG = re.compile(r"<([^<>]{1,80})>(.*)")
_KNOWN_TAG = re.compile(rf"^[^\S\n]*<[^\S\n]*({'|'.join(_READ)})[^\S\n]*>".replace(" ", r"\s+"), re.I | re.M)


class Section(NamedTuple):
    line: int
    texts: list[tuple[int, str]]


def looks_tagged(text: str) -> bool:
    return bool(_KNOWN_TAG.search(text[: 2**16]))


def parse_tagged_line(text: str, notes: Notes) -> LineDraft:
    return draft_from_sections(_sections(text, notes))


def draft_from_sections(sections: dict[str, Section]) -> LineDraft:
    times = _times(sections)
    links = _links(sections, times)
    after: dict[str, list[str]] = {task: [] for task in times}
    for before, task in links:
        after[task].append(before)
    settings = {}
    if _STATIONS in sections:
        row = _single(sections, _STATIONS)
        settings["stations"] = to_stations(row.numbers[0], f"line {row.line}")
    tasks = [LineTask(id=task, human=time, after=tuple(after[task])) for task, time in times.items()]
    return LineDraft(settings, tasks, lambda *link: f"line {links[link]}")


def _sections(text: str, notes: Notes) -> dict[str, Section]:
    sections: dict[str, Section] = {}
    name, line = "", 1
    for count, (line, content) in enumerate(content_lines(text)):
        refuse_count(count, "rows", 2 * (MOST_TASKS + MOST_ARCS))
        if name == "end":
            cure = "Keep one line to a file, and put # before a note."
            raise InputError("more text follows <end>", cure, place=f"line {line}")
        if tag := _TAG.fullmatch(content):
            name, content = " ".join(tag[1].lower().split()), tag[2].strip()
            if name in sections:
                raise InputError(f"the section {_shown(name)} appears twice", "Keep one.", place=f"line {line}")
            sections[name] = Section(line, [])
        if name and content:  # what stands above the first tag is a title
            sections[name].texts.append((line, content))
    if not sections.keys() & set(_READ):
        raise InputError("this is no tagged line: it has no <task times>", "Leave out --format.")
    if name != "end":
        raise CutOffError("it has no <end>", line, "Copy it again or, if it is whole, add a last line <end>.")
    for name, section in sections.items():
        if section.texts and name not in (*_READ, *_OF_NO_EFFECT):
            notes.unread.append(f"line {section.line}: the section {_shown(name)} is unread")
    return sections


def _shown(name: str) -> str:
    return show(f"<{name}>")


def _rows(sections: dict[str, Section], name: str) -> list[Row]:
    if name not in sections:
        raise InputError(f"the section <{name}> is missing", "Add it, or check the spelling of its tag.")
    # In a link a comma parts two tasks. In a time it could be a decimal comma, which leaves three numbers.
    return [number_row(line, re.sub("[,;:]", " ", text).strip()) for line, text in sections[name].texts]


def _single(sections: dict[str, Section], name: str) -> Row:
    rows = _rows(sections, name)
    if len(rows) != 1 or len(rows[0].numbers) != 1:
        cause = f"<{name}> is not followed by one whole number"
        raise InputError(cause, "Write it on the next line.", place=f"line {sections[name].line}")
    return rows[0]


def _times(sections: dict[str, Section]) -> dict[str, int]:
    for line, text in sections[TIMES].texts if TIMES in sections else ():
        if lacking := re.fullmatch(r"([0-9]{1,18})[\s,;:]*(?<![0-9])-1|([0-9]{1,18})[\s,;:]*", text):
            cause = f"task {show(lacking[1] or lacking[2])} has no usable mode"
            raise InputError(cause, "Write the worker's time after the task's number.", place=f"line {line}")
    times: dict[str, int] = {}
    for row in _rows(sections, TIMES):
        if len(row.numbers) != 2:
            cause = f"a task and its time are expected, but the row has {len(row.numbers)} numbers"
            raise row.error(cause, "Write each task on a line of its own, with a whole time: 7 120.")
        task, time = str(row.numbers[0]), row.numbers[1]
        if task in times:
            raise row.error(f"task {show(task)} appears twice", "Give each task its own number.")
        if time > LONGEST_TIME:
            raise row.error(f"the time {time} is above the limit of {LONGEST_TIME:,}", "Use a coarser unit.")
        times[task] = time
    if _TASKS in sections and (promise := _single(sections, _TASKS)).numbers[0] != len(times):
        cause = f"the file promises {promise.numbers[0]:,} tasks, but <{TIMES}> lists {len(times):,}"
        raise promise.error(cause, "Give each task a time, or correct the count.")
    return times


def _links(sections: dict[str, Section], times: dict[str, int]) -> dict[tuple[str, str], int]:
    """Return the line of each link."""
    links: dict[tuple[str, str], int] = {}
    for row in _rows(sections, LINKS):
        if len(row.numbers) != 2:
            cause = f"a link is expected, but the row has {len(row.numbers)} numbers"
            raise row.error(cause, "Write each link on a line of its own, the predecessor first: 3,7.")
        before, task = map(str, row.numbers)
        if task not in times:
            raise row.error(f"unknown successor: {show(task)} is no task of this line", "Correct or remove the link.")
        links.setdefault((before, task), row.line)
    return links
