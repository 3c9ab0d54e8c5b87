"""Assembly lines through the commands and their Python functions."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import cobotshop
from cobotshop.planning.gain import balance_without_cobots
from cobotshop.studies.attempt import attempt_run
from cobotshop.studies.problems import load_problems
from cobotshop.studies.runs import list_runs
from cobotshop.studies.solving import StudySolver
from cobotshop.studies.spec import read_spec
from cobotshop.studies.store import _record

QUICK = {"iterations": 8, "threads": 1}
FLAGS = ("--iterations", 8, "--threads", 1)
TASKS = [
    {"id": "Base", "human": 40},
    {"id": "Glue", "human": 30, "robot": 45},
    {"id": "Lid", "human": 50, "together": 30, "after": ["Base", "Glue"]},
]


@pytest.fixture
def line():
    """The best cycle time is 70 without a cobot, 50 with one (gluing beside the worker), and 45 with two."""
    return cobotshop.Line(stations=2, cobots=1, tasks=TASKS)


@pytest.fixture
def files(line, shop_file, tmp_path):
    """line.json and shop.json, each with a plan."""
    cobotshop.write(line, tmp_path / "line.json")
    for kind in ("line", "shop"):
        problem = cobotshop.read(tmp_path / f"{kind}.json")
        cobotshop.sweep(problem, [1], guide="none", **QUICK).write(tmp_path / kind)
        (tmp_path / kind / "plans/cobots-1.json").rename(tmp_path / f"{kind}-plan.json")


@pytest.mark.parametrize("algorithm", ["memetic", "cp", "ga-vns"])
def test_each_algorithm_finds_the_optimum(line, algorithm):
    plan = cobotshop.solve(line, algorithm=algorithm, **QUICK).plan
    assert (plan.cycle_time, plan.cobots) == (50, (1,))
    assert cobotshop.check(line, plan) == []


def test_solve_writes_every_file_and_check_accepts_the_plan(command, line):
    cobotshop.write(line, "line.json")
    run = command("solve", "line.json", *FLAGS, "--out", "out")
    assert run.status == 0, run.err
    for words in (
        "3 tasks, 2 stations",
        "Cycle time  50 s",
        "Bound",
        "Robustness",
        "Tightest stations",
        "1 task alone",
    ):
        assert words in run.out
    names = {"plan.json", "plan.csv", "elite.xes", "best.xes", "knowledge.json", "report.html"}
    assert names <= {path.name for path in Path("out").iterdir()}
    assert "keeps every rule: cycle time 50 s, 1 cobot." in command("check", "line.json", "out/plan.json").out
    stored = json.loads(Path("out/plan.json").read_text())
    Path("broken.json").write_text(json.dumps(stored | {"cobots": []}))
    assert command("check", "line.json", "broken.json").status == 1


def test_stations_are_recorded_for_check_and_for_repeating(command, line):
    cobotshop.write(line, "line.json")
    assert (
        command("solve", "line.json", "--stations", 3, "--cobots", 0, *FLAGS, "--no-report", "--out", "o").status == 0
    )
    plan = cobotshop.read_plan("o/plan.json")
    assert plan.cycle_time == 50
    checked = command("check", "line.json", "o/plan.json")
    assert checked.status == 0
    assert "3 stations" in checked.err
    assert command("check", "line.json", "o/plan.json", "--stations", 2).status == 1
    assert cobotshop.check(line, plan) == []
    with pytest.raises(cobotshop.InputError, match="breaks a rule"):
        cobotshop.solve(line, start=plan, **QUICK)
    again = cobotshop.solve(line, **plan.run["options"]).plan
    assert (again.tasks, again.run["options"]) == (plan.tasks, plan.run["options"])


def test_a_sweep_gives_the_cycle_time_of_each_count(command, line):
    cobotshop.write(line, "line.json")
    run = command("sweep", "line.json", "--price", 10, *FLAGS, "--out", "out")
    assert "the best buy is 1 cobot" in run.out, run.err
    assert "cost" not in run.out
    rows = list(csv.DictReader(Path("out/sweep.csv").read_text(encoding="utf-8-sig").splitlines()))
    figures = [(row["makespan"], row["cost"], row["placement"]) for row in rows]
    assert figures == [("70", "", ""), ("50", "", "1"), ("45", "", "1; 2")]
    assert all(cobotshop.check(line, cobotshop.read_plan(Path("out", row["file"]))) == [] for row in rows)


def test_a_line_that_needs_a_cobot():
    line = cobotshop.Line(stations=2, tasks=[*TASKS, {"id": "Weld", "robot": 10}])
    with pytest.raises(cobotshop.InputError, match=r"Weld.*no usable mode"):
        cobotshop.solve(line, **QUICK)
    sweep = cobotshop.sweep(line, **QUICK)
    assert [step.cobots for step in sweep.steps] == [1, 2]
    assert balance_without_cobots(sweep.results[0]) == (None, "")


def test_the_gain_is_against_a_search_without_cobots(line):
    plain, method = balance_without_cobots(cobotshop.solve(line, **QUICK))
    assert (plain.cycle_time, plain.cobots) == (70, ())
    assert "no cobots" in method


def test_a_start_is_checked_and_recorded(line):
    start = cobotshop.solve(line, cobots=0, **QUICK).plan
    assert cobotshop.solve(line, start=start, **QUICK).plan.run["start"] == {"cycle_time": 70, "cobots": []}
    with pytest.raises(cobotshop.InputError, match="breaks a rule"):
        cobotshop.solve(line, start=replace(start, tasks=start.tasks[1:]), **QUICK)


def test_a_guide_of_ones_own_is_heard_and_its_weights_are_checked():
    class Given:
        def __init__(self, weights):
            self.weights = weights

        def advise(self, line, elite):
            return cobotshop.Weights(cobot_to=self.weights)

    line = cobotshop.generate("line", tasks=20, workstations=4, cobots=1)
    result = cobotshop.solve(line, guide=Given([1, 1, 2, 0]), **QUICK)
    assert result.weights[0].shares["cobot_to"].tolist() == [0.25, 0.25, 0.5, 0]
    with pytest.raises(cobotshop.InputError, match="Give 4 finite numbers"):
        cobotshop.solve(line, guide=Given([1]), **QUICK)


def test_generate_and_convert(command):
    run = command("generate", "line", "--tasks", 12, "--stations", 3, "--cobots", 1, "--out", "a.json")
    assert "12 tasks, 3 stations, 1 cobot" in run.out
    assert command("convert", "a.json", "--stations", 4, "--out", "b.json").status == 0
    assert cobotshop.read("b.json") == cobotshop.read("a.json").model_copy(update={"stations": 4})


def test_what_does_not_fit_gets_a_plain_error(command, files):
    for words, message in {
        "solve line.json --split": "split: a line's task is done whole",
        "solve line.json --objective makespan": "'makespan' is not for a line",
        "sweep line.json --cost-range 1..2": "cost range: a line is judged by its cycle time alone",
        "solve line.json --guide pdd": "'pdd' is not for a line. Use mined or none",
        "solve line.json --algorithm letsa": "'letsa' is not for a line",
        "solve line.json --algorithm milp": "'milp' is not for a line",
        "solve line.json --algorithm ga --encoding keys": "encoding: the algorithm ga takes none",
        "solve line.json --cobots 3": "line.json: cobots: more cobots than places",
        "solve line.json --start shop-plan.json": "shop-plan.json: this is a shop's plan, but the problem is a line",
        "solve shop.json --stations 2": "not an assembly line",
        "solve --example --stations 2": "--stations: it applies to a line",
        "check shop.json line-plan.json": "line-plan.json: this is a line's plan, but the problem is a shop",
        "check line.json line-plan.json --split": "split: a line's task is done whole",
        "pareto line.json": "line.json: pareto works on shops, and this is a line",
        "replan line.json line-plan.json --at 5": "line.json: replan works on shops",
        "replan shop.json line-plan.json --at 5": "this is a line's plan",
        "compare line.json line-plan.json log.xes": "line.json: compare works on shops",
        "convert line.json --out line.xlsx": "a line has no workbook form",
    }.items():
        run = command(*words.split())
        assert (run.status, run.out) == (2, ""), words
        assert message in run.err
    assert not Path("runs").exists()


def test_the_python_functions_for_shops_refuse_a_line(line):
    plan = cobotshop.solve(line, **QUICK).plan
    for call in (
        lambda: cobotshop.pareto(line),
        lambda: cobotshop.replan(line, plan, at=1),
        lambda: cobotshop.compare(line, plan, "log.xes"),
    ):
        with pytest.raises(cobotshop.InputError, match=r"works on shops( and cells)?, and this is a line"):
            call()


def test_a_study_of_lines(line, tmp_path):
    """Without worker processes, which are slow to start and the same for every kind."""
    cobotshop.write(line, tmp_path / "line.json")
    (tmp_path / "best.csv").write_text("file,best_known\nline.json,50\n")
    problems = '[[problems]]\nfiles = "line.json"\n'
    spec = f'iterations = 8\nguides = "none"\nbest_known = "best.csv"\n{problems}{problems}stations = 3\ncobots = 0\n'
    (tmp_path / "spec.toml").write_text(spec)
    solver = StudySolver()
    spec = read_spec(tmp_path / "spec.toml", solver)
    runs = list_runs(spec, load_problems(spec, None), solver)
    records = [_record(run.blank, attempt_run(solver, run.shop, run.options, ())) for run in runs]
    found = [(run.problem, run.objective, run.value, run.makespan, run.best_known) for run in records]
    assert found == [("line", "cycle_time", 50, 50, 50), ("line x3", "cycle_time", 50, 50, None)]
