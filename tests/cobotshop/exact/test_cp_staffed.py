"""The exact solver with resources, waits, capacity in steps, tending cobots and options that repeat."""

import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop.planning.replanning.figures import plan_of
from memetic.budget import Budget
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, flow_time_bound, makespan_bound, tardiness_bound
from shopfloor.shop.checker import check
from shopfloor.shop.fit import explain_misfits
from shopfloor.shop.plan import Lot
from shopfloor.shop.remainder import RemainingShop
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import PartialSchedule, named_lot
from tests.cobotshop.exact.test_cp import SEEDED, assert_holds_its_hint, solve
from tests.shopfloor.test_bounds_with_rules import random_lots
from tests.support.general_strategies import staffed_shops
from tests.support.staffed import ANN, CREW, OPTIMA, hours, job, staffed

pytestmark = pytest.mark.filterwarnings("ignore::shopfloor.shop.fit.FitWarning")

MAKESPAN = Objective.of("makespan")
WEIGHTS = [{"makespan": 1}, {"makespan": 1, "cost": 2}, {"flow_time": 1, "makespan": 0.5}, {"cost": 1}]
OBJECTIVES = st.sampled_from([Objective.of("weighted", weights) for weights in WEIGHTS])


def random_plan(shop, objective, rng):
    """Random options, lots, resources and cobots, each lot as early as it can be. None if one never fits."""
    table = tabulate(shop)
    allowed = [station.id for station in shop.workstations if station.cobot == "allowed"]
    cobots = [*rng.sample(allowed, shop.cobots), *(s.id for s in shop.workstations if s.cobot == "fixed")]
    partial, lots, tasks = PartialSchedule(table), [], range(len(table.amount))
    while ready := [t for t in tasks if t not in partial.ends and partial.ends.keys() >= set(table.predecessors(t))]:
        earliest = partial.ready(task := rng.choice(ready))
        for (station, slot), pieces in random_lots(table, task, rng):
            option, cobot = rng.choice(table.options_at(task, station)), table.workstation_ids[station] in cobots
            held = [rng.choice(table.resources.pool(need)) for need in table.resources.needs(option)]
            lot = option, slot, pieces, cobot, earliest
            if not (timed := partial.time_lot(*lot, held) or partial.time_lot(*lot)):
                return None
            partial.add(timed)
            lots.append(named_lot(table, timed))
    return plan_of(shop, lots, cobots, objective, {})


def random_plans(shop, objective, tries):
    rng = random.Random(0)
    return list(filter(None, (random_plan(shop, objective, rng) for _ in range(tries))))


@pytest.mark.parametrize(("shop", "cobots", "optimum"), OPTIMA.values(), ids=OPTIMA)
def test_proves_optima_worked_out_on_paper(shop, cobots, optimum):
    plan, outcome = solve(shop, cobots)
    assert (plan.makespan, outcome.stopped_by) == (optimum, "bound")


@settings(max_examples=25, **SEEDED)
@given(staffed_shops(tiny=True), OBJECTIVES)
def test_no_bound_and_no_random_plan_beats_a_proven_optimum(shop, objective):
    explain_misfits(shop, shop.cobots)
    best, outcome = solve(shop, shop.cobots, objective, budget=Budget(iterations=20), threads=1)
    plans = random_plans(shop, objective, 10)
    bounds = [bound(shop, shop.cobots) for bound in (makespan_bound, cost_bound, tardiness_bound, flow_time_bound)]
    for plan in (*plans, plan_of(shop, best.lots, best.cobots, objective, {})):
        assert check(shop, plan) == []
        figures = plan.makespan, plan.cost, plan.tardiness, plan.flow_time
        assert all(bound <= figure + 1e-9 for bound, figure in zip(bounds, figures, strict=True))
        assert plan.makespan >= best.makespan_bound
        assert outcome.stopped_by != "bound" or plan.loss >= best.loss - 1e-9


@settings(max_examples=25, **SEEDED)
@given(staffed_shops(tiny=True), OBJECTIVES)
def test_a_start_plan_gives_a_complete_hint_that_is_no_worse(shop, objective):
    from cobotshop.exact.shop.canonical import canonical
    from cobotshop.exact.shop.run import MODELS, problem_of
    from cobotshop.exact.shop.schedule import from_plan

    for start in random_plans(shop, objective, 1):
        problem = problem_of(shop, objective, shop.cobots, start)
        hint = canonical(problem, from_plan(problem, start))
        assert hint.loss(problem) <= start.loss + 1e-6
        assert_holds_its_hint(shop, MODELS[type(problem)](problem, hint))


@settings(max_examples=20, **SEEDED)
@given(staffed_shops(tiny=True), OBJECTIVES)
def test_the_memetic_search_matches_a_proven_optimum(shop, objective):
    best, outcome = solve(shop, shop.cobots, objective, budget=Budget(iterations=10), threads=1)
    assume(outcome.stopped_by == "bound")
    text = ",".join(f"{term}={weight}" for term, weight in objective.weights.items())
    found = cobotshop.solve(shop, objective=text, iterations=30, threads=1, seed=1, guide="none").plan
    assert found.loss == pytest.approx(best.loss)


def test_a_setter_is_free_for_another_machine_after_the_setup():
    setter = {"needs": [CREW | {"during": "setup"}]}
    shop = staffed({"A": setter, "B": setter}, {"Ann": {}}, [job("A", 3, setup=2)], [job("B", 4, setup=1)])
    plan, outcome = solve(shop)
    lots = [(lot.start, lot.setup_end, lot.end, lot.resources) for lot in plan.lots]
    assert (lots, outcome.stopped_by) == ([(0, 1, 5, ("Ann",)), (1, 3, 6, ("Ann",))], "bound")


@pytest.mark.parametrize(("objective", "worker", "cost"), [("makespan", "Ben", 24), ("cost", "Ann", 12)])
def test_the_objective_decides_who_does_the_work(objective, worker, cost):
    crew = {"Ann": hours(6, 8) | {"cost_factor": 1}, "Ben": {"cost_factor": 3}}
    plan, outcome = solve(staffed({"A": {}}, crew, [job("A", 6, needs=[CREW], pausable=True)]), 0, objective)
    assert (plan.lots[0].resources, plan.cost, outcome.stopped_by) == ((worker,), cost, "bound")


def test_what_kept_lots_hold_is_not_free():
    shop = staffed({"A": {"capacity": 2}}, {"Ann": {"capacity": 2}}, *[[job("A", 3, needs=[ANN])]] * 2)
    plan, outcome = solve(RemainingShop(**shop.model_dump(exclude_unset=True), holdings=[("Ann", 1), ("Ann", 3.5)]))
    assert (plan.makespan, outcome.stopped_by) == (6.5, "bound")


def test_says_when_the_units_are_never_there_for_long_enough():
    shop = staffed({"A": {}}, {"Ann": {"capacity": [[0, 2], [1, 1]]}}, [job("A", 3, needs=[ANN, ANN])])
    with pytest.raises(InputError, match="never has all that it needs"):
        solve(shop)


def test_lanes_claim_no_proof_and_a_start_that_uses_them_freely_is_kept():
    shop = staffed({"A": {"capacity": [[0, 1], [3, 0], [4, 1]]}}, {}, [job("A", 2, amount=2)])
    plan, outcome = solve(shop)
    assert plan.makespan == 8
    assert outcome.stopped_by != "bound"
    lots = [Lot("J0", "T0", "A", 0, 1, 0, 2), Lot("J0", "T0", "A", 0, 1, 4, 6)]
    assert solve(shop, start=plan_of(shop, lots, (), MAKESPAN, {}))[0].makespan == 6
