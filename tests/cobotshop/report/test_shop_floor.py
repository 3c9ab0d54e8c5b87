"""Late orders, pauses and saved setups in the summary, the report and the figures."""

from dataclasses import replace

import pytest

from cobotshop import figures
from cobotshop.output.report.late_orders import late_sections
from cobotshop.output.report.shop import answer
from cobotshop.output.report.shop_timeline import timelines_of
from cobotshop.output.summaries.shop import _figures, _late
from eventlogs.plans import plans_to_log
from shopfloor.objective import Objective
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop

TASK = {"id": "Cut", "group": "Saws", "duration": 10, "setup": 4, "family": "oak", "pausable": True}
SHOP = Shop.model_validate(
    {
        "time_unit": "min",
        "workstations": [{"id": "Saw", "group": "Saws", "downtime": [[2, 12]]}],
        "orders": [{"id": "A", "due": 24, "tasks": [TASK]}, {"id": "B", "due": 30, "weight": 2, "tasks": [TASK]}],
    }
)
PLAN = Plan(
    cobots=(),
    lots=(Lot("B", "Cut", "Saw", 0, 1, 24, 34), Lot("A", "Cut", "Saw", 0, 1, 0, 24)),
    objective=Objective(name="makespan", makespan_weight=1.0),
    value=34,
    makespan=34,
    cost=24,
    tardiness=8,
    run={"cobots": 0, "stopped_by": "time", "iterations": 1, "seconds": 1, "threads": 1},
)


def test_the_chart_shows_pauses_paid_setups_and_late_orders():
    assert not check(SHOP, PLAN)
    timeline, _ = timelines_of(SHOP, PLAN, plans_to_log(SHOP, [PLAN]))
    parts = [[(timeline.styles[style].label, length) for style, length in bar.segments] for bar in timeline.bars]
    assert parts == [[("Setup", 2), ("Paused", 10), ("Setup", 2), ("Work", 10)], [("Work", 10)]]
    assert list(timeline.lanes[0].shaded) == [(2, 12)]
    assert [[timeline.flags[flag].label for flag in bar.flags][1:] for bar in timeline.bars] == [[], ["Late order"]]


def test_the_figures_show_downtime_and_count_working_time():
    key = [text.get_text() for text in figures.gantt(SHOP, PLAN).legends[0].get_texts()]
    assert key[-2:] == ["downtime", "stripe: late order"]
    assert "100% · 24 min" in [text.get_text() for text in figures.loads(SHOP, PLAN).axes[0].texts]


@pytest.mark.parametrize("objective", [PLAN.objective, Objective(name="tardiness", tardiness_weight=1.0)])
def test_late_orders_are_named_whatever_the_objective(objective):
    plan = PLAN.judged_by(objective)
    assert ("Late", "1 of 2 orders, tardiness 8 weighted min") in _figures(SHOP, plan)
    assert list(_late(SHOP, plan)) == [("B", "4 min late: due at 30, done at 34, weight 2")]
    assert answer(SHOP, plan, None)[1].text == "1 of 2 orders is late: B by 4 min."
    late, waits = late_sections(SHOP, plan, plans_to_log(SHOP, [plan]))
    [(*figures, why)] = late.blocks[1].rows
    assert figures == ["B", "30 min", "34 min", "4 min", "2", "8 weighted min"]
    assert "running" in why.lower() and waits.blocks[0].text.startswith("Late orders run for")


def test_a_plan_on_time_says_so():
    shop = SHOP.model_copy(update={"orders": tuple(order.model_copy(update={"due": 34}) for order in SHOP.orders)})
    plan = replace(PLAN, tardiness=0)
    assert answer(shop, plan, None)[1].text == "Every due date is met."
    assert late_sections(shop, plan, plans_to_log(shop, [plan])) == []
