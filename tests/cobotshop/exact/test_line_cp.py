import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings

from cobotshop.exact.line.search import prepare_line_cp
from memetic.budget import Budget
from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.generators import generate
from shopfloor.line.checker import check_line
from shopfloor.line.line import Line
from tests.support import shared_data
from tests.support.lines import least_cycle_time, lines, tiny_lines

cp_model = pytest.importorskip("ortools.sat.python.cp_model", reason="needs the extra 'exact'")


def solve(line, budget=Budget(iterations=2000), watch=None, start=None):  # noqa: B008
    outcome = prepare_line_cp(line, line.cobots, budget, seed=1, threads=1, start=start)(watch)
    plan = outcome.elite[0]
    assert check_line(line, plan) == []
    assert outcome.progress[-1][1] == plan.cycle_time
    assert (outcome.stopped_by == "bound") == (plan.cycle_time == plan.cycle_time_bound)
    return plan, outcome


def long_line():
    return generate("line", seed=1, tasks=60, workstations=12, cobots=4)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(tiny_lines())
def test_the_proven_optimum_is_that_of_brute_force(line):
    plan, outcome = solve(line)
    assert (plan.cycle_time, outcome.stopped_by) == (least_cycle_time(line, line.cobots), "bound")


@settings(max_examples=30, deadline=None, derandomize=True)
@given(lines())
def test_the_hint_is_complete_and_fits_the_model(line):
    from cobotshop.exact.line.model import LineModel
    from memetic.baselines.line.balance import from_plan
    from shopfloor.line.table import tabulate_line

    plan, _ = solve(line, Budget(seconds=0))
    table = tabulate_line(line)
    model = LineModel(table, line.cobots, plan.cycle_time_bound, from_plan(table, line.stations, plan)).model
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, plan.cycle_time)


def test_a_cobot_waits_for_the_workers_task():
    tasks = [{"id": "a", "human": 5}, {"id": "b", "robot": 5, "after": ["a"]}, {"id": "c", "human": 3}]
    plan, outcome = solve(Line(stations=1, cobots=1, tasks=tasks))
    assert (plan.cycle_time, outcome.stopped_by) == (10, "bound")


def test_a_published_optimum_is_proven():
    plan, outcome = solve(read_problem(shared_data() / "lines/instance_n=20_442_RF0.2_R2_S5.csv"))
    assert (plan.cycle_time, outcome.stopped_by) == (536, "bound")


def test_a_start_is_kept_or_improved_and_a_broken_one_refused():
    line = long_line()
    start, _ = solve(line, Budget(seconds=0))
    assert solve(line, Budget(seconds=0), start=start)[0].tasks == start.tasks
    plan, outcome = solve(line, Budget(iterations=1), start=start)
    assert outcome.progress[0][1] == start.cycle_time >= plan.cycle_time
    assert outcome.stopped_by == "iterations"
    with pytest.raises(InputError, match="breaks a rule"):
        solve(line, start=replace(start, tasks=start.tasks[1:]))


def test_ctrl_c_returns_the_best_so_far():
    callers = []

    def watch(status):
        callers.append(threading.current_thread())
        if status.value is not None and len(callers) > 2:
            raise KeyboardInterrupt

    assert solve(long_line(), watch=watch)[1].stopped_by == "interrupt"
    assert set(callers) == {threading.current_thread()}


def test_a_line_too_large_gets_the_first_plan_and_no_proof(monkeypatch):
    monkeypatch.setattr("cobotshop.exact.line.model.MOST_CHOICES", 10)
    with pytest.warns(UserWarning, match="too large"):
        assert solve(long_line())[1].stopped_by != "bound"
