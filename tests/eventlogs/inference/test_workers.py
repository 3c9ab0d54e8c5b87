import pandas as pd

import cobotshop
from tests.eventlogs.scheduling import timed_plan
from tests.support import shared_data


def log_of(*daily):
    """Each row is a workstation, a worker and two hours, and recurs on ten working days."""
    rows = [
        (f"{day:%d}-{number}", station, worker, day + pd.Timedelta(hours=start), day + pd.Timedelta(hours=end))
        for day in pd.bdate_range("2026-03-02", periods=10, tz="UTC")
        for number, (station, worker, start, end) in enumerate(daily)
    ]
    return pd.DataFrame(
        rows, columns=["case:concept:name", "org:resource", "worker", "start_timestamp", "time:timestamp"]
    )


def test_workers_get_skills_shifts_and_a_capacity():
    log = log_of(("Saw", "Ann", 6, 12), ("Mill", "Ann", 6, 12), ("Mill", "Ben", 14, 20), ("Oven", None, 8, 9))
    inferred = cobotshop.from_log(log, shifts=True)
    shop, said = inferred.shop, " ".join(inferred.assumptions)
    assert [(each.id, each.groups, each.capacity) for each in shop.resources] == [
        ("Ann", ("Mill", "Saw"), 2),
        ("Ben", ("Mill",), 1),
    ]
    assert [[need.group for need in each.needs] for each in shop.workstations] == [["Mill"], [], ["Saw"]]
    assert 'worker "Ben": Mon/Tue/Wed/Thu/Fri 14:00-20:00' in said and "several machines or orders at once (1)" in said
    assert timed_plan(shop) is not None
    assert not any(each.shifts for each in cobotshop.from_log(log).shop.resources)
    assert cobotshop.from_log(log, workers=False).shop == cobotshop.from_log(log.drop(columns="worker")).shop


def test_a_workstation_that_runs_while_its_worker_is_away_needs_nobody():
    log = log_of(("Saw", "Ann", 6, 12), ("Saw", "Ann", 12, 14), ("Oven", "Ann", 13.5, 29.9))
    inferred = cobotshop.from_log(log, shifts=True)
    assert [bool(each.needs) for each in inferred.shop.workstations] == [False, True]
    assert any("outside the hours" in each and "Oven" in each for each in inferred.assumptions)


def test_resources_that_are_people_can_be_named_as_workers():
    log = cobotshop.read_log(shared_data() / "logs/production-workers.xes.gz", columns={"worker": "org:resource"})
    shop = cobotshop.from_log(log, shifts=True).shop
    assert "ID4932" in {each.id for each in shop.resources} - {each.id for each in shop.workstations}
    assert timed_plan(shop) is not None
