"""Replanning with resources, waits, capacity in steps and cobots that tend."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop import InputError
from shopfloor.objective import Objective
from tests.cobotshop.exact.test_cp_staffed import random_plan
from tests.cobotshop.test_replan import QUICK, kinds, replanned
from tests.support.general_strategies import staffed_shops
from tests.support.staffed import ANN, CREW, OPTIMA, job, staffed

pytestmark = pytest.mark.filterwarnings("ignore::shopfloor.shop.fit.FitWarning")

TWO = {"A": {}, "B": {}}


@pytest.fixture(params=["memetic", "cp"])
def algorithm(request):
    return request.param


def planned(shop, cobots=0):
    return cobotshop.solve(shop, algorithm="cp", cobots=cobots, objective="makespan", **QUICK).plan


def spans(result):
    return sorted((lot.start, lot.end) for lot in result.plan.lots)


@pytest.mark.parametrize(("during", "start"), [("work", 6), ("setup", 2)])
def test_a_started_lot_keeps_its_worker(during, start, algorithm):
    first = [job("A", 4, setup=2, needs=[ANN | {"during": during}])]
    old = planned(staffed(TWO, {"Ann": {}}, first))
    shop = staffed(TWO, {"Ann": {}}, first, [job("B", 9, needs=[ANN])])
    assert spans(replanned(shop, old, 1, algorithm=algorithm)) == [(0, 6), (start, start + 9)]


def test_a_cobot_that_tends_has_freed_the_worker(algorithm):
    stations, first = {"A": {"needs": [ANN], "cobot_tends": True, "cobot_factor": 1}, "B": {}}, [job("A", 4, setup=2)]
    old = planned(staffed(stations | {"B": {"cobot": "never"}}, {"Ann": {}}, first, [job("A", 1)]), 1)
    shop = staffed(stations, {"Ann": {}}, first, [job("A", 1)], [job("B", 9, needs=[ANN])])
    at = next(lot.setup_end for lot in old.lots if lot.order == "J0") + 1
    assert replanned(shop, old, at, algorithm=algorithm).plan.makespan == at + 9


@pytest.mark.parametrize("at", [1, 2, 5, 9])
def test_the_rest_of_a_wait_still_holds(at, algorithm):
    shop = OPTIMA["a wait"][0]
    result = replanned(shop, planned(shop), at, algorithm=algorithm)
    assert (spans(result), result.changes) == ([(0, 2), (9, 12)], ())


@pytest.mark.parametrize(
    ("fields", "kind", "span"),
    [
        ({"needs": [ANN], "pausable": True}, "lot resumed", (0, 9)),
        ({"needs": [ANN]}, "lot redone", (5, 11)),
        ({"needs": [ANN | {"during": "setup"}]}, None, (0, 6)),
    ],
)
def test_a_running_lot_meets_its_workers_new_downtime(fields, kind, span, algorithm):
    order = [job("A", 5, setup=1, **fields)]
    old = planned(staffed(TWO, {"Ann": {}}, order))
    result = replanned(staffed(TWO, {"Ann": {"downtime": [(2, 5)]}}, order), old, 2, algorithm=algorithm)
    assert spans(result) == [span]
    assert kinds(result) == ({(kind, "J0"), ("order later", "J0")} if kind else set())


def test_a_lot_that_goes_to_another_worker_is_listed(algorithm):
    order = [job("A", 2), job("B", 3, needs=[CREW])]
    old = planned(staffed(TWO, {"Ann": {}}, order))
    result = replanned(staffed(TWO, {"Ann": {"downtime": [(1, 50)]}, "Ben": {}}, order), old, 1, algorithm=algorithm)
    assert result.changes == (("lot reassigned", "J0", "T1", "B with Ann", "B with Ben", 2, 2),)


@pytest.mark.parametrize("owner", ["A", "Ann"])
def test_a_new_step_stops_one_of_two_running_lots(owner, algorithm):
    def shop(capacity):
        of = {"A": {"capacity": 2}, "Ann": {"capacity": 2}} | {owner: {"capacity": capacity}}
        return staffed({"A": of["A"]}, {"Ann": of["Ann"]}, *[[job("A", 4, needs=[ANN])]] * 2)

    assert spans(replanned(shop([[0, 2], [3, 1]]), planned(shop(2)), 2, algorithm=algorithm)) == [(0, 4), (4, 8)]


@pytest.mark.parametrize(
    ("crew", "cause"),
    [({"Ann": {"downtime": [(1, 2)]}}, 'or "Ann" now has downtime'), ({"Ben": {}}, "no longer matches its needs")],
)
def test_a_past_without_its_worker_is_refused(crew, cause):
    order = [job("A", 3, needs=[CREW])]
    with pytest.raises(InputError, match=cause):
        cobotshop.replan(staffed(TWO, crew, order), planned(staffed(TWO, {"Ann": {}}, order)), at=4, algorithm="cp")


@settings(max_examples=15)
@given(staffed_shops(tiny=True), st.integers(0, 99).map(random.Random))
def test_a_replan_with_a_rush_order_is_feasible_and_keeps_what_started(shop, rng):
    if old := random_plan(shop, Objective.of("makespan"), rng):
        at = shop.grid.tidy(old.makespan * rng.random())
        shop = shop.model_copy(update={"orders": (*shop.orders, shop.orders[0].model_copy(update={"id": "Rush"}))})
        new = replanned(shop, old, at, algorithm="cp", move_cobots=rng.random() < 0.5).plan
        assert {lot for lot in new.lots if lot.start < at} == {lot for lot in old.lots if lot.start < at}
