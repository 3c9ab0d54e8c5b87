import json
import random

import numpy as np
import pandas as pd
import pm4py
import pytest
from pm4py.algo.discovery.local_process_models.metrics.quality_metrics import evaluate_tree

from eventlogs.plans import plans_to_log
from mining.knowledge import mine, write_knowledge
from mining.patterns.model import LocalProcessModel
from mining.patterns.quality import Candidate, Scorer
from mining.patterns.shapes import CHOICE, LEAF, SEQUENCE, net_of, split_leaf
from tests.eventlogs.scheduling import list_schedule, shop_of

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")
MEASURES = ("frequency", "confidence", "language_fit", "determinism", "coverage")
SHAPES = [(SEQUENCE, LEAF, LEAF)]
for size in (2, 3):
    small = [tree for tree in SHAPES if len(net_of(tree).moves) == size]
    SHAPES += dict.fromkeys(split_leaf(t, leaf, op) for t in small for leaf in range(size) for op in (SEQUENCE, CHOICE))


def log_of(traces):
    rows = [(str(case), name, name) for case, trace in enumerate(traces) for name in trace]
    log = pd.DataFrame(rows, columns=["case:concept:name", "concept:name", "org:resource"])
    return log.assign(**{"time:timestamp": pd.to_datetime(log.index, unit="s", utc=True)})


def pm4py_quality(traces, text, names):
    log, found = pm4py.convert_to_event_log(log_of(traces)), []
    keys = ("concept:name", "time:timestamp", "case:concept:name")
    # pm4py counts the activities in the order of a frozenset, so its confidence is right only when given one.
    evaluate_tree(log, pm4py.parse_process_tree(text), frozenset(names), {}, *keys, len(names), 0, 0, 0, 0, 0, found)
    return {name: getattr(found[0][1], name) for name in MEASURES}


def assert_agrees_with_pm4py(traces, shape):
    size = len(net_of(shape).moves)
    case, step = np.array([(n, "abcdxy".index(name)) for n, trace in enumerate(traces) for name in trace]).T
    quality = Scorer(case, step).measure([Candidate(shape, tuple(range(size)))])._asdict()
    model = LocalProcessModel(shape=shape, workstations=tuple("abcd"[:size]), **{k: v[0] for k, v in quality.items()})
    expected = pm4py_quality(traces, model.tree, model.workstations)
    assert {name: getattr(model, name) for name in MEASURES} == pytest.approx(expected)


def random_word(moves, dice):
    word, state = "", 0
    while state or not word:
        leaf = dice.choice([leaf for leaf, (source, _) in enumerate(moves) if source == state])
        word, state = word + "abcd"[leaf], moves[leaf][1]
    return word


@pytest.mark.parametrize("shape", SHAPES, ids=range(len(SHAPES)))
def test_every_shape_is_measured_as_pm4py_does(shape):
    # One word a trace, whole, cut or shuffled: the best alignment is then unique, so all figures are comparable.
    dice, traces = random.Random(5), ["d", "c", "b", "a"]
    for _ in range(14):
        word = random_word(net_of(shape).moves, dice)
        trace = list(dice.choice([word, word, word[1:], dice.sample(word, len(word))]))
        trace.insert(dice.randint(0, len(trace)), dice.choice("xy"))
        traces.append(trace)
    assert_agrees_with_pm4py(traces, shape)


@pytest.mark.parametrize("size", [2, 3, 4])
def test_sequences_with_repeated_activities_are_measured_as_pm4py_does(size):
    dice = random.Random(size)
    assert_agrees_with_pm4py(
        [dice.choices("abcdx", k=14) for _ in range(10)] + ["abcdabcd"], (SEQUENCE, *[LEAF] * size)
    )


def test_a_planted_pattern_comes_first():
    dice = random.Random(0)
    traces = [[*dice.sample("pqrst", 1), "a", dice.choice("bc"), "d", *dice.sample("uvwxy", 1)] for _ in range(40)]
    models = mine(log_of(traces)).local_process_models
    assert str(models[0]) in ("a → (b or c) → d", "a → (c or b) → d")
    assert (models[0].frequency, models[0].support, models[0].confidence) == (40, 40 / 41, 1)
    assert [model.score for model in models] == sorted((model.score for model in models), reverse=True)
    shown = set()
    for model in models:
        assert 2 * len(set(model.links) - shown) > len(model.links)
        shown |= set(model.links)
        assert model.frequency == pm4py_quality(traces, model.tree, model.workstations)["frequency"]


def test_parallel_lots_count_once():
    shop = shop_of({o: [("Oven", 3, {"amount": 3}), ("Saw", 2)] for o in "AB"}, {"Oven": {"capacity": 3}})
    (model,) = mine(plans_to_log(shop, [list_schedule(shop)])).local_process_models
    assert (model.tree, model.frequency, model.confidence) == ("->( 'Oven', 'Saw' )", 2, 1)


def test_any_names_give_a_file_that_pm4py_parses(tmp_path):
    names = ["Joe's", "Joe’s", 'X( "a", b) \\', "tau\n旋盤"]
    knowledge = mine(log_of([names] * 3))
    write_knowledge(knowledge, tmp_path / "knowledge.json")
    document = json.loads((tmp_path / "knowledge.json").read_text(encoding="utf-8"))
    assert document["format"] == "cobotshop-knowledge/1"
    assert {"workstation", "utilisation", "waiting"} <= document["bottlenecks"][0].keys()
    best = document["local_process_models"][0]
    assert best["workstations"] == names and set(MEASURES) <= best.keys()
    labels = [leaf.label for leaf in pm4py.parse_process_tree(best["tree"]).children]
    assert labels == ["Joe’s’", "Joe’s", names[2], "tau 旋盤"]
    assert [leaf.label for leaf in knowledge.local_process_models[0].process_tree.children] == names
