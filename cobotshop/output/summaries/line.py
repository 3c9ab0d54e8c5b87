"""What commands print about the plan of an assembly line, as a `Summary`."""

from collections import Counter
from collections.abc import Iterator

from cobotshop.output.summaries.protocol import SHOWN, Row, Section
from cobotshop.output.wording import cycle_bound_and_gap, duration, growth_text, search_effort
from cobotshop.phrases import counted
from cobotshop.solving.result import Result
from shopfloor.line.line import Line
from shopfloor.line.loads import station_loads
from shopfloor.line.plan import LinePlan
from shopfloor.line.robustness import Robustness, robustness


def summary(result: Result[Line, LinePlan]) -> tuple[list[Row], list[Section]]:
    line, plan = result.shop, result.plan
    margins = robustness(line, plan)
    answer = [
        ("Cycle time", duration(line, plan.cycle_time)),
        ("Bound", cycle_bound_and_gap(line, plan)),
        ("Robustness", _finding(margins)),
        ("Search", search_effort(plan)),
    ]
    return answer, [
        ("Cobots", list(_cobots(result)) or [("none", "")]),
        ("Tightest stations", list(_tightest(line, plan, margins))),
    ]


def checked_figures(line: Line, plan: LinePlan) -> list[str]:
    return [f"cycle time {duration(line, plan.cycle_time)}", counted(len(plan.cobots), "cobot")]


def checked_with(plan: LinePlan) -> list[str]:
    """`check` names the stations when it reads the line."""
    return []


def replan_overview(line: Line, plan: LinePlan) -> Iterator[Row]:
    """A line is never replanned."""
    return iter(())


replan_state = replan_overview


def _finding(margins: Robustness) -> str:
    if margins.growth is None:
        return "the cycle time does not depend on the workers' times"
    room = f"can grow by {growth_text(margins.growth)}" if margins.growth else "cannot grow"
    return f"the workers' times {room} before the cycle time breaks; station {margins.station} breaks first"


def _cobots(result: Result[Line, LinePlan]) -> Iterator[Row]:
    tasks = Counter((done.station, done.mode) for done in result.plan.tasks)
    for station in result.plan.cobots:
        alone, together = tasks[station, "robot"], tasks[station, "together"]
        text = f"{counted(alone, 'task')} alone, {together:,} with the worker" if alone or together else "has no work"
        yield f"Station {station}", text


def _tightest(line: Line, plan: LinePlan, margins: Robustness) -> Iterator[Row]:
    loads = [load for load in station_loads(line, plan) if load.end]
    loads.sort(key=lambda load: (-load.end, load.number != margins.station, -load.worker))
    for load in loads[:SHOWN]:
        busy = f"worker {load.worker / plan.cycle_time:.0%} busy"
        busy += f", cobot {load.cobot / plan.cycle_time:.0%}" if load.number in plan.cobots else ""
        yield f"Station {load.number}", f"done at {duration(line, load.end)}, {busy}"
