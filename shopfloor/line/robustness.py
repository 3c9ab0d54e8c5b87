"""This module computes how far the workers' times can grow before a plan's cycle time breaks.

Every time in which the worker takes part (`human` and `together`) is multiplied by one factor, without rounding.
Stations, modes, and the order of each worker's and each cobot's tasks are kept. Each task starts as soon as they allow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from shopfloor.line.line import Line
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.line.table import tabulate_line

GROWTHS = (Fraction(5, 100), Fraction(10, 100), Fraction(20, 100))
_HELD = {"human": ("worker",), "robot": ("cobot",), "together": ("worker", "cobot")}


class Scenario(NamedTuple):
    """This class holds the shortest cycle after this growth, in the line's unit, and the stations that set it."""

    growth: Fraction
    cycle_time: Fraction
    stations: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Robustness:
    """Growths are exact shares: 1/20 is 5%. None means that no growth matters, since no worker's time is involved."""

    growth: Fraction | None
    """This is the most that the plan's cycle time holds."""
    stations: tuple[int, ...]
    """These are the stations that break beyond it; the one whose time then rises fastest comes first."""
    margins: tuple[Fraction | None, ...]
    """This gives, for each station, from the first: the most growth that it holds."""
    scenarios: tuple[Scenario, ...]

    @property
    def station(self) -> int | None:
        """Return the station that breaks first."""
        return self.stations[0] if self.stations else None


class _Step(NamedTuple):
    growing: int
    fixed: int
    after: list[int]
    """These are places of earlier steps at its station."""


class _Path(NamedTuple):
    """This is a chain of tasks at some factor. Of equally long ones, the greater is the one that rises faster."""

    length: Fraction
    growing: int


_EMPTY = _Path(Fraction(0), 0)


def robustness(line: Line, plan: LinePlan, *, growths: Sequence[Fraction] = GROWTHS) -> Robustness:
    """Return the robustness for a plan that breaks no rule."""
    stations = _stations(line, plan)
    margins = tuple(_margin(steps, plan.cycle_time) for steps in stations)
    growth = min((margin for margin in margins if margin is not None), default=None)
    breaking = []
    if growth is not None:
        breaking = [number for number, margin in enumerate(margins, 1) if margin == growth]
        breaking.sort(key=lambda number: -_longest(stations[number - 1], 1 + growth).growing)
    scenarios = tuple(_scenario(stations, each) for each in growths)
    return Robustness(growth=growth, stations=tuple(breaking), margins=margins, scenarios=scenarios)


def _stations(line: Line, plan: LinePlan) -> list[list[_Step]]:
    rank = {name: number for number, name in enumerate(tabulate_line(line).task_ids)}
    after = {task.id: task.after for task in line.tasks}
    stations: list[list[Assignment]] = [[] for _ in range(line.stations)]
    for done in sorted(plan.tasks, key=lambda done: (done.start, done.end, rank[done.task])):
        stations[done.station - 1].append(done)
    return [_steps(tasks, after) for tasks in stations]


def _steps(tasks: list[Assignment], after: dict[str, tuple[str, ...]]) -> list[_Step]:
    place = {done.task: number for number, done in enumerate(tasks)}
    last: dict[str, int] = {}
    steps = []
    for number, done in enumerate(tasks):
        time = done.end - done.start
        held = _HELD[done.mode]
        before = [place[name] for name in after[done.task] if name in place] + [
            last[who] for who in held if who in last
        ]
        steps.append(_Step(0, time, before) if done.mode == "robot" else _Step(time, 0, before))
        last |= dict.fromkeys(held, number)
    return steps


def _longest(steps: list[_Step], factor: Fraction) -> _Path:
    paths: list[_Path] = []
    for step in steps:
        before = max((paths[number] for number in step.after), default=_EMPTY)
        paths.append(_Path(before.length + step.growing * factor + step.fixed, before.growing + step.growing))
    return max(paths, default=_EMPTY)


def _margin(steps: list[_Step], cycle_time: int) -> Fraction | None:
    """A station's time is convex in the factor, and linear in pieces, so Newton's method from above ends exactly."""
    work = sum(step.growing for step in steps)
    if not work:
        return None
    factor = Fraction(cycle_time, work)
    while (path := _longest(steps, factor)).length > cycle_time:
        factor -= (path.length - cycle_time) / path.growing
    return factor - 1


def _scenario(stations: list[list[_Step]], growth: Fraction) -> Scenario:
    times = [_longest(steps, 1 + growth).length for steps in stations]
    longest = max(times)
    return Scenario(growth, longest, tuple(number for number, time in enumerate(times, 1) if time == longest))
