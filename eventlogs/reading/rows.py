"""This module settles what each row of a log stands for: more of the row above, a start or an end, or no work."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from eventlogs.reading.intervals import Transition, kinds_of
from eventlogs.reading.source import Source
from eventlogs.reading.timestamps import Point
from shopfloor.formats.columns import fold
from shopfloor.wording import show, show_some

_OWN_TO_A_ROW = ("start", "end", "timestamp", "duration", "setup", "pieces", "cost")
_NO_TIME = ("", "-", "NULL", "null", "NaT", "nan", "N/A", "n/a", "NA", "None", "0000-00-00 00:00:00", "00.00.0000")
_CANCELLED = re.compile(r"(closed)?cancel.*|void(ed)?|deleted|reversed|skipped|withdrawn|storn.*|geloescht|annul.*")
_PLANNED = re.compile(r"(not|never)started|planned|scheduled|ready|pending|waiting.*|draft|todo|(ein)?geplant|bereit")
_FINISHED = re.compile(r"complete.*|finished|done|closed.*|beendet|fertig|abgeschlossen|erledigt|")
_YES = re.compile(r"x|y|yes|true|j|ja|wahr|1")
_WORD_AND_REST = (
    re.compile(r"(?P<rest>.*?[^\s_:+.(\[/–-])(?:[\s_:+.(\[/–-]+|(?<=[a-z])(?=[A-Z]))(?P<word>[^\W\d_]+)[)\]]?"),
    re.compile(r"(?P<word>[^\W\d_]+?)(?:[\s_:+./–-]+|(?<=[a-z])(?=[A-Z]))(?:of )?(?P<rest>.+)"),
)
_LONGEST_NAME = 200


def continue_rows(source: Source) -> None:
    """An export of records with their time entries names the order and the task on a record's first row alone."""
    name = "activity" if source.has("activity") else "resource"
    times = [source.cells[role] != "" for role in ("start", "end", "timestamp") if role in source.cells]
    if source.unit == "event" or not source.has(name) or not times:
        return
    named = (source.cells["case"] != "") | (source.cells[name] != "")
    above = np.maximum.accumulate(np.where(named, np.arange(len(named)), -1))
    continues = ~named & (above >= 0) & np.any(times, axis=0)
    if not continues.any():
        return
    for role, cells in source.cells.items():
        if role not in _OWN_TO_A_ROW:
            source.cells[role] = np.where(continues & (cells == ""), cells[above], cells)
    source.notes.append(
        f"A row with a time but no case or {name} continues the row above it "
        f"({continues.sum():,} in all, the first in {source.unit} {source.rows[continues.argmax()]})."
    )


def split_transitions(source: Source) -> None:
    """Read activities such as "saw start" and "saw end" as one activity and two transitions, if most rows have them."""
    if not source.has("activity"):
        return
    if source.has("transition") and (kinds_of(source.cells["transition"].astype(str)) == Transition.BEGINS).any():
        return
    codes, names = pd.factorize(source.texts("activity"))
    for pattern in _WORD_AND_REST:
        found = [pattern.fullmatch(name) if len(name) <= _LONGEST_NAME else None for name in names]
        rests, words = (np.array([each[part] if each else "" for each in found], object) for part in ("rest", "word"))
        kinds = np.where(words == "", Transition.OTHER, kinds_of(words))
        both = set(rests[kinds == Transition.BEGINS]) & set(rests[kinds == Transition.COMPLETES])
        paired = pd.Series(rests).isin(both).to_numpy() & (kinds != Transition.OTHER)
        if 2 * paired[codes].sum() >= len(codes):
            split = pd.Series(words).isin(set(words[paired])).to_numpy()
            if "transition" in source.cells and "status" not in source.cells:
                source.cells["status"], source.names["status"] = source.cells["transition"], source.names["transition"]
            source.cells["activity"] = np.where(split, rests, names)[codes]
            source.cells["transition"] = np.where(split, words, "")[codes]
            source.names["transition"] = source.names["activity"]
            example = int(paired.argmax())
            source.notes.append(
                f"Activity names tell starts from ends: {show(names[example])} belongs to {show(rests[example])}."
            )
            return


def leave_out_undone(source: Source, points: Mapping[str, Point]) -> None:
    """Work that was cancelled or lies ahead is no fault of the file, so any number of such rows may be left out."""
    if source.has("cancelled"):
        source.leave_out(_says(source, "cancelled", _YES), f"cancelled, by {source.column('cancelled')}")
    whole = len(points) == 2 or source.has("duration")
    # Where a row is one moment of the work, its transition is read when starts and ends are paired.
    roles = [role for role in ("status", "transition") if source.has(role) and (whole or _is_status(source, role))]
    empty = {name: pd.Series(source.cells[point.role]).isin(_NO_TIME).to_numpy() for name, point in points.items()}
    unfinished = np.zeros(len(source.rows), bool)
    for role in roles:
        source.leave_out(_says(source, role, _CANCELLED), f"cancelled, by {source.column(role)}")
        planned = _says(source, role, _PLANNED)
        if whole and (source.kept & ~planned).any():
            source.leave_out(planned, f"not yet started, by {source.column(role)}")
        unfinished |= ~_says(source, role, _FINISHED)
    timeless = np.all(list(empty.values()), axis=0)
    source.leave_out(timeless if len(points) == 2 else timeless & unfinished, "never started, as it has no time")
    if len(points) == 2 and source.running is not None:
        source.running |= (endless := empty["end"] & ~timeless)
        for start, end in zip(points["start"], points["end"], strict=True):
            if start and end:
                source.cells[end] = np.where(endless, source.cells[start], source.cells[end])
    elif len(points) == 2:
        source.leave_out(empty["end"] & unfinished, "not finished, as it has no end")
        for role in filter(lambda role: _is_status(source, role), roles):
            if (other := source.kept & ~_says(source, role, _FINISHED)).any():
                words = show_some(sorted(set(source.texts(role)[other])), 5)
                source.notes.append(
                    f"Rows with {words} in {source.column(role)} count as work ({other.sum():,} in all)."
                )


def _is_status(source: Source, role: str) -> bool:
    return role == "status" or any(word in fold(source.names[role]) for word in ("status", "state"))


def _says(source: Source, role: str, words: re.Pattern[str]) -> np.ndarray:
    codes, texts = pd.factorize(source.texts(role))
    return np.array([bool(words.fullmatch(fold(text))) for text in texts])[codes]
