"""Every search keeps a task's pin, or refuses it."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop import InputError, NoPlanError
from cobotshop.planning.advice.books import draw_books
from memetic.engine import SearchContext
from memetic.shop.engine import ShopEngine
from memetic.shop.general.annealing.annealer import Annealer
from memetic.shop.general.replay.replayer import Replayer
from shopfloor.objective import Objective
from tests.support.general_strategies import staffed_shops
from tests.support.pins import pinned, pins_kept_by
from tests.support.staffed import ANN, job, staffed

pytestmark = pytest.mark.filterwarnings("ignore::shopfloor.shop.fit.FitWarning")


def plan_of(shop, algorithm="memetic", **options):
    if algorithm == "cp":
        pytest.importorskip("ortools")
    usual = {"memetic": {"iterations": 12, "guide": "none"}, "cp": {"time": 5}}.get(algorithm, {})
    result = cobotshop.solve(shop, algorithm=algorithm, threads=1, **usual | options)
    assert all(cobotshop.check(shop, plan) == [] for plan in result.elite)
    return result.plan


def at(start):
    return {"pin": {"start": start}}


def works_and_plan(seed):
    shop = cobotshop.generate("works", tasks=150, seed=seed).model_copy(update={"format": 2})
    return shop, plan_of(shop, "dispatch")


@settings(max_examples=40)
@given(staffed_shops(), st.data())
def test_lots_that_are_pinned_as_they_stand_are_kept(shop, data):
    plan = plan_of(shop, iterations=2)
    shop = pinned(shop, data.draw(pins_kept_by(plan)))
    assert cobotshop.check(shop, plan) == []
    assert plan_of(shop).makespan_bound <= plan.makespan
    assert plan_of(shop, start=plan, iterations=1).loss <= plan.loss * (1 + 1e-9)
    with suppress(NoPlanError):
        plan_of(shop, "dispatch")


@settings(max_examples=15)
@given(staffed_shops(tiny=True), st.data())
def test_cp_keeps_pins_and_its_optimum_is_no_worse_than_a_known_plan(shop, data):
    plan = plan_of(shop, iterations=2, objective="makespan")
    shop = pinned(shop, data.draw(pins_kept_by(plan)))
    found = plan_of(shop, "cp", objective="makespan", time=1)
    assert found.makespan_bound <= plan.makespan


@pytest.mark.parametrize("algorithm", ["memetic", "dispatch"])
@pytest.mark.parametrize("seed", range(3))
def test_lots_of_a_works_can_be_pinned_a_week_later(algorithm, seed):
    shop, plan = works_and_plan(seed)
    week, lots = 7 * 86_400 // shop.seconds_per_unit, {lot.order: lot for lot in plan.lots[20:120:35]}.values()
    pins = {(lot.order, lot.task): {"workstation": lot.workstation, "start": lot.start + week} for lot in lots}
    starts = {(lot.order, lot.task): lot.start for lot in plan_of(pinned(shop, pins), algorithm).lots}
    assert all(starts[key] == pytest.approx(pin["start"]) for key, pin in pins.items())


@pytest.mark.parametrize("seed", range(3))
def test_the_annealer_repairs_a_plan_that_misses_a_pin(seed):
    shop, plan = works_and_plan(seed)
    firsts = {order.id: order.tasks[0].id for order in shop.orders}
    releases = {order.id: order.release for order in shop.orders}
    lot = max((lot for lot in plan.lots if firsts[lot.order] == lot.task), key=lambda x: x.start - releases[x.order])
    alone = shop.model_copy(update={"orders": tuple(order for order in shop.orders if order.id == lot.order)})
    soonest = next(each.start for each in plan_of(alone, "dispatch").lots if each.task == lot.task)
    shop = pinned(shop, {(lot.order, lot.task): {"start": soonest}})
    engine = ShopEngine(shop, Objective.of("tardiness"), shop.cobots, start=plan)
    annealer, start = Annealer(engine.model, engine.model.rules), engine.start
    assert not annealer.list.individual(start.cobots, start.genes).feasible
    found = annealer.anneal(start.cobots, start.genes, (1, 0.1), SearchContext(moves=20_000))
    kept = float(annealer.list.clock.figures["loss"][0])
    assert annealer.list.time(start.cobots, found.last) == pytest.approx(kept)
    assert annealer.list.individual(start.cobots, found.best).feasible


MANNED = {"needs": [ANN]}
SHOPS = {
    "a lot waits for the slot": (staffed({"A": {}}, {}, [job("A", 1, **at(2))], [job("A", 4)], [job("A", 2)]), 7),
    "a lot waits for the worker": (
        staffed({"A": MANNED, "B": MANNED}, {"Ann": {}}, [job("A", 1, **at(2))], [job("B", 4)]),
        7,
    ),
    "a predecessor goes first": (
        staffed({"A": {}, "B": {}}, {}, [job("A", 1), job("B", 9)], [job("A", 3), job("B", 1, **at(3))]),
        13,
    ),
    "a predecessor is divided": (
        staffed({"A": {"capacity": 2}}, {}, [job("A", 2, amount=2), job("A", 1, **at(2))]),
        3,
    ),
    "steps": (staffed({"A": {"capacity": [[0, 2], [4, 1]]}}, {}, [job("A", 2, **at(3))], [job("A", 6)]), 11),
}


@pytest.mark.parametrize("algorithm", ["memetic", "dispatch", "cp"])
@pytest.mark.parametrize("name", SHOPS)
def test_small_shops_get_their_best_plan(name, algorithm):
    shop, least = SHOPS[name]
    assert plan_of(shop, algorithm, objective="makespan").makespan == least


@pytest.mark.parametrize("algorithm", ["memetic", "dispatch", "cp"])
def test_the_error_names_the_pins_where_no_plan_keeps_them(algorithm):
    shop = staffed({"A": MANNED, "B": MANNED}, {"Ann": {}}, [job("A", 3, **at(1))], [job("B", 3, **at(2))])
    with pytest.raises((NoPlanError, InputError), match="pinned starts"):
        plan_of(shop, algorithm)


def test_a_baseline_keeps_a_workstation_and_refuses_a_start():
    ways = {"options": [{"workstation": "A", "duration": 1}, {"workstation": "B", "duration": 5}]}
    assert plan_of(staffed({"A": {}, "B": {}}, {}, [ways | {"pin": {"workstation": "B"}}]), "letsa").makespan == 5
    with pytest.raises(InputError, match="letsa knows no pinned start"):
        plan_of(staffed({"A": {}}, {}, [job("A", 1, **at(2))]), "letsa")


def test_a_replay_starts_no_pinned_lot_early():
    shop = staffed(
        {"A": {"variation": {"distribution": "lognormal", "cv": 0.5}}}, {}, [job("A", 2), job("A", 1, **at(3))]
    )
    replayer = Replayer(shop, plan_of(shop, risk="mean"))
    starts = [replayer.lot_times(sample)[0].max() for sample in range(40)]
    assert min(starts) == 3 < max(starts)


def test_drawn_books_have_no_pins():
    books = draw_books(SHOPS["a lot waits for the slot"][0], 3, np.random.default_rng(0))
    assert not any(task.pin for book in books for order in book.orders for task in order.tasks)
