"""What happens at each station: the worker-and-cobot chart, and each cobot's tasks."""

from collections.abc import Sequence

from cobotshop.output.report.page import Block, Table
from cobotshop.output.report.timeline import Bar, Lane, Mark, Style, Timeline
from cobotshop.output.wording import duration, listed
from eventlogs.lines import station_name
from shopfloor.line.line import MODES, Line
from shopfloor.line.plan import LinePlan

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


def cobot_table(line: Line, elite: Sequence[LinePlan]) -> list[Block]:
    plan, by_hand = elite[0], {task.id: task.human for task in line.tasks}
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
                f"{sum(station in each.cobots for each in elite)} of {len(elite)}",
            ]
        )
    header = ["Cobot at", "Tasks it does alone", "Tasks with the worker", "Worker's time saved", "In best plans"]
    return [Table(header, rows, words=(0, 1, 2))] if rows else []
