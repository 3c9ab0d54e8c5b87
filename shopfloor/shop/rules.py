"""The optional rules of a shop: which ones a shop uses, and the refusal of those that a solver has not declared.

Every solver knows alternative workstations, slots, setups, precedence, releases, makespan and cost. Anything else is a
`Rule`. A solver lists the rules that it supports one by one, so that a new rule is refused until it is added there.
"""

from collections.abc import Callable, Mapping
from enum import Enum

import numpy as np

from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_PIN, ShopTable, tabulate


class Rule(Enum):
    """Each value is the rule's name in messages."""

    SPLIT = "split"
    MIN_LOT = "min_lot"
    CALENDARS = "downtime or shifts"
    FAMILIES = "families"
    NEEDS = "needs"
    REPEATED_OPTIONS = "several options on one workstation"
    STEPS = "capacity in steps"
    WAITS = "wait"
    PINS = "pinned start"
    COBOT_SHIFTS = "cobot_shifts"
    PERMUTATION = "permutation"
    BUSY_SLOTS = "lots kept by a replan"
    TARDINESS = "tardiness"
    LATE_ORDERS = "late_orders"
    FLOW_TIME = "flow_time"
    PROMISES = "promised completions"


Rules = frozenset[Rule]


def _can_split(table: ShopTable) -> bool:
    return bool((table.split & (np.diff(table.option_start) > 1) & (table.amount >= 2 * table.min_lot)).any())


def _repeats_workstations(table: ShopTable) -> bool:
    pairs = table.option_task * len(table.slots) + table.option_workstation
    return table.format > 1 and len(np.unique(pairs)) < len(pairs)


_IN_USE: dict[Rule, Callable[[ShopTable, Objective], object]] = {
    Rule.SPLIT: lambda table, _: _can_split(table),
    Rule.MIN_LOT: lambda table, _: (table.min_lot > 1).any(),
    Rule.CALENDARS: lambda table, _: not all(calendar.always_open for calendar in table.calendars),
    Rule.FAMILIES: lambda table, _: (table.family >= 0).any(),
    Rule.NEEDS: lambda table, _: len(table.resources.need_pool),
    Rule.REPEATED_OPTIONS: lambda table, _: _repeats_workstations(table),
    Rule.STEPS: lambda table, _: table.steps or (table.resources.steps and len(table.resources.need_pool)),
    Rule.WAITS: lambda table, _: table.wait.any(),
    Rule.PINS: lambda table, _: (table.pinned_start != NO_PIN).any(),
    Rule.COBOT_SHIFTS: lambda table, _: table.run_calendars != table.calendars,
    Rule.PERMUTATION: lambda table, _: table.permutation,
    Rule.BUSY_SLOTS: lambda table, _: table.openings,
    Rule.TARDINESS: lambda _, objective: objective.tardiness_weight,
    Rule.LATE_ORDERS: lambda _, objective: objective.late_weight,
    Rule.FLOW_TIME: lambda _, objective: objective.flow_weight,
    Rule.PROMISES: lambda _, objective: objective.shift_weight,
}


def uses(table: ShopTable, rule: Rule) -> bool:
    """Say whether the shop itself has the rule, whatever the objective."""
    return bool(_IN_USE[rule](table, Objective(name="makespan")))


def rules_in_use(shop: Shop, objective: Objective) -> Rules:
    """The rules that can change a plan of this shop, or its value under this objective."""
    table = tabulate(shop)
    return frozenset(rule for rule in Rule if _IN_USE[rule](table, objective))


def refuse_unsupported(algorithm: str, supported: Mapping[str, Rules], used: Rules) -> None:
    """Raise InputError naming each used rule that `algorithm` has not declared, and those that have them all."""
    if missing := [rule.value for rule in Rule if rule in used - supported[algorithm]]:
        able = " or ".join(name for name, rules in supported.items() if used <= rules)
        cure = f"Use {able} for this shop." if able else "Leave one of these rules out."
        raise InputError(f"{algorithm} knows no {', and no '.join(missing)}", cure, place="algorithm")
