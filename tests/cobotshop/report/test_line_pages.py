import json
import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import pytest

from cobotshop.output.report import write_line_report, write_sweep_report
from cobotshop.output.report.line import answer
from cobotshop.output.report.page import Text
from cobotshop.output.report.repeat import how_to_repeat
from cobotshop.planning.sweeps import Sweep
from cobotshop.solving.result import Result
from shopfloor.line.robustness import robustness
from tests.support.balances import three_stations

NAME = '</script><b>"a" & $x$'
RUN = {"seed": 0, "seconds": 1.0, "progress": [[0.1, 120], [0.5, 100]], "cobots": 1, "threads": 1, "iterations": 3}
RUN |= {"stopped_by": "iterations", "options": {"guide": "mined", "time": None, "iterations": 3}, "version": "1"}
LINE, PLAN = three_stations(NAME)
PLAN = replace(PLAN, cycle_time_bound=80, run=RUN)
PLAIN = replace(PLAN, cobots=(), cycle_time=125, cycle_time_bound=110, run=RUN | {"cobots": 0})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("line")
    write_line_report(Result(shop=LINE, elite=(PLAN,)), folder, title="Line", plain=PLAIN, method="By a search.")
    return folder


def test_the_page_states_the_answer_and_the_margin(folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    assert NAME not in html
    for words in (
        "The cycle time is 100 s. Put the cobot at station 2.",
        "the cycle is 25 s (20.0%) shorter",
        "At least 10 s of the gain is proven",
        "How the gain was measured: By a search.",
        "has a cycle below 80 s",
        "cannot grow at all (0%) before the cycle time of 100 s breaks. Station 1 breaks first.",
        "cobotshop solve PROBLEM",
    ):
        assert words in unescape(html)


def test_the_chart_has_both_lanes_and_the_cycle_time(folder):
    html = (folder / "report.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'<script type="application/json">(.*?)</script>', html)[1])
    assert [lane["tag"] for lane in data["lanes"]] == ["", "", "cobot", ""]
    lanes = [(data["orders"][bar[2]], bar[0]) for bar in data["bars"]]
    assert lanes == [(NAME, 0), ("b", 0), ("c", 2), ("d", 1), ("e", 1), ("e", 2)]
    assert [mark["time"] for mark in data["marks"]] == [100]


def test_the_process_has_the_stations_that_work(folder):
    model = ElementTree.parse(folder / "process.bpmn")
    assert [task.get("name") for task in model.iterfind(".//{*}task")] == ["Station 1", "Station 2"]
    assert NAME in "".join(ElementTree.parse(folder / "pictures" / "process.svg").getroot().itertext())


@pytest.mark.parametrize("cycle_time", [100, 90])
def test_no_gain_is_claimed_where_there_is_none(cycle_time):
    blocks = answer(LINE, PLAN, replace(PLAIN, cycle_time=cycle_time), "", robustness(LINE, PLAN))
    text = " ".join(block.text for block in blocks if isinstance(block, Text))
    assert "No gain was found" in text and "of the gain" not in text


def test_a_sweep_speaks_of_the_cycle(tmp_path):
    sweep = Sweep(shop=LINE, results=tuple(Result(shop=LINE, elite=(plan,)) for plan in (PLAIN, PLAN)))
    html = write_sweep_report(sweep, tmp_path, title="Line")[0].read_text(encoding="utf-8")
    assert "the cycle is 25 s (20.0%) shorter. Place it at station 2." in html
    assert "makespan" not in html.lower()


def test_a_replan_is_repeated_by_replan(two_orders):
    terms = {"replan": {"at": 30, "shift_weight": 0.5, "move_cobots": True}, "start": {}}
    blocks = how_to_repeat(two_orders.shop, replace(two_orders.plan, run=two_orders.plan.run | terms))
    assert blocks[1].text.startswith("cobotshop replan PROBLEM PLAN --at 30 --shift-weight 0.5 --move-cobots --")
    assert "--start" not in blocks[1].text
