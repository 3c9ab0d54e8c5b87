"""The encodings, operators and rules, one at a time."""

import numpy as np
import pytest

from memetic.baselines.thesis import rules
from memetic.baselines.thesis.breeding import ENCODINGS, VARIATION, breed, select
from memetic.baselines.thesis.changes import draw_change, new_operator, new_scratch
from memetic.baselines.thesis.encoding import SCORE, encode, evaluate, new_code, new_decoder, random_genomes
from memetic.baselines.thesis.neighbourhoods import descend, new_descent
from memetic.guide import Weights
from memetic.rng import new_rng_state
from memetic.shop.advice import take_advice
from memetic.shop.model import Model
from mining.thesis_guides import DictionaryGuide, GreedyGuide
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop


def model_of(workstations, routes, cobots=0, objective="makespan"):
    """A route lists (group, duration) for each task."""
    orders = [
        {"id": f"O{n}", "tasks": [{"id": f"T{t}", "group": g, "duration": d} for t, (g, d) in enumerate(route)]}
        for n, route in enumerate(routes)
    ]
    shop = Shop.model_validate({"workstations": workstations, "orders": orders})
    return Model(shop, choose_objective(shop, objective), cobots)


def four_alike(cobots=1, orders=3, objective="makespan", cost_factors=(1, 1, 1, 1)):
    stations = [{"id": f"W{n}", "group": "G", "cost_factor": cost} for n, cost in enumerate(cost_factors)]
    return model_of(stations, [[("G", 100)]] * orders, cobots, objective)


def own_groups(names):
    return [{"id": name, "group": name} for name in names]


@pytest.mark.parametrize(
    ("integers", "genome"), [(False, [0.3, 0.49, 0.75, 0.1, 0.9, 0.5, 0.25, 0.34]), (True, [1, 1, 3, 5, 10, 7, 1, 1])]
)
def test_genes_choose_workstations_priorities_and_free_places(integers, genome):
    model = four_alike(cobots=2)
    decoder = new_decoder(model)
    _, cost, makespan, _ = evaluate(model.layout, new_code(model, integers=integers), np.array(genome, float), decoder)
    assert decoder.choices.cobots.tolist() == [0, 1, 1, 0]
    assert decoder.dispatcher.genes["start"][np.argsort(decoder.dispatcher.genes["task"])].tolist() == [70, 0, 0]
    assert (cost, makespan) == (240, 140)


@pytest.mark.parametrize("integers", [False, True])
def test_encoding_is_undone_by_decoding(integers):
    model = four_alike(cobots=3)
    code, decoder = new_code(model, integers=integers), new_decoder(model)
    genome = encode(model, code, np.array([3, 4, 10]), np.array([2, 0, 1]), np.array([1, 3, 0]))
    evaluate(model.layout, code, genome, decoder)
    assert (decoder.choices.option.tolist(), decoder.placed.tolist()) == ([3, 4, 10], [1, 3, 0])
    assert np.argsort(decoder.choices.priority).tolist() == [2, 0, 1]


def test_selection_is_proportional_to_the_lead_over_the_worst():
    rng = np.random.default_rng(0)
    assert shares(select(np.array([10.0, 12, 13]), 5000, rng).ravel(), 3) == pytest.approx([0.75, 0.25, 0], abs=0.02)
    assert shares(select(np.ones(2), 5000, rng).ravel(), 2) == pytest.approx([0.5, 0.5], abs=0.02)


def children_of(code, parents, **variation):
    children = np.empty((2000, len(code.values)))
    rng_state = np.random.default_rng(0).integers(1, 2**63, size=(2000, 1), dtype=np.uint64)
    breed(code, parents, np.tile([0, 1], (2000, 1)), children, rng_state, VARIATION._replace(**variation))
    return children


def test_crossover_blends_some_positions():
    code = new_code(four_alike(), integers=False)
    children = children_of(code, np.repeat([[0.25], [0.75]], 7, axis=1), mutation_rate=0.0, alpha=0.25)
    assert set(children.ravel()) == {0.25, 0.625}
    assert (children == 0.625).mean() == pytest.approx(VARIATION.crossing_chance, abs=0.02)


def test_one_child_in_twenty_mutates_in_all_positions():
    moved = children_of(new_code(four_alike(), integers=False), np.full((2, 7), 0.5)) != 0.5
    assert (moved.all(axis=1) == moved.any(axis=1)).all()
    assert moved.mean() == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize("integers", [False, True])
def test_children_stay_within_their_bounds(integers):
    code = new_code(four_alike(), integers=integers)
    children = children_of(code, random_genomes(code, 2, np.random.default_rng(0)), mutation_rate=0.5, strength=2.0)
    assert (children >= 0).all() and (children < (code.values if integers else 1)).all()
    assert not integers or (children % 1 == 0).all()


def heuristiclab_children(name, mother, father, mutation_rate):
    integers, variation = ENCODINGS[f"{name}-heuristiclab"]
    code = new_code(four_alike(), integers=integers)
    parents = np.array([np.broadcast_to(parent, 7) for parent in (mother, father)], float)
    return children_of(code, parents, **variation._replace(mutation_rate=mutation_rate)._asdict())


def test_heuristiclab_averages_half_of_the_keys_and_all_integers():
    keys = heuristiclab_children("keys", 0.25, 0.75, 0.0)
    assert set(keys.ravel()) == {0.25, 0.5} and (keys == 0.5).mean() == pytest.approx(0.5, abs=0.02)
    integers = heuristiclab_children("integers", [0, 1, 2, 100, 0, 7, 3], [1, 2, 3, 200, 9, 7, 1], 0.0)
    assert (integers == [0, 2, 2, 150, 4, 7, 2]).all()


def test_heuristiclab_moves_an_integer_by_about_one_whatever_its_range():
    genome = [1, 1, 1, 1000, 1000, 1000, 1]
    priorities = heuristiclab_children("integers", genome, genome, 1.0)[:, 3:6]
    assert (priorities.mean(), priorities.std()) == pytest.approx((1000, (1 + 1 / 12) ** 0.5), abs=0.05)


def shares(values, count):
    return np.bincount(np.asarray(values, int), minlength=count) / len(values)


def changes(model, guide=None, intelligent=False, work=0, **weights):
    """For workstation, priority and cobot genes: the genes and values drawn. The genome's cobot is on W2."""
    code, decoder = new_code(model, integers=True), new_decoder(model)
    scratch = new_scratch(model, new_rng_state(np.random.default_rng(0)))
    scratch.base_work[:] = work
    genome = np.array([0, 0, 0, 1, 2, 3, 2.0][: len(code.values)])
    operator = new_operator(model, take_advice(model.table, Weights(**weights)), guide, intelligent=intelligent)
    drawn = np.array([draw_change(model.layout, code, operator, genome, decoder, scratch) for _ in range(9000)])
    return [drawn[drawn[:, 0] // 3 == part] for part in range(3)]


@pytest.mark.parametrize(
    ("guide", "cobots", "expected"),
    [(None, 1, [1 / 3] * 3), (DictionaryGuide(), 1, [0.4, 0.4, 0.2]), (None, 0, [0.5, 0.5, 0])],
)
def test_each_part_of_the_genome_has_its_chance(guide, cobots, expected):
    assert [len(part) / 9000 for part in changes(four_alike(cobots), guide)] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("guide", "weights"), [(None, [1, 1, 1, 1]), (GreedyGuide(), [1, 1, 3, 1])])
def test_greedy_trebles_the_chance_of_the_solutions_own_cobots(guide, weights):
    workstations, _, cobots = changes(four_alike(), guide)
    assert shares(workstations[:, 1], 4) == pytest.approx(np.array(weights) / sum(weights), abs=0.03)
    assert shares(cobots[:, 1], 4) == pytest.approx([0.25] * 4, abs=0.03)


def test_a_guides_weights_steer_the_changes():
    workstations, priorities, cobots = changes(
        four_alike(), workstation=[0, 1, 0, 3], cobot_to=[1, 0, 0, 0], task=[0, 1, 0]
    )
    assert shares(workstations[:, 1], 4) == pytest.approx([0, 0.25, 0, 0.75], abs=0.03)
    assert (set(workstations[:, 0]), set(priorities[:, 0]), set(cobots[:, 1])) == ({1}, {4}, {0})


def test_intelligent_changes_go_by_rank_nine_times_in_ten():
    model = four_alike(objective="cost", cost_factors=(1, 2, 3, 4))
    workstations, _, cobots = changes(model, intelligent=True, work=[1, 2, 3, 4])
    by_rank = 0.9 * np.array([7, 5, 3, 1]) / 16 + 0.1 / 4
    assert shares(workstations[:, 1], 4) == pytest.approx(by_rank, abs=0.03)
    assert shares(cobots[:, 1], 4) == pytest.approx(by_rank[::-1], abs=0.03)


def test_a_search_in_vain_tries_fifty_neighbours_at_three_distances_and_changes_nothing():
    model = model_of(own_groups("A"), [[("A", 5)], [("A", 7)]])
    code, decoder, genome = new_code(model, integers=False), new_decoder(model), np.array([0.2, 0.6])
    descent = new_descent(model, genome, np.zeros(1, SCORE)[0], new_rng_state(np.random.default_rng(0)))
    descent.state["least_loss"] = 0
    operator = new_operator(model, take_advice(model.table, Weights()), None, intelligent=False)
    assert [descend(model.layout, code, operator, descent, decoder, 100) for _ in range(2)] == [False, True]
    assert descent.state["evaluations"][0] == 1 + 150 and (descent.genome == genome).all()


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (rules.MOST_WORK_REMAINING, [0, 2, 1]),
        (rules.LEAST_WORK_REMAINING, [1, 2, 0]),
        (rules.MOST_TASKS_REMAINING, [1, 0, 2]),
        (rules.FLOW_SLACK_PER_TIME, [0, 1, 2]),
        (rules.FLOW_DUE_PER_WORK_REMAINING, [0, 1, 2]),
        (rules.TIME_PER_WORK_REMAINING, [0, 1, 2]),
        (rules.TIME_AND_NEXT_QUEUE, [1, 2, 0]),
    ],
)
def test_rules_order_the_queue_as_named(rule, expected):
    # Three orders compete for A; the fourth keeps a long queue at B, where the first goes next.
    routes = [[("A", 2), ("B", 40)], [("A", 3), ("C", 1), ("C", 1)], [("A", 9)], [("B", 50)], [("B", 50)]]
    model = model_of(own_groups("ABC"), routes)
    _, sequence = rules.follow_rule(model, rule, np.zeros(0, int))
    assert [model.table.order_of[task] for task in sequence if task in (0, 2, 5)] == expected


def test_cobot_rules_count_tasks_and_work():
    model = model_of(own_groups("ABC"), [[("A", 1), ("A", 1), ("B", 9), ("C", 3)]], cobots=1)
    assert [stations.tolist() for stations in rules.cobot_rules(model)] == [[0], [1]]
    assert len(list(rules.rule_genomes(model, new_code(model, integers=False)))) == 14
