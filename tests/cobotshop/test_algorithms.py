"""Every algorithm and guide, through the front door."""

from dataclasses import replace

import pytest

import cobotshop
from cobotshop.cli import run
from cobotshop.solving.kinds.shop_searches import ALGORITHMS
from memetic.guide import thesis_operator


@pytest.fixture(scope="module")
def shop():
    return cobotshop.generate("uneven", tasks=20, costs=True, seed=3)


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"algorithm": name, "guide": guide}
            for name in ("memetic", "ga-vns")
            for guide in ("mined", "greedy", "pd", "pdd")
        ),
        {"algorithm": "ga", "encoding": "integers", "seeding": "rules"},
        {"algorithm": "ga-vns", "changes": "intelligent"},
        {"algorithm": "cp"},
    ],
    ids=lambda options: " ".join(options.values()),
)
def test_plans_keep_the_rules_and_the_record_repeats_the_run(shop, options):
    plan = cobotshop.solve(shop, iterations=3, threads=1, **options).plan
    assert cobotshop.check(shop, plan) == []
    assert options.items() <= plan.run["options"].items()
    assert cobotshop.solve(shop, **plan.run["options"]).plan.lots == plan.lots


@pytest.mark.parametrize(("guide", "operator"), [("greedy", "G"), ("pdd", "PDD"), ("pd", None)])
def test_ga_vns_learns_which_of_the_thesis_operators_its_guide_is(shop, monkeypatch, guide, operator):
    algorithm, seen = ALGORITHMS["ga-vns"], []

    def prepare(shop, options, guide, on_compile):
        seen.append(thesis_operator(guide))
        return algorithm.prepare(shop, options, guide, on_compile)

    monkeypatch.setitem(ALGORITHMS, "ga-vns", replace(algorithm, prepare=prepare))
    result = cobotshop.solve(shop, algorithm="ga-vns", guide=guide, iterations=3, threads=1)
    assert seen == [operator]
    assert bool(result.weights) == (operator != "G")  # G looks at the solution being changed, and needs no advice.


def test_cp_starts_from_a_plan_file_and_never_replaces_it(tmp_path, capsys):
    first = cobotshop.solve(cobotshop.example(), iterations=5)
    start = first.write(tmp_path / "first")[0]
    command = ["solve", "--example", "--algorithm", "cp", "--time", "0.5", "--start", str(start), "--out"]
    assert run([*command, str(tmp_path / "first")]) == 2
    assert run([*command, str(tmp_path / "second"), "--cobots", "0"]) == 2
    assert "places more cobots (3) than this run (0)" in capsys.readouterr().err
    assert run([*command, str(tmp_path / "second")]) == 0
    assert cobotshop.read_plan(tmp_path / "second" / "plan.json").value >= first.plan.value
