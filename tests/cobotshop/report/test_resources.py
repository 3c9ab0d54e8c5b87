"""Workers, tools and cobots that tend, in the summary, the lists, the figures and the report."""

import csv
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings

import cobotshop
from cobotshop import figures
from cobotshop.output.lists.lots import write_lots
from cobotshop.output.lists.workbook import write_plan_workbook
from cobotshop.output.report.shop import answer
from cobotshop.output.report.shop_timeline import timelines_of
from cobotshop.output.summaries.shop import summary
from cobotshop.planning.gain import measure_gain
from cobotshop.planning.occupancy import Occupancy
from cobotshop.planning.savings import Relief, Tending, tending
from eventlogs.plans import plans_to_log
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from tests.support.general_strategies import staffed_shops

ANN = "=Ann <b>"
DAYS = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
NIGHTS = [{"days": "Mon-Fri", "from": "14:00", "to": "06:00"}]


def turnery(pausable=True, **lathe):
    """One worker is there for 8 hours a day. She sets the lathe up for 1 hour, and mills for 10.5."""
    lathe = {"shifts": DAYS, "cobot_shifts": NIGHTS, "cobot_tends": True, "cobot_factor": 1} | lathe
    turn = {"id": "Turn", "options": [{"workstation": "Lathe"}], "setup": 1, "duration": 12, "pausable": pausable}
    mill = {"id": "Cut", "options": [{"workstation": "Mill"}], "duration": 10.5, "pausable": True}
    return cobotshop.Shop(
        format=2,
        start="2030-01-07T06:00:00",
        time_unit="h",
        cobots=1,
        cobot_factor=0.9,
        workstations=[
            {"id": "Lathe", "needs": [{"group": "Turners"}], **lathe},
            {"id": "Mill", "needs": [{"resource": ANN}]},
        ],
        resources=[
            {"id": ANN, "groups": ["Turners"], "shifts": DAYS},
            {"id": "Jig", "capacity": [[0, 1], [2, 0], [4, 2]]},
        ],
        orders=[{"id": "Shaft", "tasks": [turn]}, {"id": "Plate", "tasks": [mill | {"needs": [{"resource": "Jig"}]}]}],
    )


SHOP = turnery()
LOTS = (
    Lot("Shaft", "Turn", "Lathe", 0, 1, 0, 13, (ANN,), 1),
    Lot("Plate", "Cut", "Mill", 0, 1, 4, 30.5, (ANN, "Jig"), 4),
)
PLAN = Plan(cobots=("Lathe",), lots=LOTS, objective=Objective.of("makespan"), value=30.5, makespan=30.5, cost=23.5)


def test_the_plan_is_feasible():
    assert not cobotshop.check(SHOP, PLAN)


@pytest.mark.parametrize("hours", [{}, {"shifts": [], "cobot_shifts": []}])
def test_a_cobot_runs_off_shift_whether_the_lathe_or_only_its_worker_has_shifts(hours):
    assert tending(Occupancy(turnery(**hours), PLAN)) == {"Lathe": Tending((Relief("Turners", (ANN,), 12),), 5)}


def test_the_lists_name_the_people(tmp_path):
    write_plan_workbook(SHOP, PLAN, tmp_path / "plan.xlsx", title="Turnery")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    found = {sheet.title: list(sheet.values)[3:] for sheet in book}
    assert found["Loads"] == [("Lathe", 13, 13, 0), ("Mill", 10.5, 4, 6.5)]
    assert found["Worker and tool loads"] == [(ANN, 11.5, 5, 6.5), ("Jig", 10.5, 4, 6.5)]
    assert found["Lathe"][0][-8:-4] == ("tends", None, 1, f"{ANN} (setup only)")
    assert found["Mill"][0][-5] == f"{ANN}, Jig"
    assert [row[1:-1] for row in found[ANN]] == [
        (datetime(2030, 1, 7, 6), datetime(2030, 1, 7, 7), "Lathe", "Shaft", "Turn", 1, "setup only", 1),
        (datetime(2030, 1, 7, 10), datetime(2030, 1, 8, 12, 30), "Mill", "Plate", "Cut", 1, "whole lot", 10.5),
    ]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)

    write_lots(SHOP, PLAN, tmp_path / "plan.csv")
    rows = [row[-2:] for row in csv.reader((tmp_path / "plan.csv").read_text().splitlines())]
    assert rows == [["resources", "setup_end"], [f"'{ANN}", "1"], [f"'{ANN}; Jig", "4"]]


def test_the_time_on_offer_follows_the_steps():
    worked, offered = Occupancy(SHOP, PLAN).resource_load("Jig", np.array([0.0, 3, 5, 24]))
    assert (worked.tolist(), offered.tolist()) == (pytest.approx([0, 1, 3]), pytest.approx([2, 2, 38]))


def test_a_tended_run_goes_through_the_night_and_a_lot_rests_while_its_worker_is_away():
    stations, people = timelines_of(SHOP, PLAN, plans_to_log(SHOP, [PLAN]))

    def parts(timeline):
        return [[(timeline.styles[style].label, time) for style, time in bar.segments] for bar in timeline.bars]

    milling = [("Work", 4), ("Paused", 16), ("Work", 6.5)]
    assert parts(stations) == [[("Setup", 1), ("Tended by a cobot", 12)], milling]
    assert parts(people) == [[("Setup", 1)], milling, milling]
    assert [(lane.name, list(lane.shaded)) for lane in people.lanes] == [(ANN, [(8, 24)]), ("Jig", [(2, 4)])]


def test_figures_have_a_view_by_resource():
    def texts(figure):
        return {text.get_text() for text in figure.axes[0].texts}

    assert {ANN, "Jig"} <= texts(figures.gantt(SHOP, PLAN, by="resource"))
    assert {"Lathe ★", "Mill"} <= texts(figures.gantt(SHOP, PLAN))
    assert "79% · 11.5 h" in texts(figures.loads(SHOP, PLAN, by="resource"))
    with pytest.raises(cobotshop.InputError, match="is not a view"):
        figures.gantt(SHOP, PLAN, by="worker")
    bare = cobotshop.ShopBuilder().add_workstation("Saw").add_order("Gate").add_task("Gate", "Cut", options={"Saw": 1})
    with pytest.raises(cobotshop.InputError, match="only a shop with workers or tools"):
        figures.loads(bare.build(), PLAN, by="resource")


@pytest.fixture(scope="module")
def solved():
    return cobotshop.solve(SHOP, objective="makespan", iterations=4, threads=1)


def test_the_gain_of_tending_is_measured_against_a_feasible_plan(solved):
    gain = measure_gain(solved)
    assert (solved.plan.cobots, solved.plan.makespan) == (("Lathe",), 30.5)
    assert not cobotshop.check(SHOP, gain.plain, cobots=0)
    assert gain.plain.makespan == gain.without["Lathe"].makespan == 55.5
    assert f"frees 12 h of {ANN}, runs " in dict(dict(summary(solved)[1])["Cobots"])["Lathe"]


def test_the_summary_ranks_the_worker_and_gives_the_best_plans_figures(solved):
    slower = replace(PLAN, lots=(LOTS[0], LOTS[1]._replace(start=24, setup_end=24, end=50.5)), makespan=50.5)
    elite = tuple(replace(plan, run=solved.plan.run) for plan in (PLAN, slower))
    sections = dict(summary(replace(solved, elite=elite))[1])
    assert dict(sections["Bottlenecks"])[f"{ANN} (worker or tool)"].startswith("79% busy")
    assert [name for name, _ in sections["Waiting in working hours, summed over orders"]] == [
        "For workers and tools",
        "For workstations",
    ]


def test_the_report_says_so_if_a_run_fits_only_with_the_cobot():
    shop = turnery(pausable=False)
    result = cobotshop.solve(shop, objective="makespan", iterations=2, threads=1, guide="none")
    assert measure_gain(result) is None
    assert "No plan exists without cobots" in answer(shop, result.plan, None)[0].text


def test_the_report_says_why_the_cobot_tends(solved, visit, tmp_path):
    replace(solved, elite=(replace(PLAN, run=solved.plan.run),)).write(tmp_path, report=True)
    page = visit(tmp_path / "report.html")
    assert page.locator("#cobots li").all_text_contents()[:3] == [
        f"By tending, it frees 12 h of {ANN} for other work.",
        f"{ANN} is busy 79% of the available time; before the cobots, 100%.",
        "It runs for 5 h outside the shifts.",
    ]
    page.locator("#resources").get_by_label("Follow one order").fill("Plate")
    assert page.locator("#resources .followed td:nth-child(2)").all_text_contents() == [ANN, "Jig"]


@settings(max_examples=15)
@given(staffed_shops())
def test_loads_and_bars_add_up_to_the_work(shop):
    plan = cobotshop.solve(shop, objective="makespan", iterations=1, threads=1, guide="none").plan
    occupancy, edges = Occupancy(shop, plan), np.linspace(0, plan.makespan, 5)
    for name, lots in occupancy.lots_at.items():
        worked, offered = occupancy.station_load(name, edges)
        assert worked.sum() == pytest.approx(occupancy.work.working[lots].sum(), abs=1e-6)
        assert (worked <= offered + 1e-6).all()
    for name, holds in occupancy.held_of.items():
        worked, offered = occupancy.resource_load(name, edges)
        assert worked.sum() == pytest.approx(sum(held.work for held in holds), abs=1e-6)
        assert (worked <= offered + 1e-6).all()
    for timeline in filter(None, timelines_of(shop, plan, plans_to_log(shop, [plan]))):
        for bar in timeline.bars:
            assert sum(time for _, time in bar.segments) == pytest.approx(bar.end - bar.start, abs=1e-6)
