"""The report's section on late orders."""

from cobotshop.output.lateness import late_count, late_orders, tardiness_text
from cobotshop.output.report.lots import moment
from cobotshop.output.report.page import Block, Table, Text
from cobotshop.output.wording import counted, duration_with_hours, figure
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

_MOST_ROWS = 200


def late_table(shop: Shop, plan: Plan) -> list[Block]:
    late = late_orders(shop, plan)
    if not late:
        return []
    text = f"Late: {late_count(shop, len(late))}, worst first. The tardiness is {tardiness_text(shop, plan.tardiness)}."
    if not plan.objective.tardiness_weight:
        text += " This search did not aim to meet due dates; --objective tardiness does."
    rows = [
        [
            each.order,
            moment(shop, each.due),
            moment(shop, each.done),
            duration_with_hours(shop, each.late_by),
            figure(each.weight),
            figure(each.weight * each.late_by),
        ]
        for each in late[:_MOST_ROWS]
    ]
    blocks: list[Block] = [Text(text), Table(["Order", "Due", "Done", "Late by", "Weight", "Tardiness"], rows)]
    if len(late) > _MOST_ROWS:
        blocks.append(Text(f"Left out: {counted(len(late) - _MOST_ROWS, 'order')} with less tardiness.", "aside"))
    return blocks
