import json
import os
from pathlib import Path

import pytest

from cobotshop.solving import searches


@pytest.fixture(autouse=True)
def refusals_precede_the_search(monkeypatch):
    monkeypatch.setattr(searches, "prepare_search", lambda *_, **__: pytest.fail("the search was started"))


def assert_refused(run, *words):
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith("Error: ")
    assert run.err.count("\n") == 1
    for word in words:
        assert word in run.err
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *((f"--time {value}", ["time"]) for value in ("nan", "inf", "-1", "0", "1e99", "soon")),
        *((f"--iterations {value}", ["iterations"]) for value in (0, -5, 10**30, 2.5)),
        *((f"--threads {value}", ["threads"]) for value in (0, -1, 100_000)),
        *((f"--seed {value}", ["seed"]) for value in (-1, 2**64)),
        *((f"--cobots {value}", ["shop.json", "cobot"]) for value in (3, -1, "many", "nan%", "150%")),
        *((f"--objective {value}", ["objective"]) for value in ("speed", "cost=nan", "cost=-1", "cost=0")),
        *((f"--objective balanced --cost-range {value}", ["range"]) for value in ("5", "9..1", "nan..4", "0..inf")),
        ("--algorithm milp", ["milp", "not for a shop"]),
        ("--algorithm cp --guide pdd", ["guide", "cp takes none", "memetic or ga-vns"]),
        ("--encoding integers", ["encoding", "memetic takes none"]),
        ("--algorithm ga --encoding bits", ["bits", "keys or integers"]),
        ("--objective tardiness", ["tardiness", "due dates"]),
        ("--objective makespan --makespan-range 1..2", ["balanced"]),
        ("--guide best", ["best", "mined or none"]),
        ("--format pdf", ["pdf"]),
        ("--example", ["--example"]),
        ("--tmie 3", ["--tmie", "cobotshop solve --help"]),
    ],
)
def test_a_bad_option(command, shop_file, options, words):
    assert_refused(command("solve", shop_file, *options.split()), *words)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [("", "--help"), ("solve", "--example"), ("solve gone.json", "gone.json"), ("check one.json", "PROBLEM PLAN")],
)
def test_something_missing(command, arguments, word):
    assert_refused(command(*arguments.split()), word)


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"after": ["Drill"]}, "cycle"),
        ({"group": "Welding"}, "Welding"),
        ({"colour": "red"}, "colour"),
        ({"duration": -1}, "duration"),
        ({"duration": 10**30}, "duration"),
        ({"id": "Drill"}, "Drill"),
    ],
)
def test_a_bad_task(command, shop_file, shop_data, change, word):
    shop_data["orders"][0]["tasks"][0].update(change)
    shop_file.write_text(json.dumps(shop_data))
    assert_refused(command("solve", shop_file), "shop.json", word)


@pytest.mark.parametrize("length", [0, 90])
def test_an_empty_or_cut_off_file(command, shop_file, length):
    shop_file.write_text(shop_file.read_text()[:length])
    assert_refused(command("solve", shop_file), "shop.json")


@pytest.mark.parametrize("out", ["shop.json", "shop.json/below", "new/" + "x" * 300, "taken"], ids=lambda out: out[:15])
def test_an_unwritable_folder(command, shop_file, out):
    Path("taken/plan.csv").mkdir(parents=True)
    assert_refused(command("solve", shop_file, "--out", out), out, "another output folder")
    assert sorted(path.name for path in Path().iterdir()) == ["shop.json", "taken"]


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_result_never_replaces_a_link_to_the_input(command, shop_file, link):
    Path("out").mkdir()
    link(shop_file, "out/knowledge.json")
    assert_refused(command("solve", shop_file, "--out", "out"), "knowledge.json", "input")


@pytest.mark.parametrize("out", [".", "here", "new/.."])
def test_a_result_never_replaces_the_input(command, shop_file, shop_data, out):
    shop_file.rename("plan.json")
    Path("here").symlink_to(".")
    assert_refused(command("solve", "plan.json", "--out", out), "plan.json", "input")
    assert json.loads(Path("plan.json").read_text()) == shop_data
