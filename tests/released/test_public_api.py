"""A program or a command line that was written for a release must keep working."""

import json
import runpy
from operator import attrgetter
from pathlib import Path

import pytest

import cobotshop
from cobotshop import figures
from tests.released import interface

HERE = Path(__file__).parent
each_release = pytest.mark.parametrize(
    "release", sorted(path.parent for path in HERE.glob("*/interface.json")), ids=attrgetter("name")
)


def recorded(release, part):
    return json.loads((release / "interface.json").read_text())[part]


@each_release
def test_its_program_runs(release, tmp_path, monkeypatch):
    pytest.importorskip("ortools")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(release / "program.py"), run_name="__main__")
    assert (tmp_path / "study" / "runs.csv").is_file()


@each_release
def test_its_names_are_still_exported(release):
    assert set(recorded(release, "names")) <= {*cobotshop.__all__, *(f"figures.{name}" for name in figures.__all__)}


@each_release
def test_its_calls_are_still_accepted_with_the_same_defaults(release):
    present = interface.signatures()
    for name, old in recorded(release, "signatures").items():
        positional = [each for each in old if each[1] != "KEYWORD_ONLY"]
        assert present[name][: len(positional)] == positional, name
        assert [each for each in old if each not in present[name]] == [], name
        added = [each for each in present[name] if each not in old and not each[1].startswith("VAR_")]
        assert [each for each in added if each[2] == "required"] == [], name


@each_release
def test_its_commands_and_flags_are_still_accepted(release):
    present = interface.commands()
    for name, old in recorded(release, "commands").items():
        for flag, takes in old.items():
            assert present[name].get(flag) in (takes, takes.removeprefix("required ")), (name, flag)
        assert [flag for flag in present[name].keys() - old.keys() if "required" in present[name][flag]] == [], name
