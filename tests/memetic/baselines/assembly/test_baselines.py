"""Whole runs of letsa, bom-tabu and bom-ga."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memetic.baselines.assembly import search
from memetic.baselines.assembly.search import prepare_assembly
from memetic.budget import Budget
from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop
from tests.memetic.test_search import tangled_shop
from tests.support import general_shops, shared_data

SEARCHES = ["bom-tabu", "bom-ga"]
ALL = ["letsa", *SEARCHES]
OBJECTIVES = st.sampled_from(["makespan", "cost", "balanced", "tardiness"])


def run(shop, algorithm, objective="makespan", *, iterations=3, seconds=None, watch=None, seed=0, threads=1):
    goal, budget = choose_objective(shop, objective), Budget(seconds, iterations)
    return prepare_assembly(shop, goal, shop.cobots, budget, algorithm=algorithm, seed=seed, threads=threads)(watch)


def shop_of(tasks, **stations):
    workstations = [{"id": name, "group": "G", **fields} for name, fields in stations.items()]
    return Shop(start="2030-03-04T00:00:00", workstations=workstations, orders=[{"id": "O", "tasks": tasks}])


def task(id, station, duration, after=(), **fields):
    return {"id": id, "options": [{"workstation": station}], "duration": duration, "after": after, **fields}


@settings(max_examples=25)
@given(shop=general_shops(), objective=OBJECTIVES)
def test_every_plan_keeps_the_rules(shop, objective):
    if objective == "tardiness" and all(order.due is None for order in shop.orders):
        objective = "makespan"
    for algorithm in ALL:
        outcome = run(shop, algorithm, objective, threads=2)
        assert check(shop, outcome.elite[0]) == []
        assert outcome.progress[-1][1] == outcome.elite[0].value


def test_letsa_places_the_longest_path_last_and_then_moves_past_downtime():
    tasks = [task("leaf", "B", 10), task("long", "A", 2, ["leaf"]), task("short", "A", 5)]
    shop = shop_of([*tasks, task("top", "B", 1, ["long", "short"])], A={"downtime": [[3, 7]]}, B={})
    spans = {lot.task: (lot.start, lot.end) for lot in run(shop, "letsa").elite[0].lots}
    assert spans == {"leaf": (0, 10), "short": (7, 12), "long": (12, 14), "top": (14, 15)}


def test_letsa_fills_a_gap_on_the_workstation_that_allows_the_latest_start():
    chain = [task("first", "A", 1), task("middle", "B", 9, ["first"]), task("last", "A", 1, ["middle"])]
    loose = {"id": "loose", "group": "G", "duration": 1, "after": []}
    plan = run(shop_of([*chain, loose], A={}, B={"time_factor": 2}), "letsa").elite[0]
    assert [lot.task for lot in plan.lots if lot.workstation == "A"] == ["first", "loose", "last"]


def test_letsa_takes_a_slower_workstation_when_the_fast_one_is_busy():
    tasks = [{"id": name, "group": "G", "duration": 10, "after": []} for name in "ab"]
    assert run(shop_of(tasks, A={}, B={"time_factor": 1.5}), "letsa").elite[0].makespan == 15


def test_letsa_balances_batches():
    shop = shop_of([{"id": "T", "group": "G", "duration": 1, "amount": 90, "split": True}], A={}, B={"time_factor": 2})
    assert {lot.workstation: lot.pieces for lot in run(shop, "letsa").elite[0].lots} == {"A": 60, "B": 30}


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_the_tubes_reach_their_optimum_and_gain_from_splitting(algorithm):
    shop = read_problem(shared_data() / "bom" / "bom_tubes.json")
    assert run(shop, algorithm, iterations=50).elite[0].makespan == 48140
    assert 34540 <= run(shop.with_split(), algorithm, iterations=200).elite[0].makespan < 37000


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_run_repeats_and_improves(algorithm):
    one, other = (run(tangled_shop(), algorithm, iterations=20, threads=3) for _ in range(2))
    assert (one.elite, one.moves, one.iterations, one.stopped_by) == (other.elite, other.moves, 20, "iterations")
    assert len(one.progress) > 1 and all(a[0] <= b[0] and a[1] > b[1] for a, b in pairwise(one.progress))
    assert run(tangled_shop(), algorithm, iterations=20, threads=3, seed=1).elite != one.elite


def test_threads_do_not_change_the_genetic_algorithm():
    one, other = (run(tangled_shop(), "bom-ga", iterations=10, threads=count) for count in (1, 3))
    assert one.elite == other.elite and one.moves == other.moves == 100 + 9 * 99


@pytest.mark.parametrize("algorithm", ALL)
def test_even_no_time_gives_a_plan(algorithm):
    outcome = run(tangled_shop(), algorithm, iterations=None, seconds=1e-9, threads=2)
    assert outcome.stopped_by == "time" and check(tangled_shop(), outcome.elite[0]) == []


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_an_interrupt_keeps_the_best_plan(algorithm):
    shown = []

    def watch(status):
        if status.value is not None:
            shown.append(status.value)
            raise KeyboardInterrupt

    outcome = run(tangled_shop(), algorithm, iterations=10**9, watch=watch, threads=2)
    assert outcome.stopped_by == "interrupt" and outcome.elite[0].value <= shown[0]


def test_cobots_go_where_the_most_work_is():
    shop = shop_of([task("a", "A", 10), task("b", "B", 30), task("c", "C", 50)], A={}, B={}, C={"cobot": "fixed"})
    assert run(shop.model_copy(update={"cobots": 1}), "letsa").elite[0].cobots == ("B", "C")


@pytest.mark.parametrize("algorithm", ALL)
def test_batches_fit_the_shifts_or_the_task_is_refused(algorithm):
    station = {"capacity": 3, "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}
    shop = shop_of([task("T", "A", 3600, amount=20)], A=station)
    with pytest.raises(InputError, match=r'task "T".*between the shifts'):
        run(shop, algorithm)
    assert check(shop.with_split(), run(shop.with_split(), algorithm).elite[0]) == []


def test_too_large_a_batch_matrix_is_refused(monkeypatch):
    monkeypatch.setattr(search, "MOST_CELLS", 1)
    with pytest.raises(InputError, match="bom-ga's limit"):
        run(tangled_shop(), "bom-ga")
