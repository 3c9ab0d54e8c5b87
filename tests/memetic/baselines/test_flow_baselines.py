"""The baselines for permutation shops."""

from itertools import islice

import numpy as np
import pytest

import cobotshop
from cobotshop.output.report.shop import answer
from cobotshop.output.summaries.shop import summary
from cobotshop.planning.importance import mean_penalty
from memetic.baselines.flow import grasp, neh
from memetic.baselines.flow.dispatching import sequence_by
from memetic.baselines.flow.timing import loss_of
from memetic.flow_front.archive import members
from memetic.flow_front.scenarios import draw_scenarios
from shopfloor.errors import InputError
from shopfloor.objective import Objective, parse_objective
from shopfloor.shop.flow import plan_of_sequence
from shopfloor.shop.flow_times import flow_times
from tests.support.flows import best_plan, flow_shop, random_flow_shop

EVERY_TERM = parse_objective("makespan=1,cost=0.5,tardiness=2,late_orders=7,flow_time=0.25")
MAKESPAN = Objective.of("makespan")


@pytest.mark.parametrize("seed", range(24))
def test_the_kernels_agree_with_the_timing_routine_and_with_each_other(seed):
    shop, sequence, free = random_flow_shop(seed, orders=7), np.random.default_rng(seed).permutation(7), np.zeros(3)
    expected = plan_of_sequence(shop, sequence, [2], EVERY_TERM).loss
    assert loss_of(flow_times(shop, [2], EVERY_TERM), sequence, free) == pytest.approx(expected)
    times = flow_times(shop, [2], MAKESPAN)
    assert neh.shortest_place(times, sequence, np.ones((8, 4)), free, free.copy()) == neh.best_place(
        times, sequence, free
    )


@pytest.mark.parametrize("algorithm", ["dispatch", "neh", "ga-sho", "grasp"])
@pytest.mark.parametrize(("seed", "objective"), [(1, "tardiness"), (2, "balanced"), (5, "flow_time then cost")])
def test_each_gives_a_valid_plan_that_repeats(algorithm, seed, objective):
    shop = random_flow_shop(seed, orders=6)
    plan, again = (cobotshop.solve(shop, algorithm=algorithm, objective=objective, iterations=5).plan for _ in range(2))
    assert cobotshop.check(shop, plan) == []
    assert (plan.lots, plan.run["progress"][-1][1]) == (again.lots, pytest.approx(plan.value))


@pytest.mark.parametrize("algorithm", ["dispatch", "neh", "ga-sho", "grasp"])
def test_one_order_on_one_workstation_is_enough(algorithm):
    assert cobotshop.solve(flow_shop([[3]]), algorithm=algorithm, iterations=2).plan.makespan == 3


@pytest.mark.parametrize("algorithm", ["ga-sho", "grasp"])
def test_the_searches_find_the_optimum_of_a_small_shop(algorithm):
    shop = flow_shop(np.random.default_rng(0).integers(1, 99, (5, 4)).tolist())
    assert cobotshop.solve(shop, algorithm=algorithm, iterations=30).plan.makespan == best_plan(shop, MAKESPAN).makespan


def test_a_shop_without_permutation_is_refused():
    with pytest.raises(InputError, match="Add --permutation"):
        cobotshop.solve(flow_shop([[1]], permutation=False), algorithm="neh")


def test_each_rule_picks_among_the_released_orders():
    builder = cobotshop.ShopBuilder(permutation=True).add_workstation("M")
    for name, release, due, weight, time in (
        ("A", 0, 9, 1, 5),
        ("B", 2, 8, 1, 4),
        ("C", 1, 99, 1, 1),
        ("D", 3, 9, 9, 3),
    ):
        builder.add_order(name, release=release, due=due, weight=weight).add_task(name, "T", options={"M": time})
    times = flow_times(builder.build(), [], MAKESPAN)
    sequences = {rule: "".join("ABCD"[k] for k in sequence_by(rule, times)) for rule in ("FIFO", "EDD", "SPT", "ATCS")}
    assert sequences == {"FIFO": "ACBD", "EDD": "ABDC", "SPT": "ACDB", "ATCS": "ADBC"}


def test_the_grasp_has_the_penalties_of_the_choice_by_importance():
    shop, rng = random_flow_shop(1, orders=8), np.random.default_rng(0)
    levels, sequence, figures = rng.integers(1, 6, (1, 8)), rng.permutation(8), np.zeros(3)
    scenarios = draw_scenarios(shop, flow_times(shop, [], MAKESPAN), 64, rng)
    grasp.simulate(scenarios, grasp.penalties_of(levels), sequence, figures)
    plan = plan_of_sequence(shop, sequence, [], MAKESPAN)
    ends = np.array([[max(lot.end for lot in plan.lots if lot.order == order.id) for order in shop.orders]])
    penalty = mean_penalty(levels[0], ends, np.array([order.due for order in shop.orders]))
    assert figures.tolist() == pytest.approx([plan.makespan, 0, penalty])


def test_no_member_of_the_grasps_archive_covers_another():
    shop = cobotshop.generate("flow", tasks=30, workstations=3)
    *_, (archive, _, _) = islice(grasp.archives(shop, flow_times(shop, [], EVERY_TERM), np.random.default_rng(0)), 20)
    sequences, figures = members(archive)
    assert figures.shape[0] > 3 < figures.shape[1]
    assert (figures[:, None] <= figures).all(axis=2).sum() == len(figures)
    assert (np.sort(sequences) == np.arange(10)).all()


def test_the_summary_and_the_report_name_the_sequence():
    result = cobotshop.solve(flow_shop([[5, 1], [1, 5]], permutation=False), algorithm="neh", permutation=True)
    assert ("Sequence", "J2, J1") in summary(result)[0]
    assert "in this sequence: J2, J1." in str(answer(result.shop, result.plan, None))
