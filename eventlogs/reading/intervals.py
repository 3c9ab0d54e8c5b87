"""When each piece of work started and ended, however the log tells it."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from eventlogs.reading.amounts import read_durations
from eventlogs.reading.calendar import DateOrder
from eventlogs.reading.pairing import Kind, kinds_of, pair_events
from eventlogs.reading.source import Source, Timing
from eventlogs.reading.timestamps import Point, read_points
from shopfloor.errors import InputError
from shopfloor.wording import show_some


class Intervals(NamedTuple):
    """`first` and `last` are the positions of the rows that begin and end each interval. Times are in UTC."""

    timing: Timing
    first: np.ndarray
    last: np.ndarray
    start: np.ndarray | None
    end: np.ndarray


def find_points(source: Source) -> dict[str, Point]:
    """The columns of the "start" and the "end", or of the one of them that the log has."""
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
        if (kinds == Kind.BEGINS).any() and (kinds < Kind.BEGINS).any():
            return _from_pairs(source, moments, kinds)
        if not source.has("duration") or points[name].role in ("timestamp", "date"):
            return _from_instants(source, moments, kinds)
        durations = read_durations(source)
        times = (
            {"start": moments - durations, "end": moments} if name == "end" else {**times, "end": moments + durations}
        )
    else:
        cure = "Check that start and end are not swapped, and that both have their date."
        source.reject(times["end"] < times["start"], points["end"].role, "an end before its start", cure)
    at = np.flatnonzero(source.kept)
    return Intervals("intervals", at, at, times["start"][at], times["end"][at])


def _kinds(source: Source) -> np.ndarray:
    """OTHER for the rows that are already left out."""
    kinds = kinds_of(source.texts("transition")) if source.has("transition") else Kind.COMPLETES
    return np.where(source.kept, kinds, Kind.OTHER)


def _leave_out_other_transitions(source: Source, kinds: np.ndarray) -> None:
    other = (kinds == Kind.OTHER) & source.kept
    if other.any():
        words = show_some(sorted(set(source.texts("transition")[other])), 5)
        source.leave_out(other, f"a transition that neither starts nor ends work ({words})")


def _from_instants(source: Source, times: np.ndarray, kinds: np.ndarray) -> Intervals:
    # A "Status" may say anything about work that was done all the same.
    if (kinds == Kind.COMPLETES).any() and "lifecycle" in source.names.get("transition", "").lower():
        _leave_out_other_transitions(source, kinds)
    else:
        source.taken.pop("transition", None)
    source.notes.append(
        "Each event has one timestamp, so working times, utilisation and overlaps cannot be known, "
        "and the time between two events cannot be split into waiting and work. "
        "If the file does hold starts and ends, name them with --column start=NAME and --column end=NAME."
    )
    if source.has("duration"):
        source.notes.append(
            f"To use {source.column('duration')}, say what the timestamp marks: --column start=NAME or end=NAME."
        )
    at = np.flatnonzero(source.kept)
    return Intervals("instants", at, at, None, times[at])


def _from_pairs(source: Source, times: np.ndarray, kinds: np.ndarray) -> Intervals:
    _leave_out_other_transitions(source, kinds)
    at = np.flatnonzero(source.kept)
    keys = [source.texts(role)[at] for role in ("case", "activity", "instance") if source.has(role)]
    resource = source.texts("resource")[at] if source.has("resource") else np.zeros(len(at), int)
    if not source.has("activity"):
        keys.append(resource)
    pairs = pair_events(keys, resource, times[at].view(np.int64), kinds[at] == Kind.BEGINS)
    lone = np.zeros(len(kinds), bool)
    lone[at[pairs.lone]] = True
    source.leave_out(lone & (kinds == Kind.BEGINS), "a start that nothing completes")
    source.leave_out(lone & (kinds == Kind.INTERRUPTS), "an interruption of work that never started")
    unstarted = np.flatnonzero(lone & source.kept)
    source.notes.append(
        f"Starts and completes are paired by case, activity and resource ({len(pairs.ends):,} in all); "
        "where they overlap, the earlier start takes the earlier end."
    )
    if len(unstarted):
        source.notes.append(
            f"A complete without a start counts as work that took no time ({len(unstarted):,} in all): "
            "its true duration cannot be known."
        )
    first, last = (np.concatenate([at[side], unstarted]) for side in (pairs.begins, pairs.ends))
    return Intervals("pairs", first, last, times[first], times[last])
