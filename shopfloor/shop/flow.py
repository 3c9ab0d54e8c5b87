"""This module sees a shop as a permutation flow shop: all orders pass one route, in one common sequence."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import Rule, uses
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import Ints, ShopTable, tabulate
from shopfloor.shop.timing import PartialSchedule, named_lot
from shopfloor.shop.work import with_order_figures
from shopfloor.wording import show, show_some, task_place

_REFUSED_RULES = (Rule.NEEDS, Rule.CALENDARS, Rule.COBOT_SHIFTS, Rule.WAITS, Rule.PINS, Rule.BUSY_SLOTS)


class Flow(NamedTuple):
    """`route` has each stage's workstation, and `options[order, stage]` the option there, by their table numbers."""

    route: Ints
    options: Ints


def flow_of(shop: Shop) -> Flow:
    """Return the shop's one route. InputError says why the shop is no permutation flow shop."""
    table = tabulate(shop)
    chains = _chains(table)
    _refuse_other_routes(table, chains)
    options = table.option_start[np.array(chains)]
    flow = Flow(table.option_workstation[options[0]], options)
    for lacking in _unsupported(table, flow):
        cure = "Take that out of the shop, or plan it without permutation."
        raise InputError(f"a permutation shop has no {lacking}", cure, place="permutation")
    return flow


def plan_of_sequence(shop: Shop, sequence: Iterable[int], cobots: Iterable[int], objective: Objective) -> Plan:
    """Return the plan in which every lot starts as early as the sequence allows. It states no bound.

    `sequence` has the orders' numbers, and `cobots` the numbers of the workstations with a cobot. Fixed ones are added.
    """
    table, flow = tabulate(shop), flow_of(shop)
    placed = {*map(int, cobots), *np.flatnonzero(table.cobot_fixed).tolist()}
    schedule, lots, loads = PartialSchedule(table), [], dict.fromkeys(flow.route.tolist(), 0)
    for order in sequence:
        for station, option in zip(loads, flow.options[order].tolist(), strict=True):
            task = table.option_task.item(option)
            lot = schedule.time_lot(option, 0, table.amount.item(task), station in placed, schedule.ready(task))
            assert lot is not None  # Only a calendar can leave a lot without a place.
            schedule.add(lot)
            lots.append(lot)
            loads[station] += lot.work
    plan = Plan(
        cobots=tuple(table.workstation_ids[station] for station in sorted(placed)),
        # The sort is stable, so lots of no length stay in the sequence that decides their changeovers.
        lots=tuple(named_lot(table, lot) for lot in sorted(lots, key=lambda lot: (lot.start, lot.end))),
        objective=objective,
        value=0,
        makespan=table.grid.time(lots[-1].end),
        cost=math.fsum(table.cost_factor.item(station) * table.grid.time(load) for station, load in loads.items()),
        format=shop.format,
    )
    return with_order_figures(shop, plan).judged_by(objective)


def sequence_of(shop: Shop, plan: Plan) -> list[int]:
    """Return the orders' numbers in the sequence of a feasible plan of a permutation shop."""
    spans: dict[str, list[tuple[float, float]]] = {}
    # Orders that tie everywhere stay as the plan lists them, which decides their changeovers.
    for lot in sorted(plan.lots, key=lambda lot: lot.workstation):
        spans.setdefault(lot.order, []).append((lot.start, lot.end))
    number = {order.id: index for index, order in enumerate(shop.orders)}
    return [number[order] for order in sorted(spans, key=spans.__getitem__)]


def _chains(table: ShopTable) -> list[list[int]]:
    """Return each order's tasks, one after the other."""
    chains: list[list[int]] = [[] for _ in table.due]
    for task in table.topological.tolist():
        chains[table.order_of.item(task)].append(task)
    for chain in chains:
        for task, following in pairwise(chain):
            if task not in table.predecessors(following):
                tasks = f"{show(table.task_ids[task])} and {show(table.task_ids[following])}"
                cause = f"a permutation shop has no assembly graphs, but order {show(table.order_ids[task])} has"
                cure = "Let each task follow the one before it, or plan the shop without permutation."
                raise InputError(f"{cause} {tasks} side by side", cure, place="permutation")
    return chains


def _refuse_other_routes(table: ShopTable, chains: list[list[int]]) -> None:
    routes = [[sorted(set(table.eligible(task))) for task in chain] for chain in chains]
    for other, route in enumerate(routes):
        if route == routes[0]:
            continue
        same = next((at for at, (a, b) in enumerate(zip(routes[0], route, strict=False)) if a != b), None)
        step = min(len(route), len(routes[0])) if same is None else same
        first, second = (
            f"order {show(table.order_ids[chains[order][0]])} goes {_route_text(table, routes[order], step)}"
            for order in (0, other)
        )
        cure = "Give all orders the same route, with a time of 0 where one has no work, or plan without permutation."
        raise InputError(f"the routes differ at step {step + 1}: {first}, but {second}", cure, place="permutation")


def _route_text(table: ShopTable, route: list[list[int]], step: int) -> str:
    """A long route is cut to the stages around `step`."""
    first, last = max(0, step - 6), step + 6
    stages = [show_some((table.workstation_ids[each] for each in stage), 3, " or ") for stage in route[first:last]]
    return " > ".join(["..."] * (first > 0) + stages + ["..."] * (last < len(route)))


def _unsupported(table: ShopTable, flow: Flow) -> Iterator[str]:
    def place(task: int) -> str:
        return task_place(table.order_ids[task], table.task_ids[task])

    yield from (
        "resources (needs)" if rule is Rule.NEEDS else rule.value for rule in _REFUSED_RULES if uses(table, rule)
    )
    for task in np.flatnonzero(np.diff(table.option_start) > 1).tolist():
        yield f"alternatives, but {place(task)} has several options"
    route = flow.route.tolist()
    for stage, station in enumerate(route):
        name = show(table.workstation_ids[station])
        if station in route[:stage]:
            yield f"second visits, but the route comes back to {name}"
        if station in table.steps:
            yield f"{Rule.STEPS.value}, but {name} has"
        if table.slots[station] != 1:
            yield f"workstations with several slots, but {name} is one"
    for task in np.flatnonzero(table.split).tolist():
        yield f"divided lots, but {place(task)} may split"
