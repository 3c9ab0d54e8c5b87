"""`cp` on rich shops, against a search of every plan that uses only the shop's fields: no table, calendar or bound."""

import math
import random
from datetime import timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations, count, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.objective import Objective
from shopfloor.shop.bounds import flow_time_bound, late_orders_bound
from shopfloor.shop.remainder import Opening, RemainingShop, openings_of, promises_of
from shopfloor.shop.shop import Shop
from tests.cobotshop.exact.test_cp import SEEDED, solve
from tests.support import tiny_general_shops

WEIGHTS = [(1, 0, 0, 0), (0, 1, 0, 0), (2.5, 1, 0, 0), (0, 0, 1, 0), (1, 0.5, 2, 0.25), (1, 0, 0, 3)]
OBJECTIVES = [
    Objective(name="weighted", makespan_weight=m, cost_weight=c, tardiness_weight=t, shift_weight=s)
    for m, c, t, s in WEIGHTS
]


def placer(shop, station):
    """The function that finds a lot's first start and end, by stepping through the time."""

    @cache
    def works(time):
        if any(begin <= time < end for begin, end in station.downtime):
            return False
        if not station.shifts:
            return True
        now = shop.start + timedelta(seconds=time * shop.seconds_per_unit)
        second = now.weekday() * 86400 + now.hour * 3600 + now.minute * 60 + now.second
        return any((second - day * 86400 - s.begin) % 604800 < s.seconds for s in station.shifts for day in s.days)

    @cache
    def place(ready, work, pausable):
        if not work:
            return (next(time for time in count(ready) if time == 0 or works(time) or works(time - 1)),) * 2
        give_up = max([ready, *(end for _, end in station.downtime)]) + 604800 // shop.seconds_per_unit + work
        done = []
        for time in count(ready):
            if works(time):
                done.append(time)
            elif not pausable:
                done.clear()
            if len(done) == work or (not done and not pausable and time > give_up):
                break
        return (done[0], time + 1) if done else None

    return place


def least_loss(shop, objective, below):
    """The least loss under `below`, or `below`. Lots are added by start, each as early as its slot allows."""
    steps = [(order, task) for order in shop.orders for task in order.tasks]
    number = {(order.id, task.id): n for n, (order, task) in enumerate(steps)}
    after = [[number[order.id, other] for other in order.predecessors()[task.id]] for order, task in steps]
    place = {station.id: placer(shop, station) for station in shop.workstations}
    best = below

    def loss(ends, cost):
        done = {order.id: max(ends[number[order.id, task.id]] for task in order.tasks) for order in shop.orders}
        late = sum(float(o.weight) * max(0, done[o.id] - o.due) for o in shop.orders if o.due is not None)
        shift = sum(max(0, done[order] - time) for order, time in promises_of(shop).items())
        missed = sum(float(o.weight) for o in shop.orders if o.due is not None and done[o.id] > o.due)
        flow = sum(float(o.weight) * max(0, done[o.id] - o.release) for o in shop.orders)
        return objective.loss(max(ends), float(cost), late, shift, missed, flow)

    @cache
    def work(n, at, pieces, previous, cobots):
        task, station = steps[n][1], shop.workstations[at]
        option = next((option for option in task.options or () if option.workstation == station.id), None)
        if not option and (task.options or station.group != task.group):
            return None
        setup, piece, teardown = task.times(option)
        setup = next((c.setup for c in station.changeovers if (c.previous, c.next) == (previous, task.family)), setup)
        setup = 0 if task.family and previous == task.family else setup
        helped = station.cobot == "fixed" or station.id in cobots
        factor = Fraction(station.time_factor) * Fraction(shop.cobot_factor if helped else 1)
        if shop.format == 2:  # Its resolution is 1 here.
            times = (setup, 1), (piece, math.ceil(pieces / ((option and option.batch) or task.batch))), (teardown, 1)
            return sum(math.floor(Fraction(str(time)) * count * factor + Fraction(1, 2)) for time, count in times)
        setup, piece, teardown = (max(1, math.floor(time * factor)) if time else 0 for time in (setup, piece, teardown))
        return setup + pieces * piece + teardown

    @cache
    def extend(cobots, left, ends, slots, limits, now, cost):
        """`slots`: each workstation's slots in use, as (free from, last family, tasks).

        A lot of no length may stand before a predecessor's in the same instant. `limits` then holds that instant.
        """
        nonlocal best
        hope = loss([max(end, now) if rest else end for end, rest in zip(ends, left, strict=True)], cost)
        if hope >= best or any(rest and now > limit for rest, limit in zip(left, limits, strict=True)):
            return
        if not any(left):
            best = hope
        for (n, (order, task)), (at, station) in product(enumerate(steps), enumerate(shop.workstations)):
            elsewhere = any(n in slot[2] for other, own in enumerate(slots) if other != at for slot in own)
            if not left[n] or (elsewhere and not task.split):
                continue
            awaited = [other for other in after[n] if left[other]]
            release = math.ceil(order.release)
            ready = max([release, *(ends[other] for other in after[n]), now if limits[n] < math.inf else 0])
            spare = [(0, "", ())] if station.capacity == "unlimited" or len(slots[at]) < station.capacity else []
            sizes = range(min(task.min_lot, task.amount), left[n] + 1)
            for (slot, (free, family, tasks)), pieces in product(enumerate([*slots[at], *spare]), sizes):
                time = work(n, at, pieces, family, cobots)
                if time is None or n in tasks or (time and awaited):
                    continue
                moments = {now, *(end for own in slots for end, _, _ in own)}
                tries = {at_once(moment, 0, False)[0] for at_once in place.values() for moment in moments}
                for earliest in {max(ready, free, moment) for moment in (tries if awaited else [0])}:
                    span = place[station.id](earliest, time, task.pausable)
                    if not span or span[0] < now or span[1] > limits[n]:
                        continue
                    last = span[1], task.family or "", tuple(sorted((*tasks, n)))
                    filled = put(slots, at, tuple(sorted(put(slots[at], slot, last))))
                    held = tuple(min(limit, span[0]) if m in awaited else limit for m, limit in enumerate(limits))
                    state = put(left, n, left[n] - pieces), put(ends, n, max(ends[n], span[1])), filled, held
                    extend(cobots, *state, span[0], cost + time * station.cost_factor)

    opened = tuple(
        tuple((o.free, o.family or "", ()) for o in openings_of(shop) if o.workstation == station.id)
        for station in shop.workstations
    )
    allowed = [station.id for station in shop.workstations if station.cobot == "allowed"]
    amounts = tuple(task.amount for _, task in steps)
    for size in range(shop.cobots, -1, -1):
        for cobots in combinations(allowed, size):
            extend(cobots, amounts, (0,) * len(steps), opened, (math.inf,) * len(steps), 0, 0)
    return best


def put(items, position, item):
    return (*items[:position], item, *items[position + 1 :])


def crowded_remainder(seed):
    """A few short tasks of two families among many breaks, so that the rules meet each other."""
    rng_state = random.Random(seed)
    pick, between = rng_state.choice, rng_state.randint
    stations, openings = [], []
    for name in ("M1", "M2")[: between(1, 2)]:
        edges = sorted(rng_state.sample(range(30), pick([0, 2, 4, 6])))
        station = {
            "id": name,
            "capacity": pick([1, 1, 2, "unlimited"]),
            "cost_factor": pick([1, 0.5, 0]),
            "downtime": list(zip(edges[::2], edges[1::2], strict=True)),
            "shifts": pick([[], [], [{"days": "Mon-Wed", "from": "20:00", "to": "15:00"}]]),
            "changeovers": pick([{}, {"A": {"B": between(0, 7)}}, {"A": {"B": 1}, "B": {"A": 7}}]),
        }
        stations.append(station)
        if pick([0, 1]):
            slot = 0 if station["capacity"] == 1 else between(0, 1)
            openings.append(Opening(name, slot, between(0, 6), pick(["A", "B", None])))
    families, orders = pick([[None], ["A", "A", "B", None], ["A", "B"]]), []
    for name, amounts in enumerate(pick([[[3], [2]], [[2, 1], [2]], [[1, 1], [1], [2]], [[4, 1]]])):
        tasks = [
            {
                "id": f"T{n}",
                "amount": amount,
                "options": [
                    {"workstation": s["id"], "duration": pick([0, 1, 2, 3])} for s in stations[pick([0, -1]) :]
                ],
                "setup": pick([0, 1, 4]),
                "teardown": pick([0, 0, 1]),
                "split": pick([True, False]),
                "min_lot": pick([1, 1, 2]),
                "pausable": pick([True, False, False]),
                "family": pick(families),
            }
            for n, amount in enumerate(amounts)
        ]
        times = {"release": pick([0, 0, 5]), "due": between(0, 15), "weight": pick([1, 0.3, 2])}
        orders.append({"id": f"J{name}", "tasks": tasks, **times})
    clock = {"start": "2030-01-09T06:00:00", "time_unit": "h"}
    promised = {"J0": between(0, 15)}
    return RemainingShop(
        workstations=stations, orders=orders, cobots=between(0, 1), openings=openings, promised=promised, **clock
    )


def assert_proves_the_optimum(shop, objective):
    plan, outcome = solve(shop, shop.cobots, objective, threads=1)
    assert outcome.stopped_by == "bound"
    assert least_loss(shop, objective, below=plan.loss + 0.01) == pytest.approx(plan.loss)
    return plan


@settings(max_examples=25, **SEEDED)
@given(tiny_general_shops(), st.sampled_from(OBJECTIVES))
def test_proves_the_optimum_of_tiny_general_shops(shop, objective):
    assert_proves_the_optimum(shop, objective)


@pytest.mark.parametrize("seed", range(36))
def test_proves_the_optimum_of_crowded_remainders(seed):
    assert_proves_the_optimum(crowded_remainder(seed), OBJECTIVES[seed % len(OBJECTIVES)])


def plain_shop(seed):
    """The orders of a crowded remainder, without the rules that need the general model."""
    crowded = crowded_remainder(seed)
    stations = [{"id": s.id, "capacity": s.capacity, "cost_factor": s.cost_factor} for s in crowded.workstations]
    plain = {"split": False, "min_lot": 1, "family": None}
    orders = [
        o.model_copy(update={"tasks": tuple(t.model_copy(update=plain) for t in o.tasks)}) for o in crowded.orders
    ]
    return Shop(workstations=stations, orders=orders, cobots=crowded.cobots)


@pytest.mark.parametrize("make", [plain_shop, crowded_remainder])
@pytest.mark.parametrize("seed", range(16))
def test_proves_the_optimum_of_late_orders_and_flow_time(make, seed):
    mixed = {"late_orders": 5, "flow_time": 0.5, "tardiness": 1, "makespan": 1}
    weights = [{"late_orders": 1}, {"flow_time": 1}, {"late_orders": 10, "cost": 1}, mixed][seed % 4]
    shop = make(seed)
    plan = assert_proves_the_optimum(shop, Objective.of("weighted", weights))
    assert late_orders_bound(shop, shop.cobots) <= plan.late_orders + 1e-9
    if "flow_time" in weights:
        assert flow_time_bound(shop, shop.cobots) <= plan.flow_time + 1e-9
