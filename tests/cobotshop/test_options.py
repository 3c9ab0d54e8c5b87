"""The signatures, flags, specs and records all agree with the one declaration of the options."""

import inspect
import json

import pytest
import typer

import cobotshop
from cobotshop.cli import app
from cobotshop.solving.kinds import KINDS
from cobotshop.solving.options import OPTIONS, options_of
from cobotshop.solving.settling import settle
from cobotshop.studies.solving import StudySolver

REPLAN_TERMS = {"at", "progress", "frozen", "change_price", "on_progress", "cancel", "save_to", "save_every"}
OWN_KEYWORDS = {
    "solve": {"progress", "cancel", "save_to", "save_every"},
    "sweep": {"price"},
    "pareto": {"points", "trade", "prefer", "importance"},
    "replan": {"move_cobots", "shift_weight", "gamma", *REPLAN_TERMS},
    "promise": REPLAN_TERMS,
}


@pytest.mark.parametrize("name", OWN_KEYWORDS)
def test_a_public_function_and_its_command_have_the_declared_options(name):
    declared = {key: option.default for key, option in options_of(name).items()}
    parameters = inspect.signature(getattr(cobotshop, name)).parameters.values()
    keywords = {each.name: each.default for each in parameters if each.kind == each.KEYWORD_ONLY}
    assert {key: default for key, default in keywords.items() if key not in OWN_KEYWORDS[name]} == declared
    flags = {each.opts[0]: each.default for each in typer.main.get_command(app).commands[name].params}
    assert {key: flags[f"--{key.replace('_', '-')}"] for key in declared} == declared


def test_solve_takes_every_option_and_a_study_those_that_are_not_its_axes():
    assert options_of("solve") == OPTIONS
    assert OPTIONS.keys() - set(StudySolver().method_options) == {
        "cobots",
        "objective",
        "seed",
        "start",
        "stations",
        "scheduler",
    }


def test_algorithms_take_just_the_options_that_are_declared_for_some():
    taken = {name for kind in KINDS for algorithm in kind.ALGORITHMS.values() for name in algorithm.takes}
    assert taken == {"guide", *(name for name, option in OPTIONS.items() if option.by_algorithm)}


@pytest.mark.parametrize(
    ("kind", "given", "further"),
    [
        ("shop", {}, {}),
        ("shop", {"algorithm": "ga", "split": True}, {"encoding": "keys", "seeding": "random", "split": True}),
        ("line", {"stations": 3}, {"stations": 3}),
        ("cell", {"algorithm": "milp", "minimum_stay": 0}, {"speedups": "all", "minimum_stay": 0}),
    ],
)
def test_a_record_is_plain_data_that_settles_to_itself(kind, given, further):
    problem = cobotshop.generate(kind)
    record = json.loads(json.dumps(settle(problem, given)[1].record()))
    assert {name: value for name, value in record.items() if not OPTIONS[name].always_recorded} == further
    assert settle(problem, record)[1].record() == record
