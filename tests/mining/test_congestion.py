import numpy as np

import cobotshop
from eventlogs.plans import plans_to_log
from mining.congestion import find_congestion
from mining.events import encode
from mining.guides import MinedGuide


def plan_of(shop):
    return cobotshop.solve(shop, objective="tardiness", algorithm="dispatch").plan


def order(name, group, release=0, due=0, **task):
    tasks = [{"id": "T", "group": group, "duration": 10, **task}]
    return {"id": name, "release": release, "due": due, "tasks": tasks}


STATIONS = [{"id": name, "group": name} for name in ("Busy", "Calm")]


def test_a_lot_pays_for_the_orders_behind_it_in_its_busy_period_only():
    shop = cobotshop.Shop(workstations=STATIONS, orders=[order(n, "Busy", 100 * (n == "D")) for n in "ABCD"])
    events = encode(plans_to_log(shop, [plan_of(shop)]))
    assert find_congestion(events, all_urgent=True).price[np.argsort(events.start)].tolist() == [3, 2, 1, 1]


def test_cobots_and_prices_follow_the_queue_of_late_orders_not_the_load():
    late, early = [order(f"L{n}", "Busy") for n in range(3)], [order(f"E{n}", "Calm", due=1000) for n in range(6)]
    shop = cobotshop.Shop(workstations=STATIONS, orders=late + early)
    weights = MinedGuide().advise(shop, [plan_of(shop)])
    assert weights.cobot_to.argmax() == weights.price.argmax() == weights.cobot_from.argmin() == 0
    assert weights.earlier[:3].min() > weights.earlier[3:].max()


def test_runs_of_a_family_become_blocks_once_they_recur():
    orders = [order("A", "Busy", family="Red"), order("B", "Busy", family="Red"), order("C", "Calm", family="Red")]
    shop, guide = cobotshop.Shop(workstations=STATIONS, orders=orders), MinedGuide(bottlenecks=False)
    assert guide.advise(shop, [plan_of(shop)]).block is None
    assert guide.advise(shop, [plan_of(shop)]).block.tolist() == [1, 1, 0]
