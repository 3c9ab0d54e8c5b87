import csv
from pathlib import Path

import pytest

import cobotshop
from tests.support import shared_data

RECORDS = sorted((Path(__file__).parents[2] / "experiments" / "records").rglob("*.json"))


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_a_kept_record_is_feasible_and_beats_the_best_known(path):
    folder = shared_data() / ("workers" if path.parent.name == "workers" else "")
    with (folder / "best-known.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if Path(row["file"]).stem == path.stem)
    plan = cobotshop.read_plan(path)
    assert cobotshop.check(cobotshop.read(folder / row["file"]), plan, cobots=0) == []
    assert int(row["lower_bound"]) <= plan.makespan < int(row["best_known"])
