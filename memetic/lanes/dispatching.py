"""The dispatcher starts jobs one by one, each as early as the capacity allows."""

import math

import numpy as np

from memetic.jit import kernel, step

JOB = np.dtype(
    [("duration", "i8"), ("release", "i8"), ("due", "f8"), ("weight", "f8"), ("since", "f8"), ("flow", "f8")],
    align=True,
)
"""A job loses `weight` for each tick that it ends after `due`, and `flow` for each tick after `since`."""
STEP = np.dtype([("time", "i8"), ("units", "i8")], align=True)
IMPATIENCE = 4.0
"""Waiting for a job's release lowers its priority this many times faster than slack does."""


@kernel
def dispatch_jobs(
    jobs: np.ndarray,
    steps: np.ndarray,
    sequence: np.ndarray,
    choices: int,
    look_ahead: float,
    free: np.ndarray,
    starts: np.ndarray,
) -> None:
    """Fills `starts`. Of the next `choices` jobs in `sequence`, that of highest apparent tardiness cost goes first.

    The rule is Vepsalainen and Morton's (1987). `free` holds the time from which each unit is free, in rising order.
    """
    now = current = 0
    for place in range(len(sequence)):
        now = _first_room(steps, current, free, now, 1)
        while current + 1 < len(steps) and steps[current + 1]["time"] <= now:
            current += 1
        chosen, highest = place, 0.0
        for other in range(place, min(place + choices, len(sequence))):
            job = jobs[sequence[other]]
            slack, wait = max(0.0, job["due"] - job["duration"] - now), max(0, job["release"] - now)
            urgency = job["weight"] * math.exp(-slack / look_ahead) + job["flow"]
            priority = urgency / job["duration"] * math.exp(-IMPATIENCE * wait / look_ahead)
            if priority > highest:
                chosen, highest = other, priority
        number = sequence[chosen]
        for other in range(chosen, place, -1):
            sequence[other] = sequence[other - 1]
        job = jobs[number]
        start = starts[number] = _first_room(steps, current, free, max(now, job["release"]), job["duration"])
        # The unit that came free last leaves the others for jobs that could start sooner.
        unit, end = len(free) - 1, start + job["duration"]
        while free[unit] > start:
            unit -= 1
        while unit + 1 < len(free) and free[unit + 1] < end:
            free[unit] = free[unit + 1]
            unit += 1
        free[unit] = end


@step
def _first_room(steps: np.ndarray, first: int, free: np.ndarray, start: int, duration: int) -> int:
    """Returns the first time from `start` on at which a job fits. The step `first` begins no later than `start`."""
    for number in range(first, len(steps)):
        time, units = steps[number]["time"], steps[number]["units"]
        if time >= start + duration:
            break
        until = steps[number + 1]["time"] if number + 1 < len(steps) else free[-1]
        full_until = min(until, free[len(free) - units]) if units else until
        if full_until > time:
            start = max(start, full_until)
    return start
