"""Shifts from logs whose true hours are known. Times are hours from a Monday at midnight."""

import numpy as np
import pandas as pd
import pytest

import cobotshop
from cobotshop.cli import run
from eventlogs import columns
from eventlogs.plans import plans_to_log
from shopfloor.objective import Objective
from shopfloor.shop.calendar import calendars_of
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop, Workstation
from tests.eventlogs.scheduling import list_schedule, shop_of

MONDAY = pd.Timestamp("2030-03-04")


def shift(days, since, until):
    return {"days": days, "from": since, "to": until}


def stored(*shifts):
    return Workstation(id="M", shifts=shifts).shifts


def worked(workstation, hours, weekdays=range(5), weeks=4):
    """A row of one hour at each of `hours`."""
    starts = [(week * 7 + day) * 24 + hour for week in range(weeks) for day in weekdays for hour in hours]
    return [(workstation, start, start + 1) for start in starts]


def log_of(rows):
    log = pd.DataFrame(rows, columns=[columns.WORKSTATION, columns.START, columns.END])
    for name in (columns.START, columns.END):
        log[name] = MONDAY + pd.to_timedelta(log[name], unit="h")
    return log.assign(**{columns.CASE: [f"O{row}" for row in log.index], columns.TASK: log[columns.WORKSTATION]})


def infer(rows, **options):
    return cobotshop.from_log(log_of(rows), **{"shifts": True} | options)


def shifts_of(shop):
    return {station.id: station.shifts for station in shop.workstations}


def hours_of(shop, row):
    [task] = next(order.tasks for order in shop.orders if order.id == f"O{row}")
    return task.duration * shop.seconds_per_unit / 3600


def test_each_workstation_gets_its_own_week_despite_stray_work():
    strays = [("Day", 26, 29), ("Day", 8 * 24 + 22, 9 * 24 + 1), ("Day", 6 * 24 + 8, 6 * 24 + 12)]
    rows = [*strays, *worked("Day", range(6, 14)), *worked("Night", range(22, 30))]
    rows += [*worked("Lunch", [8, 9, 10, 11, 13, 14, 15]), *worked("Lunch", [8, 9, 10, 11], [5])]
    inferred = infer(rows + worked("Always", range(24), range(7)))
    found = shifts_of(inferred.shop)
    assert found["Day"] == stored(shift("Mon-Fri", "06:00", "14:00"))
    assert found["Night"] == stored(shift("Mon-Fri", "22:00", "06:00"))
    assert found["Lunch"] == stored(shift("Mon-Sat", "08:00", "12:00"), shift("Mon-Fri", "13:00", "16:00"))
    assert not found["Always"]
    assert all(task.pausable for order in inferred.shop.orders for task in order.tasks)
    assert hours_of(inferred.shop, 0) == 3
    assert "outside the shifts (10.0 h" in " ".join(inferred.assumptions)


def test_rows_left_open_overnight_neither_hide_the_shifts_nor_count_the_night():
    nights = [("M", day * 24 + 13, (day + (3 if day % 7 == 4 else 1)) * 24 + 7) for day in range(14) if day % 7 < 5]
    hours = worked("M", range(6, 14), weeks=4)
    rows = nights + [row for row in hours if not any(start <= row[1] < end for _, start, end in nights)]
    shop = infer(rows).shop
    assert shifts_of(shop)["M"] == stored(shift("Mon-Fri", "06:00", "14:00"))
    assert (hours_of(shop, 0), hours_of(shop, 4)) == (2, 2)
    plain = infer(rows, shifts=False).shop
    assert (hours_of(plain, 0), bool(shifts_of(plain)["M"]), plain.orders[0].tasks[0].pausable) == (18, False, False)


def test_little_evidence_borrows_the_common_hours_only_if_they_fit():
    furnace = [("Furnace", day * 24 + 8, day * 24 + 28) for day in range(10)]
    shop = infer([*furnace, ("Rare", 9, 10), ("Odd", 2, 4), *worked("Day", range(6, 14))]).shop
    found = shifts_of(shop)
    assert found["Rare"] == found["Day"] and not found["Odd"] and not found["Furnace"]
    assert hours_of(shop, 0) == 20


def test_work_booked_by_the_day_is_no_shift_at_midnight():
    found = shifts_of(infer([*worked("Packing", [0]), *worked("Day", range(6, 14)), *worked("Early", range(14))]).shop)
    assert found["Early"] == stored(shift("Mon-Fri", "00:00", "14:00"))
    assert found["Packing"] == found["Early"]


def test_shifts_fit_the_unit_of_a_log_that_begins_within_a_minute():
    shop = infer([("M", 6.01, 7.01), *worked("M", range(7, 14)), *worked("M", [6], range(1, 5))]).shop
    assert (shop.time_unit, shifts_of(shop)["M"]) == ("min", stored(shift("Mon-Fri", "06:00", "14:00")))


def test_the_command_keeps_to_the_wall_clock_when_summer_time_begins(tmp_path, capsys):
    log_of(worked("M", range(6, 14), weeks=8)).to_csv(tmp_path / "log.csv", index=False)
    options = ["--shifts", "--timezone", "Europe/Vienna", "--out", str(tmp_path / "shop.json")]
    assert run(["from-log", str(tmp_path / "log.csv"), *options]) == 0
    shop = cobotshop.read(tmp_path / "shop.json")
    assert shifts_of(shop)["M"] == stored(shift("Mon-Fri", "06:00", "14:00"))
    assert shop.start.isoformat() == "2030-03-04T06:00:00+01:00"
    assert shop.timezone == "Europe/Vienna"
    assert "06:00-14:00" in capsys.readouterr().out


WEEKS = {
    "one shift": [shift("Mon-Fri", "06:00", "14:00")],
    "nights": [shift("Mon-Fri", "22:00", "06:00")],
    "lunch": [shift("Mon-Fri", "08:00", "12:00"), shift("Mon-Fri", "12:30", "16:30")],
    "short Saturday": [shift("Mon-Fri", "06:00", "22:00"), shift("Sat", "06:00", "12:00")],
    "three shifts": [shift("Mon-Fri", "06:00", "14:00"), shift("Mon-Fri", "14:00", "06:00")],
}


@pytest.mark.parametrize("pausable", [True, False])
@pytest.mark.parametrize("name", WEEKS)
def test_a_plans_log_gives_back_its_shifts_and_working_times(name, pausable):
    durations = np.random.RandomState(1).randint(20, 230, 150).tolist()
    tasks = [
        {"id": f"T{at}", "group": "G", "duration": each, "pausable": pausable} for at, each in enumerate(durations)
    ]
    stations = [{"id": "M", "group": "G", "shifts": WEEKS[name]}]
    shop = Shop(start="2030-03-06T05:00", time_unit="min", workstations=stations, orders=[{"id": "O", "tasks": tasks}])
    calendar, lots, end = calendars_of(shop)[0], [], 0
    for task in shop.orders[0].tasks:
        start, end = calendar.place(end, task.duration, pausable)
        lots.append(Lot("O", task.id, "M", 0, 1, start, end))
    plan = Plan(lots=tuple(lots), cobots=(), makespan=end, cost=0, value=end, objective=Objective(name="makespan"))
    log = plans_to_log(shop, [plan])
    for shifts in (False, True):
        again = cobotshop.from_log(log, shifts=shifts).shop
        assert [task.duration for task in again.orders[0].tasks] == durations
    found, ticks = calendars_of(again)[0], again.grid.ticks
    quarters = range(0, 7 * 24 * 60, 15)
    wrong = sum(
        abs(found.working(ticks(at), ticks(at + 15)) / ticks(1) - calendar.working(at, at + 15)) for at in quarters
    )
    assert wrong <= 0.05 * calendar.working(0, 7 * 24 * 60)


def test_a_plan_in_hours_gives_back_shifts_on_the_half_hour_across_summer_time():
    week = [shift("Mon-Fri", "06:30", "14:30")]
    dates = {"start": "2030-03-18T06:00", "timezone": "Europe/Vienna"}
    shop = shop_of(
        {"A": [("M", 1.7, {"pausable": True})] * 90}, {"M": {"shifts": week}}, format=2, time_unit="h", **dates
    )
    log = plans_to_log(shop, [list_schedule(shop)])
    log.attrs["timezone"] = shop.timezone
    assert shifts_of(cobotshop.from_log(log, shifts=True).shop)["M"] == stored(*week)
