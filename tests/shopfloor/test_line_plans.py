import json
from dataclasses import replace

import pytest

from shopfloor.errors import InputError
from shopfloor.formats import read_plan, write_plan, write_plan_csv
from shopfloor.line.checker import check_line
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.line.plan import Assignment, LinePlan
from tests.support.lines import least_cycle_time

LINE = Line(
    stations=2,
    cobots=1,
    tasks=[
        {"id": "A", "human": 4},
        {"id": "=B", "human": 2, "robot": 4},
        {"id": "C", "human": 5, "together": 3, "after": ["A"]},
        {"id": "D", "human": 7, "after": ["C"]},
    ],
)
A, B, C, D = (
    Assignment("A", 1, "human", 0, 4),
    Assignment("=B", 1, "robot", 0, 4),
    Assignment("C", 1, "together", 4, 7),
    Assignment("D", 2, "human", 0, 7),
)
PLAN = LinePlan(cobots=(1,), tasks=(A, B, C, D), cycle_time=7, cycle_time_bound=7, run={"seed": 0})
FOREIGN = {"cobots": [1], "cycle_time": 7, "tasks": [task._asdict() | {"note": ""} for task in PLAN.tasks]}


def broken(plan, **limits):
    return [violation.rule for violation in check_line(LINE, plan, **limits)]


@pytest.fixture
def read(tmp_path):
    def read(**fields):
        (tmp_path / "plan.json").write_text(json.dumps(FOREIGN | fields))
        return read_plan(tmp_path / "plan.json")

    return read


def test_worker_and_cobot_work_side_by_side():
    assert broken(PLAN) == []
    assert [least_cycle_time(LINE, cobots) for cobots in (0, 1)] == [9, 7]


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"tasks": (A, C, D)}, ["missing task"]),
        ({"tasks": (A, B, C, D, D)}, ["doubled task", "worker overlap"]),
        ({"tasks": (A, B, C, D, Assignment("E", 2, "human", 7, 7))}, ["unknown task"]),
        ({"tasks": (A, B, C, D._replace(station=3))}, ["station"]),
        ({"tasks": (A._replace(station=0), B, C, D)}, ["station"]),
        ({"tasks": (A, B._replace(station=2), C, D)}, ["cobot needed"]),
        ({"cobots": (2,)}, ["cobot needed", "cobot needed"]),
        ({"tasks": (A._replace(mode="robot"), B._replace(mode="human", end=2), C, D)}, ["mode"]),
        ({"tasks": (A._replace(end=3), B, C, D)}, ["working time"]),
        ({"tasks": (A._replace(start=-1, end=3), B, C, D)}, ["start"]),
        ({"tasks": (A._replace(start=0.5), B, C, D)}, ["whole numbers"]),
        ({"tasks": (A._replace(station=2), B, C, D)}, ["precedence", "worker overlap"]),
        ({"tasks": [*(t._replace(start=3, end=7) for t in (A, B)), C._replace(start=0, end=3), D]}, ["precedence"]),
        ({"tasks": (A, B._replace(mode="human", end=2), C, D)}, ["worker overlap"]),
        ({"tasks": (A, B._replace(start=1, end=5), C, D)}, ["cobot overlap"]),
        ({"tasks": (A, B._replace(mode="human", start=5, end=7), C, D)}, ["worker overlap"]),
        ({"cobots": (1, 1)}, ["cobot doubled"]),
        ({"cobots": (1, 2)}, ["cobot count"]),
        ({"cobots": (1, 3)}, ["cobot unknown", "cobot count"]),
        ({"cycle_time": 6}, ["cycle time"]),
        ({"cycle_time": 8}, ["cycle time"]),
        ({"cycle_time_bound": 8}, ["bound"]),
    ],
)
def test_each_broken_rule_is_named(change, rules):
    assert broken(replace(PLAN, **change)) == rules


def test_the_cobot_limit_is_the_callers_then_the_runs():
    plan = replace(PLAN, cobots=(1, 2), run={"cobots": "100%"})
    assert (broken(plan), broken(plan, cobots=1)) == ([], ["cobot count"])
    with pytest.raises(InputError, match='field "run"'):
        broken(replace(PLAN, run={"cobots": "many"}))


def test_a_plan_comes_back_from_its_files(tmp_path):
    write_plan(PLAN, tmp_path / "plan.json")
    write_plan_csv(PLAN, tmp_path / "plan.csv")
    assert read_plan(tmp_path / "plan.json") == PLAN
    assert json.loads((tmp_path / "plan.json").read_text()) == {
        "format": "cobotshop-plan/1",
        "kind": "line",
        "cobots": [1],
        "cycle_time": 7,
        "cycle_time_bound": 7,
        "objective": {"name": "cycle_time", "value": 7},
        "tasks": [task._asdict() for task in PLAN.tasks],
        "run": {"seed": 0},
    }
    rows = (tmp_path / "plan.csv").read_text().splitlines()
    assert rows[::2] == ["task,station,mode,start,end,cobot", "'=B,1,robot,0,4,yes", "D,2,human,0,7,no"]


def test_another_tools_plan_is_read_and_judged(read):
    assert read(solver="theirs") == replace(PLAN, cycle_time_bound=0, run={})
    assert broken(read(objective={"name": "cycle_time", "value": 6})) == ["objective"]
    with pytest.raises(InputError, match='task "A", field "mode": "robbot" is not a choice'):
        read(tasks=[A._replace(mode="robbot")._asdict()])
    with pytest.raises(InputError, match="newer cobotshop"):
        read(format="cobotshop-plan/3")


def test_cobots_are_counted():
    assert [count_line_cobots(LINE, wanted) for wanted in (None, 0, "2", "10%", "51 %")] == [1, 0, 2, 1, 2]
    for wanted in (3, -1, 1.5, True, "101%"):
        with pytest.raises(InputError, match=r"^cobots: "):
            count_line_cobots(LINE, wanted)


def test_a_task_that_needs_a_cobot_has_no_usable_mode_without_one():
    line = Line(stations=1, tasks=[{"id": "Weld", "robot": 3}])
    assert count_line_cobots(line, 1) == 1
    with pytest.raises(InputError, match=r'task "Weld": it has no usable mode.*--cobots'):
        count_line_cobots(line, None)
