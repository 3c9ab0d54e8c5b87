"""The terminal and the report share these words on what a mined log shows."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from typing import TYPE_CHECKING

from cobotshop.phrases import counted, listed

if TYPE_CHECKING:
    from mining.bottlenecks import Bottleneck
    from mining.causes import LateOrderCauses, TimeSplit
    from mining.knowledge import Knowledge
    from mining.sequences import SequenceModel

NO_DURATIONS = (
    "The log does not say how long any work took, so how busy anything is, and how long orders wait, cannot be known. "
    "The ranking goes by the time since each order's previous event: waiting and work together."
)
_SLACK = 0.2
"""Below this utilisation, a workstation has time to spare whatever its shifts."""
NO_SHOP = "To plan cobots, export the log again with a start and an end for each event."
_KINDS = {"workstation": "", "resource": " (worker or tool)", "group": " (group of workers or tools)"}
_CAUSE_NAMES = {"resource": "worker or tool", "wait": "required wait"}


def named(ranking: Sequence[Bottleneck]) -> list[Bottleneck]:
    """Add to the name of each resource and group what it is, which also tells it from a workstation of that name."""
    return [replace(found, workstation=found.workstation + _KINDS[found.kind]) for found in ranking]


def ranked(knowledge: Knowledge) -> list[Bottleneck]:
    """Return the bottlenecks of every kind, worst first. A line has no resources, and its own order."""
    return named(knowledge.ranking if knowledge.resource_bottlenecks else knowledge.bottlenecks)


def cause_name(cause: str) -> str:
    return _CAUSE_NAMES.get(cause, cause)


def machines_and_people(time: TimeSplit) -> tuple[str, str]:
    """Return how long orders wait for busy workstations, and how long for busy workers and tools."""
    machines, people = (hours(each) if each else "0 h" for each in (time.queue + time.changeover, time.resource))
    return machines, people


def log_size(knowledge: Knowledge) -> str:
    sizes = {"case": knowledge.cases, "event": knowledge.events, knowledge.activity: len(knowledge.bottlenecks)}
    return ", ".join(counted(count, noun) for noun, count in sizes.items())


def worst(knowledge: Knowledge, most: int) -> list[Bottleneck]:
    """Return the first of the ranking, without those against which there is no evidence at all."""
    return [found for found in ranked(knowledge)[:most] if found.score > 0]


def verdict(knowledge: Knowledge, most: int) -> str:
    names = [found.workstation for found in worst(knowledge, most)]
    if not names:
        return f"Nothing in this log singles out a {knowledge.activity}: no time passes between an order's events."
    if not knowledge.timed:
        return f"This log cannot prove a bottleneck. Most time passes before the events of {listed(names)}."
    if max(found.utilisation for found in knowledge.ranking) < _SLACK:
        return (
            f"No {knowledge.activity} is busy even {_SLACK:.0%} of the time. Nearest to a bottleneck: {listed(names)}."
        )
    return f"{listed(names)} {'holds' if len(names) == 1 else 'hold'} the factory up most."


def span(seconds: float) -> str:
    from mining.pictures.text import time_format

    return time_format(float("inf"))(seconds)


def share(part: float) -> str:
    from mining.pictures.text import percent

    return percent(part, 1)


def busy(found: Bottleneck) -> str:
    """A workstation whose events all lack a duration is not idle: the log does not say."""
    return f"{share(found.utilisation)} busy" if found.utilisation else "load not measured"


def hours(seconds: float) -> str:
    """Write a time in hours, so that causes can be compared at a glance. Less than an hour is written as a span."""
    return f"{seconds / 3600:,.{1 if seconds < 360_000 else 0}f} h" if seconds >= 3600 else span(seconds)


def day(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b %Y}"


def by_cause(time: TimeSplit) -> str:
    """Return a phrase such as "queue 31.0 h, closed 16.0 h, running 4.5 h", with the longest first."""
    parts = sorted(asdict(time).items(), key=lambda part: -part[1])
    return ", ".join(f"{cause_name(name)} {hours(seconds)}" for name, seconds in parts if seconds) or "no time"


def why_late(order: LateOrderCauses, day_of: Callable[[datetime], str] = day) -> str:
    text = f"{by_cause(order.time).capitalize()}."
    if order.worst_wait:
        text += (
            f" Worst wait: {hours(order.worst_wait)} at {order.worst_workstation}, from {day_of(order.worst_since)}."
        )
    return text


def changeovers(sequence: SequenceModel) -> str:
    """Return the mean setup on each link, or "" if the log has no setups."""
    timed = [(link, link.mean_setup) for link in sequence.links if link.mean_setup is not None]
    return "; ".join(f"{link.previous} → {link.following}: {span(mean) if mean else 'none'}" for link, mean in timed)


def unmined(knowledge: Knowledge) -> list[str]:
    if not knowledge.events_left_out:
        return []
    return [f"Not mined: {counted(knowledge.events_left_out, 'event')} without a {knowledge.activity}."]


def leads_to_a_shop(knowledge: Knowledge) -> bool:
    """A cell's log leads to no shop, since its activities include robots and buffers."""
    return knowledge.activity != "resource"


def next_commands(log_arguments: Sequence[str]) -> list[str]:
    """`log_arguments` are the log's name and the options that it was read with."""
    return [
        shlex.join(["cobotshop", "from-log", *log_arguments, "--out", "shop.json"]),
        "cobotshop sweep shop.json",
    ]
