"""This module draws all pictures of a log, and writes their files."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from mining.knowledge import Knowledge
from mining.log_kinds import LogKind, kind_of_log
from mining.pictures import cells, local, performance, process, stations
from mining.pictures.bpmn import to_bpmn
from mining.pictures.canvas import empty_picture
from mining.pictures.families import draw_families, main_families, model_of_families, share_of_work
from mining.pictures.picture import MARK, Picture
from mining.pictures.summary import LogSummary, summarise_log
from mining.pictures.trees import LOOP, PARALLEL, SILENT
from shopfloor.files import StrPath, write_text

_MAIN, _ROUTES, _WORKSTATIONS = "process", "process-routes", "process-workstations"
_SUFFIXES = ("svg", "png", "dot")
_BPMN = "process.bpmn"
_PICTURE_FILES = tuple(
    f"pictures/{name}.{suffix}"
    for name in (_MAIN, _ROUTES, _WORKSTATIONS, performance.NAME, local.NAME)
    for suffix in _SUFFIXES
)
FILE_NAMES = (_BPMN, *_PICTURE_FILES)
"""`write_pictures` may write these files, relative to its folder."""
_NO_EVENTS = "The log has no event with an order, a workstation and an end."
_OWN_MODELS = {
    LogKind.LINE: (stations.draw_stations, stations.stations_bpmn),
    LogKind.CELL: (cells.draw_cell, cells.cell_bpmn),
}
"""These kinds of log have a picture and a BPMN model of their own. All others get the inductive miner's."""


@dataclass(frozen=True, kw_only=True)
class Pictures:
    all: tuple[Picture, ...]
    """The process models come first, then the waiting times, and then the local process models."""
    bpmn: str = field(repr=False)
    mazes: tuple[Picture, ...] = ()
    """These of `all` are too tangled for a page, and another picture stands in for them."""


def draw_pictures(log: pd.DataFrame, knowledge: Knowledge, *, currency: str | None = None) -> Pictures:
    """For a plan, give the log of that plan alone."""
    summary = summarise_log(log, knowledge.activity, currency)
    mazes: tuple[Picture, ...] = ()
    if summary is None:
        drawn, bpmn = [process_model(log), performance_graph(log)], to_bpmn(SILENT, {}, _NO_EVENTS)
    elif own := _OWN_MODELS.get(kind_of_log(log, knowledge.activity)):
        draw, bpmn_of = own
        drawn, bpmn = [draw(summary, _MAIN)], bpmn_of(summary)
    else:
        model = process.mine_model(summary)
        drawn = [*_process_models(summary, model), performance.draw_waiting(summary)]
        mazes = tuple(each for each in drawn if each.name == _WORKSTATIONS and model.is_maze)
        method = f"Mined by the inductive miner; a task is a {summary.noun}{' of the log' * (summary.noun == 'task')}."
        if summary.branching and not _shows_branches(model):
            model = model_of_families(summary)
            method = "One branch for each family of orders, with the work that can run side by side."
        about = [method, summary.box_key, *model.notes, *summary.notes]
        bpmn = to_bpmn(model.mined, model.boxes, " ".join(about))
    return Pictures(all=(*drawn, local.local_models(knowledge)), bpmn=bpmn, mazes=mazes)


def process_model(log: pd.DataFrame, *, currency: str | None = None) -> Picture:
    """Draw the main picture, with colour by cost, width by production time, and the cobots marked."""
    summary = summarise_log(log, currency=currency)
    if summary is None:
        return empty_picture(_MAIN, process.TITLE, _NO_EVENTS)
    if own := _OWN_MODELS.get(kind_of_log(log, summary.noun)):
        return own[0](summary, _MAIN)
    return _process_models(summary, process.mine_model(summary))[0]


def performance_graph(log: pd.DataFrame) -> Picture:
    """Draw the directly-follows graph, with waiting times."""
    summary = summarise_log(log)
    if summary is None:
        return empty_picture(performance.NAME, performance.TITLE, _NO_EVENTS)
    return performance.draw_waiting(summary)


def write_pictures(pictures: Pictures, folder: StrPath) -> list[Path]:
    """Write process.bpmn and pictures/, and remove those of an earlier run's pictures that were not drawn again."""
    folder = Path(folder)
    write_text(folder / _BPMN, pictures.bpmn)
    written = [
        each.save(folder / "pictures" / f"{each.name}.{suffix}") for each in pictures.all for suffix in _SUFFIXES
    ]
    for path in (folder / name for name in _PICTURE_FILES):
        if path not in written:
            with suppress(OSError):
                if path.is_file() and MARK.encode() in path.read_bytes()[:1000]:
                    path.unlink()
    return [folder / _BPMN, *written]


def _shows_branches(model: process.Model) -> bool:
    """Where branches share workstations, a model with one box for each turns them into loops."""
    operators = {node.operator for node in model.mined.walk()}
    return PARALLEL in operators and LOOP not in operators


def _process_models(summary: LogSummary, whole: process.Model) -> list[Picture]:
    """Where one model says little, the main routes are drawn too. They come first if they hold most of the work."""
    model = process.fit_page(summary, whole)
    if (
        not (model.is_unordered or model.is_maze)
        and model is whole
        and (not summary.branching or _shows_branches(model))
    ):
        return [process.draw_model(summary, model, _MAIN)]
    families = main_families(summary)
    shown = set().union(*(family.workstations for family in families))
    all_cobots = summary.cobot[list(shown)].sum() == summary.cobot.sum()
    if share_of_work(summary, families) >= 0.5 and (all_cobots or summary.branching):
        return [draw_families(summary, families, _MAIN), process.draw_model(summary, model, _WORKSTATIONS)]
    return [process.draw_model(summary, model, _MAIN), draw_families(summary, families, _ROUTES)]
