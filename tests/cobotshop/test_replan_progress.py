"""A replan starts from what was really done, changes little, and can promise a new order."""

import csv
import random
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import cobotshop
from cobotshop import InputError, Lot, Shop
from cobotshop.planning.replanning.figures import completions_of, plan_of
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.plan import ReportedLot

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK = {"iterations": 4, "threads": 1, "guide": "none"}
LOTS = [
    Lot("A", "Cut", "Saw1", 0, 10, 0, 120),
    Lot("A", "Drill", "Drill", 0, 10, 120, 150),
    Lot("B", "Cut", "Saw1", 0, 10, 120, 240),
    Lot("B", "Drill", "Drill", 0, 10, 240, 270),
]


def order(name, pin=None, **fields):
    cut = {"id": "Cut", "group": "Saw", "duration": 10, "setup": 20, "amount": 10, "pin": pin}
    return {"id": name, "tasks": [cut, {"id": "Drill", "group": "Drill", "duration": 3, "amount": 10}], **fields}


def shop_with(*orders, saws=2):
    stations = [*({"id": f"Saw{n + 1}", "group": "Saw"} for n in range(saws)), {"id": "Drill", "group": "Drill"}]
    orders = orders or (order("A"), order("B"))
    return Shop(format=2, start="2030-03-04T06:00", time_unit="min", workstations=stations, orders=orders)


OLD = plan_of(shop_with(), LOTS, (), choose_objective(shop_with(), "makespan"), {})


def replanned(shop, old, **options):
    result = cobotshop.replan(shop, old, **QUICK | options)
    assert [cobotshop.check(shop, plan) for plan in result.elite] == [[]] * len(result.elite)
    return result


def log_file(folder, *rows):
    (path := folder / "log.csv").write_text("\n".join(["case,activity,resource,start,end,pieces", *rows]))
    return path


def filled(folder, result, cells):
    result.write(folder)
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    for (name, row), values in cells.items():
        header = [cell.value for cell in book[name][3]]
        for offset, value in enumerate(values):
            book[name].cell(3 + row, header.index("Started") + 1 + offset).value = value
    book.save(folder / "filled.xlsx")
    return folder / "filled.xlsx"


def test_a_partly_made_task_goes_on_without_a_setup_and_the_unreported_is_planned_anew(tmp_path):
    log = log_file(tmp_path, "A,Cut,Saw2,2030-03-04 07:00,2030-03-04 09:00,4", "Z,Cut,Saw1,2030-03-04 07:00,,")
    with pytest.warns(UserWarning, match='lacks these orders.*"Z"'):
        plan = replanned(shop_with(), OLD, at=None, progress=log).plan
    cuts = [(lot[2:7], lot.reported) for lot in plan.lots if lot.task == "Cut"]
    assert cuts == [
        (("Saw2", 0, 4, 60, 180), True),
        (("Saw2", 0, 6, 180, 240), False),
        (("Saw1", 0, 10, 180, 300), False),
    ]


def test_a_lot_without_an_end_is_running_and_what_came_before_it_is_done(tmp_path):
    log = log_file(tmp_path, "A,Drill,Drill,2030-03-04 08:10,,", "B,Cut,Saw1,2030-03-04 06:00,2030-03-04 06:30,")
    with pytest.warns(UserWarning, match='count as finished.*"A" "Cut"'):
        plan = replanned(shop_with(), OLD, at=140, progress=log).plan
    assert {lot[:2]: lot[5:7] for lot in plan.lots if lot.reported} == {
        ("A", "Cut"): (0, 120), ("B", "Cut"): (0, 30), ("A", "Drill"): (130, 160)
    }  # fmt: skip


@pytest.mark.parametrize(
    ("cells", "lot"),
    [
        (["6:10", "8.30"], ("Saw1", 0, 10, 10, 150)),
        ([time(6, 10), 8.3, "4 pcs"], ("Saw1", 0, 4, 10, 150)),
        (["4.3. 06:10", "03/04/2030 8:30 am", "50%", "saw2"], ("Saw2", 0, 5, 10, 150)),
        ([datetime(2030, 3, 4, 6, 10), "Mon 8:30"], ("Saw1", 0, 10, 10, 150)),
        ([None, "x"], ("Saw1", 0, 10, 0, 120)),
        (["-", None, 3], ("Saw1", 0, 3, 0, 200)),
    ],
)
def test_the_dispatch_list_is_read_as_people_type(tmp_path, cells, lot):
    old = cobotshop.Result(shop=shop_with(), elite=(OLD,))
    plan = replanned(shop_with(), OLD, at=200, progress=filled(tmp_path, old, {("Saw1", 1): cells})).plan
    assert [each[2:7] for each in plan.lots if each.reported] == [lot]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["soon"], 'row 4, column "Started": "soon" is no date'),
        (["2030-03-04 08:00", "2030-03-04 07:00"], "finished before it is started"),
        (["2030-03-09 08:00"], "after the time of the replan"),
        ([None, None, -2], "no count of pieces"),
        ([], "nothing is filled in"),
    ],
)
def test_an_impossible_report_is_refused(tmp_path, cells, cause):
    progress = filled(tmp_path, cobotshop.Result(shop=shop_with(), elite=(OLD,)), {("Saw1", 1): cells})
    with pytest.raises(InputError, match=cause):
        cobotshop.replan(shop_with(), OLD, at=200, progress=progress)


def test_the_checker_holds_planned_lots_to_the_reported_ones():
    def broken(lots, at=130):
        plan = plan_of(shop_with(), lots, (), OLD.objective, {})
        return {
            each.rule
            for each in cobotshop.check(shop_with(), type(plan)(**vars(plan) | {"run": {"replan": {"at": at}}}))
        }

    assert broken([ReportedLot("A", "Cut", "Drill", 0, 10, 5, 6), *LOTS[1:]]) == set()
    assert broken([ReportedLot("A", "Cut", "Saw1", 0, 10, 5, 125), *LOTS[1:]]) == {"precedence", "overlap"}
    assert broken([ReportedLot("A", "Cut", "Saw1", 0, 9, 5, 6), *LOTS[1:]]) == {"pieces"}
    assert broken([ReportedLot(*LOTS[0]), *LOTS[1:]], at=-1) == {"reported"}


@pytest.mark.parametrize("seed", range(3))
def test_any_history_gives_a_plan_that_can_be_written_replayed_and_replanned(tmp_path, seed):
    shop, rng = cobotshop.generate("works", seed=seed, tasks=30, workers="50%"), random.Random(seed)
    plan = cobotshop.solve(shop, algorithm="dispatch").plan
    at, rows = int(plan.makespan // 3), []
    for lot in (lot for lot in plan.lots if lot.start < at and rng.random() < 0.8):
        times = sorted(rng.uniform(0, at) * shop.seconds_per_unit for _ in range(2))
        start, end = (f"{shop.start + timedelta(seconds=each):%Y-%m-%d %H:%M}" for each in times)
        station = rng.choice([lot.workstation, lot.workstation, rng.choice(shop.workstations).id])
        rows.append(",".join([*lot[:2], station, start, rng.choice([end, end, ""]), rng.choice(["", "", "1"])]))
    result = replanned(shop, plan, at=at, progress=log_file(tmp_path, *rows), algorithm="dispatch")
    result.write(tmp_path, report=seed == 0)
    plan = cobotshop.read_plan(tmp_path / "plan.json")
    history = {lot[:5] for lot in plan.lots if lot.reported and lot.end <= at}
    assert history and cobotshop.check(shop, plan) == []
    assert cobotshop.risk(shop, plan, samples=2, variation=1e-9).makespan.mean.value == pytest.approx(
        plan.makespan, rel=0.01
    )
    for progress in (None, tmp_path / "plan.xlsx"):
        again = replanned(shop, plan, at=at + 30, progress=progress, algorithm="dispatch").plan
        assert {lot[:3] for lot in history} <= {lot[:3] for lot in again.lots if lot.reported}


@pytest.mark.parametrize(
    ("terms", "changed"),
    [({}, True), ({"change_price": "3h"}, False), ({"change_price": 0, "frozen": "3h"}, False), ({"frozen": 60}, True)],
)
def test_lots_change_only_where_it_pays_and_they_are_not_frozen(terms, changed):
    result = replanned(shop_with(), OLD, at=0, **terms)
    assert (result.plan.makespan < 270, result.plan.run["replan"]["changed_lots"] > 0) == (changed, changed)


@pytest.mark.parametrize(
    ("pin", "at", "place"),
    [
        ({"workstation": "Saw2"}, 10, ("Saw2", 10)),
        ({"workstation": "Saw2"}, 130, ("Saw1", 120)),
        ({"workstation": "Saw1", "start": 30}, 0, ("Saw1", 30)),
        ({"start": 5}, 10, ("Saw1", 120)),
    ],
)
def test_a_pin_is_kept_unless_it_is_history(pin, at, place):
    plan = replanned(shop_with(order("A"), order("B", pin)), OLD, at=at, change_price="9h").plan
    assert [(lot.workstation, lot.start) for lot in plan.lots if lot[:2] == ("B", "Cut")] == [place]


@pytest.mark.parametrize(("due", "promised"), [(390, 270), (389, 390), (100, 390)])
def test_a_promise_makes_no_order_late_or_later(due, promised):
    shop = shop_with(order("A", due=150), order("B", due=due), order("New"), saws=1)
    result = cobotshop.promise(shop, OLD, at=10, iterations=4, threads=1)
    assert (result.promised, result.promised_date) == (promised, shop.start + timedelta(minutes=promised))
    assert completions_of(result.plan.lots)["B"] <= max(due, 270)
    assert cobotshop.check(shop, result.plan) == []


def test_the_commands_take_progress_and_give_a_promise(command, tmp_path):
    cobotshop.Result(shop=shop_with(), elite=(OLD,)).write("old")
    cobotshop.write(shop_with(order("A"), order("B", due=400), order("New")), "shop.json")
    log, search = (
        log_file(tmp_path, "A,Cut,Saw1,2030-03-04 06:00,2030-03-04 07:00,5"),
        ["--iterations", 3, "--no-report"],
    )
    run = command("promise", "shop.json", "old/plan.json", "--progress", log, *search, "--out", "new")
    assert "New can be done on Mon 4 Mar 2030, 09:30" in run.out, run
    assert "1 reported lot taken as history" in command("check", "shop.json", "new/plan.json").err
    rows = csv.DictReader(Path("new/changes.csv").read_text().splitlines())
    dates = [min(filter(None, [row["old_date"], row["new_date"]])) for row in rows]
    assert len(dates) > 2 and dates == sorted(dates)
    again = ["replan", "shop.json", "new/plan.json", *search]
    assert "no time is given" in command(*again).err
    assert "coming lots" in command(*again, "--at", 70, "--frozen", "1h", "--out", "last").out


def test_a_seeded_replan_repeats_on_two_threads():
    shop, search = cobotshop.example(), {"iterations": 12, "threads": 2, "seed": 3, "guide": "none"}
    old = cobotshop.solve(shop, cobots=2, **search).plan
    plans = [cobotshop.replan(shop, old, at=old.makespan // 3, change_price=0, **search).plan for _ in range(4)]
    assert len({plan.lots for plan in plans}) == 1
