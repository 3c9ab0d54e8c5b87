import json
import re

import pm4py
import pytest

import cobotshop
from shopfloor.errors import InputError
from tests.support import shared_data

STEPS = [("Cut", "Saw", 8, 9), ("Mill", "Mill <b>1", 10, 16), ("Pack", "Bench", 17, 18)]


def write_log(path, *, starts=True, extra=""):
    lines = ["Case,Activity,Resource,Start,End" if starts else "Case,Activity,Resource,Timestamp"]
    for day in range(1, 7):
        for task, workstation, *hours in STEPS:
            times = [f"2024-03-0{day} {hour:02}:00" for hour in hours[0 if starts else 1 :]]
            lines.append(",".join([str(1000 + day), task, workstation, *times]))
    path.write_text("\n".join(lines) + "\n" + extra)
    return path


def knowledge_in(folder):
    return json.loads((folder / "knowledge.json").read_text())


@pytest.fixture
def log_file(tmp_path):
    return write_log(tmp_path / "log.csv")


def test_a_log_gives_knowledge_pictures_and_a_report(command, tmp_path):
    log = write_log(tmp_path / "log.csv", extra=",Cut,Saw,2024-03-07 08:00,2024-03-07 09:00\n")
    run = command("mine", log, "--timezone", "Europe/Vienna", "--out", "out")
    assert run.status == 0 and "6 cases, 18 events, 3 workstations" in run.out and "Left out: 1 of 19" in run.out
    knowledge = knowledge_in(tmp_path / "out")
    worst = knowledge["bottlenecks"][0]
    assert (worst["workstation"], worst["waiting"]) == ("Mill <b>1", 3600)
    assert worst["utilisation"] == pytest.approx(36 / 48, abs=1e-5)
    assert knowledge["not_measured"] == [] and knowledge["source"]["left_out"][0]["rows"] == [20]
    assert pm4py.parse_process_tree(knowledge["local_process_models"][0]["tree"]).children
    page = (tmp_path / "out" / "report.html").read_text()
    assert re.search('class="lead">Mill &lt;b&gt;1, .* hold the factory up', page) and "<b>1" not in page
    assert page.index('id="answer"') < page.index("Left out: 1 of 19") < page.index("--timezone Europe/Vienna --out")
    assert (tmp_path / "out" / "process.bpmn").is_file() and (tmp_path / "out" / "pictures" / "process.svg").is_file()


def test_single_timestamps_show_no_utilisation_or_waiting(command, tmp_path):
    run = command("mine", write_log(tmp_path / "log.csv", starts=False), "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text()
    assert run.status == 0 and "cannot prove a bottleneck" in page
    assert not re.search(r"(?i)% busy|busy \d|busy \(|mean wait|waiting in all|where orders wait", run.out + page)
    assert {"utilisation", "waiting"} <= set(knowledge_in(tmp_path / "out")["not_measured"])


def test_mining_by_task_without_a_report(command, log_file, tmp_path):
    assert "3 tasks" in command("mine", log_file, "--activity", "task", "--no-report").out
    (folder,) = (tmp_path / "runs").iterdir()
    assert [path.name for path in folder.iterdir()] == ["knowledge.json"]
    knowledge = knowledge_in(folder)
    assert (knowledge["activity"], knowledge["bottlenecks"][0]["workstation"]) == ("task", "Mill")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--activity", "group"], "log.csv: --activity: the log names no group"),
        (["--activity", "colour"], "not an activity"),
        (["--lpm-miner", "prom"], "not a miner"),
        (["--time", "3"], "--lpm-miner pm4py"),
        (["--lpm-miner", "pm4py", "--time", "nan"], "not a usable search time"),
        (["--date-order", "dym"], "not a date order"),
    ],
)
def test_a_wrong_option_is_named_and_nothing_is_written(command, log_file, tmp_path, options, cause):
    run = command("mine", log_file, *options)
    assert run.status == 2 and cause in run.err and not (tmp_path / "runs").exists()


def test_a_result_never_replaces_the_log(command, tmp_path):
    log = write_log(tmp_path / "knowledge.json")
    assert "this is the input" in command("mine", log, "--out", tmp_path).err and log.read_text().startswith("Case")


def test_python_mines_a_file_as_it_mines_its_table(log_file):
    table = cobotshop.read_log(log_file)
    assert table["case:concept:name"].iloc[0] == "1001" and table.attrs["notes"]
    assert cobotshop.mine(log_file).bottlenecks == cobotshop.mine(log=table).bottlenecks
    assert cobotshop.mine(table.iloc[:0]).bottlenecks == ()
    with pytest.raises(InputError, match="expected a pandas DataFrame"):
        cobotshop.mine([1])


def test_the_real_machine_shop(command, tmp_path):
    assert command("mine", shared_data() / "logs/production.csv", "--no-report", "--out", "out").status == 0
    knowledge = knowledge_in(tmp_path / "out")
    assert knowledge["log"]["cases"] == 225
    top = {found["workstation"].partition(" - ")[0] for found in knowledge["bottlenecks"][:5]}
    assert {"Machine 4", "Machine 5", "Machine 6"} <= top
