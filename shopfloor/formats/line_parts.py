"""This module defines what the three formats of a line share: a draft, and its making into a Line with errors that name
the place.
"""

from collections.abc import Callable, Sequence
from graphlib import CycleError
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from shopfloor.errors import InputError
from shopfloor.formats.notes import Notes
from shopfloor.line.line import MOST_STATIONS, MOST_TASKS, Line, LineTask
from shopfloor.precedence import refuse_bad_precedence
from shopfloor.record import Record
from shopfloor.shop.size import listed, refuse_count
from shopfloor.values import whole
from shopfloor.wording import show, suggest

LinkPlace = Callable[[str, str], str]
"""This gives the place where the file says that the first task is a predecessor of the second."""


class LineDraft(NamedTuple):
    """This is a line as its file gives it, perhaps without a number of stations. `settings` are Line's other fields."""

    settings: dict[str, Any]
    tasks: Sequence[LineTask]
    link_place: LinkPlace


class _Tasks(Record):
    tasks: Annotated[tuple[LineTask, ...], Field(fail_fast=True)]


def draft_from_json(fields: dict[str, Any]) -> LineDraft:
    settings = {name: value for name, value in fields.items() if name != "tasks"}
    refuse_count(len(listed(fields, "tasks")), "tasks", MOST_TASKS)
    tasks = _Tasks(tasks=fields.get("tasks", ())).tasks
    return LineDraft(settings, tasks, lambda _, task: f'task {show(task)}, field "after"')


def finish_line(draft: LineDraft, stations: int | None, notes: Notes) -> Line:
    """`stations` replaces the file's own number."""
    settings = dict(draft.settings)
    _refuse_bad_links(draft)
    if stations is not None:
        settings["stations"] = stations = to_stations(stations, "--stations")
        if isinstance(cobots := settings.get("cobots"), int) and cobots > stations:
            notes.assumed.append(f"a station takes one cobot, so the line has {stations} of the file's {cobots}")
            settings["cobots"] = stations
    elif draft.tasks and "stations" not in settings and settings.keys() <= Line.model_fields.keys():
        cure = "Say how many with --stations N (in Python, stations=N), or add the number to the file."
        raise InputError("the file gives no number of stations", cure)
    return Line(**settings, tasks=tuple(draft.tasks))


def to_stations(value: object, place: str) -> int:
    try:
        return whole(1, MOST_STATIONS)(value)
    except InputError as error:
        error.place = place
        raise


def _refuse_bad_links(draft: LineDraft) -> None:
    after = {task.id: task.after for task in draft.tasks}
    if len(after) < len(draft.tasks):
        return  # the doubled id is the better finding, and Line makes it
    for task, earlier in after.items():
        for other in earlier:
            if other not in after:
                cause = f"unknown predecessor: {show(other)} is no task of this line"
                raise InputError(cause, suggest(other, after), place=draft.link_place(other, task))
    try:
        refuse_bad_precedence(after, "line", "Remove one of these links.")
    except InputError as error:
        if isinstance(cycle := error.__context__, CycleError):
            # Files list predecessors first, so the link that points furthest back is the likely slip.
            position = {task: number for number, task in enumerate(after)}
            link = max(pairwise(cycle.args[1]), key=lambda link: position[link[0]] - position[link[1]])
            error.place = draft.link_place(*link)
        raise
