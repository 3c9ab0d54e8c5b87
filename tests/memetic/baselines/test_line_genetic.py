import numpy as np
import pytest
from hypothesis import given, settings

from memetic.baselines.line.balance import to_plan
from memetic.baselines.line.encoding import SCORE, evaluate_all, new_code, new_decoder
from memetic.baselines.line.genetic import prepare_line_ga
from memetic.budget import Budget
from shopfloor.errors import InputError
from shopfloor.generators import generate
from shopfloor.line.checker import check_line
from shopfloor.line.line import Line
from shopfloor.line.table import tabulate_line
from tests.support.lines import lines

THREE = Line(
    stations=2,
    cobots=1,
    tasks=[{"id": "a", "human": 100}, {"id": "b", "human": 40, "robot": 80}, {"id": "c", "human": 60}],
)


def decode(line, genome):
    table = tabulate_line(line)
    code = new_code(table, line.stations, line.cobots)
    decoder, scores = new_decoder(code), np.zeros(1, SCORE)
    evaluate_all(code, np.array([genome[: len(code.values)]]), scores, decoder)
    plan = to_plan(table, decoder.balance, 0)
    assert plan.cycle_time == scores["loss"][0]
    assert check_line(line, plan) == []
    return plan


def run(line, budget, *, seed=1, threads=2, search=True, watch=None):
    outcome = prepare_line_ga(line, line.cobots, budget, seed=seed, threads=threads, neighbourhood_search=search)(watch)
    assert all(check_line(line, plan) == [] for plan in outcome.elite)
    assert outcome.progress[-1][1] == outcome.elite[0].cycle_time
    return outcome


def long_line():
    return generate("line", seed=1, tasks=40, workstations=10, cobots=3)


@pytest.mark.parametrize(
    ("mode", "cobot", "limit", "expected"),
    [
        (0.9, 0.1, 0.5, [("b", 1, "robot", 0, 80), ("a", 1, "human", 0, 100), ("c", 2, "human", 0, 60)]),
        (0.1, 0.1, 0.5, [("a", 1, "human", 0, 100), ("b", 2, "human", 0, 40), ("c", 2, "human", 40, 100)]),
        (0.9, 0.9, 0.5, [("a", 1, "human", 0, 100), ("c", 2, "human", 0, 60), ("b", 2, "robot", 0, 80)]),
        # The limit is 80, and station 1 has no cobot: b is done by hand, and a is left for the last station.
        (0.9, 0.9, 0.0, [("b", 1, "human", 0, 40), ("c", 2, "human", 0, 60), ("a", 2, "human", 60, 160)]),
    ],
)
def test_keys_set_the_mode_the_cobot_and_the_limit(mode, cobot, limit, expected):
    assert list(decode(THREE, [0.9, 0.5, 0.1, mode, cobot, limit]).tasks) == expected


@settings(max_examples=40, deadline=None, derandomize=True)
@given(lines())
def test_every_genome_is_a_feasible_plan(line):
    genes = 2 * len(line.tasks) + line.cobots + 1
    for genome in (*np.random.default_rng(0).random((4, genes)), np.zeros(genes), np.full(genes, 1 - 1e-16)):
        assert len(decode(line, genome).cobots) == line.cobots


@pytest.mark.parametrize("search", [False, True])
def test_a_run_repeats(search):
    first, second = (run(long_line(), Budget(iterations=4), search=search) for _ in range(2))
    assert (first.elite, first.moves, first.iterations) == (second.elite, second.moves, 4)
    assert run(long_line(), Budget(iterations=4), seed=2, search=search).elite != first.elite


def test_generations_and_the_neighbourhood_search_both_improve():
    def best(generations, search):
        return run(long_line(), Budget(iterations=generations), search=search).elite[0].cycle_time

    assert max(best(200, False), best(1, True)) < best(1, False)


def test_it_stops_at_the_bound_and_gives_a_plan_in_no_time():
    assert run(THREE, Budget(iterations=1000)).stopped_by == "bound"
    assert run(long_line(), Budget(seconds=0)).stopped_by == "time"


def test_ctrl_c_returns_the_best_so_far():
    def watch(status):
        if status.value is not None:
            raise KeyboardInterrupt

    assert run(long_line(), Budget(seconds=60), watch=watch).stopped_by == "interrupt"


def test_a_task_that_needs_a_cobot_is_refused_without_one():
    line = Line(stations=1, cobots=1, tasks=[{"id": "a", "robot": 5}])
    with pytest.raises(InputError, match="mode"):
        prepare_line_ga(line, 0, Budget(iterations=1), seed=1, threads=1, neighbourhood_search=False)
