"""This module draws the process model of a whole log, over workstations."""

from dataclasses import dataclass

import numpy as np

from mining.pictures.canvas import Box, Canvas, Scale
from mining.pictures.concurrency import possible_routes
from mining.pictures.flow import GATEWAYS, Flow, extent, gateway_key
from mining.pictures.picture import Picture
from mining.pictures.summary import LogSummary
from mining.pictures.text import counted
from mining.pictures.trees import ANY_ORDER, Tree, count_routes, discover, sample_routes, simplify

TITLE = "Process model"
_MOST_WORKSTATIONS = (60, 40, 28, 20, 14, 10, 6)
"""These sizes are tried in turn until the model fits a page."""
_PAGE_HEIGHT, _PAGE_WIDTH = 16, 6
_MOST_GATEWAYS = 4
_FEW_GATEWAYS = 12


@dataclass(frozen=True)
class Model:
    """`mined` is the miner's tree and `tree` its simpler form; their activities are the keys of `boxes`."""

    mined: Tree
    tree: Tree
    boxes: dict[int, Box]
    scale: Scale
    notes: list[str]

    @property
    def is_unordered(self) -> bool:
        """Tell whether it gives no order for most of its workstations."""
        unordered = sum(len(node.children) for node in self.tree.walk() if node.operator == ANY_ORDER)
        return 2 * unordered > len(self.boxes)

    @property
    def is_maze(self) -> bool:
        """Tell whether a reader would meet more gateways than workstations, and too many to follow."""
        gateways = sum(node.kind in GATEWAYS.values() for node in Flow(self.tree, framed=True).nodes)
        return gateways > max(_FEW_GATEWAYS, len(self.boxes))

    @property
    def fits(self) -> bool:
        height, width = extent(self.tree)
        return height <= _PAGE_HEIGHT and width <= _PAGE_WIDTH


def mine_model(summary: LogSummary, most: int = _MOST_WORKSTATIONS[0]) -> Model:
    """Mine a model over the workstations with a cobot and then the busiest, `most` in all."""
    shown = summary.ranking(summary.load)[:most]
    kept = np.isin(summary.steps.workstation, shown)
    steps = summary.steps
    routes = (
        possible_routes(summary, kept) if summary.branching else count_routes(steps.case[kept], steps.workstation[kept])
    )
    sample = sample_routes(routes)
    notes = summary.left_out(shown, summary.load, summary.effort_name)
    if notes:
        notes.append("An arrow may pass through them.")
    if sample != routes and summary.branching:
        notes.append("The arrows come from a sample of the routes; the figures count all orders.")
    elif sample != routes:
        whole = f"{len(sample.keys() & routes.keys()):,} of {counted(len(routes), 'route')}"
        notes.append(f"The arrows come from a sample that holds {whole} in full; the figures count all orders.")
    boxes, scale = summary.boxes([summary.workstations[each] for each in shown])
    mined = discover(sample)
    return Model(mined, simplify(mined, _MOST_GATEWAYS), dict(zip(shown, boxes, strict=True)), scale, notes)


def fit_page(summary: LogSummary, model: Model) -> Model:
    """Return the model, or one over fewer workstations if it is too large to read."""
    for most in _MOST_WORKSTATIONS:
        if most < len(model.boxes) and not model.fits:
            model = mine_model(summary, most)
    return model


def draw_model(summary: LogSummary, model: Model, name: str) -> Picture:
    canvas, flow = Canvas(), Flow(model.tree, framed=True)
    flow.draw(canvas, model.boxes)
    key = [summary.box_key, *gateway_key(flow)]
    reading = [
        f"The ways of {counted(summary.orders, 'order')} through the {summary.noun}s, found by the inductive miner.",
        f"Read from the thin circle down to the thick one. A box is a {summary.noun}, with its totals for all orders.",
        *key,
    ]
    if any(node.kind == ANY_ORDER for node in flow.nodes):
        reading.append("Orders share no simple route through the dashed frame, so it lists the widest first.")
    if summary.timed and summary.events.slot is None:
        reading.append("Production time adds up work done side by side, so the most is not always the busiest.")
    title = f"{TITLE}: all orders, by {summary.noun}"
    notes = model.notes + summary.notes
    return canvas.picture(name, title, reading=" ".join(reading), key=key, notes=notes, scale=model.scale)
