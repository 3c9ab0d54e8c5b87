"""The replay of a plan: without variation, against closed forms, and under every rule."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from memetic.shop.general.replay import Replayer, is_uncertain, replay, with_variation
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import held_spans, lot_work
from tests.support.general_strategies import general_shops, staffed_shops, tiny_general_shops
from tests.support.staffed import ANN, CREW, OPTIMA, hours, job, staffed
from tests.support.strategies import shops

SAMPLES = 100_000


def plan_of(shop, **options):
    return cobotshop.solve(shop, **{"iterations": 3, "threads": 1, "guide": "none"} | options).plan


def ends_of(shop, variation=None):
    return replay(with_variation(shop, variation), plan_of(shop), SAMPLES, seed=1).makespan


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 4 * values.std() / math.sqrt(len(values))


def assert_own_times(shop, plan):
    start, _, end = Replayer(shop, plan).lot_times(0)
    assert list(zip(start, end, strict=True)) == [(lot.start, lot.end) for lot in plan.lots]
    replayed = replay(shop, plan, 2)
    assert replayed.cost == pytest.approx(plan.cost)
    assert replayed.values(plan.objective) == pytest.approx(plan.value)
    assert replayed.losses(plan.objective) == pytest.approx(replace(plan, shift=0).loss)
    assert not replayed.paused.any()
    assert not replayed.stranded.any()


@settings(max_examples=60)
@given(st.one_of(staffed_shops(), general_shops(), shops()), st.sampled_from([None, "cost=1,flow_time=1"]))
def test_without_variation_it_gives_the_plans_own_times(shop, objective):
    assert_own_times(shop, plan_of(shop, objective=objective))


@settings(max_examples=10)
@given(st.one_of(staffed_shops(tiny=True), tiny_general_shops()))
def test_so_it_does_for_plans_of_the_exact_solver(shop):
    pytest.importorskip("ortools")
    assert_own_times(shop, cobotshop.solve(shop, algorithm="cp", time=1, threads=1).plan)


@pytest.mark.parametrize("name", OPTIMA)
def test_so_it_does_for_each_rule_of_resources(name):
    shop, cobots, _ = OPTIMA[name]
    assert_own_times(shop, plan_of(shop, cobots=cobots))


@settings(max_examples=15)
@given(staffed_shops())
def test_drawn_times_keep_precedence_hours_and_every_capacity(shop):
    plan, table, grid = plan_of(shop, iterations=1), tabulate(shop), shop.grid
    failing = [each.model_copy(update={"breakdowns": {"mtbf": 200, "mttr": 5}}) for each in shop.workstations]
    replayer = Replayer(with_variation(shop.model_copy(update={"workstations": failing}), 0.5), plan)
    start, middle, end = replayer.lot_times(3) / float(grid.step)
    task = np.array([table.task_numbers()[lot.order, lot.task] for lot in plan.lots])
    station = np.array([table.workstation_ids.index(lot.workstation) for lot in plan.lots])
    for number, own in enumerate(task):
        before = end[np.isin(task, table.predecessors(own))] + table.wait[own]
        assert start[number] >= before.max(initial=table.release[own]) - 1e-6
        if end[number] > start[number]:
            tick = int(start[number] + 1e-6)
            assert table.run_calendars[station[number]].working(tick, tick + 1)

    def assert_room(spans, steps):
        for moment in [begin for begin, _ in spans] + [time for time, _ in steps]:
            units = [units for time, units in steps if time <= moment + 1e-6][-1]
            assert sum(begin <= moment + 1e-6 < until for begin, until in spans) <= units

    for number in np.flatnonzero(table.slots):
        spans = list(zip(start[station == number], end[station == number], strict=True))
        assert_room(spans, table.steps.get(number, [(0, table.slots[number])]))
    held, pools = held_spans(shop, plan, lot_work(shop, plan)), table.resources
    for number, name in enumerate(pools.ids):
        spans = [(start[h.lot], (middle if h.setup_only else end)[h.lot]) for h in held if h.resource == name]
        if not replayer.run(4).stranded.any():
            assert_room(spans, pools.steps.get(number, [(0, pools.units[number])]))


def test_lots_without_a_length_may_be_listed_before_their_predecessors():
    shop = staffed({"A": {}, "B": {}, "C": {}}, {}, [job("A", 2), job("B", 0), job("C", 0)])
    plan = plan_of(shop)
    assert_own_times(shop, replace(plan, lots=plan.lots[::-1]))


def test_a_chain_is_a_sum_of_normals():
    ends = ends_of(staffed({"A": {}}, {}, [job("A", 30), job("A", 40)]), "normal:0.1")
    assert_mean(ends, 70)
    assert ends.std() == pytest.approx(5, rel=0.01)


def test_parallel_orders_are_a_maximum_of_normals():
    ends = ends_of(staffed({"A": {}, "B": {}}, {}, [job("A", 50)], [job("B", 50)]), "normal:0.1")
    assert_mean(ends, 50 + 5 / math.sqrt(math.pi))


def test_a_normal_draw_below_zero_is_drawn_again():
    normal = NormalDist()
    assert_mean(ends_of(staffed({"A": {}}, {}, [job("A", 1)]), "normal:1"), 1 + normal.pdf(1) / normal.cdf(1))


def test_whole_ticks_do_not_bias_a_lognormal_quantile_or_a_uniform_range():
    shop = Shop(workstations=[{"id": "A"}], orders=[{"id": "J", "tasks": [{"id": "T", **job("A", 1)}]}])
    sigma, ends = math.sqrt(math.log(1.25)), ends_of(shop, "0.5")
    assert_mean(ends, 1)
    assert np.quantile(ends, 0.9) == pytest.approx(math.exp(sigma * (NormalDist().inv_cdf(0.9) - sigma / 2)), rel=0.01)
    ends = ends_of(shop, "uniform:10%")
    assert (ends.min(), ends.max()) == pytest.approx((1 - 0.1 * math.sqrt(3), 1 + 0.1 * math.sqrt(3)), abs=1e-4)


def test_breakdowns_add_a_compound_poisson_time_and_no_cost():
    shop = staffed({"A": {"breakdowns": {"mtbf": 10, "mttr": 2}}}, {}, [job("A", 25, setup=5)])
    replayed = replay(shop, plan_of(shop), SAMPLES)
    assert_mean(replayed.makespan, 30 * (1 + 2 / 10))
    assert_mean(replayed.makespan == 30, math.exp(-3))
    assert replayed.makespan.var() == pytest.approx(3 * 2 * 2**2, rel=0.03)
    assert replayed.failures / SAMPLES == pytest.approx([3], rel=0.01)
    assert (replayed.cost == 30).all()


def test_a_repair_goes_on_while_the_worker_is_away():
    failing = {"breakdowns": {"mtbf": 1, "mttr": 0.5}, "needs": [ANN]}
    ends = ends_of(staffed({"A": failing}, {"Ann": hours(6, 8)}, [job("A", 2)]))
    assert ((ends <= 2) | (ends > 24)).all()
    assert ends[ends < 48].max() <= 26


def test_a_lot_that_outgrows_every_window_pauses_and_is_counted():
    shop = staffed({"A": hours(6, 14)}, {}, [job("A", 8)])
    replayed = replay(with_variation(shop, "uniform:0.1"), plan_of(shop), 2000)
    assert replayed.paused.tolist() == [np.count_nonzero(replayed.makespan > 24)]
    assert replayed.paused[0] == pytest.approx(1000, abs=100)
    assert replayed.makespan.max() < 26


def test_a_lot_whose_crew_has_shrunk_for_good_is_counted_as_stranded():
    shop = staffed({"A": {}}, {"Ann": {"capacity": [[0, 2], [4, 1]]}}, [job("A", 4, needs=[CREW, CREW])])
    replayed = replay(with_variation(shop, 0.2), plan_of(shop), 100)
    assert replayed.stranded[0] == np.count_nonzero(replayed.makespan > 4) > 0


def test_the_most_specific_variation_counts_and_a_supplier_keeps_its_word():
    stations = {"A": {}, "B": {"variation": {"cv": 0.2}}, "C": {"outside": True}}
    orders = [job("A", 9)], [job("B", 9)], [job("C", 9)], [job("C", 9, variation={"cv": 0.3})]
    shop = with_variation(staffed(stations, {}, *orders), 0.1)
    assert replay(shop, plan_of(shop), SAMPLES).order_ends.std(axis=0) / 9 == pytest.approx(
        [0.1, 0.2, 0, 0.3], rel=0.02
    )


def test_lots_on_an_unlimited_workstation_do_not_wait_for_each_other():
    shop = staffed(
        {"A": {}, "C": {"outside": True}}, {}, [job("C", 4, variation={"cv": 1})], [job("A", 5), job("C", 1)]
    )
    assert (replay(shop, plan_of(shop), 100).order_ends[:, 1] == 6).all()


def test_plans_see_the_same_numbers_whatever_the_threads():
    shop = with_variation(staffed({"A": {}}, {}, [job("A", 3)], [job("A", 5)]), 0.3)
    plan = plan_of(shop)
    first, second = sorted(plan.lots, key=lambda lot: lot.start)
    length = second.end - second.start
    turned = replace(plan, lots=(second._replace(start=0, end=length), first._replace(start=length, end=8)))
    one = replay(shop, plan, 101, seed=7)
    assert (one.order_ends == replay(shop, plan, 101, seed=7, threads=3).order_ends).all()
    assert (one.makespan == replay(shop, turned, 101, seed=7).makespan).all()
    assert not np.isin(one.makespan, replay(shop, plan, 101, seed=8).makespan).any()


def test_a_replan_keeps_its_past_and_nothing_else_starts_before_it():
    shop = staffed({"A": {}, "B": {}}, {}, [job("A", 2), job("A", 2), job("A", 2)])
    more = staffed({"A": {}, "B": {}}, {}, [job("A", 2), job("A", 2), job("A", 2)], [job("B", 1)])
    plan = cobotshop.replan(more, plan_of(shop), at=3, iterations=2, threads=1).plan
    assert_own_times(more, plan)
    start, _, end = Replayer(with_variation(more, 0.5), plan).lot_times(0)
    for lot, begin, until in zip(plan.lots, start, end, strict=True):
        assert begin == lot.start
        assert (until == lot.end) == (lot.start < 3)


def test_a_shop_of_format_1_keeps_its_arithmetic_and_its_file_under_a_variation():
    tasks = [{"id": "T", **job("A", 3), "amount": 10}]
    shop = Shop(cobots=1, workstations=[{"id": "A"}], orders=[{"id": "J", "tasks": tasks}])
    varied = with_variation(shop, "lognormal:0.3").with_split()
    assert (is_uncertain(shop), is_uncertain(varied)) == (False, True)
    assert "variation" not in varied.model_dump(exclude_unset=True)
    assert_mean(replay(varied, plan_of(varied), SAMPLES).values(Objective.of("makespan")), 20)


@pytest.mark.parametrize("text", ["", "wide", "gamma:0.3", "-1", "uniform:0.9", "nan", "30"])
def test_a_variation_that_cannot_be_used_is_refused(text):
    with pytest.raises(InputError, match="variation"):
        with_variation(OPTIMA["a wait"][0], text)


@pytest.mark.parametrize("breakdowns", [{"mtbf": 1e-6, "mttr": 1}, {"mtbf": 1, "mttr": 1e9}])
def test_breakdowns_in_the_wrong_unit_are_refused(breakdowns):
    plan = plan_of(staffed({"A": {}}, {}, [job("A", 3)]))
    with pytest.raises(InputError, match="the shop's unit"):
        replay(staffed({"A": {"breakdowns": breakdowns}}, {}, [job("A", 3)]), plan, 1)
