"""Assembly lines, as a `Kind`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cobotshop.solving.kinds import line_searches
from cobotshop.solving.kinds.protocol import Measures
from cobotshop.solving.options import Options, recorded_overrides
from cobotshop.solving.sources import inherit_source, source_of
from memetic.guide import Guide, Weights
from shopfloor.errors import InputError
from shopfloor.line.checker import check_line
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.line.plan import CYCLE_TIME, LinePlan
from shopfloor.objective import Objective
from shopfloor.shop.checker import Violation
from shopfloor.shop.goals import Range

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


NOUN, SPAN = "line", "cycle_time"
PROBLEM, PLAN = Line, LinePlan
ALGORITHMS = line_searches.ALGORITHMS
GUIDES: tuple[str, ...] = ("mined", "none")
COMMANDS: tuple[str, ...] = ("solve", "check", "sweep")

count_cobots = count_line_cobots
write_workbook = None


def sizes(line: Line) -> dict[str, int]:
    return {"task": len(line.tasks), "station": line.stations}


def own_cobots(line: Line) -> int:
    return line.cobots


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


def with_options(line: Line, values: Mapping[str, Any]) -> Line:
    if values.get("split"):
        raise InputError("a line's task is done whole, at one station", "Leave it out.", place="split")
    stations = values.get("stations")
    return line.model_copy(update={"stations": stations, "cobots": min(line.cobots, stations)}) if stations else line


def refuse_unsolvable(line: Line, options: Options) -> None:
    """Any count that `count_cobots` accepts has a plan: all tasks in a row at one station."""


def make_guide(name: str) -> Guide | None:
    from mining.guides import make_line_guide

    return make_line_guide(name)


def station_weights(line: Line, weights: Weights) -> dict[str, np.ndarray]:
    from memetic.rng import checked_weights

    return {name: checked_weights(weights, name, line.stations) for name in ("cobot_to", "cobot_from")}


def evaluated(line: Line, plan: LinePlan, options: Options) -> LinePlan:
    return plan


def with_bound(line: Line, plan: LinePlan, options: Options) -> LinePlan:
    from shopfloor.line.bounds import cycle_time_bound

    return replace(plan, cycle_time_bound=cycle_time_bound(line, options.cobots))


def tighten_bounds(line: Line, plans: list[LinePlan], options: Options) -> list[LinePlan]:
    return plans


def as_planned(line: Line, plan: LinePlan) -> Line:
    """Stations that the user gave when reading the line come before those of the run."""
    source = source_of(line)
    if source and source.stations:
        return line
    return inherit_source(with_options(line, recorded_overrides(NOUN, plan.run)), line)


def check(line: Line, plan: LinePlan, *, cobots: int | None = None, split: bool = False) -> list[Violation]:
    return check_line(with_options(line, {"split": split}), plan, cobots=cobots)


def placed_cobots(line: Line, plan: LinePlan) -> tuple[str, ...]:
    return tuple(map(str, plan.cobots))


def measures(line: Line, plan: LinePlan) -> Measures:
    return Measures(plan.cycle_time)


def log(line: Line, plans: Sequence[LinePlan]) -> pd.DataFrame:
    from eventlogs.lines import line_log

    return line_log(line, plans)
