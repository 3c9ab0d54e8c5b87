"""The report on a shop's plan gives the answer first, and then the evidence for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output.dates import date_at
from cobotshop.output.figures.bottleneck_chart import draw_bottlenecks
from cobotshop.output.figures.kinds import SHOP
from cobotshop.output.figures.logged_plan import LoggedPlan
from cobotshop.output.figures.shop import shop_loads
from cobotshop.output.lateness import (
    aims_at_due_dates,
    late_count,
    late_orders,
    late_with_and_without,
    orders_due,
    tardiness_text,
)
from cobotshop.output.report.causes import sequence_section
from cobotshop.output.report.charts import chart, closing_sections
from cobotshop.output.report.cobots import each_cobot
from cobotshop.output.report.late_orders import late_sections
from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Page, Section, Text
from cobotshop.output.report.phrases import aim, effect, shop_terms
from cobotshop.output.report.shop_timeline import LANES_IN_VIEW, timeline_of
from cobotshop.output.wording import duration_with_hours, figure, flow_time_text, percent, shop_size, shows_cost, spoken
from cobotshop.phrases import counted, listed
from cobotshop.solving.kinds.shop import placed_cobots
from eventlogs import columns
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.planning.gain import Gain
    from cobotshop.solving.result import Result


_SCHEDULE = "Each bar is one lot: a task of an order, or a part of it, on one workstation. "
_CRITICAL = "The lots on the critical path have no slack: delay one, and the whole plan ends later."
_CRITICAL_WITH_DOWNTIME = "On the critical path each lot waits for the one before it, or then for downtime to end."
_RANKED = " Workstations with a cobot come first, then those on the critical path."
_LOADS = "A workstation near 100% has no room for more work. One far below has time to spare."


def write_plan_report(
    result: Result, folder: Path, *, title: str, gain: Gain | None, first: Sequence[Section] = ()
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`, and return their paths.

    The sections in `first` go on top.
    """
    from mining.pictures import draw_pictures, write_pictures

    shop, plan = result.shop, result.plan
    logged = SHOP.logged(shop, plan)
    log = logged.log
    pictures = draw_pictures(log, result.knowledge)
    critical = _CRITICAL_WITH_DOWNTIME if columns.AVAILABLE in log else _CRITICAL
    ranked = _RANKED if len(shop.workstations) > LANES_IN_VIEW else ""
    sections = [
        *first,
        Section("answer", "The answer", answer(shop, plan, gain)),
        *late_sections(shop, plan, log),
        Section("cobots", "Each cobot", each_cobot(result, gain)),
        Section("schedule", "The schedule", [Text(_SCHEDULE + critical + ranked), timeline_of(shop, plan, log)]),
        Section("loads", "Loads", [chart(shop_loads(logged), _LOADS)]),
        Section("bottlenecks", "Bottlenecks", _bottlenecks(logged, gain)),
        sequence_section(result.knowledge.sequences, result.knowledge.plans),
        *closing_sections(result, pictures.all),
    ]
    page = Page(title=title, subtitle=f"A plan for {shop_size(shop)}", sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]


def _bottlenecks(logged: LoggedPlan[Shop, Plan], gain: Gain | None) -> list[Block]:
    caption = "A bottleneck is a workstation that holds the shop up: it is busy, and orders wait for it."
    if gain:
        caption += " Before is the best plan found with no cobot placed; after is this plan."
    before = [SHOP.logged(logged.problem, gain.plain)] if gain else []
    return [chart(draw_bottlenecks(*before, logged), caption)]


def answer(shop: Shop, plan: Plan, gain: Gain | None) -> list[Block]:
    plain = gain.plain if gain else None
    headline = late_with_and_without(shop, plan, plain) if plain and aims_at_due_dates(shop, plan.objective) else ""
    blocks: list[Block] = [
        *([Text(f"{headline}.", "lead")] if headline else []),
        Text(" ".join(_verdict(shop, plan, plain)), "lead"),
        *([Text(_punctuality(shop, plan), "lead")] if orders_due(shop) else []),
        KeyFigures(list(_key_figures(shop, plan, plain))),
    ]
    if plain and (certainty := " ".join(_proof_of_gain(shop, plan, plain))):
        blocks.append(Text(certainty))
    blocks.append(Text(" ".join(_optimality(shop, plan))))
    if gain:
        blocks.append(Text(f"How the gain was measured: {gain.method}", "aside"))
    return [*blocks, Text(shop_terms(shop, cost=shows_cost(shop, plan.objective)), "aside")]


def _verdict(shop: Shop, plan: Plan, plain: Plan | None) -> Iterator[str]:
    placed, allowed = placed_cobots(shop, plan), plan.run["cobots"]
    if not placed:
        yield f"This plan places no {_new(shop)}cobot. All work is done after {spoken(shop, plan.makespan)}."
        return
    cobots, them = ("the cobot", "it") if len(placed) == 1 else (f"the {len(placed):,} cobots", "them")
    judgement = _compare(plan, plain) if plain else 0
    yield f"{'Put' if judgement > 0 else 'This plan puts'} {cobots} at {listed(placed)}."
    if len(placed) < allowed:
        yield f"It leaves {counted(allowed - len(placed), 'cobot')} unused."
    if plain is None:
        yield f"All work is done after {spoken(shop, plan.makespan)}."
        return
    change = effect(shop, plan.objective, plan, plain)
    if judgement > 0:
        yield f"Compared with the best plan found without {them}, the work {change}."
    elif judgement == 0:
        yield f"No gain was found: a plan without {them} meets the aim just as well. With {them}, the work {change}."
    else:
        yield f"No gain was found: a plan without {them} is better. With {them}, the work {change}."
        yield "Search for longer before you decide."


def _punctuality(shop: Shop, plan: Plan) -> str:
    late = late_orders(shop, plan)
    if not late:
        return "Every due date is met."
    worst = [f"{each.order} by {duration_with_hours(shop, each.late_by)}" for each in late]
    return f"{late_count(shop, len(late))} {'is' if len(late) == 1 else 'are'} late: {listed(worst, 4)}."


def _compare(plan: Plan, plain: Plan) -> int:
    """Return 1 if `plan` meets its objective better than `plain`, -1 if worse, 0 if as well."""
    ours, theirs = (
        plan.objective.loss(each.makespan, each.cost, each.tardiness, 0, each.late_orders, each.flow_time)
        for each in (plan, plain)
    )
    return 0 if isclose(ours, theirs, rel_tol=1e-12) else 1 if ours < theirs else -1


def _new(shop: Shop) -> str:
    return "new " if any(station.cobot == "fixed" for station in shop.workstations) else ""


def _key_figures(shop: Shop, plan: Plan, plain: Plan | None) -> Iterator[KeyFigure]:
    placed = len(placed_cobots(shop, plan))
    fixed = len(plan.cobots) - placed
    goal, without = plan.objective, f"without {_new(shop)}cobots"
    if aims_at_due_dates(shop, goal):
        note = f"{len(late_orders(shop, plain)):,} {without}" if plain else ""
        yield KeyFigure("Late orders", f"{len(late_orders(shop, plan)):,} of {orders_due(shop):,}", note)
        note = f"{tardiness_text(shop, plain.tardiness)} {without}" if plain and goal.tardiness_weight else ""
        yield KeyFigure("Tardiness", tardiness_text(shop, plan.tardiness), note)
    yield KeyFigure("Cobots placed", f"{placed:,}", f"and {fixed:,} already installed" if fixed else "")
    note = f"{spoken(shop, plain.makespan)} {without}" if plain and goal.makespan_weight else ""
    yield KeyFigure("Makespan", duration_with_hours(shop, plan.makespan).replace(" h)", "\N{NO-BREAK SPACE}h)"), note)
    if shows_cost(shop, goal):
        note = f"{figure(plain.cost)} {without}" if plain and goal.cost_weight else ""
        yield KeyFigure("Cost", figure(plan.cost), note)
    if orders_due(shop) and not aims_at_due_dates(shop, goal):
        note = f"tardiness {tardiness_text(shop, plan.tardiness)}"
        yield KeyFigure("Late orders", f"{len(late_orders(shop, plan)):,} of {orders_due(shop):,}", note)
    if plan.objective.flow_weight:
        note = f"{flow_time_text(shop, plain.flow_time)} {without}" if plain else ""
        yield KeyFigure("Flow time", flow_time_text(shop, plan.flow_time), note)
    if shop.start and (end := date_at(shop, plan.makespan)):
        note = f"at {end:%H:%M}, from a start on {shop.start.day} {shop.start:%b at %H:%M}"
        yield KeyFigure("Last order done", f"{end:%a} {end.day} {end:%b %Y}", note)


def _proof_of_gain(shop: Shop, plan: Plan, plain: Plan) -> Iterator[str]:
    """A search without cobots may have missed a better plan. Only its bound makes a gain certain."""
    for term in ("tardiness", "late_orders", "flow_time"):
        if term in plan.objective.weights and getattr(plan, term) < getattr(plain, term):
            yield f"The gain in {term.replace('_', ' ')} is measured, not proven."
    if plan.objective.makespan_weight:
        yield from _proof_of_time(shop, plan, plain)
    if plan.objective.cost_weight and plan.cost < plain.cost:
        yield "The gain in cost is measured, not proven."


def _proof_of_time(shop: Shop, plan: Plan, plain: Plan) -> Iterator[str]:
    bound, cobots = plain.makespan_bound, f"{_new(shop)}cobots"
    if plan.makespan >= plain.makespan:
        yield f"No gain in time is shown: a plan without {cobots} ends after {spoken(shop, plain.makespan)}."
    elif bound >= plain.makespan:
        yield f"The whole gain in time is proven: no plan without {cobots} can end before {spoken(shop, bound)}."
    elif bound > plan.makespan:
        yield f"At least {spoken(shop, bound - plan.makespan)} of the gain in time is proven:"
        yield f"no plan without {cobots} can end before {spoken(shop, bound)}."
        yield "The rest is measured, and a longer search without them could narrow it."
    else:
        yield f"The gain in time is measured, not proven. A better plan without {cobots} may exist;"
        yield f"it is only certain that none ends before {spoken(shop, bound)}."


def _optimality(shop: Shop, plan: Plan) -> Iterator[str]:
    bound, cobots = plan.makespan_bound, counted(plan.run["cobots"], f"{_new(shop)}cobot")
    yield f"The search aimed for {aim(plan.objective)}."
    if plan.makespan <= bound:
        yield f"The makespan is proven optimal: no plan with {cobots} ends sooner."
    else:
        yield f"No plan with {cobots} can end before {spoken(shop, bound)}, so this one is at most"
        gap = f" ({percent(plan.makespan / bound - 1)})" if bound else ""
        yield f"{spoken(shop, plan.makespan - bound)}{gap} longer than the shortest possible."
    if plan.objective.name != "makespan":
        if plan.run["stopped_by"] == "bound":
            yield "No plan meets the aim better; that is proven."
        else:
            goal = plan.objective
            dates = goal.tardiness_weight or goal.late_weight
            weights = {"cost": goal.cost_weight, "due dates": dates, "flow time": goal.flow_weight}
            ignored = listed([name for name, weight in weights.items() if weight]) or "cost"
            yield f"That bound ignores {ignored}, so a plan that meets the aim better may exist."
    if plan.run["stopped_by"] == "interrupt":
        yield "The search was interrupted, and a full one may do better."
