"""`cp` with decimal times, batches, holidays and daylight saving."""

from fractions import Fraction
from itertools import product

import pytest

from cobotshop.exact.scaling import scale
from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, flow_time_bound, makespan_bound, tardiness_bound
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import with_order_figures
from tests.cobotshop.exact.test_cp import assert_holds_its_hint, solve
from tests.cobotshop.exact.test_cp_exhaustive import assert_proves_the_optimum
from tests.support.decimal_shops import decimal_shop

WEIGHTS = [{"makespan": 1}, {"cost": 1}, {"makespan": 2, "cost": 1}, {"tardiness": 1}, {"flow_time": 1, "cost": 3}]


def objective_for(seed):
    return Objective.of("weighted", WEIGHTS[seed % len(WEIGHTS)])


def press(tasks, orders=None, station=(), **shop):
    orders = [
        {"id": f"J{n}", "tasks": [{"id": "T", "group": "G", **task}], **order}
        for n, (task, order) in enumerate(zip(tasks, orders or [{}] * len(tasks), strict=True))
    ]
    stations = [{"id": "Press", "group": "G", **dict(station)}]
    return Shop(format=2, workstations=stations, orders=orders, **{"time_unit": "min"} | shop)


@pytest.mark.parametrize("general", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_proves_the_optimum_in_any_resolution_and_never_beats_a_bound(seed, general):
    shop, objective = decimal_shop(seed, general=general), objective_for(seed)
    loss = assert_proves_the_optimum(shop, objective).loss
    fine = decimal_shop(seed, general=general, tick="0.01")
    plan, _ = solve(fine, fine.cobots, objective, threads=1)
    assert (plan.format, plan.loss) == (2, pytest.approx(loss / 100))
    plan = with_order_figures(fine, plan)
    figures = plan.makespan, plan.cost, plan.tardiness, plan.flow_time
    for figure, bound in zip(figures, (makespan_bound, cost_bound, tardiness_bound, flow_time_bound), strict=True):
        assert bound(fine, fine.cobots) <= figure + 1e-12


@pytest.mark.parametrize("general", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_a_start_plan_gives_a_complete_hint_that_is_no_worse(seed, general):
    from cobotshop.exact.shop.canonical import canonical
    from cobotshop.exact.shop.general.model import GeneralModel
    from cobotshop.exact.shop.general.problem import GeneralProblem
    from cobotshop.exact.shop.model import ShopModel
    from cobotshop.exact.shop.problem import Problem
    from cobotshop.exact.shop.schedule import from_plan
    from tests.shopfloor.test_bounds_with_rules import random_plans

    shop, objective = decimal_shop(seed, general=general, tick="0.1"), objective_for(seed)
    for start in random_plans(shop, 3):
        problem = (GeneralProblem if general else Problem)(shop, objective, shop.cobots, start)
        hint = canonical(problem, from_plan(problem, start))
        assert hint.loss(problem) <= from_plan(problem, start).loss(problem)
        assert_holds_its_hint(shop, (GeneralModel if general else ShopModel)(problem, hint))


@pytest.mark.parametrize("rule", [{}, {"min_lot": 2}])
def test_lots_that_start_together_fill_their_batches(rule):
    shop = press([{"duration": 1.5, "setup": 2, "amount": 10, "batch": 4, **rule}], station={"capacity": "unlimited"})
    plan, outcome = solve(shop, 0, "makespan=10,cost=1")
    assert (len(plan.lots), plan.makespan, plan.cost, outcome.stopped_by) == (3, 3.5, 10.5, "bound")


@pytest.mark.parametrize(("cobots", "step"), [(0, 1), (1, Fraction(1, 10))])
def test_whole_times_are_counted_in_long_ticks(cobots, step):
    from cobotshop.exact.shop.coarse import coarse_table

    shop = press([{"duration": 3}, {"duration": 0.125, "amount": 16}], station={"downtime": [(4, 9)]})
    assert coarse_table(shop, cobots, None).grid.step == step
    assert solve(shop, cobots)[0].makespan == (3.5 if cobots else 11)


def test_holidays_and_daylight_saving_move_the_shifts():
    from cobotshop.exact.shop.general.problem import GeneralProblem

    shifts = {"shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "12:00"}]}
    dates = {"start": "2027-03-26T06:00", "timezone": "Europe/Vienna", "holidays": ["2027-03-29"], "time_unit": "h"}
    shop = press([{"duration": 5.5, "pausable": True}, {"duration": 2.25}], [{}, {"due": 2}], shifts, **dates)
    plan, outcome = solve(shop, 0, "tardiness=100,makespan=1")
    assert (plan.tardiness, plan.makespan, outcome.stopped_by) == (0.25, 4 * 24 - 1 + 1.75, "bound")
    problem = GeneralProblem(shop, Objective.of("tardiness"), 0)
    assert problem.table.grid.time(problem.latest_end()) < 4 * 168


def test_a_weight_that_outranks_the_others_leaves_them_their_effect():
    tasks = [{"duration": 700.01, "setup": 50, "family": family} for family in "ABAB"]
    shop = press(tasks, [{"due": 0.5}, {}, {}, {}])
    start, _ = solve(shop, 0, "tardiness")
    goal = Objective.of("weighted", {"tardiness": 1e18, "makespan": 1})
    plan, outcome = solve(shop, 0, goal, start=start)
    assert (plan.tardiness, plan.makespan, outcome.stopped_by) == (749.51, 2900.04, "bound")


def test_lowered_weights_keep_the_order_and_give_true_bounds():
    weights = [Fraction(10**30), Fraction(25 * 10**29), Fraction(1, 3), Fraction(2)]
    scaling = scale(weights, [3] * 4)
    for values in product(range(4), repeat=4):
        scaled, loss = (
            sum(w * v for w, v in zip(each, values, strict=True)) for each in (scaling.coefficients, weights)
        )
        assert scaling.loss_bound(scaled) == loss
        assert scaling.loss_bound(scaled - 1) < loss
