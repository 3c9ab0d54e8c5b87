"""Joins the events that begin work with those that end it."""

import re
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd


class Kind(IntEnum):
    """What a lifecycle transition does to the work."""

    COMPLETES = 0
    INTERRUPTS = 1
    BEGINS = 2
    OTHER = 3


_WORDS = {
    Kind.BEGINS: "start started starting begin began begun resume resumed inprogress running beginn gestartet "
    "begonnen anfang fortgesetzt anmeldung",
    Kind.COMPLETES: "complete completed completion end ended finish finished done stop stopped closed ende beendet "
    "fertig abgeschlossen erledigt abmeldung",
    Kind.INTERRUPTS: "suspend suspended pause paused abort aborted ateabort piabort abortactivity abortcase "
    "unterbrochen unterbrechung abgebrochen abbruch",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()} | {"": Kind.COMPLETES}


class Pairs(NamedTuple):
    """Positions of events: `begins[i]` goes with `ends[i]`, and the `lone` ones with none."""

    begins: np.ndarray
    ends: np.ndarray
    lone: np.ndarray


def kinds_of(transitions: np.ndarray) -> np.ndarray:
    """An event without a transition completes, as XES has it."""
    codes, words = pd.factorize(transitions)
    return np.array([_KINDS.get(re.sub(r"[\W_]", "", word.casefold()), Kind.OTHER) for word in words], np.int8)[codes]


def pair_events(keys: list[np.ndarray], resource: np.ndarray, times: np.ndarray, begins: np.ndarray) -> Pairs:
    """Pairs events that agree in all `keys`: first on the same resource, and what is left across resources."""
    work = _number_groups(keys)
    first = _pair_within(_number_groups([work, resource]), times, begins, np.arange(len(times)))
    second = _pair_within(work, times, begins, first.lone)
    return Pairs(np.concatenate([first.begins, second.begins]), np.concatenate([first.ends, second.ends]), second.lone)


def _number_groups(keys: list[np.ndarray]) -> np.ndarray:
    groups = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes, values = pd.factorize(key)
        groups = pd.factorize(groups * len(values) + codes)[0]
    return groups


def _pair_within(groups: np.ndarray, times: np.ndarray, begins: np.ndarray, events: np.ndarray) -> Pairs:
    """Overlapping work ends in the order in which it began.

    The lone events are found first, as brackets are matched. Otherwise one start whose end was never reported would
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
        elif unopened.get(time):  # work that took no time: at one instant, ends are sorted before starts
            paired[at] = paired[unopened[time].pop()] = True
        else:
            running.append(at)
    return Pairs(events[paired & begins[events]], events[paired & ~begins[events]], events[~paired])
