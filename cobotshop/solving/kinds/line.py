"""Assembly lines, as a `Kind`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.solving.kinds import line_searches
from cobotshop.solving.kinds.protocol import Measures, Range, Row, Section
from cobotshop.solving.sources import inherit_source, source_of
from memetic.guide import Guide, Weights
from shopfloor.errors import InputError
from shopfloor.formats.line_parts import to_stations
from shopfloor.line.checker import check_line
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.line.plan import CYCLE_TIME, LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.checker import Violation

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from cobotshop.solving.options import Options
    from cobotshop.solving.result import Result

NOUN, SPAN = "line", "cycle_time"
PROBLEM, PLAN = Line, LinePlan
ALGORITHMS = line_searches.ALGORITHMS
GUIDES: tuple[str, ...] = ("mined", "none")
COMMANDS: tuple[str, ...] = ("solve", "check", "sweep")

count_cobots = count_line_cobots


def cobot_counts(line: Line) -> range:
    return range(int(any(task.human is None for task in line.tasks)), line.stations + 1)


def choose_objective(
    line: Line, text: str | None, *, makespan_range: Range | None, cost_range: Range | None
) -> Objective:
    if text is not None and str(text).strip().lower() not in ("cycle_time", "cycle-time", "cycle time"):
        raise InputError(f"{text!r} is not for a line", "Use cycle_time, or leave it out.", place="objective")
    for name, given in (("makespan range", makespan_range), ("cost range", cost_range)):
        if given is not None:
            raise InputError("a line is judged by its cycle time alone", "Leave the range out.", place=name)
    return CYCLE_TIME


def with_split(line: Line) -> Line:
    raise InputError("a line's task is done whole, at one station", "Leave it out.", place="split")


def with_stations(line: Line, stations: int) -> Line:
    stations = to_stations(stations, "stations")
    return line.model_copy(update={"stations": stations, "cobots": min(line.cobots, stations)})


def refuse_hopeless(line: Line, options: Options) -> None:
    """Any count that `count_cobots` accepts has a plan: all tasks in a row at one station."""


def make_guide(name: str) -> Guide | None:
    from mining.guides import make_line_guide

    return make_line_guide(name)


def station_weights(line: Line, weights: Weights) -> dict[str, np.ndarray]:
    from memetic.rng import checked_weights

    return {name: checked_weights(weights, name, line.stations) for name in ("cobot_to", "cobot_from")}


def judged(plan: LinePlan, options: Options) -> LinePlan:
    return plan


def with_bound(line: Line, plan: LinePlan, options: Options) -> LinePlan:
    from shopfloor.line.bounds import cycle_time_bound

    return replace(plan, cycle_time_bound=cycle_time_bound(line, options.cobots))


def recorded_stations(plan: LinePlan) -> int | None:
    options = plan.run.get("options")
    stations = options.get("stations") if isinstance(options, Mapping) else None
    return None if stations is None else to_stations(stations, 'the plan\'s field "run", option "stations"')


def as_planned(line: Line, plan: LinePlan) -> Line:
    """Stations that the user gave when reading the line come before those of the run."""
    source = source_of(line)
    stations = None if source and source.stations else recorded_stations(plan)
    return inherit_source(with_stations(line, stations), line) if stations else line


def check(line: Line, plan: LinePlan, *, cobots: int | None = None, split: bool = False) -> list[Violation]:
    return check_line(with_split(line) if split else line, plan, cobots=cobots)


def placed_cobots(line: Line, plan: LinePlan) -> tuple[str, ...]:
    return tuple(map(str, plan.cobots))


def measures(line: Line, plan: LinePlan) -> Measures:
    return Measures(plan.cycle_time)


def log(line: Line, plans: Sequence[LinePlan]) -> pd.DataFrame:
    from eventlogs.lines import line_log

    return line_log(line, plans)


def sizes(line: Line) -> dict[str, int]:
    return {"task": len(line.tasks), "station": line.stations}


def summary(result: Result[Line, LinePlan]) -> tuple[list[Row], list[Section]]:
    from cobotshop.output.summaries.line import line_summary

    return line_summary(result)


def write_report(result: Result[Line, LinePlan], folder: Path, title: str) -> list[Path]:
    from cobotshop.output.report.line import write_line_report
    from cobotshop.planning.gain import balance_without_cobots

    plain, method = balance_without_cobots(result)
    return write_line_report(result, folder, title=title, plain=plain, method=method)
