import json
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import cobotshop
from eventlogs import columns
from eventlogs.plans import plans_to_log
from eventlogs.xes import write_xes
from mining.causes import CAUSES, waits
from mining.events import encode
from mining.knowledge import mine, write_knowledge
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import PartialSchedule
from shopfloor.shop.work import completions, lot_work
from tests.eventlogs.scheduling import MAKESPAN, shop_of
from tests.support.general_strategies import general_shops

HOUR = 3600


def plan_of(shop):
    """Each task goes, in two lots where it can, to the first workstation on which it fits."""
    table, lots = tabulate(shop), []
    schedule = PartialSchedule(table)
    for task in table.topological.tolist():
        amount, ready = int(table.amount[task]), schedule.ready(task)
        for pieces in filter(None, [amount // 2, amount - amount // 2]):
            for option in range(table.option_start[task], table.option_start[task + 1]):
                station = int(table.option_workstation[option])
                slot = schedule.slots_by_free_time(station)[0] if table.slots[station] else len(lots)
                if lot := schedule.time_lot(option, slot, pieces, bool(table.cobot_fixed[station]), ready):
                    break
            schedule.add(lot)
            lots.append(Lot(table.order_ids[task], table.task_ids[task], table.workstation_ids[station], *lot[2:6]))
    cobots = tuple(each.id for each in shop.workstations if each.cobot == "fixed")
    return Plan(cobots=cobots, lots=tuple(lots), objective=MAKESPAN, value=0, makespan=max(x.end for x in lots), cost=0)


def flow_times(events):
    found = waits(events)
    parts = np.array([found.running, *(getattr(found, cause) for cause in CAUSES)])
    assert (parts >= 0).all()
    assert parts.sum(axis=0) == pytest.approx(events.seconds(events.end) - found.ready, abs=0.01)
    sums = np.bincount(events.order, parts.sum(axis=0) * found.decisive)
    return dict(zip(events.orders, sums, strict=True))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(general_shops())
def test_the_parts_add_up_to_the_flow_time(shop):
    plan = plan_of(shop)
    log, done = plans_to_log(shop, [plan]), completions(shop, plan)
    expected = pytest.approx({order.id: (done[order.id] - order.release) * HOUR for order in shop.orders}, abs=0.01)
    assert flow_times(encode(log)) == expected
    assert np.sum(log.get(columns.SETUP, 0)) == lot_work(shop, plan).setup.sum() * HOUR
    assert not waits(encode(log)).unexplained.any()
    # The sum holds for a log of release 0.2, which has no open clock, and for a factory's.
    assert flow_times(encode(log.drop(columns=columns.OPEN_CLOCK, errors="ignore"))) == expected
    bare = log.filter([columns.CASE, columns.WORKSTATION, columns.START, columns.END, columns.RELEASE, columns.SETUP])
    assert flow_times(encode(bare)) == expected


def test_each_cause_of_a_late_order(tmp_path):
    shop = shop_of(
        {
            "A": [("Saw", 2), ("Mill", 3, {"setup": 1, "family": "Red"})],
            "B": [("Mill", 3, {"setup": 2, "family": "Blue", "pausable": True})],
        },
        {"Mill": {"shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}},
        time_unit="h",
        start="2030-01-07T06:00",
    )
    shop = shop.model_copy(update={"orders": (shop.orders[0], shop.orders[1].model_copy(update={"due": 20}))})
    lots = Lot("A", "T1", "Saw", 0, 1, 0, 2), Lot("A", "T2", "Mill", 0, 1, 2, 6), Lot("B", "T1", "Mill", 0, 1, 6, 27)
    log = plans_to_log(shop, [Plan(cobots=(), lots=lots, objective=MAKESPAN, value=27, makespan=27, cost=0)])
    knowledge = mine(log)
    [late] = knowledge.causes.by_late_order
    assert np.divide(astuple(late.time), HOUR).tolist() == [3, 3, 3, 16, 2, 0, 0, 0]
    assert (late.order, late.late_by, late.worst_workstation, late.worst_wait) == ("B", 7 * HOUR, "Mill", 8 * HOUR)

    write_xes(log, tmp_path / "best.xes")
    loaded = cobotshop.read_log(tmp_path / "best.xes")
    pd.testing.assert_frame_equal(loaded.drop(columns=columns.ROW), log, check_like=True)
    write_knowledge(knowledge, tmp_path / "knowledge.json")
    [period] = json.loads((tmp_path / "knowledge.json").read_text())["causes"]["by_period"]
    assert (period["start"], period["late_orders"]["closed"]) == ("2030-01-07T00:00:00+00:00", 16 * HOUR)


def test_a_factory_log_gives_causes_with_inferred_shifts(tmp_path):
    rows = ["Order,Machine,Start,End,Setup (min),Setup family,Release date,Due date,Weight (kg)"]
    for day in pd.bdate_range("2030-01-07", periods=15).strftime("%Y-%m-%d"):
        rows += [f"{day}/{h},Mill,{day} {h:02}:00,{day} {h + 4}:00,30,F{h},,,7" for h in (6, 10)]
    rows[4] = "Late,Mill,2030-01-08 11:00,2030-01-08 14:00,30,F10,2030-01-07 10:00,2030-01-07,7"
    (tmp_path / "log.csv").write_text("\n".join(rows))
    knowledge = cobotshop.mine(tmp_path / "log.csv")
    [late] = knowledge.causes.by_late_order
    assert (late.late_by, late.weight) == (14 * HOUR, 1)
    assert np.divide(astuple(late.time), HOUR).tolist() == [2.5, 7, 1.5, 16, 0, 1, 0, 0]
    assert "no calendar" in knowledge.causes.notes[0]
    assert str(knowledge.sequences[0]) == "F6 → F10"

    (tmp_path / "log.csv").write_text("\n".join(rows).replace(",2030-01-07,7", ",soon,7").replace(" (min)", ""))
    knowledge = cobotshop.mine(tmp_path / "log.csv")
    assert (knowledge.events, knowledge.causes.by_late_order) == (30, ())
    assert all(any(name in note for note in knowledge.notes[1:]) for name in ("Due date", "Setup"))
