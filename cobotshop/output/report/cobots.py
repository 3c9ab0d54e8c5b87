"""This section of a shop's report tells what each cobot gains."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from cobotshop.output.figures.kinds import SHOP
from cobotshop.output.report.page import Block, Card, Cards, Table, Text
from cobotshop.output.report.phrases import effect
from cobotshop.output.wording import money, work_time
from cobotshop.planning.savings import time_saved
from mining.bottlenecks import Bottleneck
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.shop import Workstation

if TYPE_CHECKING:
    from cobotshop.planning.gain import Figures, Gain
    from cobotshop.solving.result import Result

_MOST_CARDS = 9
"""More cobots are easier to compare in a table."""


class _CobotEffect(NamedTuple):
    station: Workstation
    saved: float
    before: Bottleneck | None
    after: Bottleneck | None
    without: Figures | None
    agreeing: int


def each_cobot(result: Result, gain: Gain | None) -> list[Block]:
    cobots = _effects(result, gain)
    if not cobots:
        return []
    factor = result.shop.cobot_factor
    blocks: list[Block] = [
        Text(f"With a cobot, a workstation needs {(100 * factor).normalize():f}% of its usual time for the same work."),
        Cards([_card(result, cobot) for cobot in cobots]) if len(cobots) <= _MOST_CARDS else _table(result, cobots),
    ]
    if gain and gain.without:
        caution = "So these losses do not add up to the whole gain."
        blocks.append(Text(f"How the loss of one cobot was measured: {gain.without_method} {caution}", "aside"))
    return blocks


def _effects(result: Result, gain: Gain | None) -> list[_CobotEffect]:
    """Return the placed cobots, greatest saving first, then the fixed ones."""
    shop, plan = result.shop, result.plan
    if not plan.cobots:
        return []
    saved, after = time_saved(shop, plan), SHOP.logged(shop, plan).evidence
    before = SHOP.logged(shop, gain.plain).evidence if gain else {}
    cobots = [
        _CobotEffect(
            station=station,
            saved=saved[station.id],
            before=before.get(station.id) if station.cobot != "fixed" else None,
            after=after.get(station.id),
            without=gain.without.get(station.id) if gain else None,
            agreeing=sum(station.id in each.cobots for each in result.elite),
        )
        for station in shop.workstations
        if station.id in saved
    ]
    return sorted(cobots, key=lambda cobot: (cobot.station.cobot == "fixed", -cobot.saved))


def _card(result: Result, cobot: _CobotEffect) -> Card:
    notes = [cobot.station.group, "already installed" if cobot.station.cobot == "fixed" else None]
    return Card(cobot.station.id, ", ".join(filter(None, notes)), list(_sentences(result, cobot)))


def _sentences(result: Result, cobot: _CobotEffect) -> Iterator[str]:
    if cobot.after is None:
        yield "This plan gives the workstation no work, so its cobot saves nothing."
    elif cobot.saved > 0:
        worth = money(result.shop, cobot.saved * float(cobot.station.cost_factor))
        priced = f", worth {worth}" if result.shop.currency and gives_cost_factors(result.shop) else ""
        yield f"The cobot saves {work_time(result.shop, cobot.saved)} of work here{priced}."
    else:
        yield "The cobot saves no time here."
    if cobot.after and cobot.station.capacity != "unlimited":
        before = f"; before the cobots, {cobot.before.utilisation:.0%}" if cobot.before else ""
        yield f"The workstation is busy {cobot.after.utilisation:.0%} of the {_available(cobot.station)}time{before}."
    if cobot.before and cobot.before.critical_share >= 0.05:
        yield f"Before the cobots, it held up the whole plan for {cobot.before.critical_share:.0%} of the time."
    if lost := cobot.without:
        yield f"Take this cobot away, and the work {_loss(result, lost)}."
    if len(result.elite) > 1 and cobot.station.cobot != "fixed":
        yield f"Chosen in {cobot.agreeing} of the {len(result.elite)} best plans."


def _loss(result: Result, without: Figures) -> str:
    """The repair aims only at the first of two objectives."""
    return effect(result.shop, replace(result.plan.objective, then=None), without, result.plan)


def _available(station: Workstation) -> str:
    return "available " if station.downtime or station.shifts else ""


def _table(result: Result, cobots: list[_CobotEffect]) -> Table:
    rows = [
        [
            cobot.station.id,
            work_time(result.shop, cobot.saved),
            *(
                f"{load.utilisation:.0%}" if load and cobot.station.capacity != "unlimited" else "–"
                for load in (cobot.before, cobot.after)
            ),
            "already installed" if cobot.station.cobot == "fixed" else f"{cobot.agreeing} of {len(result.elite)}",
            _loss(result, cobot.without) if cobot.without else "not measured",
        ]
        for cobot in cobots
    ]
    header = ["Workstation", "Work saved", "Busy before", "Busy now", "In best plans"]
    return Table([*header, "Without it, the work"], rows, words=(0, 5))
