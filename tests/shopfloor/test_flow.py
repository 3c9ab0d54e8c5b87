from dataclasses import replace

import pytest

import cobotshop
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.flow import flow_of, plan_of_sequence, sequence_of
from tests.support.flows import flow_shop, random_flow_shop

MAKESPAN = Objective.of("makespan")


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_of_a_sequence_passes_the_checker_and_gives_its_sequence_back(seed):
    shop = random_flow_shop(seed)
    sequence = list(range(len(shop.orders)))[::-1]
    plan = plan_of_sequence(shop, sequence, [1], Objective.of("flow_time"))
    assert cobotshop.check(shop, plan) == []
    assert plan_of_sequence(shop, sequence_of(shop, plan), [1], plan.objective) == plan


def overtaken():
    shop = flow_shop([[1, 1], [1, 1]], permutation=False)
    plan = plan_of_sequence(shop, [0, 1], [], MAKESPAN)
    lots = tuple(lot._replace(start=3, end=4) if (lot.order, lot.task) == ("J1", "T2") else lot for lot in plan.lots)
    return shop, replace(plan, lots=lots, makespan=4, value=4)


def test_overtaking_is_rejected_if_the_shop_the_option_or_the_run_says_so():
    shop, plan = overtaken()
    assert cobotshop.check(shop, plan) == []
    message = 'order "J2" overtakes order "J1": it follows it on "M1", but comes before it on "M2"'
    assert cobotshop.check(shop, plan, permutation=True) == [("permutation", message)]
    assert cobotshop.check(shop.with_permutation(), plan) == [("permutation", message)]
    assert cobotshop.check(shop, replace(plan, run={"options": {"permutation": True}})) == [("permutation", message)]


@pytest.mark.parametrize("sequence", [[0, 1], [1, 0]])
def test_lots_of_no_length_may_tie(sequence):
    shop = flow_shop([[0, 2], [0, 3]])
    assert cobotshop.check(shop, plan_of_sequence(shop, sequence, [], MAKESPAN)) == []


def two_orders(station=None, task=None, second="AB"):
    builder = ShopBuilder(format=2, permutation=True).add_resource("W")
    builder.add_workstation("A", **(station or {})).add_workstation("B").add_workstation("C")
    for order, route in (("X", "AB"), ("Y", second)):
        builder.add_order(order).add_task(order, "1", options={route[0]: 1})
        builder.add_task(order, "2", **{"options": {route[1]: 1}} | (task or {}))
    return builder.build()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"second": "BA"}, 'order "X" goes "A" > "B", but order "Y" goes "B" > "A"'),
        ({"task": {"options": {"B": 1, "C": 1}}}, "alternatives"),
        ({"task": {"options": {"A": 1}}}, "second visits"),
        ({"station": {"capacity": 2}}, "several slots"),
        ({"station": {"capacity": "unlimited"}}, "several slots"),
        ({"task": {"split": True}}, "divided lots"),
        ({"task": {"needs": [{"resource": "W"}]}}, "resources"),
        ({"task": {"after": []}}, "assembly graphs"),
        ({"station": {"downtime": [[1, 2]]}}, "downtime or shifts"),
        ({"task": {"wait": 1}}, "no wait"),
    ],
)
def test_what_is_no_permutation_shop_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        cobotshop.solve(two_orders(**changes), iterations=1)


def test_the_route_follows_the_links_and_not_the_listing():
    builder = ShopBuilder().add_workstation("A").add_workstation("B").add_order("X")
    builder.add_task("X", "late", options={"A": 1}, after=["early"]).add_task("X", "early", options={"B": 1}, after=[])
    flow = flow_of(builder.build())
    assert (flow.route.tolist(), flow.options.tolist()) == ([1, 0], [[1, 0]])


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx"])
@pytest.mark.parametrize("format", [1, 2])
def test_files_keep_the_field(tmp_path, name, format):
    cobotshop.write(flow_shop([[1, 2]], format=format), tmp_path / name)
    assert cobotshop.read(tmp_path / name).permutation


def test_an_algorithm_without_the_rule_and_replan_refuse_it():
    shop, plan = overtaken()
    with pytest.raises(InputError, match="ga knows no permutation"):
        cobotshop.solve(shop, algorithm="ga", permutation=True)
    with pytest.raises(InputError, match="permutation: replan"):
        cobotshop.replan(shop, replace(plan, run={"options": {"permutation": True}}), at=1)
    with pytest.raises(InputError, match="permutation"):
        cobotshop.solve(cobotshop.generate("line"), permutation=True)
