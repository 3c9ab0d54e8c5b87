"""This module reads Scholl's format for lines (.IN2): the number of tasks, their times, and then their links."""

import re
from itertools import islice

from shopfloor.errors import InputError
from shopfloor.formats.line_parts import LineDraft
from shopfloor.formats.notes import Notes
from shopfloor.formats.rows import CutOffError, content_lines
from shopfloor.formats.tagged_line import LINKS, TIMES, Section, draft_from_sections
from shopfloor.line.line import MOST_ARCS, MOST_TASKS
from shopfloor.shop.size import refuse_count
from shopfloor.wording import show

_NUMBER = re.compile(r"[0-9]{1,18}")
_END = re.compile(r"-1[\s,;]+-1")


def looks_like_scholl(text: str) -> bool:
    return [bool(_NUMBER.fullmatch(content)) for _, content in islice(content_lines(text[: 2**16]), 2)] == [True, True]


def parse_scholl_line(text: str, notes: Notes) -> LineDraft:
    lines = content_lines(text)
    first, content = next(lines, (1, ""))
    count = _single(first, content, "the number of tasks")
    refuse_count(count, "tasks", MOST_TASKS)
    times = [
        (line, f"{task} {_single(line, content, f'the time of task {task} of {count}')}")
        for task, (line, content) in enumerate(islice(lines, count), 1)
    ]
    if len(times) < count:
        raise CutOffError(f"it promises {count:,} times, but {len(times):,} follow", times[-1][0] if times else first)
    links = []
    for line, content in lines:
        if _END.fullmatch(content):
            break
        links.append((line, content))
        refuse_count(len(links), "rows", 2 * MOST_ARCS)
    else:
        notes.assumed.append('the end mark "-1,-1" is missing, so a file that was cut off would look whole')
    if further := next(lines, None):
        cure = "Keep one line to a file, and put # before a note."
        raise InputError('more text follows the end mark "-1,-1"', cure, place=f"line {further[0]}")
    return draft_from_sections({TIMES: Section(first, times), LINKS: Section(first, links)})


def _single(line: int, content: str, meaning: str) -> int:
    if not _NUMBER.fullmatch(content):
        cure = "Write the number of tasks, then each task's time, each as a whole number on a line of its own."
        raise InputError(f"{meaning} is expected, not {show(content)}", cure, place=f"line {line}")
    return int(content)
