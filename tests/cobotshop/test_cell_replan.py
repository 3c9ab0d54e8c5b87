import csv
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop import InputError
from cobotshop.planning.replanning.cell.state import completions_of, state_at, switch_over
from shopfloor.cell.cell import Cell
from shopfloor.cell.state import Stand
from shopfloor.cell.table import tabulate_cell
from shopfloor.formats import write_plan
from tests.support.cells import cells, one_by_one

QUICK = {"iterations": 3, "threads": 1, "guide": "none"}
ROBOTS = [{"id": "R1", "reaches": ["M1", "M2", "M5"]}, {"id": "R2", "reaches": ["M3", "M4"]}]
JOBS = {"A": "M1:20", "B": "M2:30", "C": "M3:10"}
STARTS = [0, 22, 3, 35, 40, 42, 54, 56]
"""A is on M1 from 2 to 22, B on M2 from 5 to 35, and C on M3 from 44 to 54."""


def cell_of(jobs=JOBS, **fields):
    listed = [
        {"id": job, "tasks": [{"workstation": task[:2], "duration": int(task[3:])} for task in tasks.split()]}
        for job, tasks in jobs.items()
    ]
    return Cell(**{"robots": ROBOTS, "loaded_time": 2, "empty_time": 1, "jobs": listed, **fields})


def planned(cell, starts):
    plan = tabulate_cell(cell).plan(starts)
    assert cobotshop.check(cell, plan) == []
    return plan


@pytest.fixture
def old():
    return planned(cell_of(), STARTS)


def replanned(cell, old, at, **options):
    result = cobotshop.replan(cell, old, at=at, **QUICK | options)
    for plan in result.elite:
        assert cobotshop.check(cell, plan) == []
        assert {move for move in plan.moves if move.start < at} == {move for move in old.moves if move.start < at}
    return result


@pytest.mark.parametrize(
    ("at", "stands", "switched"),
    [
        (0, {}, 0),
        (4, {"R1": Stand("M2", 5), "R2": Stand("B12", 4)}, 5),
        (21, {"R1": Stand("M2", 21), "R2": Stand("B12", 21)}, 21),
        (22, {"R1": Stand("M1", 22), "R2": Stand("B12", 22)}, 22),
        (99, {"R1": Stand("O", 99), "R2": Stand("B21", 99)}, 99),
    ],
)
def test_where_the_robots_stand(old, at, stands, switched):
    state = state_at(cell_of(), old, at, 0.1)
    assert (state.robots, switch_over(state)) == (stands, switched)


@pytest.mark.parametrize("algorithm", ["memetic", "cp", "milp"])
def test_new_jobs_come_in_and_others_go(old, algorithm):
    cell = cell_of({"A": "M1:20", "B": "M2:30", "N": "M4:50"})
    result = replanned(cell, old, 10, algorithm=algorithm, iterations=50 if algorithm == "memetic" else None)
    assert [change[:2] for change in result.changes] == [("job added", "N"), ("job removed", "C")]
    assert result.plan.promises == {"A": 24, "B": 37}
    assert result.plan.value == 11 + 4 * 2 + 50


def test_gamma_trades_makespan_for_promises(old):
    cell = cell_of(JOBS | {"N": "M3:5"})
    free, strict = (replanned(cell, old, 10, gamma=gamma, iterations=50) for gamma in (0, 1000))
    assert [change.kind for change in strict.changes] == ["job added"]
    assert "job earlier" in [change.kind for change in free.changes]
    assert free.plan.makespan < strict.plan.makespan == strict.plan.value


def test_a_begun_job_may_change_what_lies_ahead(old):
    result = replanned(cell_of(JOBS | {"A": "M1:22 M5:4"}), old, 10, gamma=1000)
    assert [(change.kind, change.order, change.shift) for change in result.changes] == [("job later", "A", 8)]


def test_a_workstation_may_go_with_the_job_that_was_to_use_it(old):
    robots = [ROBOTS[0], {"id": "R2", "reaches": ["M4"]}]
    assert replanned(cell_of({"A": "M1:20", "B": "M2:30"}, robots=robots), old, 10).plan.makespan == 37


def test_with_nothing_left_the_old_plan_stands(old):
    result = replanned(cell_of(), old, 57)
    assert (result.plan.moves, result.changes, result.plan.objective_bound) == (old.moves, (), 58)
    assert result.plan.run["replan"]["switch_over"] == 58


@pytest.mark.parametrize("algorithm", ["memetic", "cp", "milp"])
def test_a_buffer_is_cleared_for_a_part_that_is_on_its_way(algorithm):
    jobs = {"A": "M3:10", "B": "M4:30"}
    old = planned(cell_of(jobs), [0, 5, 17, 19, 3, 8, 40, 42])
    result = replanned(cell_of(jobs | {"A": "M3:1", "N": "M1:3"}), old, 4, algorithm=algorithm, gamma=1000)
    assert result.plan.run["replan"]["parts"] == {"A": {"place": "B12", "since": 2}, "B": {"place": "B12", "since": 5}}


def test_two_robots_that_can_exchange_parts_are_no_deadlock():
    cell = cell_of({"C": "M3:20", "D": "M4:1 M1:1", "B": "M3:4", "A": "M1:10 M4:1"})
    old = planned(cell, [0, 2, 24, 32, 3, 5, 8, 26, 29, 6, 26, 32, 35, 12, 24, 34, 37, 39])
    parts = replanned(cell, old, 20).plan.run["replan"]["parts"]
    assert {job: part["place"] for job, part in parts.items()} == {"A": "M1", "B": "B12", "C": "M3", "D": "B21"}


@pytest.mark.parametrize(
    ("cell", "at", "message"),
    [
        (cell_of({"B": "M2:30"}), 10, 'job "A": it began at 0 .* no longer in the cell file'),
        (cell_of(JOBS | {"A": "M5:20"}), 10, 'job "A": .* route now has "R1" take it from "I" to "M5"'),
        (cell_of(JOBS | {"A": "M1:21"}), 30, 'job "A": .* stay of 20, but it must now stay exactly 21'),
        (cell_of(loaded_time=3), 10, 'job "A": .* in 2, but that now takes 3'),
        (cell_of(empty_time=2), 10, 'robot "R1": in the old plan, it is needed at two places'),
        (cell_of(JOBS | {"A": "M1:5"}), 10, 'job "A": it should have been picked up at "M1" at 7'),
        (cell_of(JOBS | {"A": "M1:8"}), 10, 'job "A": .* "M1" at 10, but "R1" cannot be there before 11'),
        (cell_of(JOBS | {"A": "M1:32"}), 10, 'robot "R1": .* two places at once: it puts "A" .* pick "B" up'),
        (cell_of(JOBS | {"A": "M1:20 M2:50"}), 10, 'place "M2": .* "A" is brought there .* "B" cannot leave before 35'),
        (cell_of({"A": "M1:20 M2:1", "B": "M2:30 M1:1"}), 10, 'circle: "A" at "M1" needs "M2" and "B" at "M2" needs'),
    ],
)
def test_a_state_that_cannot_be_continued_is_refused(old, cell, at, message):
    with pytest.raises(InputError, match=message) as caught:
        cobotshop.replan(cell, old, at=at)
    assert caught.value.cure


def test_a_dead_end_that_no_plain_test_finds_is_not_claimed_as_proven():
    jobs = {"B": "M3:60", "C": "M3:1", "A": "M1:20"}
    old = planned(cell_of(jobs), [0, 2, 64, 66, 3, 66, 69, 71, 6, 28])
    stuck = cell_of(jobs | {"A": "M1:20 M4:1"})  # A needs B12, where C waits for M3
    with pytest.raises(InputError, match=r"no way out was found .* no proof"):
        cobotshop.replan(stuck, old, at=10)


@pytest.mark.parametrize(
    "option",
    [{"gamma": gamma} for gamma in (-1, 1001, 0.00001, float("nan"), True, "1")]
    + [{"shift_weight": 1}, {"move_cobots": True}, {"split": True}, {"cobots": 1}, {"cost_range": (1, 2)}],
)
def test_wrong_options_are_refused(old, option):
    with pytest.raises(InputError) as caught:
        cobotshop.replan(cell_of(), old, at=10, **option)
    assert caught.value.place == next(iter(option)).replace("_", " ")


def test_gamma_is_not_for_shops(shop_file):
    shop = cobotshop.read(shop_file)
    with pytest.raises(InputError, match="gamma: it applies to a cell"):
        cobotshop.replan(shop, cobotshop.solve(shop, **QUICK).plan, at=1, gamma=1)


def test_the_old_runs_options_hold_through_two_replans():
    options = {"pickup": "no-wait", "minimum_stay": 3, "robot_speed": 0.5}
    plan = cobotshop.solve(cell_of(), **QUICK, **options).plan
    for at, jobs in ((5, JOBS | {"N": "M4:9"}), (12, JOBS | {"N": "M4:9", "P": "M3:2"})):
        result = replanned(cell_of(jobs), plan, at)
        assert result.plan.promises == completions_of(plan.moves)
        plan = result.plan
        assert options.items() <= plan.run["options"].items()
        assert {move.end - move.start for move in plan.moves} == {4}


def test_the_command(command, tmp_path, old):
    cobotshop.write(cell_of(JOBS | {"N": "M4:5"}), "cell.json")
    write_plan(old, "old.json")
    quick = ("--iterations", 3, "--threads", 1, "--guide", "none")
    run = command("replan", "cell.json", "old.json", "--at", 4, "--gamma", 2.5, *quick, "--out", "new")
    assert run.status == 0, run.err
    for text in ("B   at M2 from 5 s", "R1  free at M2 from 5 s", "1 job added", "makespan + 2.5 x deviation"):
        assert text in run.out
    record = json.loads((tmp_path / "new/plan.json").read_text())["run"]["replan"]
    assert (record["at"], record["switch_over"], record["gamma"]) == (4, 5, 2.5)
    assert next(csv.DictReader((tmp_path / "new/changes.csv").read_text().splitlines()))["order"] == "N"
    assert "What changed" in (tmp_path / "new/report.html").read_text()
    assert command("check", "cell.json", "new/plan.json").status == 0

    cobotshop.write(cell_of({"N": "M4:5"}), "other.json")
    run = command("replan", "other.json", "new/plan.json", "--at", 4)
    assert run.status == 2
    assert 'other.json: job "A": it began at 0' in run.err


@settings(max_examples=12, derandomize=True, deadline=None)
@given(cells(), st.integers(0, 100), st.sampled_from([0, 0.1, 3]), st.booleans())
def test_any_plan_can_be_replanned_at_any_time(cell, percent, gamma, tight):
    old = cobotshop.solve(cell, **QUICK).plan if tight else one_by_one(cell)
    at = old.makespan * percent // 100
    assert replanned(cell, old, at, gamma=gamma).plan.value <= old.makespan
    grown = cell.model_copy(update={"jobs": (*cell.jobs, cell.jobs[0].model_copy(update={"id": "new"}))})
    assert replanned(grown, old, at, gamma=1000).plan.deviation == 0
