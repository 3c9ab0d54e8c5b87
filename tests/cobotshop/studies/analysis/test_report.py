import csv
import math
from xml.etree import ElementTree

import numpy as np
import pytest

from cobotshop.studies.analysis.comparisons import compare, gap_quartiles, times_to_target, wider_matches
from cobotshop.studies.analysis.report import summary_text, write_analysis
from cobotshop.studies.analysis.tables import all_tables
from cobotshop.studies.records import RunRecord
from shopfloor.errors import InputError


def run(method, seed, value, **changes):
    fields = {
        **{"problem": "p", "tasks": 10, "cobots": "0", "cobot_count": 0, "objective": "makespan", "maximised": False},
        **{"method": method, "algorithm": "memetic", "guide": method, "time": 10.0, "threads": 1, "seed": seed},
        **{"status": "no plan" if value is None else "done", "error": "", "value": value, "makespan": value},
        **{"cost": None, "makespan_bound": None, "best_known": None, "seconds": 10.0, "mining_seconds": 1.0},
        **{"iterations": 5, "moves": 2000, "stopped_by": "time", "peak_mb": 200.0 + seed},
        "progress": () if value is None else ((1.0, 200), (2.0 + seed, value)),
    }
    return RunRecord(**fields | changes)


def rows(records, title, baseline="a"):
    return next(table.rows for table in all_tables(records, baseline) if table.title == title)


def test_runs_are_paired_by_seed_and_a_missing_plan_loses():
    ours = [run("b", seed, value) for seed, value in enumerate([90, 80, 100, None, None, 70])]
    theirs = [run("a", seed, value) for seed, value in enumerate([100, 100, 100, 100, None])]
    [found] = compare(ours + theirs[::-1], [("b", "a")])
    assert (found.wins, found.ties, found.losses, found.planless, found.unpaired) == (2, 2, 1, (2, 1), 1)
    assert (found.mean, found.median, found.effect, found.p) == pytest.approx((0.1, 0.1, 0, 1))  # ranks 1, 2, -3


def test_comparisons_are_split_by_objective_with_the_right_sign():
    records = [run(method, seed, value) for seed in range(6) for method, value in (("a", 100), ("b", 90), ("c", 100))]
    records += [run(m, 0, value, objective="balanced", maximised=True) for m, value in (("a", 1.0), ("b", 0.8))]
    table = {tuple(row[:2]): row[3:11] for row in rows(records, "Against the baseline")}
    assert table["objective makespan", "b"] == [
        "6",
        "6/0/0",
        "100.0%",
        "+10.00%",
        "+10.00%",
        "0.0312",
        "0.0625",
        "+1.00",
    ]
    assert table["objective balanced", "b"][:4] == ["1", "0/0/1", "0.0%", "-20.00%"]
    assert table["all", "b"][1] == "6/0/1"
    assert ["all", "c", "b"] in [row[:3] for row in rows(records, "Between methods")]


def test_many_methods_meet_the_baselines_guide_at_equal_time():
    records = [run(f"{guide}{time}", 0, 1, guide=guide, time=time) for guide in "wxyz" for time in (5, 20)]
    assert set(wider_matches(records, "x20")) == {(f"{g}{time}", f"x{time}") for g in "wyz" for time in (5, 20)}


def test_time_to_target_counts_misses_as_endless():
    records = [run("a", seed, value) for seed, value in enumerate([100, 100, 100, None])]
    records += [run("a", 4, None, status="failed")]
    records += [run("b", seed, value) for seed, value in enumerate([100, 101, 90, 150, 90])]
    assert times_to_target(records, "a") == {"a": [2, 3, 4, math.inf], "b": [2, math.inf, 4, 1]}
    assert rows(records, "Time to target")[1] == ["all", "b", "4", "75.0%", "3.00 s"]


def test_gaps_records_values_and_resources():
    records = [run("a", seed, value, best_known=100) for seed, value in enumerate([99, 100, 104])]
    records += [run("b", 0, None, best_known=100)]
    assert rows(records, "Gaps to best-known values") == [
        ["a", "3/3", "1.00%", "4.00%", "p", "1", "1"],
        ["b", "0/1", "-", "no plan", "p", "0", "0"],
    ]
    assert rows(records, "Runs that beat a best-known value") == [["p", "a", "0", "99", "100", "-1.00%"]]
    assert rows(records, "Values by problem")[0][4:7] == ["3/3", "101", "99"]
    assert rows(records, "Time and memory")[0] == ["all", "a", "1.00 s", "10.00 s", "10.0%", "200", "202"]


def test_convergence_is_measured_from_the_best_of_each_block():
    records = [run("a", 0, 100), run("a", 1, 55), run("a", 2, None), run("b", 0, 80), run("b", 1, 50)]
    medians = gap_quartiles(records, np.array([0.5, 1, 9]))["a"][1]
    assert medians.tolist() == pytest.approx([math.inf, 3, 0.25])


def test_names_stay_text_in_every_file(tmp_path):
    name = "=a|b_$\\x$ <i>&50%"
    records = [run(name, 0, 100, problem="[Säge]\n工"), run("_b\x1b", 0, 90, problem="[Säge]\n工")]
    paths = write_analysis(records, tmp_path, title="$\\x$", baseline=None)
    assert sorted(paths) == sorted(tmp_path.iterdir())
    for file, count in (("runs.csv", 2), ("progress.csv", 4)):
        with (tmp_path / file).open(encoding="utf-8-sig", newline="") as text:
            sheet = list(csv.DictReader(text))
        assert (len(sheet), sheet[0]["format"], sheet[0]["method"]) == (count, "1", "'" + name)
    assert r"| =a\|b\_\$\\x\$ \<i\>\&50% |" in (tmp_path / "tables.md").read_text("utf-8")
    tex = (tmp_path / "tables.tex").read_text("utf-8")
    assert r"=a\textbar{}b\_\$\textbackslash{}x\$ \textless{}i\textgreater{}\&50\% &" in tex
    assert "\n{[}Säge{]} 工 &" in tex
    for plot in ("convergence", "time-to-target"):
        texts = {text.strip() for text in ElementTree.parse(tmp_path / f"{plot}.svg").getroot().itertext()}
        assert {f"{name} (baseline)", "_b", "$\\x$"} <= texts
    assert summary_text(records, None).splitlines()[3].split()[:4] == ["_b", "1/1", "1/0/0", "+10.00%"]


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_a_study_in_which_every_run_failed_is_still_reported(tmp_path):
    records = [run(method, 0, None, status="failed", seconds=0.0) for method in "ab"]
    write_analysis(records, tmp_path, title="t", baseline="b")
    assert "| p | 0 | makespan | b | failed | 0 |" in (tmp_path / "tables.md").read_text()


def test_an_unknown_baseline_or_no_runs_is_refused():
    with pytest.raises(InputError, match="Choose one of 'a'"):
        summary_text([run("a", 0, 1)], "z")
    with pytest.raises(InputError, match="no runs"):
        summary_text([], None)
