"""This module tells what a plan's workers, tools and tending cobots mean for the comparison of a task."""

from collections.abc import Iterable
from typing import NamedTuple

from shopfloor.shop.calendar import Calendar
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import held_spans, lot_work


class StaffedLot(NamedTuple):
    """After its setup, the lot works while all its `calendars` are open. `work` is in the shop's unit."""

    workstation: str
    work: float
    calendars: list[Calendar]


def staffed_tasks(shop: Shop, plan: Plan) -> dict[tuple[str, str], list[StaffedLot]]:
    """Return the lots, by order and task, of the tasks that may pause by other hours than their workstations'."""
    table = tabulate(shop)
    if not table.pausable.any() or not (shop.resources or table.run_calendars != table.calendars):
        return {}
    work, numbers = lot_work(shop, plan), table.task_numbers()
    stations = {name: number for number, name in enumerate(table.workstation_ids)}
    of_resource = dict(zip(table.resources.ids, table.resources.calendars, strict=True))
    calendars = [
        [(table.run_calendars if cobot else table.calendars)[stations[lot.workstation]]]
        for lot, cobot in zip(plan.lots, work.cobot.tolist(), strict=True)
    ]
    for span in held_spans(shop, plan, work):
        if not span.setup_only:
            calendars[span.lot].append(of_resource[span.resource])
    staffed = {(lot.order, lot.task) for lot in plan.lots if lot.resources or lot.setup_end is not None}
    found: dict[tuple[str, str], list[StaffedLot]] = {}
    for lot, time, own in zip(plan.lots, work.working.tolist(), calendars, strict=True):
        if (key := (lot.order, lot.task)) in staffed and table.pausable[numbers[key]]:
            found.setdefault(key, []).append(StaffedLot(lot.workstation, time, own))
    return found


def workers_among(shop: Shop, logged: Iterable[str]) -> set[str]:
    """Return the resources that the log names, and those that share a group with one. The rest may be tools."""
    names = set(logged)
    groups = {group for each in shop.resources if each.id in names for group in each.groups}
    return {each.id for each in shop.resources if each.id in names or not groups.isdisjoint(each.groups)}
