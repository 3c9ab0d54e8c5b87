"""The report on a plan names each late order with its causes, and tells where and when late work waits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from cobotshop.output import findings
from cobotshop.output.dates import date_at, due_moment, moment
from cobotshop.output.lateness import aims_at_due_dates, late_count, late_orders
from cobotshop.output.report.causes import MOST_ORDERS, WHY_LATE, left_out, waiting_section
from cobotshop.output.report.page import Block, Section, Table, Text
from cobotshop.output.wording import duration_with_hours, figure, tardiness_text
from eventlogs.clock import fit_clock
from mining.causes import find_causes
from mining.events import encode
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import pandas as pd


def late_sections(shop: Shop, plan: Plan, log: pd.DataFrame) -> list[Section]:
    """`log` is that of this plan alone. Where lots hold resources, their waits are told even if none is late."""
    late = late_orders(shop, plan)
    if not (late or any(lot.resources for lot in plan.lots)):
        return []
    start = date_at(shop, 0)
    causes, day_of = find_causes(encode(log), (start and start.tzinfo) or UTC), _day_names(shop, plan)
    why = {each.order: findings.why_late(each, day_of) for each in causes.by_late_order}
    periods = findings.day if shop.start else day_of
    table = _late_table(shop, plan, why) if late else []
    return [Section("late", "Late orders", table), waiting_section(causes, periods, zone="")]


def _day_names(shop: Shop, plan: Plan) -> Callable[[datetime], str]:
    """Name a timestamp's day in the shop's own zone, or count the days if the shop has no start."""
    clock = fit_clock(shop, plan.makespan)

    def name(timestamp: datetime) -> str:
        seconds = max(0.0, (timestamp - clock.origin) / timedelta(seconds=1)) * clock.scale
        date = date_at(shop, seconds / shop.seconds_per_unit)
        return findings.day(date) if date else f"day {int(seconds // 86_400) + 1:,}"

    return name


def _late_table(shop: Shop, plan: Plan, why: Mapping[str, str]) -> list[Block]:
    late = late_orders(shop, plan)
    text = f"Late: {late_count(shop, len(late))}, worst first. The tardiness is {tardiness_text(shop, plan.tardiness)}."
    if not aims_at_due_dates(shop, plan.objective):
        text += " This search did not aim to meet due dates; --objective tardiness does."
    products = {order.id: order.product for order in shop.orders}
    rows = [
        [
            f"{each.order} ({products[each.order]})" if products[each.order] else each.order,
            due_moment(shop, each.due),
            moment(shop, each.done),
            duration_with_hours(shop, each.late_by),
            figure(each.weight),
            tardiness_text(shop, each.weight * each.late_by),
            why[each.order],
        ]
        for each in late[:MOST_ORDERS]
    ]
    header = ["Order", "Due", "Done", "Late by", "Weight", "Tardiness", "Where its time went"]
    return [Text(f"{text} {WHY_LATE}"), Table(header, rows, (0, 1, 2, 6)), *left_out(len(late))]
