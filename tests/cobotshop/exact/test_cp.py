import csv
import math
import threading
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cobotshop.exact.shop.search import prepare_cp
from memetic.budget import Budget
from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.plan import Lot
from tests.support import brute_force, shared_data, shops, tiny_shops

cp_model = pytest.importorskip("ortools.sat.python.cp_model", reason="needs the extra 'exact'")

OBJECTIVES = st.sampled_from(["makespan", "balanced", "cost=1,makespan=2.5", "cost"])
SEEDED = {"derandomize": True, "deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}


def solve(shop, cobots=0, objective="makespan", *, budget=None, threads=2, start=None, watch=None):
    goal = choose_objective(shop, objective) if isinstance(objective, str) else objective
    outcome = prepare_cp(shop, goal, cobots, budget or Budget(seconds=120), seed=1, threads=threads, start=start)(watch)
    (plan,) = outcome.elite
    assert check(shop, plan, cobots=cobots) == []
    values = [value for _, value in outcome.progress]
    # A shift is in the loss but not in the value, so a better plan can then have a worse value.
    assert goal.shift_weight or values == sorted(values, reverse=not goal.maximised)
    assert values[-1] == pytest.approx(plan.value)
    return plan, outcome


def assert_holds_its_hint(shop, model):
    from cobotshop.exact.shop.schedule import to_plan

    proto = model.model.proto
    free = {index for index, variable in enumerate(proto.variables) if len(set(variable.domain)) > 1}
    assert free <= set(proto.solution_hint.vars)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(model.model) == cp_model.OPTIMAL
    assert check(shop, to_plan(model.problem, model.read(solver), 0)) == []


def benchmark(name):
    return read_problem(shared_data() / name)


def oven(capacity, **task):
    builder = ShopBuilder().add_workstation("Oven", capacity=capacity).add_order("J1")
    return builder.add_task("J1", "T1", options={"Oven": 10}, **task).build()


@pytest.mark.parametrize(
    ("name", "cobots", "makespan"),
    [
        *(("jsp/ft06.txt", cobots, makespan) for cobots, makespan in enumerate([55, 52, 48, 43])),
        ("fjsp/mk01.txt", 0, 40),
        ("fjsp/mk01.txt", 1, 32),
    ],
)
def test_proves_the_benchmarks_optima(name, cobots, makespan):
    plan, outcome = solve(benchmark(name), cobots)
    assert (plan.makespan, plan.makespan_bound, outcome.stopped_by) == (makespan, makespan, "bound")


@pytest.mark.parametrize(("cobots", "value", "places"), [(0, 10000, ()), (1, 8200, ("Milling1",))])
def test_proves_the_two_stations(cobots, value, places):
    plan, outcome = solve(benchmark("shops/two-stations.json"), cobots, "cost=1,makespan=1")
    assert (plan.value, plan.cobots, outcome.stopped_by) == (value, places, "bound")


@pytest.mark.parametrize(("cobots", "makespan"), [(0, 14820), (1, 12885)])
def test_proves_the_routing_table(cobots, makespan):
    rows = list(csv.DictReader((shared_data() / "shops/routing.csv").read_text().splitlines()))
    builder = ShopBuilder()
    for station in dict.fromkeys(row["workstation"] for row in rows):
        builder.add_workstation(station)
    for order in dict.fromkeys(row["order"] for row in rows):
        builder.add_order(order)
    for key in dict.fromkeys((row["order"], row["task"]) for row in rows):
        own = [row for row in rows if (row["order"], row["task"]) == key]
        options = [
            {"workstation": row["workstation"], "duration": int(row["duration"]), "setup": int(row["setup"])}
            for row in own
        ]
        builder.add_task(*key, options=options, amount=int(own[0]["amount"]))
    plan, outcome = solve(builder.build(), cobots)
    assert (plan.makespan, plan.makespan_bound, outcome.stopped_by) == (makespan, makespan, "bound")


@settings(max_examples=150, **SEEDED)
@given(tiny_shops(), OBJECTIVES)
def test_proves_what_brute_force_finds(shop, objective):
    plan, outcome = solve(shop, shop.cobots, objective)
    assert plan.objective.loss(plan.makespan, plan.cost) == pytest.approx(
        brute_force(shop, shop.cobots, plan.objective)
    )
    assert plan.makespan_bound <= brute_force(shop, shop.cobots, choose_objective(shop, "makespan"))
    assert outcome.stopped_by == "bound"


@settings(max_examples=60, **SEEDED)
@given(shops(), OBJECTIVES, OBJECTIVES)
def test_any_feasible_plan_gives_a_complete_and_feasible_hint(shop, made_for, objective):
    from cobotshop.exact.shop.canonical import canonical
    from cobotshop.exact.shop.greedy import greedy
    from cobotshop.exact.shop.model import ShopModel
    from cobotshop.exact.shop.problem import Problem
    from cobotshop.exact.shop.schedule import from_plan, to_plan

    other = Problem(shop, choose_objective(shop, made_for), shop.cobots // 2)
    start = to_plan(other, greedy(other, lambda: False), 0)
    assert check(shop, start) == []
    problem = Problem(shop, choose_objective(shop, objective), shop.cobots, start)
    hint = canonical(problem, from_plan(problem, start))
    assert hint.loss(problem) <= from_plan(problem, start).loss(problem)
    assert_holds_its_hint(shop, ShopModel(problem, hint))


def test_cobots_move_among_identical_workstations_of_a_start_plan():
    builder = ShopBuilder().add_workstation("A", group="G").add_workstation("B", group="G")
    for order, duration in (("J1", 100), ("J2", 50), ("J3", 50)):
        builder.add_order(order).add_task(order, "T1", group="G", duration=duration)
    shop = builder.build()
    lots = (Lot("J1", "T1", "B", 0, 1, 0, 70), Lot("J2", "T1", "B", 0, 1, 70, 105), Lot("J3", "T1", "A", 0, 1, 0, 50))
    start = replace(solve(shop)[0], cobots=("B",), lots=lots, makespan=105, value=105, cost=155, makespan_bound=0)
    plan, outcome = solve(shop, 1, start=start)
    assert (outcome.progress[0][1], plan.makespan, outcome.stopped_by) == (105, 100, "bound")


def test_keeps_a_start_plan_when_there_is_no_time_and_refuses_a_broken_one():
    shop = benchmark("jsp/ft06.txt")
    start, _ = solve(shop, 1)
    plan, outcome = solve(shop, 1, start=start, budget=Budget(seconds=1e-9))
    assert (plan.makespan, outcome.stopped_by) == (52, "time")
    with pytest.raises(InputError, match="cobot count"):
        solve(shop, 0, start=start)


@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_repeat_exactly(threads):
    shop = benchmark("fjsp/mk02.txt")
    (first, outcome), (second, _) = (solve(shop, 1, budget=Budget(iterations=3), threads=threads) for _ in range(2))
    assert first == second
    assert outcome.stopped_by == "iterations"


def test_ctrl_c_returns_the_best_so_far_and_watch_runs_in_the_calling_thread():
    callers = []

    def watch(status):
        callers.append(threading.current_thread())
        if status.value is not None and len(callers) > 4:
            raise KeyboardInterrupt

    _, outcome = solve(benchmark("jsp/ta41js.txt"), 4, watch=watch)
    assert outcome.stopped_by == "interrupt"
    assert set(callers) == {threading.current_thread()}


def test_lots_trade_setups_for_time():
    plan, outcome = solve(oven("unlimited", amount=1000, setup=100), 0, "cost=1,makespan=1")
    best = min(100 + 10 * math.ceil(1000 / lots) + 100 * lots + 10_000 for lots in range(1, 1001))
    assert (plan.value, outcome.stopped_by) == (best, "bound")


def test_capped_lots_claim_no_proof(monkeypatch):
    monkeypatch.setattr("cobotshop.exact.shop.problem.LOTS_IN_ALL", 100)
    plan, outcome = solve(oven("unlimited", amount=10**9, setup=5))
    assert (len(plan.lots), plan.makespan_bound) == (100, 15)
    assert outcome.stopped_by != "bound"


def test_rounded_weights_claim_no_proof():
    plan, outcome = solve(oven(2, amount=3, setup=5), 0, "cost=0.1234567890123457,makespan=9.876543210987655")
    assert plan.makespan == 25
    # The greedy plan is the best, but the solver's whole numbers cannot hold the weights' last digits.
    assert outcome.stopped_by != "bound"


def test_weights_far_apart_still_give_a_proof():
    plan, outcome = solve(oven(2, amount=3, setup=5), 0, "cost=1e-12,makespan=1e12")
    assert (plan.makespan, plan.cost, outcome.stopped_by) == (25, 40, "bound")


def test_times_beyond_64_bits_are_refused():
    builder = ShopBuilder().add_workstation("Oven", capacity="unlimited").add_order("J1")
    shop = builder.add_task("J1", "T1", options={"Oven": 10**9}, amount=10**4, setup=10**15).build()
    with pytest.raises(InputError, match="time_unit"):
        solve(shop, 0, "cost=1,makespan=1")


@pytest.mark.parametrize("rules", [{}, {"split": True}])
def test_many_slots_give_a_plan_of_bounded_size_and_no_model(monkeypatch, rules):
    monkeypatch.setattr("cobotshop.exact.shop.problem.LOTS_IN_ALL", 500)
    monkeypatch.setattr("cobotshop.exact.shop.problem.MOST_LOTS_IN_ALL", 1000)
    monkeypatch.setattr("cobotshop.exact.shop.model.MOST_LITERALS", 2000)
    builder = ShopBuilder().add_workstation("A", group="G", capacity=300).add_workstation("B", group="G", capacity=300)
    for order in range(20):
        builder.add_order(f"J{order}").add_task(f"J{order}", "T", group="G", duration=3, amount=10**6, setup=5, **rules)
    with pytest.warns(UserWarning, match="did not search"):
        plan, outcome = solve(builder.build(), budget=Budget(iterations=1))
    assert 20 < len(plan.lots) <= 1000
    assert outcome.stopped_by != "bound"
