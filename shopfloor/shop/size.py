"""The limits that hold for a shop as a whole."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.week import Week, week_of
from shopfloor.wording import show, task_place

if TYPE_CHECKING:
    from shopfloor.shop.shop import Shop, Task, Workstation


def refuse_oversized(shop: Shop) -> None:
    """Raise InputError for a shop that would exhaust memory or overflow a solver's arithmetic."""
    tasks = [task for order in shop.orders for task in order.tasks]
    refuse_count(len(shop.workstations), "workstations", limits.WORKSTATIONS)
    refuse_count(len(tasks), "tasks", limits.TASKS)
    refuse_count(sum(len(task.after or ()) for task in tasks), 'entries in "after"', limits.ARCS)
    refuse_count(sum(len(task.options or ()) for task in tasks), "listed options", limits.LISTED_OPTIONS)
    refuse_count(_slot_choices(shop, tasks), "pairs of a task and a slot that could take it", limits.SLOT_CHOICES)
    refuse_count(sum(len(station.downtime) for station in shop.workstations), "downtimes", limits.DOWNTIMES)
    refuse_count(sum(len(station.changeovers) for station in shop.workstations), "changeovers", limits.CHANGEOVERS)
    weeks = {station.id: week for station in shop.workstations if (week := week_of(shop, station))}
    _refuse_long_calendars(shop, weeks)
    _refuse_long_horizon(shop, set(weeks.values()))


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


def _refuse_long_calendars(shop: Shop, weeks: dict[str, Week]) -> None:
    windows = 0
    different = {(weeks[s.id], s.downtime): s.id for s in shop.workstations if s.id in weeks and s.downtime}
    for (week, downtime), name in different.items():
        free = downtime[-1][1] - sum(end - begin for begin, end in downtime)
        windows += free * len(week.windows) // week.period
        if windows > limits.WINDOWS:
            raise InputError(
                f"the shifts before the last downtime, at {downtime[-1][0]:,}, pass the limit of {limits.WINDOWS:,}",
                'Remove downtime that lies far beyond the plan. Its times count from "start", in the time_unit.',
                place=f'workstation {show(name)}, field "downtime"',
            )


def _refuse_long_horizon(shop: Shop, weeks: set[Week]) -> None:
    slowest = {station.id: _slowest_factor(shop, station) for station in shop.workstations}
    ratio_of = {name: factor.as_integer_ratio() for name, factor in slowest.items()}
    slowest_last = sorted(shop.workstations, key=lambda station: slowest[station.id])
    group_ratio = {station.group: ratio_of[station.id] for station in slowest_last}
    horizon = max(order.release for order in shop.orders)
    horizon = max([horizon, *(station.downtime[-1][1] for station in shop.workstations if station.downtime)])
    changeover = max((ceil(c.setup * slowest[s.id]) for s in shop.workstations for c in s.changeovers), default=0)
    sparsest = min(weeks, key=lambda week: week.working, default=None)
    for order in shop.orders:
        for task in order.tasks:
            if task.options:
                work = max(_one_lot(task.times(o), task.amount, *ratio_of[o.workstation]) for o in task.options)
            else:
                work = _one_lot(task.times(), task.amount, *group_ratio[task.group])
            work += changeover if task.family else 0
            # With shifts, a lot may wait a week for its window, and then rest through most of each week.
            horizon += (work // sparsest.working + 2) * sparsest.period if sparsest else work
            if horizon >= limits.HORIZON:
                raise InputError(
                    "the longest working times so far, plus the latest release and any waiting for shifts or downtime, "
                    f"reach the limit of {limits.HORIZON:,}",
                    "Use a coarser time_unit, or smaller amounts.",
                    place=task_place(order.id, task.id),
                )


def _slowest_factor(shop: Shop, station: Workstation) -> Fraction:
    # Solvers tabulate both times for every workstation, so both must fit whatever its cobot rule is.
    return Fraction(station.time_factor) * max(Fraction(shop.cobot_factor), Fraction(1))


def _one_lot(times: tuple[int, int, int], pieces: int, numerator: int, denominator: int) -> int:
    setup, duration, teardown = [time and (time * numerator // denominator or 1) for time in times]
    return setup + pieces * duration + teardown
