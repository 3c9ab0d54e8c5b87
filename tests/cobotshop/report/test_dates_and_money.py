"""What is written about a shop of format 2: decimal times, daylight saving, products, money and suppliers."""

import csv
import html
import re
from datetime import datetime

import openpyxl
import pytest

import cobotshop
from cobotshop import figures
from cobotshop.output.changes import detail, overview
from cobotshop.output.dates import date_at, due_moment
from cobotshop.output.lists.workbook import write_plan_workbook
from cobotshop.output.summaries.shop import summary
from cobotshop.output.wording import money, spoken, work_time
from eventlogs.plans import plans_to_log
from mining.causes import find_causes
from mining.events import encode


def gearworks(**changes):
    """The shaft is turned on Thursday, and is away over Good Friday and the night on which the clocks go forward."""
    shifts = [{"days": ["Mon", "Tue", "Wed", "Thu", "Fri"], "from": "06:00", "to": "14:00"}]
    tasks = [
        {"id": "Turn", "group": "Lathes", "duration": 3.75, "amount": 10, "setup": 10, "pausable": True},
        {"id": "Harden", "group": "Furnaces", "duration": 4 * 1440, "amount": 10, "batch": 10},
        {"id": "Finish", "group": "Lathes", "duration": 0.1, "amount": 3, "pausable": True},
    ]
    supplier = {"outside": True, "capacity": "unlimited", "cobot": "never", "cost_factor": 0}
    fields = {
        "format": 2,
        "time_unit": "min",
        "start": "2027-03-25T06:00:00",
        "timezone": "Europe/Berlin",
        "holidays": ["2027-03-26"],
        "currency": "EUR",
        "workstations": [
            {"id": "Lathe", "group": "Lathes", "shifts": shifts, "cost_factor": 1.5},
            {"id": "Hardener", "group": "Furnaces", **supplier},
        ],
        "orders": [{"id": "WO-1", "product": "Shaft", "due": 5760, "tasks": tasks}],
    }
    return cobotshop.Shop(**fields | changes)


@pytest.fixture(scope="module")
def result():
    return cobotshop.solve(gearworks(), cobots=0, iterations=2, threads=1, guide="none")


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.write(tmp_path_factory.mktemp("gearworks"), report=True)[0].parent


@pytest.mark.parametrize(("unit", "minutes"), [("s", 1 / 60), ("min", 1), ("h", 60), ("d", 1440)])
def test_times_read_alike_in_any_unit(unit, minutes):
    shop = gearworks(time_unit=unit)
    said = [spoken(shop, time / minutes) for time in (0.5, 47.5, 150, 4320)]
    assert said == ["30 s", "47.5 min", "2.5 h", "3 days"]
    assert work_time(shop, 4320 / minutes) == "72 h"


def test_money_has_cents_only_where_they_matter():
    assert [money(gearworks(), cost) for cost in (71.7, 80, 12345.67)] == ["71.70 EUR", "80 EUR", "12,346 EUR"]


def test_the_summary_speaks_in_dates_and_money(result):
    answer, evidence = summary(result)
    rows, sections = dict(answer), dict(evidence)
    assert rows["Late"] == "1 of 1 order, tardiness 47.8 min"
    assert rows["Makespan"] == "4 days, until Mon 29 Mar 2027, 07:47"
    assert rows["Cost"] == "71.70 EUR" and "Bound" not in rows
    assert rows["Objective"].startswith("least tardiness, then balanced")
    assert [name for name, _ in sections["Bottlenecks"]] == ["Lathe"]


def test_the_lists_have_products_and_what_goes_out(folder):
    book = {sheet.title: list(sheet.values)[2:] for sheet in openpyxl.load_workbook(folder / "plan.xlsx")}
    assert list(book) == ["Orders", "Loads", "Outside", "Lathe"]
    out, back, due = datetime(2027, 3, 25, 6, 47, 30), datetime(2027, 3, 29, 7, 47, 30), datetime(2027, 3, 29, 7)
    assert book["Outside"][1:] == [(out, back, "Hardener", "WO-1", "Shaft", "Harden", 10, due, *[None] * 4)]
    assert book["Orders"][1][:2] == book["Lathe"][1][3:5] == ("WO-1", "Shaft")
    assert book["Loads"][0][2:] == tuple(datetime(2027, 3, day) for day in (25, 29))
    assert book["Loads"][1:] == [("Lathe", 0.796667, 0.791667, 0.005)]
    *_, last = csv.DictReader((folder / "plan.csv").read_text().splitlines())
    assert list(last.items())[-1] == ("product", "Shaft")
    assert (last["end"], last["end_date"]) == ("5807.8", "2027-03-29 07:47:48")


def test_an_order_due_at_midnight_is_due_on_the_day_before(result, tmp_path):
    shop = gearworks(orders=[result.shop.orders[0].model_copy(update={"due": 42 * 60})])
    write_plan_workbook(shop, result.plan, tmp_path / "plan.xlsx", title="Gears")
    header, row = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Orders"].values)[2:]
    assert row[header.index("Due by end of")] == datetime(2027, 3, 26)
    assert due_moment(shop, 42 * 60) == "Fri 26 Mar 2027, 24:00"


def test_waits_count_on_the_shops_own_days():
    shop = gearworks(start="2027-03-25T00:00:00")
    plan = cobotshop.solve(shop, cobots=0, iterations=1, threads=1, guide="none").plan
    causes = find_causes(encode(plans_to_log(shop, [plan])), date_at(shop, 0).tzinfo)
    assert causes.by_period[0].start == date_at(shop, 0) and causes.by_period[0].all_orders.closed == 6 * 3600


def test_the_report_has_no_float_noise_and_no_gap_that_was_not_aimed_at(folder):
    page = html.unescape((folder / "report.html").read_text(encoding="utf-8"))
    text = re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<script>.*?</script>", "", page))
    assert not re.search(r"\.\d*(0000|9999)\d", text)
    assert "71.70 EUR" in text and "outside · 1 visit" in text and "shortest possible" not in text


def test_charts_have_dates_and_leave_suppliers_out_of_the_loads(result):
    axis = figures.gantt(result.shop, result.plan).axes[0].xaxis
    ticks = {label.get_text(): label.get_position()[0] for label in axis.get_ticklabels()}
    assert ticks["Mon 29 Mar"] - ticks["Sun 28 Mar"] == 23 * 60
    assert [text.get_text() for text in figures.loads(result.shop, result.plan).axes[0].texts][::2] == ["Lathe"]


def test_the_browser_follows_the_shops_clocks(visit, folder):
    page = visit(folder / "report.html")
    assert page.locator(".span").text_content() == "Showing Thu 25 Mar 2027, 06:00 to Mon 29 Mar 2027, 07:47."
    page.get_by_label("Follow one order").fill("WO-1")
    cells = page.locator(".followed tbody tr:nth-child(2) td").all_text_contents()
    assert cells[:5] == ["Harden", "Hardener", "Thu 25 Mar 2027, 06:47", "Mon 29 Mar 2027, 07:47", "Shaft"]


def test_without_rates_no_cost_is_shown(tmp_path):
    stations = [{"id": "Lathe", "group": "Lathes"}, {"id": "Furnace", "group": "Furnaces"}]
    found = cobotshop.sweep(gearworks(workstations=stations), "0..1", iterations=2, threads=1, guide="none")
    found.write(tmp_path / "sweep", report=True)
    found.results[1].write(tmp_path / "plan", report=True)
    for name in ("sweep", "plan"):
        assert not re.search("(?i)cost|EUR\\b", (tmp_path / name / "report.html").read_text(encoding="utf-8"))


def test_the_second_objective_shows_a_gain_where_no_order_is_late(tmp_path):
    shop = gearworks(orders=[gearworks().orders[0].model_copy(update={"due": 10_000})])
    found = cobotshop.sweep(shop, "0..1", iterations=2, threads=1, guide="none")
    found.write(tmp_path, report=True)
    assert "the work ends 14.34 min (0.2%) sooner and costs 21.51 EUR (30.0%) less" in (
        tmp_path / "report.html"
    ).read_text(encoding="utf-8")


def test_a_replan_speaks_in_dates(result, tmp_path):
    lathe, hardener = result.shop.workstations
    broken = gearworks(workstations=[lathe.model_copy(update={"downtime": ((5800, 5820.1),)}), hardener])
    new = cobotshop.replan(broken, result.plan, at=60, iterations=2, threads=1, guide="none")
    assert detail(broken, new.changes[0]) == "ends on Mon 29 Mar 2027, 08:00, 12.6 min later"
    assert dict(overview(new))["All done"] == "Mon 29 Mar 2027, 08:00, was Mon 29 Mar 2027, 07:47"
    new.write(tmp_path)
    last = (tmp_path / "changes.csv").read_text().splitlines()[-1]
    assert last.endswith(",5807.8,5820.4,12.6,2027-03-29 07:47:48,2027-03-29 08:00:24")


def test_a_maze_gives_way_to_the_routes_of_the_products(tmp_path):
    """Each workstation is passed over by some product, which takes two gateways."""
    builder = cobotshop.ShopBuilder(format=2)
    for number in range(14):
        builder.add_workstation(f"W{number}")
    for product, step in (("Axle", 1), ("Bolt", 2), ("Cam", 3), ("Disc", 5)):
        builder.add_order(product.lower(), product=product)
        for number in range(0, 14, step):
            builder.add_task(product.lower(), f"T{number}", options={f"W{number}": 1.5})
    cobotshop.solve(builder.build(), iterations=1, threads=1, guide="none").write(tmp_path, report=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "the main routes" in page and ">Axle<" in page and "all orders, by workstation" not in page
    assert "all orders, by workstation" in (tmp_path / "pictures/process-workstations.svg").read_text(encoding="utf-8")
