"""All pictures of a log, and their files."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from mining.knowledge import Knowledge
from mining.pictures import cells, local, performance, process, stations
from mining.pictures.bpmn import to_bpmn
from mining.pictures.canvas import empty_picture
from mining.pictures.families import draw_families, main_families, model_of_families, share_of_work
from mining.pictures.picture import MARK, Picture
from mining.pictures.summary import Survey, survey_log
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
"""Every file that `write_pictures` may write, relative to its folder."""
_NO_EVENTS = "The log has no event with an order, a workstation and an end."


@dataclass(frozen=True, kw_only=True)
class Pictures:
    all: tuple[Picture, ...]
    """The process models, then the waiting times, then the local process models."""
    bpmn: str = field(repr=False)


def draw_pictures(log: pd.DataFrame, knowledge: Knowledge) -> Pictures:
    """For a plan, give the log of that plan alone."""
    survey = survey_log(log, knowledge.activity)
    if survey is None:
        drawn, bpmn = [process_model(log), performance_graph(log)], to_bpmn(SILENT, {}, _NO_EVENTS)
    elif handling := survey.events.handling:
        drawn, bpmn = [cells.draw_cell(survey, handling, _MAIN)], cells.cell_bpmn(survey, handling)
    elif survey.events.paced and knowledge.activity == "workstation":
        survey = stations.best_plan(survey)
        drawn, bpmn = [stations.draw_stations(survey, _MAIN)], stations.stations_bpmn(survey)
    else:
        model = process.mine_model(survey)
        drawn = [*_process_models(survey, model), performance.draw_waiting(survey)]
        method = f"Mined by the inductive miner; a task is a {survey.noun}{' of the log' * (survey.noun == 'task')}."
        if survey.branching and not _shows_branches(model):
            model = model_of_families(survey)
            method = "One branch for each family of orders, with the work that can run side by side."
        about = [method, survey.box_key, *model.notes, *survey.notes]
        bpmn = to_bpmn(model.mined, model.boxes, " ".join(about))
    return Pictures(all=(*drawn, local_models(knowledge)), bpmn=bpmn)


def process_model(log: pd.DataFrame) -> Picture:
    """The main picture: colour by cost, width by production time, cobots marked."""
    survey = survey_log(log)
    if survey is None:
        return empty_picture(_MAIN, process.TITLE, _NO_EVENTS)
    if handling := survey.events.handling:
        return cells.draw_cell(survey, handling, _MAIN)
    if survey.events.paced:
        return stations.draw_stations(stations.best_plan(survey), _MAIN)
    return _process_models(survey, process.mine_model(survey))[0]


def performance_graph(log: pd.DataFrame) -> Picture:
    """The directly-follows graph, with waiting times."""
    survey = survey_log(log)
    if survey is None:
        return empty_picture(performance.NAME, performance.TITLE, _NO_EVENTS)
    return performance.draw_waiting(survey)


def local_models(knowledge: Knowledge, *, most: int = 5) -> Picture:
    """The best local process models."""
    return local.draw_local_models(knowledge, most)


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


def _process_models(survey: Survey, whole: process.Model) -> list[Picture]:
    """Where one model says little, the main routes are drawn too. They come first if they tell most of the story."""
    model = process.fit_page(survey, whole)
    if not model.loose and model is whole and (not survey.branching or _shows_branches(model)):
        return [process.draw_model(survey, model, _MAIN)]
    families = main_families(survey)
    shown = set().union(*(family.workstations for family in families))
    all_cobots = survey.cobot[list(shown)].sum() == survey.cobot.sum()
    if share_of_work(survey, families) >= 0.5 and (all_cobots or survey.branching):
        return [draw_families(survey, families, _MAIN), process.draw_model(survey, model, _WORKSTATIONS)]
    return [process.draw_model(survey, model, _MAIN), draw_families(survey, families, _ROUTES)]
