"""This module draws the process of a line: its stations in a row, each with its tasks."""

from dataclasses import replace

import pandas as pd

from eventlogs import columns
from mining.pictures.bpmn import to_bpmn
from mining.pictures.canvas import BLUES, ORANGES, Box, Canvas
from mining.pictures.picture import Picture
from mining.pictures.process import TITLE, mine_model
from mining.pictures.summary import LogSummary, summarise_log
from mining.pictures.text import listed, name_lines
from mining.stations import measure_stations

_IN_A_ROW = 5
_MOST_STATIONS = 60
_MOST_TASKS = 8
_WHO = {"human": "worker", "robot": "cobot", "together": "together"}


def _best_plan(summary: LogSummary) -> LogSummary:
    """Summarise the first plan alone, since the others put other tasks at each station."""
    log = summary.log.take(summary.events.row[summary.events.plan == 0])
    return summarise_log(log) or summary


def draw_stations(summary: LogSummary, name: str) -> Picture:
    """The row turns at the page's edge."""
    boxes = _boxes(_best_plan(summary).log)
    canvas = Canvas(rank_gap=0.3)
    nodes = [canvas.box(box) for box in boxes[:_MOST_STATIONS]]
    for turn, first in enumerate(range(0, len(nodes), _IN_A_ROW)):
        canvas.row(nodes[first : first + _IN_A_ROW], leftwards=turn % 2 == 1)
        if first:
            canvas.edge(nodes[first - 1], nodes[first])
    key = ["Each box lists a station's tasks in order, by who does them. Orange: it sets the cycle time."]
    notes = [f"Left out: the last {len(boxes) - len(nodes):,} stations."] if len(boxes) > len(nodes) else []
    reading = f"One product's way down the line, through the stations that have work. {key[0]}"
    return canvas.picture(name, f"{TITLE}: one product, by station", reading=reading, key=key, notes=notes, scale=None)


def stations_bpmn(summary: LogSummary) -> str:
    summary = _best_plan(summary)
    model, boxes = mine_model(summary), {box.name: box for box in _boxes(summary.log)}
    about = ["Mined by the inductive miner; a task is a station of the line.", *model.notes]
    return to_bpmn(model.mined, {number: boxes[summary.names[number]] for number in model.boxes}, " ".join(about))


def _boxes(log: pd.DataFrame) -> list[Box]:
    setting = measure_stations(log).sets_cycle[0]
    boxes = []
    for (_, here), sets_cycle in zip(log.groupby(log[columns.STATION].astype("int64")), setting, strict=True):
        tasks = {who: here[columns.TASK][here[columns.MODE] == mode].astype(str).tolist() for mode, who in _WHO.items()}
        lines = [
            line for who, names in tasks.items() if names for line in name_lines(f"{who}: {listed(names, _MOST_TASKS)}")
        ]
        box = Box(
            name=str(here[columns.WORKSTATION].iloc[0]), lines=tuple(lines), fill=ORANGES[1] if sets_cycle else BLUES[0]
        )
        boxes.append(replace(box, cobot="cobot") if tasks["cobot"] or tasks["together"] else box)
    width = max(box.text_width for box in boxes)
    return [replace(box, stretch_to=width) for box in boxes]
