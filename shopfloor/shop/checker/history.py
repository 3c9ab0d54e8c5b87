"""This module checks what a replan says has happened. Reported lots keep few rules, as a shop need not keep any."""

from collections.abc import Iterator, Mapping
from math import inf

from shopfloor.shop.checker.violation import Violation, broken
from shopfloor.shop.plan import Plan


def replanned_at(plan: Plan) -> float:
    """Return the time from which the plan was made anew, which is minus infinity if it is no replan."""
    replan = plan.run.get("replan")
    at = replan.get("at") if isinstance(replan, Mapping) else None
    return at if isinstance(at, int | float) else -inf


def report_rules(plan: Plan) -> Iterator[Violation]:
    """Reported lots start by the time of the replan, and before all that are planned."""
    reported = [lot for lot in plan.lots if lot.reported]
    if reported:
        until = min([replanned_at(plan), *(lot.start for lot in plan.lots if not lot.reported)])
        for lot in reported:
            if lot.start > until:
                yield broken("reported", lot, f"it is marked as reported, but its start at {lot.start} is not past")
            elif not 0 <= lot.start <= lot.end:
                yield broken("reported", lot, f"it cannot run from {lot.start} to {lot.end}")
