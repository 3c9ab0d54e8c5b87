"""The report on a line's plan gives the answer first, and then the evidence for it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import figures
from cobotshop.output.report.charts import chart, closing_sections
from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Page, Section, Table, Text
from cobotshop.output.report.phrases import LINE_TERMS, cycle_change, problem_size, stations_named
from cobotshop.output.report.timeline import Bar, Lane, Mark, Style, Timeline
from cobotshop.output.wording import duration, figure, growth_text, percent
from cobotshop.phrases import counted, listed
from eventlogs.lines import line_log, station_name
from shopfloor.line.line import MODES, Line
from shopfloor.line.loads import station_loads
from shopfloor.line.plan import LinePlan
from shopfloor.line.robustness import Robustness, robustness

if TYPE_CHECKING:
    from cobotshop.solving.result import Result


_STATIONS = (
    "One cycle at each station, with a lane for its worker and one for its cobot, if it has one. "
    "Each bar is a task; one that they do together fills both lanes. A bottleneck station ends with the cycle."
)
_LOADS = "A station can end with the cycle though neither is busy throughout: worker and cobot may wait for each other."


def write_line_report(
    result: Result[Line, LinePlan], folder: Path, *, title: str, plain: LinePlan | None, method: str
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`, and return their paths.

    `plain` is the best plan found without cobots, and `method` says how it was found, or why there is none.
    """
    from mining.pictures import draw_pictures, write_pictures

    line, plan = result.shop, result.plan
    pictures = draw_pictures(line_log(line, [plan]), result.knowledge)
    pictures = replace(pictures, all=pictures.all[:1])  # The patterns would only say that station follows station.
    margins = robustness(line, plan)
    loads = _LOADS if plan.cobots else "A station at 100% sets the cycle time."
    sections = [
        Section("answer", "The answer", answer(line, plan, plain, method, margins)),
        Section("cobots", "Each cobot", cobot_table(line, result.plan)),
        Section("stations", "Each station", [Text(_STATIONS), timeline_of(line, plan)]),
        Section("loads", "Loads", [chart(figures.loads(line, plan), loads)]),
        Section("growth", "If the workers are slower", growth_blocks(line, plan, margins)),
        *closing_sections(result, pictures.all),
    ]
    page = Page(title=title, subtitle=f"A plan for a line of {problem_size(line)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]


def answer(line: Line, plan: LinePlan, plain: LinePlan | None, method: str, margins: Robustness) -> list[Block]:
    plain = plain if plan.cobots else None
    blocks: list[Block] = [
        Text(" ".join(_verdict(line, plan, plain)), "lead"),
        KeyFigures(list(_key_figures(line, plan, plain, margins))),
    ]
    if plain and plan.cycle_time < plain.cycle_time:
        blocks.append(Text(" ".join(_proof_of_gain(line, plan, plain))))
    blocks += [Text(" ".join(_optimality(line, plan))), Text(verdict_on_growth(line, plan, margins))]
    if plan.cobots and method:
        blocks.append(Text(f"How the gain was measured: {method}" if plain else method, "aside"))
    return [*blocks, Text(LINE_TERMS, "aside")]


def _verdict(line: Line, plan: LinePlan, plain: LinePlan | None) -> Iterator[str]:
    placed, allowed = len(plan.cobots), plan.run["cobots"]
    yield f"The cycle time is {duration(line, plan.cycle_time)}."
    if not placed:
        yield "This plan places no cobot."
        return
    cobots, them = ("the cobot", "it") if placed == 1 else (f"the {placed:,} cobots", "them")
    gains = plain is not None and plan.cycle_time < plain.cycle_time
    yield f"{'Put' if gains else 'This plan puts'} {cobots} at {stations_named(sorted(plan.cobots), most=20)}."
    if placed < allowed:
        yield f"It leaves {counted(allowed - placed, 'cobot')} unused."
    if plain is None:
        return
    if gains:
        change = cycle_change(line, plan.cycle_time, plain.cycle_time)
        yield f"Compared with the best plan found without {them}, the cycle is {change}."
    elif plan.cycle_time == plain.cycle_time:
        yield f"No gain was found: a plan without {them} has the same cycle time."
    else:
        yield f"No gain was found: a plan without {them} needs only {duration(line, plain.cycle_time)}."
        yield "Search for longer before you decide."


def _key_figures(line: Line, plan: LinePlan, plain: LinePlan | None, margins: Robustness) -> Iterator[KeyFigure]:
    note = f"{duration(line, plain.cycle_time)} without cobots" if plain else ""
    yield KeyFigure("Cycle time", duration(line, plan.cycle_time), note)
    yield KeyFigure("Cobots placed", f"{len(plan.cobots):,}", f"on a line of {counted(line.stations, 'station')}")
    yield KeyFigure("Lower bound", duration(line, plan.cycle_time_bound), "no cycle can be shorter")
    first = f"station {margins.station} breaks first" if margins.station else ""
    yield KeyFigure("Workers' times may grow by", growth_text(margins.growth), first)


def _proof_of_gain(line: Line, plan: LinePlan, plain: LinePlan) -> Iterator[str]:
    """A search without cobots may have missed a better plan. Only its bound makes a gain certain."""
    bound = plain.cycle_time_bound
    proof = f"no plan without cobots has a cycle below {duration(line, bound)}."
    if bound >= plain.cycle_time:
        yield f"The whole gain is proven: {proof}"
    elif bound > plan.cycle_time:
        yield f"At least {duration(line, bound - plan.cycle_time)} of the gain is proven: {proof}"
        yield "The rest is measured, and a longer search without them could narrow it."
    else:
        yield f"The gain is measured, not proven. It is only certain that {proof}"


def _optimality(line: Line, plan: LinePlan) -> Iterator[str]:
    bound, cobots = plan.cycle_time_bound, counted(plan.run["cobots"], "cobot")
    if plan.cycle_time <= bound:
        yield f"The cycle time is proven optimal: no plan with {cobots} has a shorter one."
    else:
        gap = f" ({percent(plan.cycle_time / bound - 1)})" if bound else ""
        yield f"No plan with {cobots} has a cycle below {duration(line, bound)}, so this one is at most"
        yield f"{duration(line, plan.cycle_time - bound)}{gap} longer than the shortest possible."
    if plan.run["stopped_by"] == "interrupt":
        yield "The search was interrupted, and a full one may do better."


_STYLES = (Style("Worker alone", "#9ccdee"), Style("Cobot alone", "#f0b040"), Style("Together", "#00629b", "#fff"))
_WHO = {"human": "worker", "robot": "cobot", "together": "together"}
_SETS_CYCLE = Style("Bottleneck stations", "#d55e00")


def timeline_of(line: Line, plan: LinePlan) -> Timeline:
    """A task is what the reader follows, so that both bars of one done together light up."""
    lanes: list[Lane] = []
    worker_lane = {}
    for station in range(1, line.stations + 1):
        worker_lane[station] = len(lanes)
        lanes.append(Lane(f"{station_name(station)} worker"))
        if station in plan.cobots:
            lanes.append(Lane(station_name(station), "cobot"))
    placed = {done.task: done for done in plan.tasks}
    setting = {done.station for done in plan.tasks if done.end == plan.cycle_time}
    bars = []
    for number, task in enumerate(line.tasks):
        done = placed[task.id]
        alone = duration(line, task.human) if done.mode != "human" and task.human is not None else ""
        bar = Bar(
            lane=worker_lane[done.station] + (done.mode == "robot"),
            row=0,
            order=number,
            label=_WHO[done.mode],
            start=done.start,
            end=done.end,
            segments=[(MODES.index(done.mode), done.end - done.start)],
            flags=[0] if done.station in setting else [],
            facts=[listed(task.after), alone],
        )
        bars += [bar, bar._replace(lane=bar.lane + 1)] if done.mode == "together" else [bar]
    return Timeline(
        lanes=lanes,
        orders=[task.id for task in line.tasks],
        bars=bars,
        styles=_STYLES,
        flags=[_SETS_CYCLE],
        marks=[Mark(plan.cycle_time, f"cycle time {duration(line, plan.cycle_time)}")],
        fact_names=["After", "The worker alone would need"],
        order_noun="task",
        unit=line.time_unit,
        seconds_per_unit=line.seconds_per_unit,
    )


def cobot_table(line: Line, plan: LinePlan) -> list[Block]:
    by_hand = {task.id: task.human for task in line.tasks}
    rows = []
    for station in sorted(plan.cobots):
        here = sorted((done for done in plan.tasks if done.station == station), key=lambda done: done.start)
        saved = sum(
            time - (done.end - done.start) * (done.mode != "robot")
            for done in here
            if (time := by_hand[done.task]) is not None
        )
        rows.append(
            [
                station_name(station),
                *(listed([done.task for done in here if done.mode == mode]) or "–" for mode in ("robot", "together")),
                duration(line, saved),
            ]
        )
    header = ["Cobot at", "Tasks it does alone", "Tasks with the worker", "Worker's time saved"]
    return [Table(header, rows, words=(0, 1, 2))] if rows else []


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
