"""This module counts a problem's parts before they are validated, since a validated part takes far more memory."""

from collections.abc import Mapping, Sequence

from shopfloor import limits
from shopfloor.errors import InputError


def refuse_count(count: int, things: str, most: int) -> None:
    if count > most:
        raise InputError(f"{count:,} {things} are above the limit of {most:,}", "Plan the shop in parts.")


def refuse_too_many_parts(shop: object) -> None:
    """Raise InputError if a shop, or the fields that are to make one, list more parts than the limits allow."""
    orders = listed(shop, "orders")
    refuse_count(len(listed(shop, "workstations")), "workstations", limits.WORKSTATIONS)
    refuse_count(sum(len(listed(order, "tasks")) for order in orders), "tasks", limits.TASKS)
    tasks = [task for order in orders for task in listed(order, "tasks")]
    refuse_count(sum(len(listed(task, "after")) for task in tasks), 'entries in "after"', limits.ARCS)
    refuse_count(sum(len(listed(task, "options")) for task in tasks), "listed options", limits.LISTED_OPTIONS)


def listed(record: object, field: str) -> Sequence[object]:
    """Return a list field of a record or of its raw fields. Anything else is empty here, and validation names it."""
    entries = record.get(field) if isinstance(record, Mapping) else getattr(record, field, None)
    return entries if isinstance(entries, list | tuple) else ()
