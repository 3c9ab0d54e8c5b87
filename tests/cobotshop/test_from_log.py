from pathlib import Path

import pytest

import cobotshop
from cobotshop.planning.inference import from_log
from cobotshop.planning.logs import reading_of

PRODUCTION = Path(__file__).parents[3] / "shared/data/logs/production.csv"
needs_production = pytest.mark.skipif(not PRODUCTION.exists(), reason="../shared is absent")

LOG = """case,activity,resource,start,end
1001,Mill,[red]M,2030-01-20 06:00,2030-01-20 07:00
1001,Mill,[red]M,2030-01-21 06:00,2030-01-21 06:30
1001,Pack,P,2030-01-21 08:00,2030-01-21 09:00
,Pack,P,2030-01-21 10:00,2030-01-21 11:00
"""


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(LOG)
    return path


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx"])
def test_writes_an_ordinary_shop_and_tells_what_it_assumed(command, log, name):
    run = command("from-log", log, "--out", name, "--left-out", "rest.csv")
    assert run.status == 0, run.err
    shop = cobotshop.read(name)
    assert (shop.orders[0].id, shop.workstations[1].id) == ("1001", "[red]M")
    assert [task.times(task.options[0])[1] * shop.seconds_per_unit for task in shop.orders[0].tasks] == [5400, 3600]
    for words in ("3 rows make 2 operations", "round the clock", "plan against plan", "left out in all: 1 of 4"):
        assert words in run.out
    assert [line.split(",")[0] for line in Path("rest.csv").read_text("utf-8-sig").splitlines()] == ["row", "5"]
    assert list(from_log(log).left_out.values()) == [(5,)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "log.csv"], "this is the input"),
        (["--out", "shop.json", "--left-out", "log.csv"], "this is the input"),
        (["--out", "shop.json", "--left-out", "shop.json"], "both --out and --left-out"),
        (["--out", "shop.json", "--releases", "zeros"], 'Did you mean "zero"'),
    ],
)
def test_bad_usage_writes_nothing(command, log, options, cause):
    run = command("from-log", log, *options)
    assert run.status == 2
    assert cause in run.err
    assert log.read_text() == LOG
    assert not Path("shop.json").exists()


def test_single_timestamps_are_refused_with_the_file_and_the_cure(command, log):
    log.write_text("case,activity,resource,timestamp\nA,X,M,2030-01-20 06:00\nA,Y,N,2030-01-20 07:00\n")
    run = command("from-log", log, "--out", "shop.json")
    assert run.status == 2
    assert "log.csv: each event has a single timestamp" in run.err
    assert command("from-log", log, "--out", "shop.json", "--estimate-times").status == 0


@needs_production
def test_a_real_log_gives_a_shop_that_is_planned_and_checked(command):
    assert "225 orders, 2,522 tasks, 31 workstations" in command("from-log", PRODUCTION, "--out", "shop.json").out
    search = ("--iterations", 1, "--threads", 1, "--guide", "none", "--no-report")
    assert command("solve", "shop.json", "--cobots", 3, *search, "--out", "run").status == 0
    assert command("check", "shop.json", "run/plan.json").status == 0


@needs_production
def test_the_sequence_of_rows_does_not_matter():
    log = reading_of(PRODUCTION).log
    shop = from_log(log).shop
    assert from_log(log.sample(frac=1, random_state=0)).shop == shop
    slots = {station.id: station.capacity for station in shop.workstations}
    assert slots["Machine 4 - Turning & Milling"] == 1 < slots["Quality Check 1"]
