from pathlib import Path

import pytest

import cobotshop
from cobotshop.planning.logs import reading_of
from eventlogs import columns
from shopfloor.errors import InputError

CASES = Path(__file__).parent / "cases"
DAY = "2025-03-03"


def minutes(inferred):
    shop = inferred.shop
    return {
        order.id: [(task.id, task.duration * shop.seconds_per_unit / 60) for task in order.tasks]
        for order in shop.orders
    }


@pytest.fixture
def write(tmp_path):
    def write(*lines):
        (tmp_path / "log.csv").write_text("\n".join(lines).replace("@", f"{DAY} "), encoding="utf-8")
        return tmp_path / "log.csv"

    return write


@pytest.mark.parametrize(
    ("name", "tasks", "left_out"),
    [
        ("booked-duration.csv", {order: [("Cut", 120), ("Glue", 60)] for order in "AB"}, []),
        ("cancelled.csv", {"A": [("Cut", 120), ("Glue", 60)], "B": [("Cut", 120)]}, [5]),
        ("work-orders.csv", {f"MO/{number}": [("Cut", 30), ("Glue", 60)] for number in "123"}, []),
        ("child-rows.csv", {"WO-1": [("Cut", 180), ("Weld", 60)], "WO-2": [("Cut", 90), ("Weld", 60)]}, []),
        ("hours-booked.csv", {"Tank": [("Cutting", 120), ("Welding", 180)], "Pipe": [("Cutting", 90)]}, []),
        ("never-started.csv", {n: [("M2", 30) if n in "57" else ("M1", 60)] for n in "13579"}, [3, 5, 7, 9]),
        ("start-end-in-name.csv", {"1": [("saw", 60), ("drill", 30)], "2": [("saw", 60)]}, []),
        ("compact-times.csv", {"1": [("Saw", 90)]}, []),
        ("bpaf.xes", {"A": [("x", 1440), ("y", 1440)]}, []),
    ],
)
def test_exports_give_their_tasks(name, tasks, left_out):
    inferred = cobotshop.from_log(CASES / name)
    assert minutes(inferred) == tasks
    assert sorted(row for rows in inferred.left_out.values() for row in rows) == left_out


@pytest.mark.parametrize(
    "lines",
    [
        ["Job,Task,Start,End,Actual Hours", "A,Cut,@08:00,@18:00,1.5"],
        ["Job,Task,Start,End,Time (min)", "A,Cut,@08:00,@18:00,90"],
        ["Job,Task,Start,End,Duration", "A,Cut,@08:00,@18:00,90"],
        ["Job,Task,Start,End,Duration", "A,Cut,@08:00,@18:00,0:45", "A,Cut,@08:00,@18:00,0:45"],
        ["Job,Task,Start,End,Minutes", "A,Cut,@08:00,@09:30,180"],
        ["Job,Task,Start,End,Minutes", "A,Cut,@08:00,@09:00,", "A,Cut,@10:00,@12:00,30"],
        ["Job,Task,Start,End,Hours", f"A,Cut,{DAY},{DAY},1.5"],
        ["Job,Task,Date,Hours worked", f"A,Cut,{DAY},1", f"A,Cut,{DAY},0.5"],
        ["Job,Task,Date,From,To", "A,Cut,20250303,830,1000"],
        ["Job,Task,Start,End", "A,Cut,202503030800,202503030930"],
        ["Job,Task,Start,End,Storniert", "A,Cut,@08:00,@09:30,", "B,Cut,@10:00,@11:00,X"],
        ["Job,Task,Start,End,State", "A,Cut,@08:00,@09:30,done", "B,Cut,@10:00,@11:00,Ready", "C,Cut,@10:00,,Running"],
        ["Job,Task,Start,End", "A,Cut,@08:00,@09:30", "B,Cut,NULL,NULL"],
        ["Job,Task,Time", "A,Start Cut,@08:00", "A,Finish Cut,@09:30"],
        ["Job,Task,Time", "A,Cut_START,@08:00", "A,Cut_COMPLETE,@09:30", "B,Mill_START,@09:00"],
        ["Job,Task,Time,Lifecycle", "A,Cut (begin),@08:00,complete", "A,Cut (end),@09:30,complete"],
    ],
)
def test_other_layouts_of_the_same_work(write, lines):
    assert minutes(cobotshop.from_log(write(*lines))) == {"A": [("Cut", 90)]}


@pytest.mark.parametrize("direction", [1, -1])
def test_ties_keep_the_order_of_the_file(write, direction):
    header, *rows = (CASES / "tied-times.csv").read_text().splitlines()
    orders = minutes(cobotshop.from_log(write(header, *rows[::direction]), estimate_times=True))
    assert [[task for task, _ in tasks] for tasks in orders.values()] == [["Saw", "Mill", "Deburr", "Pack"]] * 6


def test_step_numbers_outrank_the_order_of_the_file(write):
    log = reading_of(write("Job,Task,Time,Seq", "A,Mill,@08:00,20", "A,Saw,@08:00,10")).log
    assert log[columns.TASK].tolist() == ["Saw", "Mill"]


def test_no_column_is_passed_over(write):
    path = write("Job,Task,Start,End,Planned hours,Seen", "A,Cut,@08:00,@09:30,1,@10:00")
    assert 'Columns not read: "Planned hours"' in reading_of(path).notes[1]
    assert reading_of(path, columns={"duration": "Planned hours"}).log[columns.WORKING].tolist() == [3600]
    with pytest.raises(InputError, match="named as the timestamp"):
        reading_of(path, columns={"timestamp": "Seen"})


@pytest.mark.parametrize(("name", "busy"), [("idle-months.csv", 0.9), ("booked-duration.csv", 4 / 6)])
def test_busy_is_a_share_of_the_time_with_work_in_the_shop(name, busy):
    loads = {each.workstation: each.utilisation for each in cobotshop.mine(CASES / name).bottlenecks}
    assert loads["Saw"] == pytest.approx(busy)


def deviations(log):
    shop, plan = cobotshop.read(CASES / "zone-shop.json"), cobotshop.read_plan(CASES / "zone-plan.json")
    return cobotshop.compare(shop, plan, log).deviations


def test_shifts_go_by_the_clocks_of_the_log(write):
    assert deviations(cobotshop.read_log(CASES / "zone-log.csv", timezone="Europe/Vienna")) == ()
    text = (CASES / "zone-log.csv").read_text()
    assert deviations(write(text.replace(":00", ":00+02:00").replace(":30", ":30+02:00"))) == ()
    over_a_clock_change = text.replace("07-01", "10-25").replace("07-02", "10-28")
    assert deviations(cobotshop.read_log(write(over_a_clock_change), timezone="Europe/Vienna")) == ()


def test_a_comparison_takes_the_booked_time(write):
    lines = (CASES / "zone-log.csv").read_text().splitlines()
    log = write(*(f"{line},{booked}" for line, booked in zip(lines, ("Minutes", 420, 200, 60), strict=True)))
    assert [(each.task, each.actual_time) for each in deviations(log)] == [("Finish", 200)]
