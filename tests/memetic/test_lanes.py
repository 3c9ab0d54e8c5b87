"""The lane engine plans one workstation whose capacity varies."""

from itertools import accumulate, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from memetic.budget import Budget
from memetic.engine import SearchContext
from memetic.lanes.annealing import lay_out, list_moves
from memetic.lanes.engine import LaneEngine
from memetic.lanes.model import applies
from memetic.lanes.moves import LONGEST_RUN, time_lanes, try_moves
from memetic.loop import evolve
from memetic.rng import new_rng_state
from shopfloor.objective import parse_objective
from shopfloor.shop.checker import check
from tests.support import shared_data

TARDINESS = parse_objective("tardiness")
OBJECTIVES = st.sampled_from(
    ["tardiness", "makespan", "flow_time", "tardiness=1000,makespan=1", "tardiness=1,makespan=3,flow_time=0.5,cost=1"]
).map(parse_objective)


def shop_of(capacity, jobs, station=(), **settings):
    """Each job is its duration and its order's fields."""
    orders = [
        {"id": f"J{number}", "tasks": [{"id": "T", "group": "G", "duration": duration}], **fields}
        for number, (duration, fields) in enumerate(jobs)
    ]
    stations = [{"id": "M", "group": "G", "capacity": capacity, **dict(station)}]
    return cobotshop.Shop(**{"format": 2, "resolution": 1} | settings, workstations=stations, orders=orders)


@st.composite
def lane_shops(draw, most_jobs, decimal=False):
    def times(least, most):
        return st.integers(4 * least, 4 * most).map(lambda time: time / 4) if decimal else st.integers(least, most)

    units = [*draw(st.lists(st.integers(0, 4), max_size=6)), draw(st.integers(1, 3))]
    capacity = list(zip(accumulate([0, *(draw(st.integers(1, 9)) for _ in units[1:])]), units, strict=True))
    fields = {"release": times(0, 12), "weight": st.sampled_from([0.5, 2, 7])}
    job = st.tuples(times(1, 9), st.fixed_dictionaries({"due": st.none() | times(0, 20)}, optional=fields))
    jobs = [draw(job) for _ in range(draw(st.integers(1, most_jobs)))]
    if not decimal:
        return shop_of(capacity, jobs)
    station = {"cobot": draw(st.sampled_from(["allowed", "fixed", "never"])), "cost_factor": 1.5}
    return shop_of(capacity, jobs, station, resolution=draw(st.sampled_from([0.01, 0.1, 0.5])))


def search(shop, objective, iterations, cobots=0, threads=1):
    return evolve(
        LaneEngine(shop, objective, cobots), Budget(iterations=iterations), seed=0, threads=threads, guide=None
    )


def least_loss(shop, objective):
    """Tries every order of the jobs, each in the first gap that it fits."""
    steps, losses = shop.workstations[0].capacity, []
    steps = steps if isinstance(steps, tuple) else [(0, steps)]
    profile = [[units for since, units in steps if since <= time][-1] for time in range(120)]
    for orders in permutations(shop.orders):
        room, makespan, work, tardiness, flow_time = profile.copy(), 0, 0, 0, 0
        for order in orders:
            start, duration = int(order.release), int(order.tasks[0].duration)
            while not all(room[start : start + duration]):
                start += 1
            end = start + duration
            room[start:end] = [units - 1 for units in room[start:end]]
            makespan, work = max(makespan, end), work + duration
            tardiness += 0 if order.due is None else float(order.weight) * max(0, end - order.due)
            flow_time += float(order.weight) * (end - order.release)
        cost = work * float(shop.workstations[0].cost_factor)
        losses.append(objective.loss(makespan, cost, tardiness, flow_time=flow_time))
    return min(losses)


@settings(max_examples=40)
@given(lane_shops(25, decimal=True), OBJECTIVES, st.integers(0, 1))
def test_every_elite_plan_keeps_the_rules_and_can_be_resumed(shop, objective, cobots):
    cobots *= shop.workstations[0].cobot == "allowed"
    shop = shop.model_copy(update={"cobots": cobots})
    outcome = search(shop, objective, 3, cobots)
    assert [check(shop, plan) for plan in outcome.elite] == [[]] * len(outcome.elite)
    assert outcome.progress[-1][1] == pytest.approx(outcome.elite[0].value)
    engine = LaneEngine(shop, objective, cobots, start=outcome.elite[0])
    resumed = engine.plan(engine.seed(0, SearchContext(moves=300)))
    assert check(shop, resumed) == []
    assert resumed.loss <= outcome.elite[0].loss + 1e-6


@settings(max_examples=40)
@given(lane_shops(6), OBJECTIVES)
def test_tiny_shops_reach_the_optimum(shop, objective):
    assert search(shop, objective, 10).elite[0].loss == pytest.approx(least_loss(shop, objective))


@settings(max_examples=40)
@given(lane_shops(40), OBJECTIVES)
def test_moves_keep_times_and_prices_current_and_never_lose_when_cold(shop, objective):
    model, rng, count = LaneEngine(shop, objective, 0).model, np.random.default_rng(0), len(shop.orders)
    nodes = lay_out(model, model.dispatch(rng.permutation(count)))
    first_head = (len(nodes) + count) // 2
    nodes["weight"][count:first_head] = 3
    time_lanes(nodes, first_head)
    rankings = np.array([rng.permutation(first_head) for _ in range(2)], np.int32)
    rest = np.zeros((2, LONGEST_RUN), np.int64), new_rng_state(rng), np.zeros(1, bool)
    for temperature in [50.0] + [1e-9] * 30:
        before = nodes["loss"].sum()
        try_moves(nodes, rankings, list_moves(count, 2), 40, temperature, *rest)
        assert temperature > 1 or nodes["loss"].sum() <= before + 1e-6
        afresh = nodes.copy()
        time_lanes(afresh, first_head)
        assert (afresh == nodes).all()


@pytest.mark.parametrize(
    ("shop", "objective", "taken"),
    [
        (shop_of(2, [(3, {"due": 1})]), "tardiness", True),
        (shop_of([[0, 1], [4, 2]], [(3, {})]), "makespan", True),
        (shop_of(2, [(3, {})]), "makespan", False),
        (shop_of(2, [(3, {"due": 1})]), "tardiness=1,late_orders=1", False),
        (shop_of(2, [(0, {"due": 1})]), "tardiness", False),
        (shop_of("unlimited", [(3, {"due": 1})]), "tardiness", False),
        (shop_of(2, [(3, {"due": 1})], {"downtime": [[1, 2]]}), "tardiness", False),
    ],
)
def test_other_shops_are_left_to_the_general_search(shop, objective, taken):
    assert applies(shop, parse_objective(objective)) == taken


@pytest.mark.parametrize(("factor", "cobots", "tardiness"), [(0.5, ("M",), 5), (2, (), 10)])
def test_a_cobot_is_placed_if_it_helps(factor, cobots, tardiness):
    plan = search(shop_of(1, [(10, {"due": 0})], {"cobot_factor": factor}, cobots=1), TARDINESS, 1, cobots=1).elite[0]
    assert (plan.cobots, plan.tardiness) == (cobots, tardiness)


def test_the_second_stage_shortens_the_plan_and_keeps_its_dates():
    shop = shop_of(2, [(duration, {"due": 50 - duration}) for duration in (3, 3, 2, 2, 2)])
    assert cobotshop.solve(shop, objective="tardiness", iterations=10, guide="none").plan.makespan == 7
    plan = cobotshop.solve(shop, iterations=10).plan
    assert (plan.tardiness, plan.makespan, check(shop, plan)) == (0, 6, [])


def test_a_counted_run_repeats_on_two_threads():
    shop = shop_of([[0, 2], [30, 4], [70, 1]], [(3 + number * 7 % 11, {"due": 2 * number}) for number in range(40)])
    assert len({search(shop, TARDINESS, 8, threads=2).elite[0].lots for _ in range(2)}) == 1


def test_a_public_instance_comes_within_two_percent_of_the_best_known():
    shop = cobotshop.read(shared_data() / "capacity" / "i250_30_1.json")
    plan = search(shop, TARDINESS, 4).elite[0]
    assert check(shop, plan) == []
    assert plan.tardiness <= 1.02 * 3013
