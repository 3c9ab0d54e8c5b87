import subprocess

import numpy as np
import pm4py
import pytest

from mining.events import Steps
from mining.patterns import pm4py_search
from mining.patterns.model import LocalProcessModel
from mining.patterns.shapes import LEAF, LOOP, PARALLEL, SEQUENCE


def steps_of(route, cases):
    case, workstation = np.repeat(np.arange(cases), len(route)), np.tile(route, cases)
    return Steps(np.arange(len(case)), case, workstation, case, case)


@pytest.fixture
def children(monkeypatch):
    started = []

    class Watched(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Watched)
    return started


def test_pm4py_finds_the_one_route_whatever_the_folder_holds(children, tmp_path, monkeypatch):
    (tmp_path / "pm4py.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    found = pm4py_search.search_with_pm4py(steps_of([1, 0], 6), ["Mill", "Joe's saw"], 120, "workstation")
    best = found.models[0]
    assert (str(best), best.frequency, best.confidence, best.coverage) == ("Joe's saw → Mill", 6, 1, 1)
    assert found.notes[0] == "pm4py's search ran to its end." and [child.returncode for child in children] == [0]


def test_a_search_out_of_time_is_ended_and_says_so(children):
    found = pm4py_search.search_with_pm4py(steps_of([0, 1], 4000), ["Saw", "Mill"], 0.001, "workstation")
    assert not found.models and "found no pattern within 0.001 s" in found.notes[0]
    assert "5,000 of 8,000 steps" in found.notes[-1]
    assert len(children) == 1 and children[0].returncode is not None


@pytest.mark.parametrize(
    ("shape", "prose", "links"),
    [
        ((LOOP, (SEQUENCE, LEAF, LEAF), LEAF), "(a → b), perhaps again after c", ["ab", "bc", "ca"]),
        ((SEQUENCE, LEAF, (PARALLEL, LEAF, LEAF)), "a → (b alongside c)", ["ab", "ac", "bc", "cb"]),
    ],
)
def test_models_with_loops_and_parallel_parts(shape, prose, links):
    shares = dict.fromkeys(["score", "support", "confidence", "language_fit", "determinism", "coverage"], 1.0)
    model = LocalProcessModel(shape=shape, workstations=("a", "b", "c"), frequency=2, **shares)
    assert (str(model), list(map("".join, model.links))) == (prose, links)
    assert pm4py.parse_process_tree(model.tree) == model.process_tree
