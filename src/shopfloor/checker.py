"""Recomputes a plan from the rules. It shares no arithmetic with the solvers, so it can catch their mistakes."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.plan import Lot, Plan
from shopfloor.shop import Option, Order, Shop, Task, Workstation
from shopfloor.values import whole
from shopfloor.wording import show, show_some, task_place

# Costs are claimed as floats, which are summed with rounding.
_RELATIVE_TOLERANCE = Fraction(1, 10**9)
_ABSOLUTE_TOLERANCE = Fraction(1, 10**6)


class Violation(NamedTuple):
    """A broken rule: its short name, and what is wrong where."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def check(shop: Shop, plan: Plan, *, cobots: int | None = None) -> list[Violation]:
    """Every rule that `plan` breaks; none for a sound plan.

    The cobot limit is `cobots`, else the one that the plan's run records, else the shop's.
    """
    stations = {station.id: station for station in shop.workstations}
    violations = list(_cobot_rules(stations, plan, _cobot_limit(shop, plan, cobots)))
    if fractional := list(_fractional_lots(plan)):
        return violations + fractional
    factors = _time_factors(shop, plan)
    lots_of: dict[tuple[str, str], list[Lot]] = defaultdict(list)
    for lot in plan.lots:
        lots_of[lot.order, lot.task].append(lot)
    for order in shop.orders:
        lots = {task.id: lots_of.pop((order.id, task.id), []) for task in order.tasks}
        for task in order.tasks:
            violations += _lot_rules(order, task, lots[task.id])
            violations += _workstation_rules(task, lots[task.id], stations, factors)
        violations += _waiting_rules(order, lots)
    violations += (Violation("unknown task", f"{task_place(*key)} is not in the shop") for key in lots_of)
    violations += _overlaps(plan)
    violations += _claims(stations, plan)
    return violations


def _cobot_limit(shop: Shop, plan: Plan, cobots: int | None) -> int:
    limit = plan.run.get("cobots") if cobots is None else cobots
    if limit is None:
        return shop.cobots
    if isinstance(limit, str) and (typed := re.fullmatch(r"([0-9]{1,5})|([0-9]{1,3}(?:\.[0-9]{1,20})?)%", limit)):
        return int(typed[1]) if typed[1] else math.ceil(Fraction(typed[2]) * len(shop.workstations) / 100)
    try:
        return whole(0, limits.WORKSTATIONS)(limit)
    except InputError as error:
        error.place = 'the plan\'s field "run", field "cobots"' if cobots is None else "cobots"
        raise


def _cobot_rules(stations: dict[str, Workstation], plan: Plan, limit: int) -> Iterator[Violation]:
    listed = Counter(plan.cobots)
    for name, times in listed.items():
        if times > 1:
            yield Violation("cobot doubled", f"workstation {show(name)} has {times} cobots, but takes at most one")
        if name not in stations:
            yield Violation("cobot unknown", f"a cobot stands at {show(name)}, which is no workstation of the shop")
        elif stations[name].cobot == "never":
            yield Violation("cobot never", f"a cobot stands at {show(name)}, which never takes one")
    for name, station in stations.items():
        if station.cobot == "fixed" and name not in listed:
            yield Violation("cobot fixed", f'the fixed cobot at {show(name)} is missing from "cobots"')
    placed = [name for name in listed if name in stations and stations[name].cobot != "fixed"]
    if len(placed) > limit:
        yield Violation("cobot count", f"the limit is {limit}, but the plan places {len(placed)}: {show_some(placed)}")


def _fractional_lots(plan: Plan) -> Iterator[Violation]:
    for lot in plan.lots:
        if not all(isinstance(number, int | Integral) for number in (lot.slot, lot.pieces, lot.start, lot.end)):
            yield _broken("whole numbers", lot, "its slot, pieces, start and end must be whole numbers")


def _time_factors(shop: Shop, plan: Plan) -> dict[str, Fraction]:
    listed = set(plan.cobots)
    return {
        station.id: Fraction(station.time_factor)
        * Fraction(shop.cobot_factor if station.id in listed or station.cobot == "fixed" else 1)
        for station in shop.workstations
    }


def _lot_rules(order: Order, task: Task, lots: list[Lot]) -> Iterator[Violation]:
    if (made := sum(lot.pieces for lot in lots)) != task.amount:
        yield Violation("pieces", f"{task_place(order.id, task.id)}: its lots make {made} pieces, not {task.amount}")
    for lot in lots:
        if lot.pieces < 1:
            yield _broken("pieces", lot, f"it has {lot.pieces} pieces, but needs at least one")
    if len(lots) < 2:
        return
    place = task_place(order.id, task.id)
    if len(used := dict.fromkeys(lot.workstation for lot in lots)) > 1:
        yield Violation("one workstation", f"{place}: its lots are spread over {show_some(used)}")
    for (name, slot), count in Counter((lot.workstation, lot.slot) for lot in lots).items():
        if count > 1:
            yield Violation("one lot a slot", f"{place}: it has {count} lots in slot {slot} of {show(name)}")


def _workstation_rules(
    task: Task, lots: list[Lot], stations: dict[str, Workstation], factors: dict[str, Fraction]
) -> Iterator[Violation]:
    options = {option.workstation: option for option in task.options or ()}
    for lot in lots:
        station = stations.get(lot.workstation)
        if station is None:
            yield _broken("eligibility", lot, "the shop has no such workstation")
            continue
        if lot.slot < 0 or (station.capacity != "unlimited" and lot.slot >= station.capacity):
            yield _broken("slots", lot, f"slots count from 0, and the capacity is {station.capacity}")
        if not (station.id in options if options else station.group == task.group):
            wanted = f"one of {show_some(options)}" if options else f"the group {show(task.group)}"
            yield _broken("eligibility", lot, f"the task needs {wanted}")
            continue
        needed = _working_time(task, options.get(station.id), lot.pieces, factors[station.id])
        if lot.end - lot.start != needed:
            yield _broken("working time", lot, f"it lasts {lot.end - lot.start}, but its work takes {needed}")


def _working_time(task: Task, option: Option | None, pieces: int, factor: Fraction) -> int:
    def scaled(field: str) -> int:
        own = getattr(option, field, None)
        time = getattr(task, field) if own is None else own
        return max(1, time * factor.numerator // factor.denominator) if time else 0

    return scaled("setup") + int(pieces) * scaled("duration") + scaled("teardown")


def _waiting_rules(order: Order, lots: dict[str, list[Lot]]) -> Iterator[Violation]:
    ends = {task: max(lot.end for lot in own) for task, own in lots.items() if own}
    for task, earlier in order.predecessors().items():
        last = max((other for other in earlier if other in ends), key=ends.__getitem__, default=None)
        for lot in lots[task]:
            if lot.start < order.release:
                yield _broken("release", lot, f"it starts at {lot.start}, before the release at {order.release}")
            if last is not None and lot.start < ends[last]:
                yield _broken("precedence", lot, f"it starts at {lot.start}, before {show(last)} ends at {ends[last]}")


def _overlaps(plan: Plan) -> Iterator[Violation]:
    # Taken by start and then end, a lot overlaps an earlier one only if it overlaps the one that ends last.
    last_in: dict[tuple[str, int], Lot] = {}
    for lot in sorted(plan.lots, key=lambda lot: (lot.start, lot.end)):
        slot = lot.workstation, lot.slot
        other = last_in.get(slot)
        if other and other.start < lot.end and lot.start < other.end:
            holder = f"{task_place(other.order, other.task)} holds the slot from {other.start} to {other.end}"
            yield _broken("overlap", lot, f"it runs from {lot.start} to {lot.end}, but {holder}")
        if other is None or lot.end > other.end:
            last_in[slot] = lot


def _claims(stations: dict[str, Workstation], plan: Plan) -> Iterator[Violation]:
    makespan = int(max((lot.end for lot in plan.lots), default=0))
    busy: Counter[str] = Counter()
    for lot in plan.lots:
        busy[lot.workstation] += int(lot.end - lot.start)
    cost = sum((busy[name] * Fraction(station.cost_factor) for name, station in stations.items()), Fraction())
    if plan.makespan != makespan:
        yield Violation("makespan", f"the plan claims {plan.makespan}, but its last lot ends at {makespan}")
    if plan.makespan_bound > makespan:
        yield Violation("bound", f"the plan claims that no makespan is below {plan.makespan_bound}, but has {makespan}")
    if _differs(plan.cost, cost, cost * _RELATIVE_TOLERANCE):
        yield Violation("cost", f"the plan claims {plan.cost}, but its lots cost {_figure(cost)}")
    if terms := _objective_terms(plan):
        offset, by_makespan, by_cost = terms
        value = offset + by_makespan * makespan + by_cost * cost
        scale = abs(by_cost * cost) + (0 if plan.objective.name == "makespan" else abs(by_makespan * makespan))
        if _differs(plan.value, value, scale * _RELATIVE_TOLERANCE):
            yield Violation("objective", f"the plan claims the value {plan.value}, but has {_figure(value)}")


def _objective_terms(plan: Plan) -> tuple[Fraction, Fraction, Fraction] | None:
    """The value as a + b × makespan + c × cost, or None where the plan does not say what its objective is."""
    objective = plan.objective
    if objective.name in ("makespan", "cost"):
        return Fraction(), Fraction(objective.name == "makespan"), Fraction(objective.name == "cost")
    if objective.name == "weighted" and (objective.makespan_weight or objective.cost_weight):
        return Fraction(), Fraction(objective.makespan_weight), Fraction(objective.cost_weight)
    if objective.name == "balanced" and objective.makespan_range and objective.cost_range:
        makespan_offset, by_makespan = _normalising_terms(*map(Fraction, objective.makespan_range))
        cost_offset, by_cost = _normalising_terms(*map(Fraction, objective.cost_range))
        return makespan_offset + cost_offset, by_makespan, by_cost
    return None


def _normalising_terms(lower: Fraction, upper: Fraction) -> tuple[Fraction, Fraction]:
    return (upper / (upper - lower), -1 / (upper - lower)) if upper > lower else (Fraction(1), Fraction())


def _differs(claimed: float, exact: Fraction, rounding: Fraction) -> bool:
    return not math.isfinite(claimed) or abs(Fraction(float(claimed)) - exact) > abs(rounding) + _ABSOLUTE_TOLERANCE


def _figure(exact: Fraction) -> str:
    return f"{float(exact):.15g}" if abs(exact) < 10**300 else "a value beyond any float"


def _broken(rule: str, lot: Lot, detail: str) -> Violation:
    return Violation(rule, f"{task_place(lot.order, lot.task)}, slot {lot.slot} of {show(lot.workstation)}: {detail}")
