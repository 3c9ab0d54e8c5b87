"""The search and the checker, on shops with workers, tools, waits, capacity in steps and cobots that tend."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop import ShopBuilder
from memetic.engine import SearchContext
from memetic.shop.engine import ShopEngine
from memetic.shop.general.annealing.annealer import Annealer
from shopfloor.objective import Objective
from shopfloor.shop.table import tabulate
from tests.support.general_strategies import staffed_shops

OBJECTIVES = st.sampled_from([None, "makespan", "cost=1,flow_time=1"])
DAY = [{"days": "Mon-Sun", "from": "06:00", "to": "14:00"}]


def plan_of(shop, **options):
    result = cobotshop.solve(shop, **{"iterations": 12, "threads": 1, "guide": "none"} | options)
    assert all(cobotshop.check(shop, plan) == [] for plan in result.elite)
    return result.plan


def two_lathes(**first):
    """One operator serves two lathes on a day shift, and each has 1 h of setup and 10 h of run."""
    builder = ShopBuilder(format=2, time_unit="h", start="2030-01-07T06:00")
    builder.add_resource("Ann", groups=["Turning"], shifts=DAY, cost_factor=2)
    for name, fields in (("L1", first), ("L2", {"cobot": "never"})):
        builder.add_workstation(name, shifts=DAY, needs=[{"group": "Turning"}], cost_factor=0, **fields)
        builder.add_order(name).add_task(name, "Turn", options={name: 10}, setup=1, pausable=True)
    return builder.build()


@settings(max_examples=50)
@given(staffed_shops(), OBJECTIVES)
def test_plans_keep_every_rule_and_can_be_resumed(shop, objective):
    plan = plan_of(shop, objective=objective, iterations=5)
    assert plan_of(shop, objective=objective, start=plan, iterations=1).loss <= plan.loss * (1 + 1e-9)


@settings(max_examples=25)
@given(
    staffed_shops().filter(
        lambda shop: not any(type(each.capacity) is tuple for each in (*shop.workstations, *shop.resources))
    )
)
def test_the_loss_kept_move_by_move_is_that_of_timing_the_whole_plan(shop):
    engine = ShopEngine(shop, Objective.of("weighted", {"flow_time": 1, "cost": 1, "makespan": 1}), shop.cobots)
    start = engine.seed(0, SearchContext(moves=1))
    if engine.model.dispatched and start.feasible:
        annealer = Annealer(engine.model, engine.model.rules)
        found = annealer.anneal(start.cobots, start.genes, (30, 1), SearchContext(moves=3000))
        kept = float(annealer.list.clock.figures["loss"][0])
        assert annealer.list.time(start.cobots, found.last) == pytest.approx(kept)
        assert annealer.list.time(start.cobots, found.best) == pytest.approx(found.loss)


@pytest.mark.parametrize("algorithm", ["memetic", "dispatch"])
def test_one_operator_runs_one_machine_at_a_time(algorithm):
    plan = plan_of(two_lathes(), objective="makespan", algorithm=algorithm)
    assert (plan.makespan, plan.cost) == (54, 44)
    assert [(lot.resources, lot.setup_end - lot.start) for lot in plan.lots] == [(("Ann",), 1)] * 2


def test_a_cobot_that_tends_frees_the_operator_and_runs_into_the_night():
    night = [{"days": "Mon-Sun", "from": "14:00", "to": "06:00"}]
    plan = plan_of(
        two_lathes(cobot_tends=True, cobot_shifts=night, cobot_setup_factor=1), objective="makespan", cobots=1
    )
    assert [(lot.workstation, lot.start, lot.setup_end, lot.end) for lot in plan.lots] == [
        ("L1", 0, 1, 8),
        ("L2", 1, 2, 28),
    ]
    assert plan.cost == 2 * (1 + 11)


def test_a_cobot_that_only_slows_the_work_is_left_out():
    assert plan_of(two_lathes(cobot_factor=3, cobot_setup_factor=0.9), cobots=1, iterations=40).cobots == ()


def test_a_lot_may_pass_from_one_step_of_a_capacity_to_the_next_while_another_does():
    builder = ShopBuilder(format=2).add_workstation("Oven", capacity=[[0, 1], [4, 2], [6, 1]]).add_workstation("Bench")
    for name in "AB":
        builder.add_order(name).add_task(name, "Bake", options={"Oven": 6})
        builder.add_task(name, "Pack", options={"Bench": 1}, wait=2.5)
    assert plan_of(builder.build()).makespan == 13.5


def test_a_step_between_two_ticks_leaves_the_fewer_units():
    builder = ShopBuilder(format=2, resolution=1).add_workstation("A", capacity=[[0, 1], [5.5, 3], [8.5, 2]])
    shop = builder.add_order("O").add_task("O", "T", options={"A": 1}).build()
    assert tabulate(shop).steps == {0: ((0, 1), (6, 3), (8, 2))}


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"resources": ()}, "needs"),
        ({"resources": ("Bob",)}, "needs"),
        ({"start": 0, "setup_end": 1, "end": 27}, "capacity"),
        ({"setup_end": 30}, "setup_end"),
        ({"end": 38}, "working time"),
    ],
)
def test_the_checker_names_what_a_lot_breaks(change, rule):
    shop = two_lathes()
    plan = plan_of(shop, objective="makespan")
    broken = replace(plan, lots=(plan.lots[0], plan.lots[1]._replace(**change)))
    assert rule in [violation.rule for violation in cobotshop.check(shop, broken)]


def test_the_checker_holds_a_plan_to_waits_steps_and_the_workers_hours():
    def rules(**fields):
        builder = ShopBuilder(format=2).add_workstation("A", capacity=fields.get("capacity", 2))
        builder.add_resource("Ann", downtime=fields.get("absent"))
        builder.add_order("O").add_task("O", "T", options={"A": 2}, needs=[{"resource": "Ann"}])
        builder.add_task("O", "U", options={"A": 2}, wait=fields.get("wait"))
        return builder.build()

    plan = plan_of(rules())
    for fields, rule in (
        ({"wait": 0.01}, "wait"),
        ({"capacity": [[0, 1], [3, 0], [9, 1]]}, "capacity"),
        ({"absent": [[1, 2]]}, "downtime"),
    ):
        assert [violation.rule for violation in cobotshop.check(rules(**fields), plan)] == [rule]
