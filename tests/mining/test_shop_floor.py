"""Branches, split lots, downtime and due dates, from a plan through its log to knowledge and pictures."""

from dataclasses import replace

import pandas as pd
import pm4py
import pytest

import cobotshop
from eventlogs import columns
from eventlogs.plans import plans_to_log
from eventlogs.reading import read_log
from eventlogs.xes import write_xes
from mining.critical import critical_lots
from mining.events import encode
from mining.guides import MinedGuide
from mining.knowledge import mine
from mining.pictures import draw_pictures
from mining.pictures.families import model_of_families
from mining.pictures.performance import _moves
from mining.pictures.summary import summarise_log
from mining.pictures.trees import PARALLEL, SEQUENCE
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import tardiness
from tests.eventlogs.scheduling import MAKESPAN, list_schedule, shop_of


def assembly(parts=3):
    """One order: in each part Saw and Mill feed Weld, and all parts feed Pack."""
    route = []
    for first in range(1, 3 * parts, 3):
        route += [("Saw", 4, {"after": []}), ("Mill", 7, {"after": []})]
        route.append(("Weld", 2, {"after": [f"T{first}", f"T{first + 1}"]}))
    shop = shop_of({"A": [*route, ("Pack", 1, {"after": [f"T{3 * part + 3}" for part in range(parts)]})]})
    return shop, list_schedule(shop)


def plan_of(*lots, cost):
    makespan = max(lot[-1] for lot in lots)
    lots = tuple(Lot(*lot) for lot in lots)
    return Plan(cobots=(), lots=lots, objective=MAKESPAN, value=makespan, makespan=makespan, cost=cost)


def paused(**fields):
    """A's first task rests from 10 to 30. Its second ends as Mill goes down, and B follows when that is over."""
    shop = shop_of(
        {"A": [("Saw", 20, {"pausable": True}), ("Mill", 5)], "B": [("Mill", 50)]},
        {"Saw": {"downtime": [[10, 30]]}, "Mill": {"downtime": [[45, 60]]}},
        **fields,
    )
    lots = ("A", "T1", "Saw", 0, 1, 0, 40), ("A", "T2", "Mill", 0, 1, 40, 45), ("B", "T1", "Mill", 0, 1, 60, 110)
    return shop, plan_of(*lots, cost=75)


def critical(log):
    events = encode(log)
    return {
        (row[columns.ORDER], row[columns.TASK]) for _, row in log.iloc[events.row[critical_lots(events)]].iterrows()
    }


def test_a_chain_gets_no_further_columns_even_if_written_with_needless_links():
    shop = shop_of({"A": [("Saw", 1), ("Mill", 1), ("Pack", 1, {"after": ["T1", "T2"]})]})
    log = plans_to_log(shop, [list_schedule(shop)])
    assert not {columns.AFTER, columns.WORKING, columns.AVAILABLE, columns.LATE} & set(log)


def test_sub_assemblies_are_a_parallel_pattern_counted_within_the_trace():
    shop, plan = assembly()
    models = mine(plans_to_log(shop, [plan])).local_process_models
    best = models[0]
    assert (best.frequency, best.confidence) == (3, 1)
    assert str(best) in ("(Mill alongside Saw) → Weld", "(Saw alongside Mill) → Weld")
    assert pm4py.parse_process_tree(best.tree).children[0].operator.value == "+"


def test_independent_branches_get_no_arrow_and_wait_on_their_own():
    shop, plan = assembly()
    log = plans_to_log(shop, [plan])
    summary = summarise_log(log)
    moves = {(summary.names[a], summary.names[b]) for a, b, *_ in _moves(summary).itertuples(index=False) if a >= 0}
    assert moves == {("Saw", "Weld"), ("Mill", "Weld"), ("Weld", "Pack")}
    waits = {each.workstation: each.total_waiting for each in mine(log).bottlenecks}
    assert waits == {"Saw": 4 + 8, "Mill": 7 + 14, "Weld": 0, "Pack": 0}
    assert critical(log) == {("A", task) for task in ("T2", "T5", "T8", "T9", "T10")}


@pytest.mark.parametrize(("parts", "gateways"), [(1, 2), (3, 8)])
def test_bpmn_has_a_pair_of_parallel_gateways_for_each_join(parts, gateways):
    shop, plan = assembly(parts)
    log = plans_to_log(shop, [plan])
    bpmn = draw_pictures(log, mine(log)).bpmn
    assert (bpmn.count("<parallelGateway"), bpmn.count("<exclusiveGateway")) == (gateways, 0)


def test_crossing_branches_are_drawn_with_a_note():
    shop = shop_of(
        {"A": [("a", 1), ("b", 1, {"after": []}), ("c", 1, {"after": ["T1", "T2"]}), ("d", 1, {"after": ["T2"]})]}
    )
    model = model_of_families(summarise_log(plans_to_log(shop, [list_schedule(shop)])))
    assert len(model.tree.activities) == 4
    assert "cross" in model.notes[0]


def test_lots_on_several_workstations_are_parallel():
    tasks = [
        {"id": "Cut", "group": "Saws", "duration": 1, "amount": 9, "split": True},
        {"id": "Box", "group": "P", "duration": 1},
    ]
    stations = [{"id": "Saw1", "group": "Saws"}, {"id": "Saw2", "group": "Saws"}, {"id": "Pack", "group": "P"}]
    shop = Shop.model_validate({"workstations": stations, "orders": [{"id": "A", "tasks": tasks}]})
    lots = ("A", "Cut", "Saw1", 0, 4, 0, 4), ("A", "Cut", "Saw2", 0, 5, 0, 5), ("A", "Box", "Pack", 0, 1, 5, 6)
    log = plans_to_log(shop, [plan_of(*lots, cost=10)])
    tree = model_of_families(summarise_log(log)).tree
    assert (tree.operator, tree.children[0].operator) == (SEQUENCE, PARALLEL)
    assert "alongside" in str(mine(log).local_process_models[0])


def test_pauses_are_neither_work_nor_cost_and_the_critical_path_crosses_downtime():
    shop, plan = paused()
    log = plans_to_log(shop, [plan])
    assert log[columns.WORKING].tolist() == log[columns.COST].tolist() == [20, 5, 50]
    loads = {each.workstation: each.utilisation for each in mine(log).bottlenecks}
    assert loads == pytest.approx({"Saw": 20 / 90, "Mill": 55 / 95})
    assert critical(log) == {("A", "T1"), ("A", "T2"), ("B", "T1")}


def test_a_release_during_downtime_ends_the_critical_path():
    shop, plan = paused()
    shop = shop.model_copy(update={"orders": (shop.orders[0], shop.orders[1].model_copy(update={"release": 50}))})
    assert critical(plans_to_log(shop, [plan])) == {("B", "T1")}


@pytest.mark.parametrize("make", [assembly, paused])
def test_knowledge_survives_xes(make, tmp_path):
    shop, plan = make()
    shop = shop.model_copy(update={"orders": tuple(each.model_copy(update={"due": 3}) for each in shop.orders)})
    log = plans_to_log(shop, [plan])
    write_xes(log, tmp_path / "best.xes")
    again = read_log(tmp_path / "best.xes").log
    assert set(log) <= set(again)
    assert mine(again) == mine(log)
    assert cobotshop.compare(shop, replace(plan, tardiness=tardiness(shop, plan)), again).findings == ()


@pytest.mark.parametrize("fields", [{}, {"start": "2000-01-01T00:00:00"}])
def test_a_pause_is_no_deviation_however_it_is_reported(fields):
    shop, plan = paused(**fields)
    log = plans_to_log(shop, [plan])[[columns.CASE, columns.TASK, columns.WORKSTATION, columns.START, columns.END]]
    assert cobotshop.compare(shop, plan, log).findings == ()
    halves = pd.concat([log.iloc[:1], log], ignore_index=True)
    halves.loc[0, columns.END] -= pd.Timedelta(30, "s")
    halves.loc[1, columns.START] += pd.Timedelta(30, "s")
    assert cobotshop.compare(shop, plan, halves).findings == ()
    log.loc[0, columns.END] += pd.Timedelta(5, "s")
    assert [each.kind for each in cobotshop.compare(shop, plan, log).findings] == ["longer"]


def test_the_guide_brings_late_orders_forward():
    shop = shop_of({name: [("Saw", 5)] for name in "ABC"})
    orders = (order.model_copy(update={"due": due}) for order, due in zip(shop.orders, (99, 6, 99), strict=True))
    shop = shop.model_copy(update={"orders": tuple(orders)})
    plan = replace(list_schedule(shop), tardiness=4).judged_by(Objective(name="tardiness", tardiness_weight=1.0))
    weights = MinedGuide().advise(shop, [plan])
    assert weights.earlier.argmax() == weights.later.argmin() == 1
