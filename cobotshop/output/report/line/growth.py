"""What becomes of the cycle time if the workers are slower than planned."""

import math

from cobotshop.output.report.page import Block, Table, Text
from cobotshop.output.report.phrases import stations_named
from cobotshop.output.wording import duration, figure, growth_text
from eventlogs.lines import station_name
from shopfloor.line.line import Line
from shopfloor.line.loads import station_loads
from shopfloor.line.plan import LinePlan
from shopfloor.line.robustness import Robustness

_DEFINITION = (
    "Every time in which the worker takes part, alone or together with the cobot, grows by one factor. "
    "The cobots' own times stay. So do the stations, the modes and the order of the tasks; "
    "each task starts as early as these allow."
)
_MOST_ROWS = 50


def verdict_on_growth(line: Line, plan: LinePlan, margins: Robustness) -> str:
    cycle = f"the cycle time of {duration(line, plan.cycle_time)}"
    if margins.growth is None:
        return f"No task takes any of a worker's time, so {cycle} does not depend on the workers."
    if margins.growth:
        opening = f"The workers' times can grow by {growth_text(margins.growth)} before {cycle} breaks."
    else:
        opening = f"The workers' times cannot grow at all (0%) before {cycle} breaks."
    first = f"{opening} Station {margins.station} breaks first"
    if others := margins.stations[1:]:
        return f"{first}, at the same point as {stations_named(sorted(others), most=6)}."
    return f"{first}."


def growth_blocks(line: Line, plan: LinePlan, margins: Robustness) -> list[Block]:
    verdict = Text(verdict_on_growth(line, plan, margins), "lead")
    if margins.growth is None:
        return [verdict]
    scenarios = [
        [
            f"+{float(each.growth):.0%}",
            f"{figure(float(each.cycle_time))} {line.time_unit}",
            f"{float(each.cycle_time / plan.cycle_time - 1):+.1%}",
            stations_named(each.stations, most=6),
        ]
        for each in margins.scenarios
    ]
    rest = line.stations - _MOST_ROWS
    return [
        verdict,
        Text(_DEFINITION),
        Table(["Workers' times", "Cycle time needed", "Against the plan", "Set by"], scenarios, words=(0, 3)),
        Text("A station's margin is the growth that it holds within the plan's cycle time. The least come first."),
        _margins(line, plan, margins),
        *([Text(f"The other {rest:,} have at least as much margin.", "aside")] if rest > 0 else []),
    ]


def _margins(line: Line, plan: LinePlan, margins: Robustness) -> Table:
    place = {number: rank for rank, number in enumerate(margins.stations)}
    ranked = sorted(
        zip(station_loads(line, plan), margins.margins, strict=True),
        key=lambda pair: (math.inf if pair[1] is None else pair[1], place.get(pair[0].number, 0)),
    )
    rows = [
        [
            station_name(load.number),
            growth_text(margin),
            f"{load.tasks:,}",
            duration(line, load.worker),
            duration(line, load.cobot) if load.number in plan.cobots else "–",
            duration(line, load.end),
        ]
        for load, margin in ranked[:_MOST_ROWS]
    ]
    return Table(["Station", "Margin", "Tasks", "Worker busy", "Cobot busy", "Done after"], rows, marked=0)
