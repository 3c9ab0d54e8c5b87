"""A shop that is planned, exported and read back keeps its routings and working times."""

import networkx as nx
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from eventlogs import columns
from eventlogs.inference import Rules, infer_shop
from eventlogs.plans import plans_to_log
from eventlogs.reading import read_log
from eventlogs.xes import write_xes
from shopfloor.shop.shop import Shop
from tests.eventlogs.scheduling import list_schedule, shop_of
from tests.support.strategies import shops

# Twice running on one workstation, then two tasks side by side, and a join.
FORK = shop_of(
    {"1001": [("M", 91), ("M", 13), ("N", 50), ("P", 20, {"after": ["T2"]}), ("M", 7, {"after": ["T3", "T4"]})]}
)


def with_one_slot(shop, unit):
    fields = shop.model_dump()
    stations = [{**station, "capacity": 1} for station in fields["workstations"]]
    return Shop(**{**fields, "workstations": stations, "time_unit": unit})


def work(plan):
    return {(lot.order, lot.task): (lot.workstation, lot.end - lot.start) for lot in plan.lots}


def precedence(order):
    return nx.transitive_closure_dag(nx.DiGraph(order.predecessors()))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(shop=shops(), unit=st.sampled_from(["s", "min", "h", "d"]), seed=st.integers(0, 9), cobots=st.integers(0, 2))
@example(shop=FORK, unit="min", seed=0, cobots=1)
def test_routings_and_working_times_survive(tmp_path_factory, shop, unit, seed, cobots):
    shop = with_one_slot(shop, unit)
    places = [station.id for station in shop.workstations if station.cobot == "allowed"][:cobots]
    plan = list_schedule(shop, seed=seed, cobots=places)
    path = tmp_path_factory.mktemp("plan") / "best.xes"
    write_xes(plans_to_log(shop, [plan]), path)

    back, findings = infer_shop(read_log(path).log, Rules())

    assert not findings.left_out
    assert work(list_schedule(back)) == work(plan)
    assert {station.capacity for station in back.workstations} == {1}
    assert back.time_unit == unit or plan.makespan == min(lot.start for lot in plan.lots)
    orders = {order.id: order for order in back.orders}
    for order in shop.orders:
        assert orders[order.id].release == order.release
        if all(task.after is None for task in order.tasks):
            assert orders[order.id].predecessors() == order.predecessors()
        # No timestamp tells which of two tasks came first if both take no time.
        instant = {task.id for task in order.tasks if work(plan)[order.id, task.id][1] == 0}
        lost = precedence(order).edges - precedence(orders[order.id]).edges
        assert all(set(link) <= instant for link in lost)


@pytest.mark.parametrize(("unit", "resolution"), [("s", None), ("min", 0.001), ("h", None), ("d", None)])
def test_decimal_times_survive_with_cobots(unit, resolution):
    routes = {order: [("M", 0.1234567 * n), ("N", 0.1 * n), ("M", 1 / n)] for n, order in enumerate("ABCDEFG", 1)}
    shop = shop_of(routes, format=2, time_unit=unit, resolution=resolution)
    plan = list_schedule(shop, cobots=["M"])
    back, _ = infer_shop(plans_to_log(shop, [plan]), Rules())
    assert (back.time_unit, back.grid) == (unit, shop.grid)
    assert sorted(list_schedule(back).lots) == sorted(plan.lots)


def test_a_fork_and_its_cobot_come_back():
    back, _ = infer_shop(plans_to_log(FORK, [list_schedule(FORK, cobots=["M"])]), Rules())
    assert set(precedence(back.orders[0]).edges) == set(precedence(FORK.orders[0]).edges)
    assert {each.id: each.cobot for each in back.workstations} == {"M": "fixed", "N": "allowed", "P": "allowed"}


def test_independent_tasks_stay_free_though_they_ran_in_turn():
    shop = shop_of({"A": [("M", 5), ("M", 6, {"after": []})]})
    back, _ = infer_shop(plans_to_log(shop, [list_schedule(shop)]), Rules())
    assert back.orders[0].predecessors() == {"T1": (), "T2": ()}


def test_of_several_plans_the_first_is_taken():
    plans = [list_schedule(FORK, cobots=["N"]), list_schedule(FORK)]
    back, findings = infer_shop(plans_to_log(FORK, plans), Rules())
    assert work(list_schedule(back)) == work(plans[0])
    assert findings.left_out == {"part of another plan": (6, 7, 8, 9, 10)}


def test_timestamps_that_were_changed_outrank_the_plan():
    shop = shop_of({"A": [("M", 5), ("N", 6)]})
    log = plans_to_log(shop, [list_schedule(shop)])
    log.loc[1, columns.END] += pd.Timedelta(seconds=10)
    assert [task.duration for task in infer_shop(log, Rules())[0].orders[0].tasks] == [0.0833, 0.2667]  # 5 s and 16 s
