from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pm4py
import pytest
from pm4py.objects.log.util.interval_lifecycle import to_interval

import cobotshop
from cobotshop.solving.kinds import kind_of
from eventlogs import xes
from eventlogs.clock import EPOCH
from eventlogs.plans import plans_to_log
from eventlogs.reading import read_log
from mining.knowledge import mine
from shopfloor.errors import InputError
from tests.eventlogs.scheduling import list_schedule, shop_of

pytestmark = pytest.mark.filterwarnings("ignore:.*rustxes", "ignore:.*r4pm")
NAMES = ["<script>&amp;", 'O\'Neil "5\\8"', "旋盤 🔧", "=1+1", "1001"]


def read(path):
    return pm4py.read_xes(str(path), show_progress_bar=False)


def test_pm4py_reads_back_types_names_and_times(tmp_path, monkeypatch):
    monkeypatch.setattr(xes, "_BLOCK_ROWS", 7)
    shop = shop_of({order: [(name, 7 + len(name)) for name in NAMES] for order in NAMES}, time_unit="min")
    plans = [list_schedule(shop), list_schedule(shop, cobots=NAMES[:1])]
    log = plans_to_log(shop, plans)
    xes.write_xes(log, tmp_path / "elite.xes")
    loaded = read(tmp_path / "elite.xes").rename(columns={"case:product": "product"}, errors="raise")
    for name in log:
        assert loaded[name].dtype.kind == log[name].dtype.kind, name
        assert loaded[name].tolist() == log[name].tolist(), name
    minutes = [(loaded[name] - EPOCH) // pd.Timedelta(minutes=1) for name in ("start_timestamp", "time:timestamp")]
    assert set(zip(loaded["case:plan"], loaded["case:order"], loaded["concept:name"], *minutes, strict=True)) == {
        (number, lot.order, lot.task, lot.start, lot.end) for number, plan in enumerate(plans, 1) for lot in plan.lots
    }
    assert mine(loaded) == mine(log)


def test_header_declares_extensions_globals_and_classifiers(tmp_path):
    shop = shop_of({"A": [("Saw", 10**15)]})
    log = plans_to_log(shop, [list_schedule(shop)])
    xes.write_xes(log, tmp_path / "a.xes")
    root = ElementTree.parse(tmp_path / "a.xes").getroot()
    assert {e.get("prefix") for e in root.findall("{*}extension")} == {"concept", "time", "org", "lifecycle", "cost"}
    assert [e.get("keys") for e in root.findall("{*}classifier")] == ["org:resource", "org:group", "concept:name"]
    declared = {(e.tag, e.get("key")) for e in root.find("{*}global[@scope='event']")}
    assert declared == {(e.tag, e.get("key")) for e in root.find("{*}trace/{*}event")}
    assert read(tmp_path / "a.xes")["time:timestamp"].tolist() == log["time:timestamp"].tolist()


def test_gaps_control_characters_and_mixed_up_cases(tmp_path):
    log = pd.DataFrame(
        {
            "case:concept:name": ["a", "b", "a"],
            "concept:name": ["tab\there\n", "bell\x07", None],
            "cost:total": [float("nan"), float("inf"), 1.5],
        }
    )
    xes.write_xes(log, tmp_path / "a.xes")
    traces = ElementTree.parse(tmp_path / "a.xes").findall("{*}trace")
    values = [[[e.get("value") for e in event] for event in trace.findall("{*}event")] for trace in traces]
    assert values == [[["tab\there\n"], ["1.5"]], [["bell\\u0007"]]]
    with pytest.raises(InputError, match="no case"):
        xes.write_xes(log[["concept:name"]], tmp_path / "a.xes")


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(log):
        raise KeyboardInterrupt

    path = tmp_path / "a.xes"
    path.write_text("old")
    monkeypatch.setattr(xes, "_traces", interrupt)
    with pytest.raises(KeyboardInterrupt):
        xes.write_xes(pd.DataFrame({"case:concept:name": ["a"]}), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_starts_and_completes_are_in_time_order_and_read_back_as_the_same_work(tmp_path):
    routes = {
        "A": [("Saw", 5), ("Mark", 0), ("Mill", 4, {"amount": 3}), ("Saw", 1, {"after": ["T1"]})],
        "B": [("Mill", 2), ("Saw", 3)],
    }
    shop = shop_of(routes, {"Mill": {"capacity": 2}})
    log = plans_to_log(shop, [list_schedule(shop), list_schedule(shop, cobots=["Saw"])])
    path = tmp_path / "pairs.xes"
    xes.write_xes(log, path, lifecycle=True)

    events = read(path)
    assert "start_timestamp" not in events
    assert events["cost:total"].sum() == log["cost:total"].sum()
    assert events.groupby("case:concept:name")["time:timestamp"].is_monotonic_increasing.all()
    assert set(events.groupby("concept:instance")["lifecycle:transition"].agg(tuple)) == {("start", "complete")}
    assert '<int key="pieces"' in path.read_text()

    names = ["case:concept:name", "concept:name", "org:resource", "start_timestamp", "time:timestamp", "pieces"]
    theirs = pm4py.convert_to_dataframe(to_interval(pm4py.convert_to_event_log(events)))
    assert sorted(theirs[names].to_numpy().tolist()) == sorted(log[names].to_numpy().tolist())
    ours = read_log(path).log
    assert ours[names].to_numpy().tolist() == log[names].to_numpy().tolist()
    assert mine(ours) == mine(log)


@pytest.mark.parametrize("name", ["floor", "line", "cell"])
def test_both_forms_of_a_log_give_the_same_knowledge(tmp_path, name):
    folder = Path(__file__).parents[1] / "released/0.2"
    problem = cobotshop.read(folder / f"{name}.json")
    log = kind_of(problem).log(problem, [cobotshop.read_plan(folder / f"{name}-plan.json")])
    xes.write_xes(log, tmp_path / "intervals.xes")
    xes.write_xes(log, tmp_path / "pairs.xes", lifecycle=True)
    assert mine(read_log(tmp_path / "pairs.xes").log) == mine(read_log(tmp_path / "intervals.xes").log)
