"""Robotic cells through the commands, their Python functions and studies."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import cobotshop
from cobotshop.solving.settling import settle
from cobotshop.studies.analysis.tables import all_tables
from cobotshop.studies.attempt import attempt_run
from cobotshop.studies.problems import load_problems
from cobotshop.studies.runs import list_runs
from cobotshop.studies.solving import StudySolver
from cobotshop.studies.spec import read_spec
from cobotshop.studies.store import _record
from shopfloor.formats import write_plan
from tests.support.cells import one_by_one

QUICK = {"iterations": 8, "threads": 1}
FLAGS = ("--iterations", 8, "--threads", 1)
EXACT = {"time": 20, "threads": 1}


@pytest.fixture
def cell():
    """A's four moves and its task take 18, and B fits beside it: I to M1 from 3 to 5, and out by 10."""
    return cobotshop.Cell(
        robots=[{"id": "R1", "reaches": ["M1"]}, {"id": "R2", "reaches": ["M2"]}],
        loaded_time=2,
        jobs=[
            {"id": "A", "tasks": [{"workstation": "M2", "duration": 10}]},
            {"id": "B", "tasks": [{"workstation": "M1", "duration": 3}]},
        ],
    )


def runs_of(spec, tmp_path):
    (tmp_path / "spec.toml").write_text(spec)
    spec = read_spec(tmp_path / "spec.toml", StudySolver())
    return list_runs(spec, load_problems(spec, None), StudySolver())


@pytest.mark.parametrize(
    "options", [QUICK, EXACT | {"algorithm": "cp"}, EXACT | {"algorithm": "milp", "speedups": "3,1"}], ids=str
)
def test_each_algorithm_finds_the_optimum(cell, options):
    plan = cobotshop.solve(cell, **options).plan
    assert plan.makespan == 18
    assert cobotshop.check(cell, plan) == []
    assert plan.run["options"].get("speedups") == ("1,3" if "speedups" in options else None)
    assert not plan.run["options"].keys() & {"relaxed_bound", "pickup", "minimum_stay", "robot_speed"}


def test_each_choice_of_speedups_has_one_spelling(cell):
    given = (None, "3, 2,1", "NONE", "3,1,3", 2)
    settled = [settle(cell, {"algorithm": "milp", "speedups": text})[1] for text in given]
    assert [options.speedups for options in settled] == ["all", "all", "none", "1,3", "2"]


def test_solve_writes_every_file_and_check_accepts_the_plan(command, cell):
    cobotshop.write(cell, "cell.json")
    run = command("solve", "cell.json", *FLAGS, "--out", "out")
    assert run.status == 0, run.err
    assert "2 jobs, 2 tasks, 2 workstations, 2 robots" in run.out
    names = {"plan.json", "plan.csv", "elite.xes", "best.xes", "knowledge.json", "report.html"}
    assert names <= {path.name for path in Path("out").iterdir()}
    assert "keeps every rule: makespan 18 s." in command("check", "cell.json", "out/plan.json").out
    stored = json.loads(Path("out/plan.json").read_text())
    Path("broken.json").write_text(json.dumps(stored | {"moves": stored["moves"][1:]}))
    assert command("check", "cell.json", "broken.json").status == 1


def test_overrides_are_recorded_for_check_and_for_repeating(command, cell):
    cobotshop.write(cell, "cell.json")
    rules = ("--pickup", "no-wait", "--minimum-stay", 3, "--robot-speed", 2)
    assert command("solve", "cell.json", *rules, *FLAGS, "--no-report", "--out", "o").status == 0
    plan = cobotshop.read_plan("o/plan.json")
    assert plan.makespan == 4 * 1 + 2 * 3 + 10
    checked = command("check", "cell.json", "o/plan.json")
    assert checked.status == 0
    assert "pickup no-wait, minimum_stay 3 and robot_speed 2" in checked.err
    assert cobotshop.check(cell, replace(plan, run={})) != []
    with pytest.raises(cobotshop.InputError, match="breaks a rule"):
        cobotshop.solve(cell, start=plan, **QUICK)
    again = cobotshop.solve(cell, start=plan, **plan.run["options"])
    assert (again.shop.pickup, again.plan.makespan, again.plan.run["options"]) == ("no-wait", 20, plan.run["options"])
    with pytest.raises(cobotshop.InputError, match='"run", option "robot_speed"'):
        cobotshop.check(cell, replace(plan, run={"options": {"robot_speed": "fast"}}))


def test_an_override_may_switch_a_rule_off(cell):
    plan = cobotshop.solve(cell.model_copy(update={"minimum_stay": 5}), minimum_stay=0, **QUICK).plan
    assert (plan.makespan, plan.run["options"]["minimum_stay"]) == (18, 0)


def test_the_relaxed_bound_is_recorded_and_holds():
    cell = cobotshop.generate("cell", jobs=3, seed=1)
    plain = cobotshop.solve(cell, guide="none", **QUICK).plan
    plan = cobotshop.solve(cell, guide="none", relaxed_bound=20, **QUICK).plan
    bound = plan.run["relaxed_bound"]["value"]
    assert 0 < bound <= plan.makespan
    assert plan.objective_bound == plan.makespan_bound == max(bound, plain.objective_bound)
    assert (plan.moves, plan.run["options"]["relaxed_bound"]) == (plain.moves, 20)


def test_a_replan_as_a_start_brings_no_promises(cell):
    old = one_by_one(cell)
    start = replace(old, gamma=0.5, promises={"A": 0}, deviation=18, value=old.makespan + 9)
    plan = cobotshop.solve(cell, start=start, **QUICK).plan
    assert (plan.value, plan.gamma, plan.promises, plan.run["start"]["makespan"]) == (18, 0, {}, old.makespan)


def test_generate_and_convert(command):
    run = command("generate", "cell", "--jobs", 4, "--robots", 2, "--resolution", 10, "--out", "a.json")
    assert "4 jobs" in run.out, run.err
    assert run.out.endswith("2 robots\n")
    assert command("convert", "a.json", "--out", "b.json").status == 0
    assert cobotshop.read("b.json") == cobotshop.generate("cell", jobs=4, robots=2, resolution=10)


def test_what_does_not_fit_gets_a_plain_error(command, cell, shop_file):
    cobotshop.write(cell, "cell.json")
    write_plan(one_by_one(cell), "plan.json")
    for words, message in {
        "solve cell.json --split": "split: a cell's job is one part",
        "solve cell.json --cobots 1": "cell.json: cobots: a cell has its robots",
        "solve cell.json --cobots 20%": "no cobots to place",
        "solve cell.json --stations 2": "line",
        "solve cell.json --objective cost": "'cost' is not for a cell",
        "solve cell.json --cost-range 1..2": "cost range: a cell has no balanced objective",
        "solve cell.json --guide pdd": "'pdd' is not for a cell. Use mined or none",
        "solve cell.json --algorithm ga": "'ga' is not for a cell. Use memetic or cp or milp",
        "solve cell.json --encoding keys": "it is for shops",
        "solve cell.json --speedups 1": "speedups: the algorithm memetic takes none. Leave it out, or use milp",
        "solve cell.json --algorithm milp --speedups 1,4": "speedups: '1,4' names no speed-up constraints",
        "solve cell.json --relaxed-bound 0": "relaxed_bound: 0.0 is not a usable",
        "solve cell.json --pickup nowait": 'Did you mean "no-wait"',
        "solve cell.json --minimum-stay -1": "minimum_stay: -1 is negative",
        "solve cell.json --robot-speed nan": "robot_speed: NaN is not a finite number",
        "solve cell.json --robot-speed 500": "robot_speed: 500",
        "solve shop.json --speedups all": "it is for cells",
        "solve shop.json --minimum-stay 0": "minimum_stay: it applies to a cell, and this is a shop",
        "solve shop.json --relaxed-bound 1": "relaxed_bound: it applies to a cell",
        "check shop.json plan.json": "plan.json: this is a cell's plan, but the problem is a shop",
        "check cell.json plan.json --split": "split: a cell's job is one part",
        "check cell.json plan.json --cobots 2": "no cobots to place",
        "sweep cell.json": "cell.json: sweep works on shops and lines, and this is a cell. Use solve, check or replan",
        "pareto cell.json": "cell.json: pareto works on shops, and this is a cell",
        "compare cell.json plan.json log.xes": "cell.json: compare works on shops",
        "convert cell.json --out cell.xlsx": "a cell has no workbook form",
    }.items():
        run = command(*words.split())
        assert (run.status, run.out) == (2, ""), words
        assert message in run.err
    assert not Path("runs").exists()


def test_a_study_of_cells_with_arrivals(tmp_path):
    """Without worker processes, which are slow to start and the same for every kind."""
    methods = """[
        { label = "whole", guide = "none", robot_speed = 2 },
        { label = "free", guide = "none", arrivals = 1, gamma = 0, robot_speed = 2 },
        { label = "firm", guide = "none", arrivals = 1, gamma = 100, robot_speed = 2 },
    ]"""
    runs = runs_of(f'iterations = 8\nmethods = {methods}\n[[problems]]\ngenerate = "cell"\njobs = 3\n', tmp_path)
    records = [_record(run.blank, attempt_run(StudySolver(), run.shop, run.options, ())) for run in runs]
    assert [run.error for run in records] == [""] * 3
    whole, free, firm = records
    assert whole.value <= free.value == free.makespan <= firm.makespan
    assert (whole.deviation, firm.deviation) == (0, 0)
    table = next(table for table in all_tables(records, "whole") if table.title == "Cells by problem")
    assert table.rows[1][:5] == ["cell-jobs3-s0", "free", *[str(free.makespan)] * 2, str(free.deviation)]


@pytest.mark.parametrize(
    ("method", "problem", "message"),
    [
        ("gamma = 1", '"cell"', "arrivals and gamma go together"),
        ("arrivals = 3, gamma = 1", '"cell", jobs = 3', "arrivals: 3 is not allowed"),
        ("arrivals = 1, gamma = -1", '"cell"', "gamma"),
        ("arrivals = 1, gamma = 1", '"line"', "arrivals: it applies to a cell"),
        ("arrivals = 1, gamma = 1, relaxed_bound = 1", '"cell"', "relaxed_bound: a replan takes none"),
        ('pickup = "late"', '"cell"', "pickup"),
    ],
)
def test_a_bad_method_is_refused_before_any_run(tmp_path, method, problem, message):
    with pytest.raises(cobotshop.InputError, match=message):
        runs_of(f"methods = [{{ {method} }}]\nproblems = [{{ generate = {problem} }}]\n", tmp_path)


def test_a_cells_log_is_mined_but_makes_no_shop(command):
    cobotshop.solve(cobotshop.generate("cell", jobs=3), iterations=2, guide="none").write("run")
    mined = command("mine", "run/best.xes", "--no-report")
    assert mined.status == 0 and "R1" in mined.out and "from-log" not in mined.out
    refused = command("from-log", "run/best.xes", "--out", "shop.json")
    assert refused.status == 2 and "best.xes: this is the log of a robotic cell" in refused.err


def test_a_replan_after_the_end_says_so(command):
    command("generate", "cell", "--jobs", 2, "--out", "cell.json")
    command("solve", "cell.json", "--iterations", 2, "--no-report", "--out", "old")
    run = command("replan", "cell.json", "old/plan.json", "--at", 9999, "--no-report")
    assert run.status == 0 and "the old plan ends before" in run.err
