"""The flow engine searches the one sequence of a permutation shop."""

from itertools import combinations, permutations

import numpy as np
import pytest
from numba import njit

import cobotshop
from cobotshop.planning.gain import measure_gain
from eventlogs.plans import plans_to_log
from memetic.engine import SearchContext
from memetic.flow.beam import has_ended
from memetic.flow.engine import FlowEngine
from memetic.flow.insertion import new_workspace, put_in, take_out
from memetic.flow.model import Model
from memetic.flow.sampled import SampledFlowEngine
from memetic.flow.widening import IDLE_SCALES, Attempt
from memetic.guide import Weights
from memetic.rng import new_rng_state
from memetic.shop.advice import take_advice
from memetic.shop.general.replay import replay
from mining.blocks import order_blocks
from shopfloor.objective import parse_objective
from shopfloor.shop.flow import plan_of_sequence
from shopfloor.shop.table import tabulate
from tests.support import shared_data

MAKESPAN = parse_objective("makespan")
OBJECTIVES = [
    "makespan",
    "cost",
    "makespan=2,cost=1",
    "tardiness",
    "late_orders",
    "flow_time",
    "tardiness=1,makespan=3,flow_time=0.5,cost=1,late_orders=9",
]
RUNNING = np.zeros(1, np.bool_)


def flow_shop(seed, orders, stages, *, plain=False, **settings):
    rng = np.random.default_rng(seed)
    families, released = not plain and seed % 2, not plain and seed % 3

    def task(stage):
        fields = {"id": f"T{stage}", "group": f"G{stage}", "duration": int(rng.integers(1, 40))}
        family = {"setup": int(rng.integers(9)), "family": [None, *"ABC"][rng.integers(4)]}
        return fields | (family if families else {})

    def order(number):
        dates = {"due": rng.integers(100, 100 * (orders + stages)) / 4, "weight": [0.5, 1, 3][rng.integers(3)]}
        release = {"release": int(rng.integers(12 * orders))} if released else {}
        return {"id": f"J{number}", "tasks": list(map(task, range(stages)))} | dates | release

    def station(stage):
        changeovers = [[a, b, int(rng.integers(60))] for a, b in permutations("ABC", 2) if rng.random() < 0.7]
        fields = {"id": f"W{stage}", "group": f"G{stage}", "cost_factor": int(rng.integers(1, 4))}
        return fields | ({"changeovers": changeovers} if families else {})

    stations, jobs = list(map(station, reversed(range(stages)))), list(map(order, range(orders)))
    return cobotshop.Shop(format=2, resolution=1, permutation=True, workstations=stations, orders=jobs, **settings)


def every_individual(model):
    for places in combinations(model.places, model.cobots):
        cobots = model.with_cobots_at(places)
        for sequence in permutations(range(len(model.orders))):
            yield model.individual(cobots, np.array(sequence))


@njit(_nrt=False)
def reinsert(line, work, place, count):
    return put_in(line, work, take_out(line, work, place), place, count, np.inf, count > 0)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_individual_has_the_figures_of_its_checked_plan(objective):
    for seed in range(12):
        shop, rng = flow_shop(seed, 1 + seed, 1 + seed % 4), np.random.default_rng(seed)
        model = Model(shop, parse_objective(objective), 1)
        individual = model.individual(model.with_cobots_at([0]), rng.permutation(1 + seed))
        plan = model.plan(individual)
        assert not cobotshop.check(shop, plan, cobots=1)
        assert (individual.loss, individual.value) == pytest.approx((plan.loss, plan.value))
        assert individual.loss >= model.least_loss(model.makespan_bound) * (1 - 1e-12)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_order_goes_to_its_best_place(objective):
    for seed in range(1, 12):
        model = Model(flow_shop(seed, 9, 1 + seed % 4), parse_objective(objective), 0, deadline=250 * (seed % 5 == 0))
        cobots, rng = model.with_cobots_at([]), np.random.default_rng(seed)
        work = new_workspace(9, len(cobots), new_rng_state(rng))
        work.sequence[:], work.state["size"] = rng.permutation(9), 9
        for place in rng.integers(9, size=8).tolist():
            order, rest = work.sequence[place], np.delete(work.sequence, place)
            least = min(model.individual(cobots, np.insert(rest, each, order)).loss for each in range(9))
            reinsert(model.line(cobots), work, place, 9)
            assert model.individual(cobots, work.sequence).loss == pytest.approx(least)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_search_finds_the_best_sequence_and_cobots(objective):
    for seed in range(4):
        shop, cobots = flow_shop(seed, 5 if seed else 1, 3), seed // 2
        plan = cobotshop.solve(shop, objective=objective, cobots=cobots, iterations=40, threads=1, guide="none").plan
        assert not cobotshop.check(shop, plan, cobots=cobots)
        model = Model(shop, parse_objective(objective), cobots)
        assert plan.loss == pytest.approx(min(each.loss for each in every_individual(model)))


@pytest.mark.parametrize("seed", range(6))
def test_a_beam_that_drops_no_node_is_exact(seed):
    model, rng = Model(flow_shop(seed, 6, 1 + seed, plain=True), MAKESPAN, 0), np.random.default_rng(seed)
    least = min(each.makespan for each in every_individual(model))
    for limit in (least, least + 1, 2 * least):
        attempt = Attempt(model, model.with_cobots_at([]), limit, seed % len(IDLE_SCALES), 1024, rng)
        while not has_ended(attempt.beam):
            attempt.advance(1, RUNNING)
        found = attempt.found()
        assert not attempt.beam.state["truncated"][0]
        assert (found and model.individual(*found[:2]).makespan) == (least if limit > least else None)


def test_a_narrow_beam_keeps_below_its_limit():
    model, rng = Model(flow_shop(0, 70, 5, plain=True), MAKESPAN, 0), np.random.default_rng(0)
    limit = round(1.05 * model.makespan_bound)
    attempt = Attempt(model, model.with_cobots_at([]), limit, 1, 256, rng)
    attempt.advance(1 << 62, RUNNING)
    cobots, sequence, _ = attempt.found()
    assert attempt.beam.state["truncated"][0]
    assert sorted(sequence) == list(range(70))
    assert model.individual(cobots, sequence).makespan < limit


def test_a_timed_run_ends_once_a_beam_has_proved_it():
    shop = cobotshop.read(shared_data() / "flowshop" / "car5.txt")
    plan = cobotshop.solve(shop, permutation=True, time=60, threads=1, guide="none").plan
    assert (plan.makespan, plan.makespan_bound, plan.run["stopped_by"]) == (7720, 7720, "bound")


def test_a_counted_run_repeats_on_two_threads():
    shop = flow_shop(0, 25, 8, plain=True)
    one, other = (cobotshop.solve(shop, objective="makespan", cobots=2, iterations=20, threads=2) for _ in range(2))
    assert one.plan.lots == other.plan.lots


def test_the_second_stage_keeps_the_first_objective():
    shop, goal = flow_shop(3, 5, 3), parse_objective("late_orders then makespan")
    plan = cobotshop.solve(shop, objective=goal.text, iterations=60, threads=1, guide="none").plan
    assert plan.rank == min(plan_of_sequence(shop, each, [], goal).rank for each in permutations(range(5)))


def test_a_makespan_below_the_deadline_gains_nothing():
    shop, goal = flow_shop(1, 5, 3), parse_objective("makespan=1000,flow_time=1")
    model = Model(shop, goal, 0, deadline=10_000)
    least = min(plan_of_sequence(shop, each, [], goal).flow_time for each in permutations(range(5)))
    assert model.plan(FlowEngine(model).seed(0, SearchContext(moves=5000))).flow_time == least


def test_a_search_is_no_worse_than_its_start():
    shop = flow_shop(1, 30, 4)
    start = cobotshop.solve(shop, objective="flow_time", cobots=1, iterations=4, threads=1, guide="none").plan
    found = FlowEngine(Model(shop, start.objective, 1), start=start).seed(0, SearchContext(moves=1))
    assert found.loss <= start.loss


def test_the_loss_of_a_cobot_keeps_the_permutation():
    shop = flow_shop(1, 5, 3)
    result = cobotshop.solve(shop, objective="makespan", cobots=2, iterations=30, threads=1, guide="none")
    gain, stations = measure_gain(result), tabulate(shop).workstation_ids
    assert not cobotshop.check(shop, gain.plain, cobots=0)
    for lost, kept in permutations(result.plan.cobots):
        plans = (plan_of_sequence(shop, each, [stations.index(kept)], MAKESPAN) for each in permutations(range(5)))
        assert gain.without[lost].makespan == min(plan.makespan for plan in plans)


@pytest.mark.parametrize("objective", ["makespan=1,cost=0.2", "tardiness"])
def test_the_sampled_search_agrees_with_replays_and_gains(objective):
    shop, goal = flow_shop(1, 12, 4, variation={"distribution": "lognormal", "cv": 0.4}), parse_objective(objective)
    model, start = Model(shop, goal, 0), plan_of_sequence(shop, range(12), [], goal)
    found = SampledFlowEngine(model, [start], None, 0).seed(0, SearchContext(moves=500_000))
    before, after = (replay(shop, plan, 4000).losses(goal).mean() for plan in (start, model.plan(found)))
    assert found.loss == pytest.approx(after, rel=0.05)
    assert after < 0.9 * before


@pytest.mark.parametrize("risk", ["mean", "p95"])
def test_a_search_for_a_statistic_keeps_the_permutation(risk):
    shop = flow_shop(1, 8, 4)
    result = cobotshop.solve(shop, cobots=1, risk=risk, variation=0.4, iterations=20, threads=1, guide="none")
    assert result.plan.run["risk"]["statistic"] == risk
    assert not any(cobotshop.check(shop, plan, cobots=1) for plan in result.elite)


def test_blocks_that_all_plans_share_are_mined_and_stay_together():
    shop = flow_shop(0, 7, 3, plain=True)
    sequences = np.array([[0, 1, 2, 3, 4, 5, 6], [5, 6, 4, 0, 1, 2, 3], [3, 5, 6, 0, 1, 2, 4]])
    model, plans = Model(shop, MAKESPAN, 0), [plan_of_sequence(shop, each, [], MAKESPAN) for each in sequences]
    blocks = order_blocks(plans_to_log(shop, plans), model.table)
    label = blocks[model.tasks[:, 0]]
    assert {tuple(np.flatnonzero(label == each)) for each in label if each} == {(0, 1, 2), (5, 6)}
    parents = [
        model.individual(model.with_cobots_at([]), each) for each in (sequences[0], np.array([1, 5, 3, 0, 6, 4, 2]))
    ]
    advice, context = take_advice(model.table, Weights(block=blocks)), SearchContext()
    for _ in range(20):
        places = np.argsort(FlowEngine(model).recombine(*parents, advice, context).sequence)
        assert (np.ptp(places[:3]), np.ptp(places[5:])) == (2, 1)
