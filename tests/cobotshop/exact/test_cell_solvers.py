import threading
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop.exact.cell.exact import prepare_cell_cp
from cobotshop.exact.cell.milp import SPEEDUPS, prepare_cell_milp
from cobotshop.exact.cell.orders import implied_orders
from cobotshop.exact.cell.problem import Problem
from cobotshop.exact.cell.relaxation import relaxed_bound
from memetic.budget import Budget
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.plan import Move
from shopfloor.cell.state import CellState, Stand
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from shopfloor.generators import generate
from tests.cobotshop.exact.brute_force import least_value
from tests.support.cells import PAPER_ROBOTS, cells, one_by_one, tiny_cells

cp_model = pytest.importorskip("ortools.sat.python.cp_model", reason="needs the extra 'exact'")

CP, MILP = prepare_cell_cp, partial(prepare_cell_milp, speedups=SPEEDUPS)
OTHER_MILPS = [partial(prepare_cell_milp, speedups=frozenset(chosen)) for chosen in ((), (1,), (2,), (3,))]
both_solvers = pytest.mark.parametrize("prepare", [CP, MILP], ids=["cp", "milp"])
AMPLE, NO_TIME = Budget(iterations=100_000), Budget(seconds=0)
few_moves = tiny_cells().filter(lambda cell: len(cell.jobs) > 1 and len(tabulate_cell(cell).job) <= 10)


def solve(prepare, cell, budget=AMPLE, watch=None, **options):
    outcome = prepare(cell, budget, seed=1, threads=1, **options)(watch)
    plan = outcome.elite[0]
    assert check_cell(cell, plan) == []
    assert outcome.progress[-1][1] == plan.value >= plan.objective_bound
    assert (outcome.stopped_by == "bound") == (plan.value == plan.objective_bound)
    return plan, outcome


def optimum(prepare, cell, **options):
    plan, outcome = solve(prepare, cell, **options)
    assert outcome.stopped_by == "bound"
    return plan.value


def state_of(kept, at, **rest):
    robots = {move.robot: Stand(move.destination, move.end) for move in kept}
    return CellState(at=at, kept=tuple(kept), robots=robots, **rest)


def cut(plan, at, gamma, shift=0):
    promises = {move.job: move.end + shift for move in plan.moves if move.destination == "O"}
    return state_of([move for move in plan.moves if move.start < at], at, promises=promises, gamma=gamma)


def cell_of(*routes, **fields):
    jobs = [
        {"id": f"J{number}", "tasks": [{"workstation": name, "duration": time} for name, time in route.items()]}
        for number, route in enumerate(routes, 1)
    ]
    return Cell(robots=PAPER_ROBOTS, jobs=jobs, **fields)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(few_moves)
def test_the_proven_optimum_is_that_of_brute_force(cell):
    start = one_by_one(cell)
    assert optimum(CP, cell) == optimum(MILP, cell, start=start) == least_value(cell)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(few_moves, st.integers(1, 9), st.sampled_from([0, 0.3, 1.0001]), st.integers(-3, 3))
def test_so_is_the_optimum_from_a_state(cell, tenths, gamma, shift):
    old, _ = solve(CP, cell, NO_TIME)
    state = cut(old, old.moves[-1].start * tenths // 10, gamma, shift)
    best = least_value(cell, state)
    assert optimum(CP, cell, state=state) == optimum(MILP, cell, state=state) == best
    assert relaxed_bound(cell, 10, threads=1, state=state) <= best


@pytest.mark.parametrize(
    ("jobs", "tasks", "rule"),
    [(4, 5, {}), (3, 6, {"pickup": "no-wait"}), (3, 7, {"minimum_stay": 2})],
    ids=["free", "no-wait", "stay"],
)
def test_all_models_prove_the_same_optimum(jobs, tasks, rule):
    cell = generate("cell", seed=2, jobs=jobs, tasks=tasks).model_copy(update=rule)
    best = optimum(CP, cell)
    assert {optimum(prepare, cell) for prepare in (MILP, *OTHER_MILPS)} == {best}
    assert cobotshop.solve(cell, iterations=8, guide="none").plan.value == best
    assert relaxed_bound(cell, 0, threads=1) <= relaxed_bound(cell, 10, threads=1) <= best


def test_cp_milp_and_the_default_agree_on_five_jobs():
    cell = generate("cell", seed=2, jobs=5)
    default = cobotshop.solve(cell, iterations=8).plan
    assert check_cell(cell, default) == []
    assert optimum(CP, cell) == optimum(MILP, cell) == optimum(OTHER_MILPS[0], cell) == default.value


def test_all_models_agree_when_a_job_arrives():
    cell = generate("cell", seed=3, jobs=4)
    old, _ = solve(CP, cell.model_copy(update={"jobs": cell.jobs[:3]}))
    state = cut(old, 14, gamma=0.3)
    plan, _ = solve(CP, cell, state=state)
    assert tuple(move for move in plan.moves if move.start < 14) == state.kept
    assert {optimum(prepare, cell, state=state) for prepare in (MILP, *OTHER_MILPS)} == {plan.value}
    assert plan.makespan_bound <= plan.makespan


@settings(max_examples=8, deadline=None, derandomize=True)
@given(cells())
def test_a_feasible_plan_fits_the_cp_model_and_every_speedup(cell):
    from cobotshop.exact.cell.model import CellModel

    problem = Problem(tabulate_cell(cell))
    plan, _ = solve(CP, cell, Budget(iterations=1))
    starts = problem.table.starts(plan)
    for cause, effect in implied_orders(problem.table, SPEEDUPS):
        assert starts[cause[0]] > starts[cause[1]] or starts[effect[0]] < starts[effect[1]]
    model, solver = CellModel(problem, starts, 0, lambda: None).model, cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, plan.makespan)


def test_each_speedup_adds_its_own_rows():
    table = tabulate_cell(cell_of({"M1": 3}, {"M1": 4}))  # moves 0 and 2 load M1, 1 and 3 unload it
    rows = {number: set(implied_orders(table, frozenset({number}))) for number in SPEEDUPS}
    assert rows == {
        1: {((1, 3), (0, 3)), ((3, 1), (2, 1))},
        2: {((0, 2), (1, 3)), ((2, 0), (3, 1))},
        3: {((0, 2), (1, 2)), ((2, 0), (3, 0))},
    }


def test_the_relaxation_lets_parts_share_a_workstation_but_not_a_robot():
    cell = cell_of({"M1": 10}, {"M1": 10})
    assert (relaxed_bound(cell, 10, threads=1), optimum(CP, cell)) == (13, 24)


@both_solvers
def test_a_part_leaves_its_buffer_before_a_kept_move_brings_the_next(prepare):
    cell = cell_of({"M3": 1}, {"M4": 30}, loaded_time=3)
    kept = [Move("J1", "R1", "I", "B12", 0, 3), Move("J2", "R1", "I", "B12", 4, 7)]
    state = state_of(kept, 5, promises={"J1": 60}, gamma=1)
    assert optimum(prepare, cell, state=state) == least_value(cell, state)


@both_solvers
def test_a_deadlock_is_refused(prepare):
    cell = cell_of({"M1": 9, "M2": 1}, {"M2": 9, "M1": 1})
    state = state_of([Move("J1", "R1", "I", "M1", 0, 1), Move("J2", "R1", "I", "M2", 2, 3)], 4)
    assert least_value(cell, state) is None
    with pytest.raises(InputError, match="cannot be continued"):
        solve(prepare, cell, state=state)


@both_solvers
def test_a_start_is_kept_or_improved_and_a_wrong_one_refused(prepare):
    cell = generate("cell", seed=1, jobs=4)
    start = one_by_one(cell)
    assert solve(prepare, cell, NO_TIME, start=start)[0].moves == start.moves
    plan, outcome = solve(prepare, cell, Budget(iterations=1), start=start)
    assert outcome.progress[0][1] == start.value >= plan.value
    assert outcome.moves == (0 if prepare is CP else outcome.iterations)
    with pytest.raises(InputError, match="breaks a rule"):
        solve(prepare, cell, start=replace(start, moves=start.moves[1:]))
    with pytest.raises(InputError, match="does not continue"):
        solve(prepare, cell, start=start, state=CellState(at=1))


@both_solvers
def test_ctrl_c_returns_the_best_so_far(prepare):
    callers = []

    def watch(status):
        callers.append(threading.current_thread())
        if status.value is not None and len(callers) > 3:
            raise KeyboardInterrupt

    assert solve(prepare, generate("cell", seed=1, jobs=10), watch=watch)[1].stopped_by == "interrupt"
    assert set(callers) == {threading.current_thread()}


def test_cp_gives_a_cell_too_large_its_first_plan(monkeypatch):
    monkeypatch.setattr("cobotshop.exact.cell.solving.MOST_PAIRS", 10)
    with pytest.warns(UserWarning, match="too large"):
        assert solve(CP, generate("cell", seed=1, jobs=5))[1].stopped_by != "bound"


def test_milp_refuses_what_it_cannot_solve():
    with pytest.raises(InputError, match="binary variables"):
        solve(MILP, generate("cell", seed=1, jobs=100))
    with pytest.raises(InputError, match="times are too large"):
        solve(MILP, cell_of({"M1": 10**6}))
    with pytest.raises(InputError, match="no speed-up constraint 4"):
        solve(partial(prepare_cell_milp, speedups=frozenset({4})), cell_of({"M1": 1}))
