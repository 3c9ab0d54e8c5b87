"""This module draws a cell's places, region by region, and the parts that its robots carry between them."""

from collections import Counter, defaultdict

import numpy as np

from eventlogs import columns
from mining.events import run_starts
from mining.pictures.bpmn import to_bpmn
from mining.pictures.canvas import BLUES, Box, Canvas, Scale, arrow_label
from mining.pictures.picture import Picture
from mining.pictures.process import TITLE, mine_model
from mining.pictures.summary import LogSummary, summarise_log
from mining.pictures.text import counted, time_format
from shopfloor.cell.places import INPUT, OUTPUT

_MOST_ARROWS = 60
_ARROW_COLOUR = "#9aa4ae"


def draw_cell(summary: LogSummary, name: str) -> Picture:
    flows = _flows(summary)
    arrows = flows.most_common(_MOST_ARROWS)
    works = {work.name: work for work in summary.workstations}
    groups = dict(zip(summary.texts(columns.WORKSTATION).astype(str), summary.texts(columns.GROUP), strict=True))
    regions: dict[str | None, dict[str, None]] = defaultdict(dict)
    for (robot, *places), _ in sorted(arrows):
        for place in places:
            regions[robot if groups.get(place) == columns.MACHINE else None][place] = None

    held = [works[place].seconds for places in regions.values() for place in places if place in works]
    scale = Scale("Holds a part for", BLUES, max(held, default=0), time_format(max(held, default=0)))
    canvas, ids = Canvas("LR", rank_gap=0.2), {}

    def add(place: str) -> None:
        if work := works.get(place):
            lines = (str(groups[place]), f"{scale.show(work.seconds)} · {counted(work.visits, 'visit')}")
            ids[place] = canvas.box(Box(name=place, lines=lines, fill=scale.colour(work.seconds)))
        else:
            ids[place] = canvas.box(Box(name=place, lines=("input" if place == INPUT else "output",), fill="#ffffff"))

    for place in sorted(regions.pop(None, ()), key=lambda place: place != INPUT):
        add(place)
    for region, members in regions.items():
        with canvas.panel(f"Robot {region}"):
            for place in members:
                add(place)
    depth = _depths(flows)
    for (_, origin, destination), count in arrows:
        look = f'color="{_ARROW_COLOUR}", penwidth={0.8 + 3.2 * count / arrows[0][1]:.1f}'
        # Every edge points inwards for the layout, which then keeps the regions in their order.
        outer, inner = sorted((origin, destination), key=depth.__getitem__)
        look += ", dir=back" * (outer != origin) + ", constraint=false" * (depth[outer] == depth[inner])
        canvas.edge(ids[outer], ids[inner], f"{look}, label=<{arrow_label(f'{count:,}')}>")

    key = ["Arrow: a robot carries so many parts from one place to the other. Frame: one robot's workstations."]
    notes = [f"Left out: the {len(flows) - len(arrows):,} rarest of {len(flows):,} arrows."] * (flows != dict(arrows))
    reading = f"The ways of {counted(summary.orders, 'job')} from the input to the output. {key[0]}"
    title = f"{TITLE}: all jobs, by place"
    return canvas.picture(name, title, reading=reading, key=key, notes=notes + summary.notes, scale=scale)


def cell_bpmn(summary: LogSummary) -> str:
    stays = summarise_log(summary.log.take(summary.events.row[~_is_move(summary)]), "place")
    model = mine_model(stays or summary)
    about = ["Mined by the inductive miner; a task is a stay on a workstation or a buffer.", *model.notes]
    return to_bpmn(model.mined, model.boxes, " ".join(about))


def _is_move(summary: LogSummary) -> np.ndarray:
    assert summary.events.handling is not None
    return summary.events.handling.is_move


def _depths(flows: Counter[tuple[str, str, str]]) -> dict[str, float]:
    """Return how far inside each place lies. Jobs meet the robots from the input inwards; a buffer lies between two."""
    regions: dict[str, int] = {}
    served: dict[str, set[int]] = defaultdict(set)
    for robot, *places in flows:
        for place in places:
            served[place].add(regions.setdefault(robot, len(regions) + 1))
    return {place: sum(numbers) / len(numbers) for place, numbers in served.items()} | {INPUT: 0, OUTPUT: 0}


def _flows(summary: LogSummary) -> Counter[tuple[str, str, str]]:
    """Return the moves, by robot, origin and destination. A job comes from the input and ends at the output."""
    names = np.array(summary.names, dtype=object)[summary.events.workstation]
    first = run_starts(summary.events.case)
    origin = np.where(first, INPUT, np.roll(names, 1))
    destination = np.where(np.roll(first, -1), OUTPUT, np.roll(names, -1))
    return Counter(zip(*(each[_is_move(summary)] for each in (names, origin, destination)), strict=True))
