import gc
import weakref
from decimal import Decimal

import pytest
from hypothesis import given

from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from tests.support import shops


def one_task(duration, time_factor=1):
    return Shop(
        workstations=[{"id": "M", "group": "G", "time_factor": time_factor}],
        orders=[{"id": "J", "tasks": [{"id": "T", "group": "G", "duration": duration}]}],
    )


@pytest.mark.parametrize(
    ("duration", "time_factor", "scaled"),
    [
        (90, 1, [90, 63]),
        (100, 1.15, [115, 80]),
        (3, 1.5, [4, 3]),  # rounding twice would give 2
        (1, 0.3, [1, 1]),
        (0, 2, [0, 0]),
        (10**15, Decimal("0.99999999999999999999"), [10**15 - 1, 7 * 10**14 - 1]),
    ],
)
def test_times_are_scaled_exactly_and_rounded_down_once(duration, time_factor, scaled):
    assert tabulate(one_task(duration, time_factor)).piece.tolist() == [scaled]


def test_an_option_takes_missing_times_from_its_task():
    options = [{"workstation": "B", "setup": 0, "duration": 20}, {"workstation": "A"}]
    task = {"id": "T", "options": options, "duration": 10, "setup": 5, "teardown": 2, "amount": 3}
    stations = [{"id": "A", "capacity": "unlimited", "cobot": "fixed"}, {"id": "B", "capacity": 2, "cost_factor": 2}]
    table = tabulate(Shop(workstations=stations, orders=[{"id": "J", "release": 4, "tasks": [task]}]))
    assert table.option_workstation.tolist() == [1, 0]
    assert table.one_lot_times().tolist() == [[62, 43], [37, 25]]
    assert table.without_movable_cobots(table.one_lot_times()).tolist() == [62, 25]
    assert (table.slots.tolist(), table.release.tolist()) == ([0, 2], [4])
    assert (table.cobot_fixed.tolist(), table.cobot_allowed.tolist()) == ([True, False], [False, True])


@given(shops())
def test_the_graph_is_the_shops(shop):
    table = tabulate(shop)
    names = list(zip(table.order_ids, table.task_ids, strict=True))
    tasks = range(len(names))
    arcs = {(p, t) for t in tasks for p in table.preds[table.pred_start[t] : table.pred_start[t + 1]]}
    assert arcs == {(t, s) for t in tasks for s in table.succs[table.succ_start[t] : table.succ_start[t + 1]]}
    assert {(names[p], names[t]) for p, t in arcs} == {
        ((order.id, other), (order.id, task))
        for order in shop.orders
        for task, before in order.predecessors().items()
        for other in before
    }
    sequence = table.topological.tolist()
    assert sorted(sequence) == list(tasks)
    assert all(sequence.index(p) < sequence.index(t) for p, t in arcs)


def test_a_table_lives_as_long_as_its_shop():
    shop = one_task(5)
    table = weakref.ref(tabulate(shop))
    assert tabulate(shop) is table()
    assert tabulate(shop.model_copy(update={"cobot_factor": 0.2})).piece.tolist() == [[5, 1]]
    del shop
    gc.collect()
    assert table() is None
