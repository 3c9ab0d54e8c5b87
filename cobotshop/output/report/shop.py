"""The report on a shop's plan gives the answer first, and then the evidence for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output.dates import date_at, when_done
from cobotshop.output.figures.bottleneck_chart import draw_bottlenecks
from cobotshop.output.figures.kinds import SHOP
from cobotshop.output.figures.shop import resource_loads, shop_loads
from cobotshop.output.large import cut_down_note, is_cut_down
from cobotshop.output.lateness import (
    aims_at_due_dates,
    late_count,
    late_orders,
    late_with_and_without,
    orders_due,
)
from cobotshop.output.logged_plan import LoggedPlan, logged_best
from cobotshop.output.report.causes import sequence_section
from cobotshop.output.report.charts import chart, closing_sections
from cobotshop.output.report.cobots import each_cobot
from cobotshop.output.report.late_orders import late_sections
from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Page, Section, Text
from cobotshop.output.report.phrases import aim, effect, shop_terms
from cobotshop.output.report.repeat import how_to_repeat
from cobotshop.output.report.risk import risk_section
from cobotshop.output.report.shop_timeline import LANES_IN_VIEW, timelines_of
from cobotshop.output.resources import HEADING
from cobotshop.output.wording import (
    aimed_at,
    duration_with_hours,
    percent,
    sequence_text,
    shop_size,
    shows_cost,
    spoken,
    value_text,
)
from cobotshop.phrases import counted, listed
from cobotshop.planning.gain import Gain, obstacle_without_cobots
from cobotshop.planning.risk import risk_of
from cobotshop.solving.kinds.shop import placed_cobots
from eventlogs import columns
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.solving.result import Result


_SCHEDULE = "Each bar is one lot: a task of an order, or a part of it, on one workstation. "
_ONE_SEQUENCE = "Every workstation takes the orders in this sequence: "
_CRITICAL = "The lots on the critical path have no slack: delay one, and the whole plan ends later."
_CRITICAL_WITH_DOWNTIME = "On the critical path each lot waits for the one before it, or then for downtime to end."
_RANKED = " Workstations with a cobot come first, then those on the critical path."
_TENDED = " A cobot that tends needs people for the setup only, and may run on through the shaded hours."
_HELD = "Each bar is the time for which a lot holds a worker or a tool: all of the lot, or only its setup."
_RESOURCE_LOADS = "A worker or a tool near 100% holds the shop up, however many machines stand idle."
_LOADS = "A workstation near 100% has no room for more work. One far below has time to spare."


def write_plan_report(
    result: Result, folder: Path, *, title: str, gain: Gain | None, first: Sequence[Section] = ()
) -> list[Path]:
    """Write report.html, process.bpmn and pictures/ into `folder`, and return their paths.

    The sections in `first` go on top.
    """
    from mining.pictures import draw_pictures, write_pictures

    shop, plan = result.shop, result.plan
    logged, subtitle = logged_best(result), f"A plan for {shop_size(shop)}"
    if is_cut_down(shop):
        short = [
            *first,
            Section("answer", "The answer", [*answer(shop, plan, gain), Text(cut_down_note(), "aside")]),
            Section("bottlenecks", "Bottlenecks", _bottlenecks(logged, gain)),
            Section("repeat", "Repeat this run", how_to_repeat(shop, plan)),
        ]
        return [Page(title=title, subtitle=subtitle, sections=short).write(folder)]
    log = logged.log
    pictures = draw_pictures(log, result.knowledge, currency=shop.currency)
    critical = _CRITICAL_WITH_DOWNTIME if columns.AVAILABLE in log else _CRITICAL
    ranked = _RANKED if len(shop.workstations) > LANES_IN_VIEW else ""
    # The sequence of products has no bearing on a plan, unlike that of setup families.
    families = [each for each in result.knowledge.sequences if each.of != "product"]
    by_station, by_resource = timelines_of(shop, plan, log)
    tended = _TENDED * any(station.cobot_tends and station.id in plan.cobots for station in shop.workstations)
    held: list[Block] = (
        [Text(_HELD), by_resource, chart(resource_loads(logged), _RESOURCE_LOADS)] if by_resource else []
    )
    sections = [
        *first,
        Section("answer", "The answer", answer(shop, plan, gain)),
        risk_section(risk_of(result)),
        *late_sections(shop, plan, log),
        Section("cobots", "Each cobot", each_cobot(result, gain)),
        Section("schedule", "The schedule", [Text(_SCHEDULE + critical + tended + ranked), by_station]),
        Section("loads", "Loads", [chart(shop_loads(logged), _LOADS)]),
        Section("resources", HEADING, held),
        Section("bottlenecks", "Bottlenecks", _bottlenecks(logged, gain)),
        sequence_section(families, result.knowledge.plans),
        *closing_sections(result, pictures.all, pictures.mazes),
    ]
    page = Page(title=title, subtitle=subtitle, sections=sections)
    return [page.write(folder), *write_pictures(pictures, folder)]


def _bottlenecks(logged: LoggedPlan[Shop, Plan], gain: Gain | None) -> list[Block]:
    noun = "workstation, worker or tool" if logged.problem.resources else "workstation"
    caption = f"A bottleneck is a {noun} that holds the shop up: it is busy, and orders wait for it."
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
        *([Text(f"{_ONE_SEQUENCE}{sequence_text(shop, plan)}.")] if shop.permutation else []),
        *(_punctuality(shop, plan, counted_above=bool(headline)) if orders_due(shop) else []),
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
        yield f"This plan places no {_new(shop)}cobot. All work is done {when_done(shop, plan.makespan)}."
        return
    cobots, them = ("the cobot", "it") if len(placed) == 1 else (f"the {len(placed):,} cobots", "them")
    better = plain is not None and plan.rank < plain.rank
    yield f"{'Put' if better else 'This plan puts'} {cobots} at {listed(placed)}."
    if len(placed) < allowed:
        yield f"It leaves {counted(allowed - len(placed), 'cobot')} unused."
    if plain is None:
        yield f"All work is done {when_done(shop, plan.makespan)}."
        if obstacle := obstacle_without_cobots(shop):
            yield f"No plan exists without {_new(shop)}cobots, so there is no gain to measure: {obstacle}."
        return
    change = effect(shop, plan.objective, plan, plain)
    if better:
        yield f"Compared with the best plan found without {them}, the work {change}."
    elif plan.rank == plain.rank:
        yield f"No gain was found: a plan without {them} meets the aim just as well. With {them}, the work {change}."
    else:
        yield f"No gain was found: a plan without {them} is better. With {them}, the work {change}."
        yield "Search for longer before you decide."


def _punctuality(shop: Shop, plan: Plan, *, counted_above: bool) -> list[Text]:
    late = late_orders(shop, plan)
    worst = listed([f"{each.order} by {duration_with_hours(shop, each.late_by)}" for each in late], 4)
    if counted_above:
        return [Text(f"Late: {worst}.")] if late else []
    text = f"{late_count(shop, len(late))} {'is' if len(late) == 1 else 'are'} late: {worst}."
    return [Text(text if late else "Every due date is met.", "lead")]


def _new(shop: Shop) -> str:
    return "new " if any(station.cobot == "fixed" for station in shop.workstations) else ""


def _key_figures(shop: Shop, plan: Plan, plain: Plan | None) -> Iterator[KeyFigure]:
    placed = len(placed_cobots(shop, plan))
    fixed = len(plan.cobots) - placed
    goal, dates_lead = plan.objective, aims_at_due_dates(shop, plan.objective)

    def compared(term: str) -> KeyFigure:
        shown = plain and term in aimed_at(goal)
        note = f"{value_text(shop, term, getattr(plain, term))} without {_new(shop)}cobots" if shown else ""
        return KeyFigure(term.replace("_", " ").capitalize(), value_text(shop, term, getattr(plan, term)), note)

    tardy = plan.tardiness or (plain and plain.tardiness)
    if dates_lead and tardy:
        yield compared("tardiness")
    yield KeyFigure("Cobots placed", f"{placed:,}", f"and {fixed:,} already installed" if fixed else "")
    span = duration_with_hours(shop, plan.makespan).replace(" h)", "\N{NO-BREAK SPACE}h)")
    yield compared("makespan")._replace(value=span)
    if shows_cost(shop, goal):
        yield compared("cost")
    if plan.tardiness and not dates_lead:
        yield compared("tardiness")
    if "flow_time" in aimed_at(goal):
        yield compared("flow_time")
    if (start := date_at(shop, 0)) and (end := date_at(shop, plan.makespan)):
        note = f"at {end:%H:%M}, from a start on {start.day} {start:%b at %H:%M}"
        yield KeyFigure("Last order done", f"{end:%a} {end.day} {end:%b %Y}", note)


def _proof_of_gain(shop: Shop, plan: Plan, plain: Plan) -> Iterator[str]:
    """A search without cobots may have missed a better plan. Only its bound makes a gain certain."""
    unproven = aimed_at(plan.objective)
    if plan.objective.makespan_weight:
        unproven.remove("makespan")
        yield from _proof_of_time(shop, plan, plain)
    if gained := [term for term in sorted(unproven) if getattr(plan, term) < getattr(plain, term)]:
        yield f"The gain in {listed(gained).replace('_', ' ')} is measured, not proven."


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
    goal = plan.objective
    yield f"The search aimed for {aim(goal)}."
    if goal.makespan_weight:
        yield from _makespan_gap(shop, plan)
    if goal.name != "makespan":
        if plan.run["stopped_by"] == "bound":
            yield "No plan meets the aim better; that is proven."
        elif goal.makespan_weight:
            dates = goal.tardiness_weight or goal.late_weight
            weights = {"cost": goal.cost_weight, "due dates": dates, "flow time": goal.flow_weight}
            ignored = listed([name for name, weight in weights.items() if weight]) or "cost"
            yield f"That bound ignores {ignored}, so a plan that meets the aim better may exist."
        else:
            yield "A plan that meets the aim better may exist."
    if plan.run["stopped_by"] == "interrupt":
        yield "The search was interrupted, and a full one may do better."


def _makespan_gap(shop: Shop, plan: Plan) -> Iterator[str]:
    bound, cobots = plan.makespan_bound, counted(plan.run["cobots"], f"{_new(shop)}cobot")
    if plan.makespan <= bound:
        yield f"The makespan is proven optimal: no plan with {cobots} ends sooner."
    else:
        yield f"No plan with {cobots} can end before {spoken(shop, bound)}, so this one is at most"
        gap = f" ({percent(plan.makespan / bound - 1)})" if bound else ""
        yield f"{spoken(shop, plan.makespan - bound)}{gap} longer than the shortest possible."
