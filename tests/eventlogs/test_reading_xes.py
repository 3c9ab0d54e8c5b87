import gzip
from functools import partial

import pandas as pd
import pytest

from eventlogs import columns, reading
from eventlogs.plans import plans_to_log
from eventlogs.reading import read_log, xes
from eventlogs.xes import write_xes
from mining.knowledge import mine
from shopfloor.errors import InputError
from tests.eventlogs.scheduling import list_schedule, shop_of
from tests.support import shared_data

NAMES = ["<script>&amp;", 'O\'Neil "5\\8"', "旋盤 🔧", "=1+1", "007", " NA "]
EVENT = """<event><string key="concept:name" value="Sägen"><string key="concept:name" value="nested"/></string>
<list key="tools"><string key="org:resource" value="nested"/></list><string key="cell" value="Saw"/>
<date key="time:timestamp" value="2024-01-30T08:00:00+01:00"/></event>"""


@pytest.mark.parametrize(("plans", "duration"), [(1, 7), (3, 7), (2, 10**15 // 100)])
def test_our_own_logs_come_back_whole(tmp_path, monkeypatch, plans, duration):
    monkeypatch.setattr(xes, "_BLOCK_EVENTS", 5)
    shop = shop_of({order: [(name, duration + len(name)) for name in NAMES] for order in NAMES}, time_unit="min")
    log = plans_to_log(shop, [list_schedule(shop, cobots=NAMES[:count]) for count in range(plans)])
    write_xes(log, tmp_path / "elite.xes")
    loaded = read_log(tmp_path / "elite.xes").log
    pd.testing.assert_frame_equal(loaded.drop(columns=columns.ROW), log, check_like=True)
    assert mine(loaded) == mine(log)


@pytest.mark.parametrize(("encoding", "declared"), [("utf-8", "utf-8"), ("utf-16", "utf-8"), ("cp1252", "cp1252")])
def test_traces_nesting_and_other_keys(tmp_path, encoding, declared):
    name = '<int key="concept:name" value="1001"/>'
    traces = f"<trace>{EVENT}{name}</trace><trace>{name}{EVENT}</trace><trace>{EVENT}</trace><trace/>"
    text = f'<?xml version="1.0" encoding="{declared}"?><log>{traces}</log>'
    (tmp_path / "log").write_bytes(gzip.compress(text.encode(encoding)))
    log = read_log(tmp_path / "log", columns={"resource": "cell"}).log
    assert log[columns.CASE].tolist() == ["1001", "1001 (trace 2)", "trace 3"]
    assert set(zip(log[columns.TASK], log[columns.WORKSTATION], log[columns.END].dt.hour, strict=True)) == {
        ("Sägen", "Saw", 7)
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE log [<!ENTITY a "b">]><log/>', "entities"),
        ('<!DOCTYPE log [<!ENTITY a SYSTEM "other.txt">]><log>&a;</log>', "entities"),
        ('<log><string key="format" value="cobotshop-log/3"/></log>', "Upgrade"),
        (f"<log><trace>{EVENT}", "cut off"),
        ("<html/>", "no XES log"),
        ('{"orders": []}', "JSON"),
        ("", "empty"),
    ],
)
def test_what_is_not_a_log(tmp_path, text, message):
    (tmp_path / "log.xes").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"log\.xes: .*{message}"):
        read_log(tmp_path / "log.xes")


@pytest.mark.parametrize("opening", [b"<log>", b"Case,Activity,Time\n"])
def test_an_archive_stops_at_the_limit(tmp_path, monkeypatch, opening):
    monkeypatch.setattr(reading, "open_unpacked", partial(reading.open_unpacked, limit=2**21))
    (tmp_path / "log.gz").write_bytes(gzip.compress(opening + b" " * 2**22))
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MiB"):
        read_log(tmp_path / "log.gz")


@pytest.mark.parametrize(
    ("name", "timing", "cases", "rows", "intervals"),
    [
        ("production.csv", "intervals", 225, 4543, 4543),
        ("production-workers.xes.gz", "pairs", 225, 9906, 4953),
        ("03_repairExample.xes.gz", "pairs", 1104, 11855, 7733),
        ("interval_event_log.xes.gz", "intervals", 1266, 8109, 8109),
        ("running-example.xes", "instants", 6, 42, 42),
    ],
)
def test_public_logs(name, timing, cases, rows, intervals):
    found = read_log(shared_data() / "logs" / name)
    assert (found.timing, found.log[columns.CASE].nunique()) == (timing, cases)
    assert (found.rows, len(found.log)) == (rows, intervals)


def test_production_keeps_its_parts_and_quantities():
    log = read_log(shared_data() / "logs" / "production.csv").log.set_index(columns.ROW)
    assert log.loc[2, [columns.PRODUCT, columns.QUANTITY, columns.PIECES]].tolist() == ["Cable Head", 10, 1]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("production-damaged.csv", 'column "Start Timestamp": the date and the hour are lost'),
        ("dateNoTZD.xes", "no events"),
        ("xes_20.xes", "no times"),
    ],
)
def test_public_files_that_cannot_be_mined(name, message):
    with pytest.raises(InputError, match=message):
        read_log(shared_data() / "logs" / name)
