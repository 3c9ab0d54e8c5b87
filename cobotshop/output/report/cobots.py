"""This section of a shop's report tells what each cobot gains."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from cobotshop.output.figures.kinds import SHOP
from cobotshop.output.report.page import Block, Card, Cards, Table, Text
from cobotshop.output.report.phrases import effect
from cobotshop.output.resources import who
from cobotshop.output.wording import money, work_time
from cobotshop.planning.occupancy import Occupancy
from cobotshop.planning.savings import tending, time_saved
from mining.bottlenecks import Bottleneck
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.shop import Shop, Workstation

if TYPE_CHECKING:
    from cobotshop.planning.gain import Figures, Gain
    from cobotshop.solving.result import Result

_MOST_CARDS = 9
"""More cobots are easier to compare in a table."""
_ONE_SEARCH = (
    "These places come from one search of one book of orders, and another may choose others. "
    "Before buying, run 'cobotshop advise', which compares many and gives the payback."
)
_TENDING = (
    "A cobot that tends runs its workstation once it is set up. "
    "The time that it frees is how much longer the same lots would hold their workers without it."
)


class _CobotEffect(NamedTuple):
    station: Workstation
    saved: float
    before: Bottleneck | None
    after: Bottleneck | None
    without: Figures | None
    tending: list[str]
    """These sentences tell what it gains by tending."""


def each_cobot(result: Result, gain: Gain | None) -> list[Block]:
    cobots = _effects(result, gain)
    if not cobots:
        return []
    shop, blocks = result.shop, list[Block]()
    if speed := _common_speed(shop, cobots):
        blocks.append(Text(f"With a cobot, a workstation needs {speed}."))
    if any(cobot.station.cobot_tends for cobot in cobots):
        blocks.append(Text(_TENDING))
    if len(cobots) <= _MOST_CARDS:
        blocks.append(Cards([_card(result, cobot, own_speed=not speed) for cobot in cobots]))
    else:
        blocks.append(_table(result, cobots, own_speed=not speed))
    if gain and gain.without:
        caution = "So these losses do not add up to the whole gain."
        blocks.append(Text(f"How the loss of one cobot was measured: {gain.without_method} {caution}", "aside"))
    if any(cobot.station.cobot != "fixed" for cobot in cobots):
        blocks.append(Text(_ONE_SEARCH, "aside"))
    return blocks


def _common_speed(shop: Shop, cobots: list[_CobotEffect]) -> str:
    """Return "" if the cobots' factors differ."""
    speeds = {_speed(shop, cobot.station) for cobot in cobots}
    return speeds.pop() if len(speeds) == 1 else ""


def _speed(shop: Shop, station: Workstation) -> str:
    setup, rest = map(_percent, shop.cobot_factors(station))
    if setup == rest:
        return f"{rest} of its usual time for the same work"
    return f"{rest} of its usual time for a run, and {setup} for a setup"


def _percent(factor: Decimal) -> str:
    return f"{(100 * factor).normalize():f}%"


def _why_they_tend(result: Result, gain: Gain | None) -> dict[str, list[str]]:
    shop = result.shop
    if not any(station.cobot_tends for station in shop.workstations):
        return {}
    now, before = Occupancy(shop, result.plan), gain and Occupancy(shop, gain.plain)
    reasons = {}
    for station, gained in tending(now).items():
        sentences = reasons[station] = list[str]()
        for relief in gained.freed:
            sentences.append(f"By tending, it frees {work_time(shop, relief.time)} of {who(relief)} for other work.")
            subject = relief.resources[0] if len(relief.resources) == 1 else "That group"
            earlier = f"; before the cobots, {before.busy_share(relief.resources):.0%}" if before else ""
            busy = now.busy_share(relief.resources)
            sentences.append(f"{subject} is busy {busy:.0%} of the available time{earlier}.")
        if gained.off_shift:
            sentences.append(f"It runs for {work_time(shop, gained.off_shift)} outside the shifts.")
    return reasons


def _effects(result: Result, gain: Gain | None) -> list[_CobotEffect]:
    """Return the placed cobots, greatest saving first, then the fixed ones."""
    shop, plan = result.shop, result.plan
    if not plan.cobots:
        return []
    saved, after = time_saved(shop, plan), SHOP.logged(shop, plan).evidence
    before = SHOP.logged(shop, gain.plain).evidence if gain else {}
    reasons = _why_they_tend(result, gain)
    cobots = [
        _CobotEffect(
            station=station,
            saved=saved[station.id],
            before=before.get(station.id) if station.cobot != "fixed" else None,
            after=after.get(station.id),
            without=gain.without.get(station.id) if gain else None,
            tending=reasons.get(station.id, []),
        )
        for station in shop.workstations
        if station.id in saved
    ]
    return sorted(cobots, key=lambda cobot: (cobot.station.cobot == "fixed", -cobot.saved))


def _card(result: Result, cobot: _CobotEffect, *, own_speed: bool) -> Card:
    notes = [
        cobot.station.group,
        "tends" if cobot.station.cobot_tends else None,
        "already installed" if cobot.station.cobot == "fixed" else None,
    ]
    speed = [f"With the cobot, the workstation needs {_speed(result.shop, cobot.station)}."] * own_speed
    return Card(cobot.station.id, ", ".join(filter(None, notes)), [*cobot.tending, *speed, *_sentences(result, cobot)])


def _sentences(result: Result, cobot: _CobotEffect) -> Iterator[str]:
    if cobot.after is None:
        yield "This plan gives the workstation no work, so its cobot saves nothing."
    elif cobot.saved > 0:
        worth = money(result.shop, cobot.saved * float(cobot.station.cost_factor))
        priced = f", worth {worth}" if result.shop.currency and gives_cost_factors(result.shop) else ""
        yield f"The cobot saves {work_time(result.shop, cobot.saved)} of work here{priced}."
    elif cobot.saved < 0:
        yield f"The work here takes {work_time(result.shop, -cobot.saved)} longer with the cobot."
    else:
        yield "The cobot does not speed the work up." if cobot.tending else "The cobot saves no time here."
    if cobot.after and cobot.station.capacity != "unlimited":
        before = f"; before the cobots, {cobot.before.utilisation:.0%}" if cobot.before else ""
        yield f"The workstation is busy {cobot.after.utilisation:.0%} of the {_available(cobot.station)}time{before}."
    if cobot.before and cobot.before.critical_share >= 0.05:
        yield f"Before the cobots, it held up the whole plan for {cobot.before.critical_share:.0%} of the time."
    if lost := cobot.without:
        yield f"Take this cobot away, and the work {_loss(result, lost)}."


def _loss(result: Result, without: Figures) -> str:
    """The repair aims only at the first of two objectives."""
    return effect(result.shop, replace(result.plan.objective, then=None), without, result.plan)


def _why_unmeasured(station: Workstation) -> str:
    return "not measured: already installed" if station.cobot == "fixed" else "not measured"


def _available(station: Workstation) -> str:
    return "available " if station.downtime or station.shifts or isinstance(station.capacity, tuple) else ""


def _table(result: Result, cobots: list[_CobotEffect], *, own_speed: bool) -> Table:
    rows = [
        [
            cobot.station.id,
            "-" * (cobot.saved < 0) + work_time(result.shop, abs(cobot.saved)),
            *(
                f"{load.utilisation:.0%}" if load and cobot.station.capacity != "unlimited" else "–"
                for load in (cobot.before, cobot.after)
            ),
            _loss(result, cobot.without) if cobot.without else _why_unmeasured(cobot.station),
        ]
        for cobot in cobots
    ]
    header = ["Workstation", "Work saved", "Busy before", "Busy now"]
    further = {
        "The workstation needs": [_speed(result.shop, cobot.station) * own_speed for cobot in cobots],
        "Tending": [" ".join(cobot.tending) for cobot in cobots],
    }
    further = {title: cells for title, cells in further.items() if any(cells)}
    rows = [[*row, *more] for row, *more in zip(rows, *further.values(), strict=True)]
    return Table([*header, "Without it, the work", *further], rows, words=(0, 4, 5, 6))
