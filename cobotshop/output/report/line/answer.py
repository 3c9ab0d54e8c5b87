"""The opening of a line's report: the cycle time, where the cobots go, what they gain, and how much is proven."""

from collections.abc import Iterator

from cobotshop.output.report.line.growth import verdict_on_growth
from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Text
from cobotshop.output.report.phrases import cycle_change, stations_named, terms
from cobotshop.output.wording import counted, duration, growth_text, percent
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.line.robustness import Robustness


def answer(line: Line, plan: LinePlan, plain: LinePlan | None, method: str, margins: Robustness) -> list[Block]:
    plain = plain if plan.cobots else None
    blocks: list[Block] = [
        Text(" ".join(_verdict(line, plan, plain)), "lead"),
        KeyFigures(list(_key_figures(line, plan, plain, margins))),
    ]
    if plain and plan.cycle_time < plain.cycle_time:
        blocks.append(Text(" ".join(_certainty(line, plan, plain))))
    blocks += [Text(" ".join(_nearness(line, plan))), Text(verdict_on_growth(line, plan, margins))]
    if plan.cobots and method:
        blocks.append(Text(f"How the gain was measured: {method}" if plain else method, "aside"))
    return [*blocks, Text(terms(line), "aside")]


def _verdict(line: Line, plan: LinePlan, plain: LinePlan | None) -> Iterator[str]:
    placed, allowed = len(plan.cobots), plan.run["cobots"]
    yield f"The cycle time is {duration(line, plan.cycle_time)}."
    if not placed:
        yield "This plan places no cobot."
        return
    cobots, them = ("the cobot", "it") if placed == 1 else (f"the {placed:,} cobots", "them")
    gains = plain is not None and plan.cycle_time < plain.cycle_time
    yield f"{'Put' if gains else 'This plan puts'} {cobots} at {stations_named(sorted(plan.cobots), most=20)}."
    if placed < allowed:
        yield f"It leaves {counted(allowed - placed, 'cobot')} unused."
    if plain is None:
        return
    if gains:
        change = cycle_change(line, plan.cycle_time, plain.cycle_time)
        yield f"Compared with the best plan found without {them}, the cycle is {change}."
    elif plan.cycle_time == plain.cycle_time:
        yield f"No gain was found: a plan without {them} has the same cycle time."
    else:
        yield f"No gain was found: a plan without {them} needs only {duration(line, plain.cycle_time)}."
        yield "Search for longer before you decide."


def _key_figures(line: Line, plan: LinePlan, plain: LinePlan | None, margins: Robustness) -> Iterator[KeyFigure]:
    note = f"{duration(line, plain.cycle_time)} without cobots" if plain else ""
    yield KeyFigure("Cycle time", duration(line, plan.cycle_time), note)
    yield KeyFigure("Cobots placed", f"{len(plan.cobots):,}", f"on a line of {counted(line.stations, 'station')}")
    yield KeyFigure("Lower bound", duration(line, plan.cycle_time_bound), "no cycle can be shorter")
    first = f"station {margins.station} breaks first" if margins.station else ""
    yield KeyFigure("Workers' times may grow by", growth_text(margins.growth), first)


def _certainty(line: Line, plan: LinePlan, plain: LinePlan) -> Iterator[str]:
    """A search without cobots may have missed a better plan. Only its bound makes a gain certain."""
    bound = plain.cycle_time_bound
    proof = f"no plan without cobots has a cycle below {duration(line, bound)}."
    if bound >= plain.cycle_time:
        yield f"The whole gain is proven: {proof}"
    elif bound > plan.cycle_time:
        yield f"At least {duration(line, bound - plan.cycle_time)} of the gain is proven: {proof}"
        yield "The rest is measured, and a longer search without them could narrow it."
    else:
        yield f"The gain is measured, not proven. It is only certain that {proof}"


def _nearness(line: Line, plan: LinePlan) -> Iterator[str]:
    bound, cobots = plan.cycle_time_bound, counted(plan.run["cobots"], "cobot")
    if plan.cycle_time <= bound:
        yield f"The cycle time is proven optimal: no plan with {cobots} has a shorter one."
    else:
        gap = f" ({percent(plan.cycle_time / bound - 1)})" if bound else ""
        yield f"No plan with {cobots} has a cycle below {duration(line, bound)}, so this one is at most"
        yield f"{duration(line, plan.cycle_time - bound)}{gap} longer than the shortest possible."
    if plan.run["stopped_by"] == "interrupt":
        yield "The search was interrupted, and a full one may do better."
