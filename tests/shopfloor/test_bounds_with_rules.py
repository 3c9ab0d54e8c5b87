"""Bounds and ranges under calendars, families, split lots and openings."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, makespan_bound, tardiness_bound
from shopfloor.shop.checker import check
from shopfloor.shop.fit import explain_misfits
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.remainder import Opening, RemainingShop
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import lot_work, tardiness
from tests.shopfloor.test_bounds import on, shop_of
from tests.support import tiny_general_shops
from tests.support.decimal_shops import decimal_shop

EARLY = {"shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}


def dated(stations, *orders, openings=()):
    """Time 0 is a Monday at 06:00, and times are hours."""
    fields = shop_of({name: {} for name in stations}, *orders).model_dump(exclude_unset=True)
    for station in fields["workstations"]:
        station |= stations[station["id"]]
    return RemainingShop(**fields, start="2030-01-07T06:00", time_unit="h", openings=openings)


LOOSE = [on("A", 10, pausable=True)]
OPTIMA = {
    "split by speed": (dated({"A1": {}, "A2": {"time_factor": 3}}, [on("A", 1, amount=8, split=True)]), 0, 6),
    "min_lot": (dated({"A": {"capacity": 4}}, [on("A", 1, amount=8, min_lot=3)]), 0, 4),
    "min_lot, split": (dated({"A1": {}, "A2": {}}, [on("A", 1, amount=5, min_lot=3, split=True)]), 0, 5),
    "waits for a gap": (dated({"A": {"downtime": [[3, 4], [8, 20]]}}, [on("A", 5)]), 0, 25),
    "a week of shifts": (dated({"A": EARLY}, *[LOOSE] * 5), 0, 194),  # 40 + 8 + 2
    "a cobot saves the weekend": (dated({"A": EARLY}, *[LOOSE] * 5), 1, 99),
    "unequal calendars": (dated({"A1": EARLY, "A2": {}}, *[[on("A", 1)]] * 30), 0, 22),
    "one cobot on a path": (dated({"A": EARLY, "B": EARLY}, [*LOOSE, on("B", 10, pausable=True)]), 1, 49),
    "slot in use": (dated({"A": {"capacity": 2}}, *[[on("A", 1)]] * 10, openings=[Opening("A", 0, 4)]), 0, 7),
    "left set up": (dated({"A": {}}, [on("A", 1, setup=9, family="F")], openings=[Opening("A", 0, 2, "F")]), 0, 3),
    "short changeover": (
        dated({"A": {"changeovers": {"F": {"G": 1}}}}, [on("A", 1, family="F"), on("A", 1, setup=9, family="G")]),
        0,
        3,
    ),
}


@pytest.mark.parametrize(("shop", "cobots", "optimum"), OPTIMA.values(), ids=OPTIMA)
def test_the_bound_reaches_optima_worked_out_on_paper(shop, cobots, optimum):
    assert makespan_bound(shop, cobots) == optimum


def test_tardiness_is_at_least_that_of_each_order_alone():
    shop = dated({"A": EARLY}, LOOSE)
    shop = shop.model_copy(update={"orders": [shop.orders[0].model_copy(update={"due": 20, "weight": 0.5})]})
    assert [tardiness_bound(shop, cobots) for cobots in (0, 1)] == [3, 0]


def test_the_balanced_range_counts_the_time_between_shifts():
    lower, upper = choose_objective(dated({"A": EARLY}, *[LOOSE] * 5), "balanced").makespan_range
    assert lower == 99
    assert 194 < upper < 2 * 194


def random_plan(shop, rng):
    """Lots of random sizes in random slots, each as early as it can be. None if one fits no shift."""
    table, lots, ends, grid = tabulate(shop), [], {}, shop.grid
    allowed = [station.id for station in shop.workstations if station.cobot == "allowed"]
    cobots = (*rng.sample(allowed, shop.cobots), *(s.id for s in shop.workstations if s.cobot == "fixed"))
    plan = Plan(cobots=cobots, lots=(), objective=Objective(name="cost", cost_weight=1), value=0, makespan=0, cost=0)
    free = {slot: time for slot, (time, _) in table.openings.items()}
    before = [table.preds[slice(*table.pred_start[task : task + 2])].tolist() for task in range(len(table.amount))]
    while ready := [task for task, others in enumerate(before) if task not in ends and ends.keys() >= set(others)]:
        task = rng.choice(ready)
        earliest = ends[task] = max([int(table.release[task]), *(ends[other] for other in before[task])])
        for (station, slot), pieces in random_lots(table, task, rng):
            lot = Lot(
                table.order_ids[task], table.task_ids[task], table.workstation_ids[station], slot, pieces, 10**9, 10**9
            )
            work = grid.ticks(lot_work(shop, replace(plan, lots=(*lots, lot))).working[-1])
            place = table.calendars[station].place(
                max(earliest, free.get((station, slot), 0)), work, table.pausable[task]
            )
            if place is None:
                return None
            lots.append(lot._replace(start=grid.time(place[0]), end=grid.time(place[1])))
            free[station, slot], ends[task] = place[1], max(ends[task], place[1])
    plan = replace(plan, lots=tuple(lots), makespan=grid.time(max(ends.values())))
    cost = lot_work(shop, plan).working @ [
        table.cost_factor[table.workstation_ids.index(lot.workstation)] for lot in lots
    ]
    return replace(plan, cost=cost, value=cost, tardiness=tardiness(shop, plan))


def random_plans(shop, tries):
    rng = random.Random(0)
    return list(filter(None, (random_plan(shop, rng) for _ in range(tries))))


def random_lots(table, task, rng):
    stations = list(dict.fromkeys(table.eligible(task)))
    stations = stations if table.split[task] else [rng.choice(stations)]
    slots = [(station, slot) for station in stations for slot in range(table.slots[station] or 3)]
    amount, least = int(table.amount[task]), int(table.min_lot[task])
    sizes = [least] * rng.randint(1, min(len(slots), amount // least))
    for _ in range(amount - sum(sizes)):
        sizes[rng.randrange(len(sizes))] += 1
    return zip(rng.sample(slots, len(sizes)), sizes, strict=True)


@settings(max_examples=60)
@given(
    tiny_general_shops(), st.none() | st.builds(Opening, st.just("M1"), st.just(0), st.integers(0, 40), st.just("Red"))
)
def test_random_plans_pass_the_checker_and_never_beat_a_bound(shop, opening):
    if opening:
        shop = RemainingShop(**shop.model_dump(exclude_unset=True), openings=[opening])
    balanced = choose_objective(shop, "balanced")
    makespan, cost, late = (bound(shop, shop.cobots) for bound in (makespan_bound, cost_bound, tardiness_bound))
    for plan in random_plans(shop, 12):
        assert check(shop, plan) == []
        assert plan.makespan >= max(makespan, balanced.makespan_range[0])
        assert plan.cost >= max(cost, balanced.cost_range[0]) - 1e-9
        assert plan.tardiness >= late


@pytest.mark.parametrize("seed", range(60))
def test_random_plans_never_beat_a_bound_with_batches_and_rounding(seed):
    shop = decimal_shop(seed, tick="0.01")
    makespan, cost, late = (bound(shop, shop.cobots) for bound in (makespan_bound, cost_bound, tardiness_bound))
    plans = random_plans(shop, 12)
    assert plans
    for plan in plans:
        assert check(shop, plan) == []
        assert plan.makespan >= makespan
        assert plan.cost >= cost - 1e-12
        assert plan.tardiness >= late - 1e-12


def oven(task, **station):
    orders = [{"id": "J", "tasks": [{"id": "T", "group": "G", **task}]}]
    stations = [{"id": "Oven", "group": "G", **station}]
    return Shop(
        format=2, time_unit="h", resolution=0.01, start="2030-01-07T06:00", workstations=stations, orders=orders
    )


@pytest.mark.parametrize(
    ("task", "capacity", "makespan", "cost"),
    [
        ({"duration": 0.014, "amount": 1000}, 1, 14, 14),
        ({"duration": 0.014, "amount": 2}, 2, 0.01, 0.02),
        ({"duration": 0.014, "amount": 2, "setup": 0.5}, 2, 0.51, 0.53),
        ({"duration": 1.5, "amount": 10, "batch": 4}, 2, 3, 4.5),
    ],
)
def test_the_bounds_reach_the_optima_of_batches_and_rounded_lots(task, capacity, makespan, cost):
    shop = oven(task, capacity=capacity)
    assert (makespan_bound(shop, 0), cost_bound(shop, 0)) == (makespan, cost)


def test_a_lot_that_fits_no_shift_is_told_in_the_shops_unit():
    explain_misfits(oven({"duration": 4, "amount": 8, "batch": 4}, **EARLY), 0)
    with pytest.raises(InputError, match=r"at least 8\.25 h, but the longest gap there is 8 h"):
        explain_misfits(oven({"duration": 2.75, "amount": 9, "batch": 4}, **EARLY), 0)
