"""The limits that hold for a shop as a whole."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import TYPE_CHECKING

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.wording import task_place

if TYPE_CHECKING:
    from shopfloor.shop import Shop, Task, Workstation


def refuse_oversized(shop: Shop) -> None:
    """Raise InputError for a shop that would exhaust memory or overflow a solver's arithmetic."""
    tasks = [task for order in shop.orders for task in order.tasks]
    refuse_count(len(shop.workstations), "workstations", limits.WORKSTATIONS)
    refuse_count(len(tasks), "tasks", limits.TASKS)
    refuse_count(sum(len(task.after or ()) for task in tasks), 'entries in "after"', limits.ARCS)
    refuse_count(sum(len(task.options or ()) for task in tasks), "listed options", limits.LISTED_OPTIONS)
    refuse_count(_slot_choices(shop, tasks), "pairs of a task and a slot that could take it", limits.SLOT_CHOICES)
    _refuse_long_horizon(shop)


def refuse_count(count: int, things: str, most: int) -> None:
    if count > most:
        raise InputError(f"{count:,} {things} are above the limit of {most:,}", "Plan the shop in parts.")


def _slot_choices(shop: Shop, tasks: list[Task]) -> int:
    by_group = Counter(task.group for task in tasks if task.group)
    by_id = Counter(option.workstation for task in tasks for option in task.options or ())
    return sum(
        (by_group[station.group or ""] + by_id[station.id])
        * (limits.UNLIMITED_COUNTS_AS if station.capacity == "unlimited" else station.capacity)
        for station in shop.workstations
    )


def _refuse_long_horizon(shop: Shop) -> None:
    slowest = {station.id: _slowest_factor(shop, station) for station in shop.workstations}
    ratio_of = {name: factor.as_integer_ratio() for name, factor in slowest.items()}
    slowest_last = sorted(shop.workstations, key=lambda station: slowest[station.id])
    group_ratio = {station.group: ratio_of[station.id] for station in slowest_last}
    horizon = max(order.release for order in shop.orders)
    for order in shop.orders:
        for task in order.tasks:
            if task.options:
                horizon += max(_one_lot(task.times(o), task.amount, *ratio_of[o.workstation]) for o in task.options)
            else:
                horizon += _one_lot(task.times(), task.amount, *group_ratio[task.group])
            if horizon >= limits.HORIZON:
                raise InputError(
                    f"the longest working times so far plus the latest release reach the limit of {limits.HORIZON:,}",
                    "Use a coarser time_unit, or smaller amounts.",
                    place=task_place(order.id, task.id),
                )


def _slowest_factor(shop: Shop, station: Workstation) -> Fraction:
    # Solvers tabulate both times for every workstation, so both must fit whatever its cobot rule is.
    return Fraction(station.time_factor) * max(Fraction(shop.cobot_factor), Fraction(1))


def _one_lot(times: tuple[int, int, int], pieces: int, numerator: int, denominator: int) -> int:
    setup, duration, teardown = [time and (time * numerator // denominator or 1) for time in times]
    return setup + pieces * duration + teardown
