"""This package recomputes a plan from the rules.

It shares no arithmetic with the solvers, so it can catch their mistakes.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from shopfloor.lazy import LazyTuple, collector_paused
from shopfloor.shop.checker.bulk import totals_if_right
from shopfloor.shop.checker.claims import Totals, claims
from shopfloor.shop.checker.cobots import cobot_rules
from shopfloor.shop.checker.history import replanned_at, report_rules
from shopfloor.shop.checker.lots import lot_rules, overlaps, pin_rules, waiting_rules
from shopfloor.shop.checker.overtaking import overtaking
from shopfloor.shop.checker.resolution import Ticks, fractional_lots, without_float_noise
from shopfloor.shop.checker.resources import capacities
from shopfloor.shop.checker.times import Times
from shopfloor.shop.checker.violation import Violation
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.wording import task_place

__all__ = ["Violation", "check", "run_has"]

BULK_LOTS = 5_000
"""From this many lots on, a plan is first checked in bulk."""


@collector_paused()
def check(shop: Shop, plan: Plan, *, cobots: int | None = None, split: bool = False) -> list[Violation]:
    """Return every rule that `plan` breaks.

    A feasible plan breaks none.

    The cobot limit is `cobots`, else the one that the plan's run records, else the shop's. Every task may spread over
    several workstations with `split`, or if the plan's run records it. No order may overtake another if the shop
    or the plan's run has `permutation`.

    A reported lot is history. Its pieces count, and planned lots must wait for it and leave it its slot and resources.
    """
    violations = list(cobot_rules(shop, plan, cobots))
    split, in_one_sequence = split or run_has(plan, "split"), shop.permutation or run_has(plan, "permutation")
    if len(plan.lots) >= BULK_LOTS and (totals := totals_if_right(shop, plan, split=split)):
        return [*violations, *(overtaking(plan) if in_one_sequence else ()), *claims(shop, plan, totals)]
    plan = replace(plan, lots=tuple(plan.lots))
    if fractional := list(fractional_lots(shop, plan)):
        return violations + fractional
    plan = without_float_noise(shop, plan)
    times, ticks, at = Times(shop, plan), Ticks(shop), replanned_at(plan)
    violations += report_rules(plan)
    lanes = {station.id for station in shop.workstations if isinstance(station.capacity, tuple)}
    positions_of: dict[tuple[str, str], list[int]] = defaultdict(list)
    ends: dict[str, float] = {}
    for position, lot in enumerate(plan.lots):
        ends[lot.order] = max(ends.get(lot.order, lot.end), lot.end)
        positions_of[lot.order, lot.task].append(position)
    for order in shop.orders:
        if isinstance(order.tasks, LazyTuple):  # The rules go through the tasks several times.
            order = order.model_copy(update={"tasks": tuple(order.tasks)})
        lots = {}
        for task in order.tasks:
            positions = positions_of.pop((order.id, task.id), [])
            lots[task.id] = [plan.lots[position] for position in positions]
            violations += lot_rules(order, task, lots[task.id], split=split, lanes=lanes)
            violations += pin_rules(task, lots[task.id], ticks, at)
            violations += times.rules(task, positions)
        violations += waiting_rules(order, lots)
    violations += (Violation("unknown task", f"{task_place(*key)} is not in the shop") for key in positions_of)
    violations += overlaps(shop, plan, lanes)
    if in_one_sequence:
        violations += overtaking(plan)
    violations += capacities(shop, plan.lots, times.holdings)
    violations += claims(shop, plan, Totals(ends, times.busy(), times.holding_costs))
    return violations


def run_has(plan: Plan, switch: str) -> bool:
    """Say whether the plan's run records that an option such as "split" was on."""
    options = plan.run.get("options")
    return plan.run.get(switch) is True or (isinstance(options, Mapping) and options.get(switch) is True)
