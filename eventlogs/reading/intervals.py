"""This module finds when each piece of work started and ended, however the log tells it."""

import re
from datetime import tzinfo
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs.reading.amounts import duration_seconds, duration_unit
from eventlogs.reading.bookings import from_one_time, working_times
from eventlogs.reading.source import Source, Timing
from eventlogs.reading.timestamps import Point, read_points
from shopfloor.errors import InputError
from shopfloor.sheets.dates import DateOrder
from shopfloor.wording import show_some


class Intervals(NamedTuple):
    """`first` and `last` are the positions of the rows that begin and end each interval. Times are in UTC."""

    timing: Timing
    first: np.ndarray
    last: np.ndarray
    start: np.ndarray | None
    end: np.ndarray
    working: np.ndarray | None = None
    """These are the seconds of work, where the log books less than the time from start to end."""


def find_points(source: Source) -> dict[str, Point]:
    """Return the columns of the "start" and the "end", or of the one of them that the log has."""
    shared = next((role for role in ("date", "start_date", "end_date") if source.has(role)), None)
    points = {}
    for name in ("start", "end"):
        own = f"{name}_date" if source.has(f"{name}_date") else None
        if source.has(name):
            points[name] = Point(name, own or shared)
        elif own:
            points[name] = Point(own)
    if len(points) < 2 and source.has("timestamp"):
        points["start" if "end" in points else "end"] = Point("timestamp", "date" if source.has("date") else None)
    if not points and shared:
        points["end"] = Point(shared)
    if not points:
        raise InputError(
            f"the log has no times: none is recognised, or filled in, among {show_some(source.headers, 20)}",
            "Name their columns with --column start=NAME and --column end=NAME, or --column timestamp=NAME.",
        )
    return dict(sorted(points.items(), reverse=True))


def find_intervals(source: Source, points: dict[str, Point], order: DateOrder | None, zone: tzinfo | None) -> Intervals:
    times = read_points(source, points, order, zone)
    if len(times) == 1:
        ((name, moments),) = times.items()
        kinds = _kinds(source)
        if (kinds == Transition.BEGINS).any() and (kinds < Transition.BEGINS).any():
            return _from_pairs(source, moments, kinds)
        marks = None if points[name].role in ("timestamp", "date") else name
        if not source.has("duration") or not (marks or "duration" in source.chosen or _has_durations(source)):
            return _from_instants(source, moments, kinds)
        times["start"], times["end"] = from_one_time(source, moments, marks)
    else:
        cure = "Check that start and end are not swapped, and that both have their date."
        source.reject(times["end"] < times["start"], points["end"].role, "an end before its start", cure)
    at = np.flatnonzero(source.kept)
    return Intervals("intervals", at, at, times["start"][at], times["end"][at])


def with_bookings(source: Source, intervals: Intervals) -> Intervals:
    """Take the working times from the column of durations, unless the intervals were made from it."""
    if intervals.start is None or not source.has("duration") or "duration" in source.taken:
        return intervals
    if source.names["duration"].casefold() == "span" and "duration" not in source.chosen:
        return intervals  # A span is the time from start to end once more, and no booking of work.
    start, end, working = working_times(source, intervals.last, intervals.start, intervals.end)
    return intervals._replace(start=start, end=end, working=working)


def _has_durations(source: Source) -> bool:
    """Tell whether the column holds lengths of time with their unit, and leave it unused."""
    found = bool((duration_seconds(source, duration_unit(source, strict=False)) > 0).any())
    del source.taken["duration"]
    return found


def _kinds(source: Source) -> np.ndarray:
    """The rows that are already left out get OTHER."""
    kinds = kinds_of(source.texts("transition")) if source.has("transition") else Transition.COMPLETES
    return np.where(source.kept, kinds, Transition.OTHER)


def _leave_out_other_transitions(source: Source, kinds: np.ndarray) -> None:
    other = (kinds == Transition.OTHER) & source.kept
    if other.any():
        words = show_some(sorted(set(source.texts("transition")[other])), 5)
        source.leave_out(other, f"a transition that neither starts nor ends work ({words})")


def _from_instants(source: Source, times: np.ndarray, kinds: np.ndarray) -> Intervals:
    # A "Status" may say anything about work that was done all the same.
    if (kinds == Transition.COMPLETES).any() and "lifecycle" in source.names.get("transition", "").lower():
        _leave_out_other_transitions(source, kinds)
    elif "transition" not in source.chosen and not any("cancelled" in each.reason for each in source.left_out):
        source.taken.pop("transition", None)
    source.notes.append(
        "Each event has one timestamp, so working times, utilisation and overlaps cannot be known, "
        "and the time between two events cannot be split into waiting and work. "
        "If the file does hold starts and ends, name them with --column start=NAME and --column end=NAME."
    )
    if source.has("duration"):
        source.notes.append(
            f'The {source.column("duration")} is not read. To use it, put its unit in the header, as "Duration (min)".'
        )
    at = np.flatnonzero(source.kept)
    return Intervals("instants", at, at, None, times[at])


def _from_pairs(source: Source, times: np.ndarray, kinds: np.ndarray) -> Intervals:
    _leave_out_other_transitions(source, kinds)
    at = np.flatnonzero(source.kept)
    keys = [source.texts(role)[at] for role in ("case", "activity", "instance") if source.has(role)]
    role = next(filter(source.has, ("resource", "worker")), None)
    resource = source.texts(role)[at] if role else np.zeros(len(at), int)
    if not source.has("activity"):
        keys.append(resource)
    pairs = pair_events(keys, resource, times[at].view(np.int64), kinds[at] == Transition.BEGINS)
    unpaired = np.zeros(len(kinds), bool)
    unpaired[at[pairs.unpaired]] = True
    if source.running is None:
        source.leave_out(unpaired & (kinds == Transition.BEGINS), "a start that nothing completes")
    else:
        source.running |= (kinds == Transition.BEGINS) | (kinds == Transition.INTERRUPTS)
    source.leave_out(unpaired & (kinds == Transition.INTERRUPTS), "an interruption of work that never started")
    unstarted = np.flatnonzero(unpaired & source.kept)
    source.notes.append(
        f"Starts and completes are paired by case, activity and resource ({len(pairs.ends):,} in all); "
        "where they overlap, the earlier start takes the earlier end."
    )
    if len(unstarted):
        why = ", unless a duration is booked." if source.has("duration") else ": its true duration cannot be known."
        source.notes.append(
            f"A complete without a start counts as work that took no time ({len(unstarted):,} in all){why}"
        )
    first, last = (np.concatenate([at[side], unstarted]) for side in (pairs.begins, pairs.ends))
    return Intervals("pairs", first, last, times[first], times[last])


class Transition(IntEnum):
    """This tells what a lifecycle transition does to the work."""

    COMPLETES = 0
    INTERRUPTS = 1
    BEGINS = 2
    OTHER = 3


_WORDS = {
    Transition.BEGINS: "start started starting begin began begun resume resumed inprogress running beginn gestartet "
    "begonnen anfang fortgesetzt anmeldung",
    Transition.COMPLETES: "complete completed completion end ended finish finished done stop stopped closed "
    "ende beendet fertig abgeschlossen erledigt abmeldung",
    Transition.INTERRUPTS: "suspend suspended pause paused abort aborted ateabort piabort abortactivity abortcase "
    "unterbrochen unterbrechung abgebrochen abbruch",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()} | {"": Transition.COMPLETES}
_STATES = {
    "openrunningsuspended": Transition.INTERRUPTS,
    "opennotrunningsuspended": Transition.INTERRUPTS,
    "openrunning": Transition.BEGINS,
    "closedcancelled": Transition.INTERRUPTS,
    "closed": Transition.COMPLETES,
}
"""The states of the BPAF lifecycle model are paths, as Open.Running.InProgress. The first prefix that fits counts."""


class Pairs(NamedTuple):
    """The arrays hold positions of events: `begins[i]` goes with `ends[i]`, and the `unpaired` ones with none."""

    begins: np.ndarray
    ends: np.ndarray
    unpaired: np.ndarray


def kinds_of(transitions: np.ndarray) -> np.ndarray:
    """An event without a transition completes, as XES has it."""
    codes, words = pd.factorize(transitions)
    return np.array([_kind(re.sub(r"[\W_]", "", word.casefold())) for word in words], np.int8)[codes]


def _kind(word: str) -> Transition:
    states = (kind for state, kind in _STATES.items() if word.startswith(state))
    return _KINDS.get(word, next(states, Transition.OTHER))


def pair_events(keys: list[np.ndarray], resource: np.ndarray, times: np.ndarray, begins: np.ndarray) -> Pairs:
    """Pair events that agree in all `keys`: first on the same resource, and what is left across resources."""
    work = _number_groups(keys)
    first = _pair_within(_number_groups([work, resource]), times, begins, np.arange(len(times)))
    second = _pair_within(work, times, begins, first.unpaired)
    return Pairs(
        np.concatenate([first.begins, second.begins]), np.concatenate([first.ends, second.ends]), second.unpaired
    )


def _number_groups(keys: list[np.ndarray]) -> np.ndarray:
    groups = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes, values = pd.factorize(key)
        groups = pd.factorize(groups * len(values) + codes)[0]
    return groups


def _pair_within(groups: np.ndarray, times: np.ndarray, begins: np.ndarray, events: np.ndarray) -> Pairs:
    """Overlapping work ends in the order in which it began.

    The unpaired events are found first, as brackets are matched. Otherwise one start whose end was never reported would
    shift every later pair.
    """
    events = events[np.lexsort((begins[events], times[events], groups[events]))]
    paired = np.zeros(len(events), bool)
    current = -1
    running: list[int] = []
    unopened: dict[int, list[int]] = {}
    for at, (group, time, begin) in enumerate(
        zip(*(each[events].tolist() for each in (groups, times, begins)), strict=True)
    ):
        if group != current:
            current, running, unopened = group, [], {}
        if not begin and running:
            paired[at] = paired[running.pop()] = True
        elif not begin:
            unopened.setdefault(time, []).append(at)
        elif unopened.get(time):  # The work took no time: at one instant, ends are sorted before starts.
            paired[at] = paired[unopened[time].pop()] = True
        else:
            running.append(at)
    return Pairs(events[paired & begins[events]], events[paired & ~begins[events]], events[~paired])
