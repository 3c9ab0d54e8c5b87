"""The case for each cobot."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from cobotshop.output.figures.evidence import evidence_of
from cobotshop.output.report.page import Block, Card, Cards, Table, Text
from cobotshop.output.report.phrases import costing, delaying, effect, ending
from cobotshop.output.wording import duration
from cobotshop.planning.savings import time_saved
from mining.bottlenecks import Bottleneck
from shopfloor.shop.shop import Workstation

if TYPE_CHECKING:
    from cobotshop.planning.gain import Figures, Gain
    from cobotshop.solving.result import Result

_MOST_CARDS = 9
"""More cobots are easier to compare in a table."""


class _Case(NamedTuple):
    station: Workstation
    saved: int
    before: Bottleneck | None
    after: Bottleneck | None
    without: Figures | None
    agreeing: int


def each_cobot(result: Result, gain: Gain | None) -> list[Block]:
    cases = _cases(result, gain)
    if not cases:
        return []
    factor = result.shop.cobot_factor
    blocks: list[Block] = [
        Text(f"With a cobot, a workstation needs {(100 * factor).normalize():f}% of its usual time for the same work."),
        Cards([_card(result, case) for case in cases]) if len(cases) <= _MOST_CARDS else _table(result, cases),
    ]
    if gain and gain.without:
        caution = "So these losses do not add up to the whole gain."
        blocks.append(Text(f"How the loss of one cobot was measured: {gain.without_method} {caution}", "aside"))
    return blocks


def _cases(result: Result, gain: Gain | None) -> list[_Case]:
    """The placed cobots, greatest saving first, then the fixed ones."""
    shop, plan = result.shop, result.plan
    if not plan.cobots:
        return []
    saved, after = time_saved(shop, plan), evidence_of(shop, plan)
    before = evidence_of(shop, gain.plain) if gain else {}
    cases = [
        _Case(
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
    return sorted(cases, key=lambda case: (case.station.cobot == "fixed", -case.saved))


def _card(result: Result, case: _Case) -> Card:
    notes = [case.station.group, "already installed" if case.station.cobot == "fixed" else None]
    return Card(case.station.id, ", ".join(filter(None, notes)), list(_sentences(result, case)))


def _sentences(result: Result, case: _Case) -> Iterator[str]:
    if case.after is None:
        yield "This plan gives the workstation no work, so its cobot saves nothing."
    elif case.saved > 0:
        yield f"The cobot saves {duration(result.shop, case.saved)} of work here."
    else:
        yield "The cobot saves no time here."
    if case.after and case.station.capacity != "unlimited":
        before = f"; before the cobots, {case.before.utilisation:.0%}" if case.before else ""
        yield f"The workstation is busy {case.after.utilisation:.0%} of the {_available(case.station)}time{before}."
    if case.before and case.before.critical_share >= 0.05:
        yield f"Before the cobots, it held up the whole plan for {case.before.critical_share:.0%} of the time."
    if lost := case.without:
        yield f"Take this cobot away, and the work {effect(result.shop, lost, result.plan)}."
    if len(result.elite) > 1 and case.station.cobot != "fixed":
        yield f"Chosen in {case.agreeing} of the {len(result.elite)} best plans."


def _available(station: Workstation) -> str:
    return "available " if station.downtime or station.shifts else ""


def _main_loss(result: Result, without: Figures) -> str:
    if result.plan.objective.tardiness_weight:
        return delaying(result.shop, without.tardiness, result.plan.tardiness)
    return ending(result.shop, without.makespan, result.plan.makespan)


def _table(result: Result, cases: list[_Case]) -> Table:
    rows = [
        [
            case.station.id,
            duration(result.shop, case.saved),
            *(
                f"{load.utilisation:.0%}" if load and case.station.capacity != "unlimited" else "–"
                for load in (case.before, case.after)
            ),
            "already installed" if case.station.cobot == "fixed" else f"{case.agreeing} of {len(result.elite)}",
            _main_loss(result, case.without) if case.without else "not measured",
            costing(case.without.cost, result.plan.cost) if case.without else "",
        ]
        for case in cases
    ]
    header = ["Workstation", "Work saved", "Busy before", "Busy now", "In best plans"]
    return Table([*header, "Without it, the work", "and"], rows, words=(0, 5, 6))
