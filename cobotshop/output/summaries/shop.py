"""What commands print about the plan of a shop, as a `Summary`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cobotshop.output import findings
from cobotshop.output.dates import date_at, due_moment, moment, when_done
from cobotshop.output.lateness import (
    aims_at_due_dates,
    late_count,
    late_orders,
    late_with_and_without,
    orders_due,
)
from cobotshop.output.resources import who
from cobotshop.output.summaries.protocol import SHOWN, Row, Section
from cobotshop.output.wording import (
    aimed_at,
    bound_and_gap,
    duration,
    duration_with_hours,
    figure,
    flow_time_text,
    money,
    objective_reached,
    search_effort,
    sequence_text,
    shows_cost,
    spoken,
    tardiness_text,
    value_text,
    work_time,
)
from cobotshop.phrases import counted
from cobotshop.planning.gain import measured_gain
from cobotshop.planning.occupancy import Occupancy
from cobotshop.planning.replanning.terms import price_of_time
from cobotshop.planning.savings import tending, time_saved
from cobotshop.solving.kinds.shop import placed_cobots
from cobotshop.solving.result import Result
from shopfloor.shop.checker import run_has
from shopfloor.shop.plan import Plan, has_reports
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.output.logged_plan import LoggedPlan

LATE_SHOWN, ORDERS_SHOWN = 5, 30


def summary(result: Result[Shop, Plan]) -> tuple[list[Row], list[Section]]:
    """The loads are those of the best plan, as in the report. knowledge.json has their means over the best plans."""
    from cobotshop.output.logged_plan import logged_best  # `check` has no use for mining, which is slow to import.

    gain, logged = measured_gain(result), logged_best(result)
    return list(_figures(result.shop, result.plan, gain.plain if gain else None)), [
        ("Late orders", list(_late(result.shop, result.plan))),
        ("Cobots", list(_cobots(result, logged)) or [("none", "")]),
        ("Bottlenecks", list(_bottlenecks(logged))),
        *_waiting(logged),
        ("Patterns in the best plans", list(_patterns(result))),
    ]


def checked_figures(shop: Shop, plan: Plan) -> list[str]:
    placed = len(placed_cobots(shop, plan))
    fixed = len(plan.cobots) - placed
    cobots = counted(placed, "cobot") + (f" placed and {fixed} fixed" if fixed else "")
    cost = [f"cost {money(shop, plan.cost)}"] if shop.format == 1 or shows_cost(shop, plan.objective) else []
    return [f"makespan {duration(shop, plan.makespan)}", *cost, cobots]


def checked_with(plan: Plan) -> list[str]:
    reported = sum(lot.reported for lot in plan.lots) if has_reports(plan) else 0
    history = f"{counted(reported, 'reported lot')} taken as history (pieces count, and planned lots must wait)"
    return ["permutation"] * run_has(plan, "permutation") + [history] * bool(reported)


def replan_overview(shop: Shop, plan: Plan) -> Iterator[Row]:
    record, unit = plan.run["replan"], shop.time_unit
    old, weight = record["old"], record["shift_weight"]
    if promise := record.get("promise"):
        yield "Promise", f"{promise['order']} is done {when_done(shop, promise['time'])}, and makes no other order late"
    reported = f", {record['reported_lots']:,} of them as reported" if record.get("reported_lots") else ""
    yield "Kept", f"{counted(record['kept_lots'], 'lot')} that started before {moment(shop, record['at'])}{reported}"
    if coming := record.get("coming_lots"):
        changed = f"{record['changed_lots']:,} of {counted(coming, 'coming lot')}"
        yield "Changed", f"{changed}, in workstation or predecessor"
        price = f"{record['change_price']:g} {unit} of {'delay' if promise else price_of_time(shop, plan.objective)[1]}"
        yield "Change price", f"each counts as {price}"
    if record.get("frozen"):
        yield "Frozen", f"until {moment(shop, record['at'] + record['frozen'])}"
    if date_at(shop, max(plan.makespan, old["makespan"])):
        yield "All done", f"{moment(shop, plan.makespan)}, was {moment(shop, old['makespan'])}"
    else:
        yield "Makespan", f"{spoken(shop, plan.makespan)}, was {spoken(shop, old['makespan'])}"
    if shows_cost(shop, plan.objective):
        yield "Cost", f"{money(shop, plan.cost)}, was {money(shop, old['cost'])}"
    yield "Shift", f"{spoken(shop, record['shift'])} past the promised completions, summed over orders"
    counts_as = f"{weight:g} {unit} of {price_of_time(shop, plan.objective)[1]}"
    if not promise:
        yield "Shift weight", f"{weight:g}: each {unit} of shift counts as {counts_as}; ending earlier is free"


def replan_state(shop: Shop, plan: Plan) -> Iterator[Row]:
    return iter(())


def _figures(shop: Shop, plan: Plan, plain: Plan | None = None) -> Iterator[Row]:
    """`plain` is the best plan found without the cobots, if one was searched for."""
    dates_lead, aims = aims_at_due_dates(shop, plan.objective), aimed_at(plan.objective)
    if dates_lead:
        yield from _lateness(shop, plan, plain)
    end = f", until {moment(shop, plan.makespan)}" if date_at(shop, plan.makespan) else ""
    yield "Makespan", duration_with_hours(shop, plan.makespan) + end
    if plan.objective.makespan_weight:
        yield "Bound", bound_and_gap(shop, plan)
    if shows_cost(shop, plan.objective):
        yield "Cost", money(shop, plan.cost)
    if orders_due(shop) and not dates_lead:
        yield from _lateness(shop, plan, None)
    if "late_orders" in aims and any(order.weight != 1 for order in shop.orders):
        yield "Late weight", f"{figure(plan.late_orders)}, summed over the late orders"
    if "flow_time" in aims:
        yield "Flow time", f"{flow_time_text(shop, plan.flow_time)} from release to completion, summed over orders"
    if shop.permutation:
        yield "Sequence", sequence_text(shop, plan, ORDERS_SHOWN)
    yield "Objective", objective_reached(plan)
    if "risk" in plan.run:
        yield "Risk", _risk(shop, plan)
    yield "Search", search_effort(plan)


def _risk(shop: Shop, plan: Plan) -> str:
    risk, term = plan.run["risk"], plan.objective.name
    value, low, high = (value_text(shop, term, each) for each in (risk["value"], *risk["interval"]))
    name = {"balanced": "score", "weighted": "weighted sum"}.get(term, term.replace("_", " "))
    interval = f"{risk['confidence']:.0%} interval {low} to {high}"
    return f"{risk['statistic']} of the {name}: {value} ({interval}), from {risk['samples']:,} fresh replays"


def _lateness(shop: Shop, plan: Plan, plain: Plan | None) -> Iterator[Row]:
    tardiness = tardiness_text(shop, plan.tardiness)
    if plain is None:
        yield "Late", f"{late_count(shop, len(late_orders(shop, plan)))}, tardiness {tardiness}"
        return
    yield "Late", late_with_and_without(shop, plan, plain)
    without = f", against {tardiness_text(shop, plain.tardiness)} without"
    if plan.tardiness or plain.tardiness:
        yield "Tardiness", tardiness + without * ("tardiness" in aimed_at(plan.objective))


def _late(shop: Shop, plan: Plan) -> Iterator[Row]:
    late = late_orders(shop, plan)
    for each in late[:LATE_SHOWN]:
        weight = "" if each.weight == 1 else f", weight {figure(each.weight)}"
        times = f"due at {figure(each.due)}, done at {figure(each.done)}"
        if date_at(shop, each.done):
            times = f"due {due_moment(shop, each.due)}, done {moment(shop, each.done)}"
        yield each.order, f"{duration_with_hours(shop, each.late_by)} late: {times}{weight}"
    if len(late) > LATE_SHOWN:
        yield "", f"and {len(late) - LATE_SHOWN:,} more"


def _cobots(result: Result, logged: LoggedPlan[Shop, Plan]) -> Iterator[Row]:
    """List the cobots that the search placed, greatest saving first, then the fixed ones."""
    shop = result.shop
    saved = time_saved(shop, result.plan) if result.plan.cobots else {}
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    mined, tends = logged.evidence, any(station.cobot_tends for station in shop.workstations)
    tended = tending(Occupancy(shop, result.plan)) if tends else {}
    for station in sorted(saved, key=lambda station: (station in fixed, -saved[station])):
        facts = [f"saves {work_time(shop, saved[station])} of work"] if saved[station] > 0 else []
        if gained := tended.get(station):
            facts += [f"frees {work_time(shop, relief.time)} of {who(relief)}" for relief in gained.freed]
            facts += [f"runs {work_time(shop, gained.off_shift)} outside the shifts"] * bool(gained.off_shift)
        useful, facts = bool(facts), facts or ["saves no time here"]
        if station in fixed:
            facts.insert(0, "already installed")
        elif useful and station in mined:
            facts.append(f"still {mined[station].utilisation:.0%} busy")
        yield station, ", ".join(facts)
    if saved.keys() - fixed:
        yield "", "This is one search of one book of orders. Before buying, run 'cobotshop advise'."


def _bottlenecks(logged: LoggedPlan[Shop, Plan]) -> Iterator[Row]:
    shop = logged.problem
    outside = {station.id for station in shop.workstations if station.outside}
    for bottleneck in [each for each in logged.evidence.values() if each.workstation not in outside][:SHOWN]:
        waiting = spoken(shop, bottleneck.waiting / shop.seconds_per_unit)
        load = f"{bottleneck.utilisation:.0%} busy, critical {bottleneck.critical_share:.0%} of the time"
        yield bottleneck.workstation, f"{load}, mean wait {waiting}"


def _waiting(logged: LoggedPlan[Shop, Plan]) -> Iterator[Section]:
    """Tell waiting for a person from waiting for a machine, where lots need both."""
    if logged.problem.resources and any(lot.resources for lot in logged.plan.lots):
        from mining.causes import find_causes
        from mining.events import encode

        machines, people = findings.machines_and_people(find_causes(encode(logged.log)).all_orders)
        yield (
            "Waiting in working hours, summed over orders",
            [("For workers and tools", people), ("For workstations", machines)],
        )


def _patterns(result: Result) -> Iterator[Row]:
    for model in result.knowledge.local_process_models[:SHOWN]:
        yield f"{counted(round(model.frequency / len(result.elite)), 'time')} a plan", str(model)
