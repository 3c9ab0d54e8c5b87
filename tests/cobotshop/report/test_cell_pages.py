import json
import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import pytest

from cobotshop import figures
from cobotshop.output.report import write_cell_report
from cobotshop.output.report.page import Section, Text
from cobotshop.output.summaries.cell import summary as cell_summary
from cobotshop.solving.result import Result
from shopfloor.cell.cell import Cell
from shopfloor.cell.state import CellState
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError

NAME = '</script><script>"a" & \'$x$'
JOB, ROBOT, MACHINE = (f"{letter}{NAME}" for letter in "JRM")
CELL = Cell(
    robots=[{"id": ROBOT, "reaches": ["M1"]}, {"id": "R2", "reaches": [MACHINE]}],
    loaded_time=2,
    jobs=[{"id": name, "tasks": [{"workstation": MACHINE, "duration": 10}]} for name in ("A", JOB)],
)
OPTIONS = {"cobots": 0, "guide": "mined", "time": None, "objective": "makespan", "minimum_stay": 0, "robot_speed": 1.0}
RUN = {"seconds": 1.0, "progress": [[0.1, 40], [0.5, 34]], "threads": 1, "iterations": 3, "stopped_by": "iterations"}
RUN |= {"options": OPTIONS, "version": "1", "replan": {"at": 1, "switch_over": 2, "gamma": 0.5}}
PLAN = tabulate_cell(CELL, CellState(promises={"A": 22}, gamma=0.5)).plan([0, 2, 14, 16, 3, 16, 28, 30])
PLAN = replace(PLAN, makespan_bound=28, objective_bound=30, run=RUN)
RESULT = Result(shop=CELL, elite=(PLAN,))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cell")
    write_cell_report(RESULT, folder, title=NAME, changes=Section("changes", "What changed", [Text("One job is new.")]))
    return folder


def test_the_page_states_the_answer_and_keeps_names_as_text(folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    assert NAME not in html
    assert html.index("One job is new.") < html.index("All jobs are done")
    for words in (
        f"All jobs are done after 32 s. The workstation {MACHINE} is the busiest: 62% of the time.",
        "The old jobs end 4 s away from their promises",
        "With gamma at 0.5, the plan's value is 34.",
        "has a value below 30, so this one is at most 4 (13.3%) above the best possible.",
        "cobotshop replan PROBLEM PLAN --at 1 --gamma 0.5 --guide mined --minimum-stay 0 --robot-speed 1.0",
    ):
        assert words in unescape(html)
    assert not re.search("cobot(?!shop)", html, re.IGNORECASE)


def test_the_chart_has_a_lane_for_each_robot_and_place(folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'<script type="application/json">(.*?)</script>', html)[1])
    assert [lane["name"] for lane in data["lanes"]] == [ROBOT, "M1", "B12", "B21", "R2", MACHINE]
    assert data["marks"] == [{"time": 1, "label": "replanned at 1 s"}]
    assert [bar[4:6] for bar in data["bars"] if bar[3].startswith("empty")] == [[2, 3], [29, 30]]
    bar, way = data["bars"][-1], []
    while bar[9]:
        bar = data["bars"][bar[9][0]]
        way.insert(0, bar[0])
    assert way == [0, 2, 4, 5, 4, 3]


def test_the_process_has_the_places_under_their_names(folder):
    tasks = ElementTree.parse(folder / "process.bpmn").iterfind(".//{*}task")
    assert {task.get("name") for task in tasks} == {"B12", MACHINE, "B21"}
    picture = "".join(ElementTree.parse(folder / "pictures" / "process.svg").getroot().itertext())
    assert "Robot R2" in picture


def test_the_summary_gives_the_bound_of_what_was_minimised():
    answer, [(_, bottlenecks)] = cell_summary(RESULT)
    assert dict(answer)["Value"] == "34 = makespan + 0.5 x deviation"
    assert dict(answer)["Bound"] == "30, a gap of 13.3%; no plan has a lower value"
    assert bottlenecks[0] == (MACHINE, "workstation, 62% busy, critical 62% of the time")
    proven = replace(PLAN, gamma=0.0, promises={}, makespan_bound=32)
    assert dict(cell_summary(Result(shop=CELL, elite=(proven,)))[0])["Bound"] == "32 s: the makespan is proven optimal"


def test_figures_draw_a_cell_or_say_why_not():
    legend = figures.gantt(CELL, PLAN, order="A").legends[0]
    assert [text.get_text() for text in legend.get_texts()][-2:] == ["on a buffer", "job A"]
    with pytest.raises(InputError, match="unknown job"):
        figures.gantt(CELL, PLAN, order="Z")
    with pytest.raises(InputError, match="expected a CellPlan"):
        figures.loads(CELL, RESULT)
    with pytest.raises(InputError, match="Use bottlenecks or gantt"):
        figures.waiting(CELL, PLAN)
