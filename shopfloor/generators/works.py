"""A make-to-order works has shifts, setup families, releases and weighted due dates, and more orders than time."""

import math
import re
from fractions import Fraction

import numpy as np

from shopfloor.errors import InputError
from shopfloor.generators.parts import Fields, between

DAY = 1440
SHIFT = 480
START = "2030-01-07T06:00"
"""This is a Monday, at the start of the early shift."""
ROUTING_LENGTHS = (4, 12)
ORDERS_PER_PRODUCT = 4
AMOUNTS = (5, 10, 10, 20, 25, 50)
WEIGHTS = (1, 2, 2, 2, 4)
TIME_FACTORS = (0.8, 1, 1, 1.25)
FAMILY_SHARE = 0.7
"""This share of the groups has setup families."""
TWO_SHIFT_SHARE = 0.7
DEMAND_SPREAD = 0.25
"""This is the deviation of the logarithm of a group's demand for each of its shifts."""
BACKTRACKING = 0.2
"""A routing strays from the flow through the groups by this share of that flow's length."""
LOAD = 1.25
"""With every setup paid, the orders that arrive in a day bring this many days of work to the mean workstation."""
BACKLOG = 0.2
"""At least this share of the orders is released at the start."""
ALLOWANCE = (1.2, 2.8)
"""An order is due within so many times its own work, counted on two shifts and rounded up to the end of a day."""
TENDED_SHARE = 0.5
"""In a works with workers, cobots tend in this share of the groups."""
WEEKDAYS_AND_NIGHTS = {"days": "Mon-Fri", "from": "06:00", "to": "06:00"}
MOST_WORKERS = 1_000


def works_shop(
    rng: np.random.RandomState,
    tasks: int | None,
    workstations: int | None,
    costs: bool | None,
    workers: int | str | None = None,
) -> Fields:
    tasks = tasks or 1200
    workstations = workstations or max(3, round(0.3 * tasks**0.62))
    groups = math.ceil(0.4 * workstations)
    group_of = np.sort(np.concatenate([np.arange(groups), rng.randint(groups, size=workstations - groups)]))
    shifts = 1 + (rng.random_sample(groups) < TWO_SHIFT_SHARE)
    families = rng.randint(4, 9, groups) * (rng.random_sample(groups) < FAMILY_SHARE)
    stations = [
        _workstation(rng, number, group, int(shifts[group]), int(families[group]), costs=bool(costs))
        for number, group in enumerate(group_of.tolist())
    ]
    demand = np.bincount(group_of) * np.sqrt(shifts) * rng.lognormal(0, DEMAND_SPREAD, groups)
    product_count = math.ceil(2 * tasks / sum(ROUTING_LENGTHS) / ORDERS_PER_PRODUCT)
    products = [_routing(rng, demand / demand.sum(), families) for _ in range(product_count)]
    routings: list[list[Fields]] = []
    while tasks:
        amount = int(rng.choice(AMOUNTS))
        routings.append([{**step, "amount": amount} for step in products[rng.randint(product_count)][:tasks]])
        tasks -= len(routings[-1])
    used = {step.get("family") for routing in routings for step in routing}
    for station in stations:  # A changeover that cannot occur would get a note from every search.
        station["changeovers"] = [each for each in station["changeovers"] if used.issuperset(each[:2])]
    staff = None if workers is None else _count_workers(workers, workstations)
    posts = int(shifts[group_of].sum())
    shop = {
        "start": START,
        "time_unit": "min",
        "cobots": math.ceil(0.1 * workstations),
        "workstations": stations,
        "orders": _orders(rng, routings, minutes_a_day=SHIFT * min(posts, staff or posts)),
    }
    if staff is None:
        return shop
    tended = rng.permutation(groups)[: math.ceil(TENDED_SHARE * groups)]
    for station, group in zip(stations, group_of, strict=True):
        station["needs"] = [{"group": station["group"]}]
        if group in tended:
            station |= {"cobot_tends": True, "cobot_setup_factor": 1, "cobot_shifts": [WEEKDAYS_AND_NIGHTS]}
    return {"format": 2, **shop, "resources": _workers(rng, staff, group_of, shifts, costs=bool(costs))}


def _count_workers(workers: int | str, workstations: int) -> int:
    found = re.fullmatch(r"([0-9]{1,5})|([0-9]{1,4}(?:\.[0-9]{1,6})?) ?%", str(workers).strip())
    count = 0 if not found else int(found[1]) if found[1] else math.ceil(Fraction(found[2]) * workstations / 100)
    if not 1 <= count <= MOST_WORKERS:
        cure = f"Give 1 to {MOST_WORKERS:,} workers, or a share of the workstations such as 100%."
        raise InputError(f"{workers!r} is not allowed", cure, place="workers")
    return count


def _workers(
    rng: np.random.RandomState, count: int, group_of: np.ndarray, shifts: np.ndarray, *, costs: bool
) -> list[Fields]:
    """The workers of a shift share out its workstations, so that each has somebody. Each knows one more group."""
    posts = (group_of, group_of[shifts[group_of] > 1])
    late = count * len(posts[1]) // (len(posts[0]) + len(posts[1]))
    workers: list[Fields] = []
    for shift, (own, size) in enumerate(zip(posts, (count - late, late), strict=True)):
        for at in range(size):
            share = own[at * len(own) // size : math.ceil((at + 1) * len(own) / size)]
            skills = sorted({*share.tolist(), int(rng.choice(own))})
            workers.append(
                {
                    "id": f"P{len(workers) + 1}",
                    "groups": [f"G{group + 1}" for group in skills],
                    "shifts": [{"days": "Mon-Fri", "from": f"{6 + 8 * shift:02}:00", "to": f"{14 + 8 * shift}:00"}],
                    **({"cost_factor": between(rng, 50, 80) / 100} if costs else {}),
                }
            )
    return workers


def _workstation(
    rng: np.random.RandomState, number: int, group: int, shifts: int, families: int, *, costs: bool
) -> Fields:
    names = [_family(group, family) for family in range(families)]
    return {
        "id": f"W{number + 1}",
        "group": f"G{group + 1}",
        "time_factor": float(rng.choice(TIME_FACTORS)),
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": f"{6 + 8 * shifts}:00"}],
        "changeovers": [[one, other, between(rng, 20, 150)] for one in names for other in names if one != other],
        **({"cost_factor": between(rng, 75, 125) / 100} if costs else {}),
    }


def _family(group: int, number: int) -> str:
    return f"F{group + 1}.{number + 1}"


def _routing(rng: np.random.RandomState, demand: np.ndarray, families: np.ndarray) -> list[Fields]:
    length = between(rng, *ROUTING_LENGTHS)
    visits = rng.choice(len(demand), length, p=demand)
    visits = visits[np.argsort(visits + rng.normal(0, BACKTRACKING * len(demand), length))]
    return [
        {
            "id": f"T{place + 1}",
            "group": f"G{group + 1}",
            "duration": max(1, round(rng.lognormal(2, 0.6))),
            "setup": between(rng, 20, 90),
            "pausable": True,
            **({"family": _family(group, rng.randint(families[group]))} if families[group] else {}),
        }
        for place, group in enumerate(visits.tolist())
    ]


def _orders(rng: np.random.RandomState, routings: list[list[Fields]], minutes_a_day: int) -> list[Fields]:
    """Orders arrive on the mornings of working days, and are due when the late shift ends."""
    works = [sum(step["setup"] + step["amount"] * step["duration"] for step in routing) for routing in routings]
    days = max(1, round(sum(works) / minutes_a_day / LOAD))
    orders = []
    for number, (routing, work) in enumerate(zip(routings, works, strict=True)):
        day = 0 if rng.random_sample() < BACKLOG else int(rng.randint(days))
        due_day = day + int(rng.uniform(*ALLOWANCE) * work / (2 * SHIFT))
        dates = {"release": _morning(day), "due": _morning(due_day) + 2 * SHIFT}
        orders.append({"id": f"J{number + 1}", **dates, "weight": int(rng.choice(WEIGHTS)), "tasks": routing})
    return orders


def _morning(working_day: int) -> int:
    return (working_day + 2 * (working_day // 5)) * DAY
