"""A cell's model, routes and files."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

from shopfloor.cell.bounds import bounded
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.routes import CellLayout
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from shopfloor.formats import read_plan, read_problem, write_plan, write_plan_csv, write_problem
from tests.support.cells import PAPER_ROBOTS, cells, one_by_one


def job(*workstations, id="J1", duration=3):
    return {"id": id, "tasks": [{"workstation": name, "duration": duration} for name in workstations]}


def trip(one, other, loaded=1, empty=1):
    return {"between": [one, other], "loaded": loaded, "empty": empty}


def test_the_papers_process_plan_is_expanded_through_the_buffers():
    cell = Cell(robots=PAPER_ROBOTS, jobs=[job("M1", "M5", "M6", "M4", "M2")])
    legs = CellLayout(cell).legs(cell.jobs[0])
    route = [legs[0].origin, *(leg.destination for leg in legs)]
    assert route == ["I", "M1", "B12", "B23", "M5", "M6", "B32", "M4", "B21", "M2", "O"]
    plan = one_by_one(cell)
    assert "".join(move.robot[1] for move in plan.moves) == "1123332211"
    assert (plan.makespan, check_cell(cell, plan)) == (25, [])


def test_move_times_are_divided_by_the_speed_exactly_and_rounded_up():
    cell = Cell(robots=PAPER_ROBOTS, jobs=[job("M1")], loaded_time=21, empty_time=1, robot_speed=0.7)
    assert (
        CellLayout(cell).loaded("I", "M1"),
        CellLayout(cell).empty("I", "M1"),
        CellLayout(cell).empty("I", "O"),
    ) == (30, 2, 0)
    assert check_cell(cell, one_by_one(cell)) == []


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"jobs": [job("M1", "M7")]}, 'job "J1", task 2: no robot reaches the workstation "M7"'),
        ({"jobs": [job("B12")]}, "Buffers are added by the program"),
        ({"jobs": []}, "no jobs"),
        ({"jobs": [job()]}, "no tasks"),
        ({"jobs": [job("M1", "M1")]}, "two tasks in a row"),
        ({"jobs": [job("M1"), job("M2")]}, "its own id"),
        ({"jobs": [job("M1", duration=1.5)]}, "finer time_unit"),
        ({"jobs": [job("M1", id=f"J{number}") for number in range(301)]}, "300"),
        ({"jobs": [job(*["M1", "M5"] * 501)]}, "robot moves"),
        ({"robots": []}, "no robots"),
        ({"robots": [{"id": "R1", "reaches": ["M1"]}, {"id": "R2", "reaches": ["M1"]}]}, "under one robot"),
        ({"robots": [{"id": "M1", "reaches": ["M1"]}]}, "its own"),
        ({"robots": [{"id": "R1", "reaches": ["M1", "O"]}]}, "the output or a buffer"),
        ({"robots": [{"id": "R1", "reaches": [f"M{number}" for number in range(51)]}]}, "of one robot"),
        ({"loaded_time": 0}, "below 1"),
        ({"empty_time": 2}, "shorter than the empty one"),
        ({"robot_speed": 101}, "0.01 to 100"),
        ({"pickup": "nowait"}, 'Did you mean "no-wait"'),
        ({"trips": [trip("I", "M9")]}, 'no place "M9"'),
        ({"trips": [trip("I", "O")]}, "one spot"),
        ({"trips": [trip("M1", "M3")]}, "no robot reaches both"),
        ({"trips": [trip("M1", "B12"), trip("B21", "M1")]}, "given twice"),
        ({"trips": [trip("I", "M1", 3, 3)]}, "only 2 by way of"),
        ({"trips": [trip("I", "M1", 1, 2)]}, "shorter than the empty one"),
        ({"trips": [{"between": ["I"], "loaded": 1, "empty": 1}]}, "Name two"),
    ],
)
def test_a_bad_cell_file_is_explained(tmp_path, fields, words):
    (path := tmp_path / "cell.json").write_text(json.dumps({"robots": PAPER_ROBOTS, "jobs": [job("M1")], **fields}))
    with pytest.raises(InputError) as caught:
        read_problem(path)
    assert words in str(caught.value)
    assert "cell.json" in str(caught.value)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(cell=cells())
def test_cells_and_plans_come_back_from_their_files(tmp_path_factory, cell):
    path = tmp_path_factory.getbasetemp() / "cell-round-trip.json"
    write_problem(cell, path)
    assert read_problem(path) == cell
    plan = bounded(tabulate_cell(cell), one_by_one(cell))
    replan = replace(plan, gamma=0.1, deviation=3, promises={"J1": 7}, value=plan.makespan + 0.3, run={"seed": 1})
    for written in (plan, replan):
        write_plan(written, path)
        assert read_plan(path) == written
        assert ("promises" in path.read_text()) == (written is replan)


def test_another_tools_plan_needs_only_moves_and_makespan(tmp_path):
    cell = Cell(robots=PAPER_ROBOTS, jobs=[job("M3")])
    moves = [move._asdict() | {"colour": "red"} for move in reversed(one_by_one(cell).moves)]
    (path := tmp_path / "plan.json").write_text(json.dumps({"moves": moves, "makespan": 7, "promises": None}))
    assert read_plan(path) == one_by_one(cell)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"promises": [1]}, 'field "promises": a list is not an object'),
        ({"promises": {"J1": "soon"}}, 'field "promises", job "J1": "soon" is not a number'),
        ({"moves": [{"job": "J1"}]}, 'entry 1 of "moves"'),
        ({"objective": {"name": "cost", "value": 1}}, "not a choice"),
    ],
)
def test_a_bad_plan_file_is_explained(tmp_path, fields, words):
    (path := tmp_path / "plan.json").write_text(json.dumps({"moves": [], "makespan": 0, **fields}))
    with pytest.raises(InputError, match=words):
        read_plan(path)


def test_the_table_has_a_row_for_each_move_and_no_formulas(tmp_path):
    write_plan_csv(one_by_one(Cell(robots=PAPER_ROBOTS, jobs=[job("M1", id="=1")])), path := tmp_path / "plan.csv")
    assert path.read_text() == "job,robot,origin,destination,start,end\n'=1,R1,I,M1,0,1\n'=1,R1,M1,O,4,5\n"
