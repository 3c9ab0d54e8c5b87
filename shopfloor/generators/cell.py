"""This module generates robotic cells like those in section 6 of Fatemi-Anaraki et al. (2023), whose own instances are
not public.
"""

import math
from statistics import fmean

import numpy as np

from shopfloor.cell.cell import MOST_JOBS, MOST_MOVES, MOST_REACHED
from shopfloor.cell.places import doors
from shopfloor.errors import InputError
from shopfloor.generators.parts import Fields, between

TASKS_OF_A_JOB = (2, 2, 3, 3, 4, 5)
"""These are drawn evenly.

In the default cell that makes 8.5 moves a job, and the paper's first instance has 127 for 15 jobs.
"""
NEAR, FAR = 1, 2
"""This is a robot's time between neighbours, and between any other two spots of its region."""


def robotic_cell(
    rng: np.random.RandomState,
    tasks: int | None,
    workstations: int | None,
    *,
    jobs: int | None = None,
    robots: int | None = None,
    resolution: int = 1,
) -> Fields:
    robots = robots or min(3, workstations or 3)
    workstations = workstations or 2 * robots
    if not robots <= workstations <= robots * MOST_REACHED:
        cure = f"Give 1 to {MOST_REACHED} for each robot: from {robots} to {robots * MOST_REACHED:,}."
        raise InputError(f"{workstations:,} cannot be dealt out among the robots", cure, place="workstations")
    names = [f"M{number + 1}" for number in range(workstations)]
    regions = [region.tolist() for region in np.array_split(names, robots)]
    sizes = _job_sizes(rng, tasks, jobs, workstations) if tasks else [0] * (jobs or 15)
    return {
        "robots": [{"id": f"R{number}", "reaches": region} for number, region in enumerate(regions, 1)],
        "loaded_time": FAR * resolution,
        "empty_time": FAR * resolution,
        "trips": [
            {"between": pair, "loaded": NEAR * resolution, "empty": NEAR * resolution}
            for number, region in enumerate(regions, 1)
            for pair in _neighbours(region, doors(number, robots))
        ],
        "jobs": [
            {"id": f"J{number}", "tasks": _tasks(rng, names, size, resolution)} for number, size in enumerate(sizes, 1)
        ],
    }


def _neighbours(region: list[str], ends: list[str]) -> list[tuple[str, str]]:
    """The workstations stand on both legs of the U, by turns, so with the doors they form a ring around the robot."""
    ring = [ends[0], *region[::2], *ends[1:], *reversed(region[1::2])]
    pairs = list(zip(ring, [*ring[1:], ring[0]], strict=True))
    return pairs if len(ring) > 2 else pairs[:1]


def _job_sizes(rng: np.random.RandomState, tasks: int, jobs: int | None, workstations: int) -> list[int]:
    """Each job has one task, and the others fall at random on jobs that have workstations left to visit."""
    if tasks > MOST_MOVES:
        raise InputError(f"{tasks:,} is too many for a cell", f"It has at most {MOST_MOVES:,} moves.", place="tasks")
    jobs = jobs or min(math.ceil(tasks / min(fmean(TASKS_OF_A_JOB), workstations)), MOST_JOBS)
    if not jobs <= tasks <= jobs * workstations:
        cure = f"A job visits each workstation at most once: give from {jobs} to {jobs * workstations:,}."
        raise InputError(f"{tasks:,} cannot be dealt out among the jobs", cure, place="tasks")
    owners = rng.permutation(np.repeat(np.arange(jobs), workstations - 1))[: tasks - jobs]
    return (1 + np.bincount(owners, minlength=jobs)).tolist()


def _tasks(rng: np.random.RandomState, names: list[str], size: int, resolution: int) -> list[Fields]:
    """A size of 0 is drawn here, job by job, so that further jobs leave the earlier ones as they are."""
    size = size or TASKS_OF_A_JOB[rng.randint(len(TASKS_OF_A_JOB))]
    visited = rng.permutation(len(names))[:size]
    return [{"workstation": names[number], "duration": between(rng, 1, 10) * resolution} for number in visited]
