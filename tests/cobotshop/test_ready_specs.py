from pathlib import Path

import pytest

from cobotshop.studies.problems import load_problems
from cobotshop.studies.runs import list_runs
from cobotshop.studies.solving import StudySolver
from cobotshop.studies.spec import read_spec
from tests.support import shared_data

STUDIES = Path(__file__).parents[2] / "experiments" / "studies"


def test_every_spec_comes_in_both_sizes():
    quick, full = ({path.name for path in (STUDIES / size).glob("*.toml")} for size in ("quick", "full"))
    assert quick == full != set()


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*/*.toml")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_ready_spec_gives_runs(path):
    solver = StudySolver(guide_folders=())
    spec = read_spec(path, solver)
    data = shared_data() if "Needs --data" in path.read_text() else None
    assert list_runs(spec, load_problems(spec, data), solver)
