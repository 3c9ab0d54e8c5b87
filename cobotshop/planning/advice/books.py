"""Books of orders for one shop: drawn from its own, or taken from further files. Each stands for a stretch of time."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from cobotshop.solving.sources import naming_file
from shopfloor.errors import InputError
from shopfloor.shop.clock import local_start
from shopfloor.shop.shop import Order, Shop
from shopfloor.shop.working_hours import DAY_SECONDS

LOAD_TOLERANCE = 0.02
"""The work in the heaviest and in the lightest drawn book should differ by at most this share."""
_SWAPS_A_BOOK, _PAIRS_A_SWAP = 20, 32


def draw_books(shop: Shop, count: int, rng: np.random.Generator) -> list[Shop]:
    """Deal `count` copies of each order into `count` books, so that the mix varies and the load does not.

    This is a balanced bootstrap: all books together hold exactly the shop's own mix. An order keeps its release, due
    date and weight.
    """
    work = np.array([work_of(shop, order) for order in shop.orders])
    dealt = rng.permutation(np.tile(np.arange(len(work)), count)).reshape(count, -1)
    for _ in range(_SWAPS_A_BOOK * count):
        loads = work[dealt].sum(axis=1)
        heavy, light, gap = dealt[loads.argmax()], dealt[loads.argmin()], np.ptp(loads)
        if gap <= LOAD_TOLERANCE * work.sum():
            break
        gives, takes = rng.integers(len(work), size=(2, _PAIRS_A_SWAP))
        gaps = np.abs(gap - 2 * (work[heavy[gives]] - work[light[takes]]))
        if gaps[best := gaps.argmin()] < gap:
            heavy[gives[best]], light[takes[best]] = light[takes[best]], heavy[gives[best]]
    return [_with_orders(shop, [shop.orders[number] for number in sorted(book)]) for book in dealt.tolist()]


def _with_orders(shop: Shop, orders: Sequence[Order]) -> Shop:
    numbered = tuple(_unpinned(order).model_copy(update={"id": str(number)}) for number, order in enumerate(orders, 1))
    return shop.model_copy(update={"orders": numbered})


def _unpinned(order: Order) -> Order:
    """Two copies of an order could not both keep its pins."""
    if not any(task.pin for task in order.tasks):
        return order
    return order.model_copy(update={"tasks": tuple(task.model_copy(update={"pin": None}) for task in order.tasks)})


def work_of(shop: Shop, order: Order) -> float:
    """Return the order's working time in the house. A task with several options counts with their mean."""
    outside = {station.id for station in shop.workstations if station.outside}
    inside = {station.group for station in shop.workstations if not station.outside}
    total = 0.0
    for task in order.tasks:
        options = [each for each in task.options or () if each.workstation not in outside]
        times = []
        for option in [None] if task.group is not None and task.group in inside else options:
            setup, duration, teardown = task.times(option)
            times.append(setup + math.ceil(task.amount / task.batch_on(option)) * duration + teardown)
        total += fmean(times or [0])
    return total


def given_book(shop: Shop, other: object) -> Shop:
    """Return the shop with the orders of another file, and with the date from which their times count."""
    if not isinstance(other, Shop):
        cure = "Give a number of books to draw, or shops with further orders."
        raise InputError(f"a {type(other).__name__} is no book of orders", cure, place="books")
    with naming_file(other):
        if other.time_unit != shop.time_unit:
            cause = f"this book counts in {other.time_unit}, and the shop in {shop.time_unit}"
            raise InputError(cause, f"Give its times in {shop.time_unit}.")
        dates: dict[str, object] = {"start": other.start} if other.start else {}
        if other.holidays and shop.format > 1:
            dates["holidays"] = (*shop.holidays, *other.holidays)
        return shop.model_copy(update={"orders": other.orders, **dates})


def working_weekdays(shop: Shop) -> set[int]:
    """Return the days on which any shift begins. 0 is Monday."""
    weeks = [each.shifts for each in shop.workstations] + [each.shifts for each in shop.resources]
    return {day for shifts in weeks for shift in shifts for day in shift.days}


def days_covered(book: Shop, done: float) -> float:
    """Return the calendar days from the first release to the last due date, or to `done` if that is later.

    A shop with shifts counts whole working days, and each brings its share of the weekend along.
    """
    days = book.seconds_per_unit / DAY_SECONDS
    first = min(order.release for order in book.orders) * days
    last = max(done, *(order.due or 0 for order in book.orders), float(book.grid.step)) * days
    if not (worked := working_weekdays(book)):
        return max(last - first, float(book.grid.step) * days)
    start = local_start(book)
    origin = start.weekday() + (start.hour + start.minute / 60) / 24 if start else 0.0
    begin = math.floor(origin + first)
    weeks, rest = divmod(math.ceil(origin + last - 1e-9) - begin, 7)
    working_days = weeks * len(worked) + sum(day % 7 in worked for day in range(begin, begin + rest))
    return max(1, working_days) * 7 / len(worked)
