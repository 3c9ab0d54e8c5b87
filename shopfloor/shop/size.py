"""This module refuses a shop that would exhaust memory or overflow a solver's arithmetic.

Parts are counted before they are validated, since a validated part takes far more memory.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.lazy import LazyTuple
from shopfloor.shop.shift_windows import ShiftWindows, closed_spans, shift_windows
from shopfloor.shop.task_arrays import TaskArrays
from shopfloor.shop.working_hours import Week
from shopfloor.wording import show, task_place


def refuse_count(count: int, things: str, most: int) -> None:
    if count > most:
        raise InputError(f"{count:,} {things} are above the limit of {most:,}", "Plan the shop in parts.")


def refuse_too_many_parts(shop: object) -> None:
    """Raise InputError if a shop, or the fields that are to make one, list more parts than the limits allow."""
    orders = listed(shop, "orders")
    refuse_count(len(listed(shop, "workstations")), "workstations", limits.WORKSTATIONS)
    refuse_count(len(listed(shop, "resources")), "resources", limits.RESOURCES)
    lists = [listed(order, "tasks") for order in orders]
    refuse_count(sum(map(len, lists)), "tasks", limits.TASKS)
    tasks = [
        task for own in lists if not isinstance(own, LazyTuple) for task in own
    ]  # A reader has counted its arrays.
    refuse_count(sum(len(listed(task, "after")) for task in tasks), 'entries in "after"', limits.ARCS)
    refuse_count(sum(len(listed(task, "options")) for task in tasks), "listed options", limits.LISTED_OPTIONS)


def listed(record: object, field: str) -> Sequence[object]:
    """Return a list field of a record or of its raw fields. Anything else is empty here, and validation names it."""
    entries = record.get(field) if isinstance(record, Mapping) else getattr(record, field, None)
    return entries if isinstance(entries, list | tuple | LazyTuple) else ()


def refuse_oversized(shop: Any, arrays: TaskArrays | None) -> None:
    """Raise InputError for a shop whose validated parts together pass a limit. `arrays` hold its tasks, if any do."""
    refuse_too_many_parts(shop)  # Parts that came from an iterator could not be counted before.
    refuse_count(_slot_choices(shop, arrays), "pairs of a task and a slot that could take it", limits.SLOT_CHOICES)
    owners = (*shop.workstations, *shop.resources)
    refuse_count(sum(len(owner.downtime) for owner in owners), "downtimes", limits.DOWNTIMES)
    refuse_count(sum(len(station.changeovers) for station in shop.workstations), "changeovers", limits.CHANGEOVERS)
    shifts = [(owner, shift_windows(shop, owner)) for owner in owners]
    _refuse_long_calendars(shop, shifts)
    _refuse_long_horizon(shop, arrays, {each.week for _, each in shifts if each.week})


def _slot_choices(shop: Any, arrays: TaskArrays | None) -> int:
    tasks = [] if arrays else [task for order in shop.orders for task in order.tasks]
    by_group = Counter(task.group for task in tasks if task.group)
    by_id = Counter(option.workstation for task in tasks for option in task.options or ())
    if arrays:
        by_id.update(dict(zip(arrays.workstation_ids, np.bincount(arrays.station).tolist(), strict=False)))
    return sum(
        (by_group[station.group or ""] + by_id[station.id]) * (station.slots or limits.UNLIMITED_COUNTS_AS)
        for station in shop.workstations
    )


def _refuse_long_calendars(shop: Any, shifts: list[tuple[Any, ShiftWindows]]) -> None:
    windows = 0
    for (each, downtime), station in {(each, closed_spans(shop, owner)): owner for owner, each in shifts}.items():
        windows += len(each.listed)
        if each.week and downtime:
            free = downtime[-1][1] - sum(end - begin for begin, end in downtime)
            windows += free * len(each.week.windows) // each.week.period
        if windows > limits.WINDOWS:
            last = f"the last downtime, at {station.downtime[-1][0]:,}," if downtime else "the last holiday"
            raise InputError(
                f"the shifts before {last} pass the limit of {limits.WINDOWS:,}",
                'Remove downtime that lies far beyond the plan. Its times count from "start", in the time_unit.',
                place=f'{station.noun} {show(station.id)}, field "downtime"',
            )


def _refuse_long_horizon(shop: Any, arrays: TaskArrays | None, weeks: set[Week]) -> None:
    step, most = shop.grid.step, limits.HORIZON
    if step != 1:
        most = 10**limits.TIME_DIGITS // int(f"{step.numerator * 10**40 // step.denominator}".rstrip("0"))
    # Solvers tabulate both times for every workstation, so both must fit whatever its cobot rule is.
    slowest = {s.id: float(s.time_factor) * float(max(*shop.cobot_factors(s), 1)) / step for s in shop.workstations}
    of_group = {s.group: slowest[s.id] for s in sorted(shop.workstations, key=lambda station: slowest[station.id])}
    owners = (*shop.workstations, *shop.resources)
    ends = [owner.downtime[-1][1] for owner in owners if owner.downtime]
    ends += [owner.capacity[-1][0] for owner in owners if isinstance(owner.capacity, tuple)]
    horizon = latest = max([*ends, *(order.release for order in shop.orders)]) / float(step)
    changeover = max((c.setup * slowest[s.id] for s in shop.workstations for c in s.changeovers), default=0)
    sparsest = min(weeks, key=lambda week: week.working, default=None)
    if arrays and not sparsest:
        factors = np.array([slowest[name] for name in arrays.workstation_ids])[arrays.station]
        longest = np.maximum.reduceat(np.maximum(arrays.duration * factors, 1), arrays.option_start[:-1])
        if horizon + longest.sum() < 0.999 * most:  # Nearer to the limit, the loop decides and names the task.
            return
    for order in shop.orders:
        for task in order.tasks:
            if task.options:
                work = max(_one_lot(task, option, slowest[option.workstation]) for option in task.options)
            else:
                work = _one_lot(task, None, of_group[task.group])
            work += changeover if task.family else 0
            # With shifts, a lot may wait a week for its window, and then rest through most of each week.
            horizon += (work // sparsest.working + 2) * sparsest.period if sparsest else work
            horizon += task.wait and task.wait / step
            if task.pin and (pinned := (task.pin.start or 0) / float(step)) > latest:
                horizon, latest = horizon + pinned - latest, pinned
            if horizon >= most:
                raise InputError(
                    "the longest working times so far, plus the latest release or pin and any waiting for shifts or "
                    f"downtime, reach the limit of {int(most * step):,}",
                    f"Use a coarser {'time_unit' if shop.format == 1 else 'resolution'}, or smaller amounts.",
                    place=task_place(order.id, task.id),
                )


def _one_lot(task: Any, option: Any, factor: float) -> float:
    setup, duration, teardown = [time and max(1, time * factor) for time in task.times(option)]
    return setup + -(-task.amount // task.batch_on(option)) * duration + teardown
