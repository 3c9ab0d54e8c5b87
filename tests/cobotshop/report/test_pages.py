"""What the reports say and hold."""

import html
import re
import shlex
from dataclasses import replace
from urllib.parse import unquote

import pytest

import cobotshop
from cobotshop.output.report.cobots import each_cobot
from cobotshop.output.report.page import Table, Text
from cobotshop.output.report.repeat import how_to_repeat
from cobotshop.output.report.shop import answer
from cobotshop.output.report.shop_timeline import timelines_of
from eventlogs.plans import plans_to_log


def words(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Text))


def read_report(folder):
    """The page's text, once all its links are known to lead somewhere."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    links = re.findall(r'<a href="(\./[^"]*)"', page)
    assert links
    assert all((folder / unquote(link)).is_file() for link in links)
    return html.unescape(page)


def test_the_report_answers_first_and_links_to_its_files(report_files, awkward_names):
    assert all(path.is_file() for path in report_files)
    page = read_report(report_files[0].parent)
    assert re.findall(r'<section id="(\w+)"', page)[:3] == ["answer", "cobots", "schedule"]
    assert f"Put the cobot at {awkward_names[0]}." in page
    assert "ends 60 min (28.6%) sooner" in page
    assert "Take this cobot away, and the work ends 60 min (40.0%) later" in page


@pytest.mark.parametrize(
    ("makespan", "bound", "said"),
    [
        (210, 210, "The whole gain in time is proven"),
        (210, 170, "At least 20 min of the gain in time is proven"),
        (210, 150, "measured, not proven"),
        (150, 100, "No gain was found: a plan without it meets the aim just as well"),
        (140, 100, "No gain was found: a plan without it is better"),
    ],
)
def test_the_answer_claims_only_what_is_shown(two_orders, gain, makespan, bound, said):
    plain = replace(gain.plain, makespan=makespan, value=makespan, makespan_bound=bound)
    text = words(answer(two_orders.shop, two_orders.plan, replace(gain, plain=plain)))
    assert said in text
    assert gain.method in text
    assert ("Put the cobot" in text) == (makespan > 150)
    assert ("in time is proven" in text) == (bound > 150)


def test_the_answer_states_the_gap_and_no_unmeasured_gain(two_orders):
    text = words(answer(two_orders.shop, replace(two_orders.plan, makespan_bound=120), None))
    assert "at most 30 min (25.0%) longer" in text
    assert "gain" not in text
    assert "proven optimal" not in text
    assert "proven optimal" in words(answer(two_orders.shop, replace(two_orders.plan, makespan_bound=150), None))


def test_a_plan_without_cobots_explains_none(two_orders):
    result = cobotshop.solve(two_orders.shop, cobots=0, iterations=2, threads=1)
    assert "places no cobot" in words(answer(result.shop, result.plan, None))
    assert each_cobot(result, None) == []


def test_many_cobots_share_a_table():
    shop = cobotshop.ShopBuilder()
    for name in "ABCDEFGHIJ":
        shop.add_workstation(name, cobot="fixed").add_order(name).add_task(name, "T", options={name: 10})
    [table] = [b for b in each_cobot(cobotshop.solve(shop.build(), iterations=1), None) if isinstance(b, Table)]
    assert [row[:2] for row in table.rows] == [[name, "3 s"] for name in "ABCDEFGHIJ"]


def test_the_timeline_holds_each_lot_with_its_parts(two_orders):
    shop, plan = two_orders.shop, two_orders.plan
    timeline, _ = timelines_of(shop, plan, plans_to_log(shop, [plan]))
    bars = sorted(timeline.bars, key=lambda bar: (bar.lane, bar.start))
    assert [(bar.start, bar.end) for bar in bars] == [(0, 70), (70, 140), (70, 80), (140, 150)]
    assert [[length for _, length in bar.segments] for bar in bars] == [[14, 49, 7], [14, 49, 7], [10], [10]]
    assert [bool(bar.flags) for bar in bars] == [True, True, False, True]
    assert [timeline.bars[number] for number in bars[3].after] == [bars[1]]


def test_among_many_lanes_cobots_and_the_critical_path_come_first():
    builder = cobotshop.ShopBuilder()
    for number in range(30):
        name = f"W{number}"
        builder.add_workstation(name, cobot="fixed" if number == 20 else None)
        builder.add_order(name).add_task(name, "T", options={name: 10 + number})
    shop = builder.build()
    plan = cobotshop.solve(shop, iterations=1, threads=1).plan
    timeline, _ = timelines_of(shop, plan, plans_to_log(shop, [plan]))
    assert [lane.name for lane in timeline.lanes[:3]] == ["W20", "W29", "W0"]
    assert all(timeline.lanes[bar.lane].name == timeline.orders[bar.order] for bar in timeline.bars)


def test_lots_on_an_unlimited_workstation_are_stacked_and_far_dates_dropped():
    builder = cobotshop.ShopBuilder(start="2027-01-01T00:00:00", time_unit="d")
    builder.add_workstation("Oven", capacity="unlimited")
    for order, release in (("A", 0), ("B", 5), ("C", 4_000_000)):
        builder.add_order(order, release=release).add_task(order, "Bake", options={"Oven": 10})
    shop = builder.build()
    plan = cobotshop.solve(shop, iterations=1, threads=1).plan
    timeline, _ = timelines_of(shop, plan, plans_to_log(shop, [plan]))
    assert timeline.rows() == [0, 1, 0]
    assert timeline.origin is None


def test_the_command_in_the_report_reads_the_file_as_before(tmp_path):
    (path := tmp_path / "routing.csv").write_text("Los,task,workstation,duration\nA,Cut,Saw,5\n")
    shop = cobotshop.read(path, format="csv", columns={"order": "Los"}, encoding="latin-1", time_unit="h")
    line = how_to_repeat(shop, cobotshop.solve(shop, iterations=1, guide="none").plan)[1].text
    assert "--format csv --text-encoding latin-1 --time-unit h --column order=Los" in line


def test_the_command_in_the_report_repeats_the_run(command, shop_file, tmp_path):
    result = cobotshop.solve(cobotshop.read(shop_file), iterations=3, seed=7, objective="balanced")
    [line] = [block.text for block in how_to_repeat(result.shop, result.plan) if block.tone == "code"]
    assert command(*shlex.split(line)[1:], "--out", "again", "--no-report").status == 0
    again = cobotshop.read_plan(tmp_path / "again" / "plan.json")
    assert (again.lots, again.run["options"]) == (result.plan.lots, result.plan.run["options"])


@pytest.mark.parametrize(
    ("price", "said"),
    [
        (None, "With 2 cobots in place of none, the work ends 63 min (30.0%) sooner"),
        (10, "the count that pays best is 1 cobot."),
        (100, "Adding cobots does not pay at this price."),
    ],
)
def test_the_sweep_gives_advice(two_orders, tmp_path, price, said):
    cobotshop.sweep(two_orders.shop, cobots="0..2", price=price, iterations=3, threads=1).write(tmp_path, report=True)
    page = read_report(tmp_path)
    assert said in page
    assert "plans/cobots-2.json" in page
    assert (tmp_path / "pictures" / "sweep.png").is_file()


def test_the_front_prices_time(tmp_path):
    shop = cobotshop.ShopBuilder().add_workstation("Fast", cost_factor=5).add_workstation("Slow")
    shop.add_order("O").add_task("O", "T", options={"Fast": 10, "Slow": 20})
    cobotshop.pareto(shop.build(), points=3, iterations=3, threads=1).write(tmp_path, report=True)
    page = read_report(tmp_path)
    assert "ends after 10 s and costs 50. The cheapest costs 30 (60.0%) less, but ends 10 s (100.0%) later." in page
    assert '<td class="number">3</td>' in page
