"""Whole runs of ga and ga-vns."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memetic.baselines.thesis.breeding import ENCODINGS
from memetic.baselines.thesis.neighbourhoods import is_promising
from memetic.baselines.thesis.search import prepare_ga
from memetic.budget import Budget
from memetic.guide import Weights
from mining.guides import make_guide
from shopfloor.errors import InputError
from shopfloor.generators import generate
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.shop import Shop
from tests.memetic.test_search import tangled_shop
from tests.support import brute_force, shops, tiny_shops

OBJECTIVES = st.sampled_from(["makespan", "cost", "balanced", "cost=1,makespan=5"])
GUIDES = ["none", "greedy", "pd", "pdd", "mined"]


def run(shop, objective="makespan", *, iterations=2, seconds=None, watch=None, **options):
    options = {"seed": 0, "threads": 1, "guide": None, "neighbourhood_search": True, **options}
    budget = Budget(seconds, iterations)
    return prepare_ga(shop, choose_objective(shop, objective), shop.cobots, budget, **options)(watch)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("seeding", ["random", "rules"])
@pytest.mark.parametrize("changes", [None, "basic", "intelligent"])
@settings(max_examples=12)
@given(shop=shops(), objective=OBJECTIVES, guide=st.sampled_from(GUIDES))
def test_every_plan_keeps_the_rules(encoding, seeding, changes, shop, objective, guide):
    variant = {"changes": changes, "guide": make_guide(guide)} if changes else {"neighbourhood_search": False}
    outcome = run(shop, objective, encoding=encoding, seeding=seeding, threads=2, **variant)
    assert outcome.elite and all(check(shop, plan) == [] for plan in outcome.elite)
    assert outcome.progress[-1][1] == outcome.elite[0].value


@settings(max_examples=15)
@given(shop=tiny_shops(), objective=OBJECTIVES)
def test_stopping_at_the_bound_means_optimal(shop, objective):
    outcome = run(shop, objective)
    best = outcome.elite[0]
    loss, least = best.objective.loss(best.makespan, best.cost), brute_force(shop, shop.cobots, best.objective)
    assert loss == pytest.approx(least) if outcome.stopped_by == "bound" else loss >= least - 1e-9


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("guide", ["none", "pdd"])
def test_a_run_repeats(threads, guide):
    one, other = (run(tangled_shop(), threads=threads, guide=make_guide(guide)) for _ in range(2))
    assert (one.elite, one.moves) == (other.elite, other.moves)


def test_ga_evaluates_all_but_the_elite_and_improves_whatever_the_threads():
    one, other = (run(tangled_shop(), iterations=30, neighbourhood_search=False, threads=n) for n in (1, 3))
    assert (one.iterations, one.moves, one.stopped_by) == (30, 100 + 29 * 99, "iterations")
    assert one.elite == other.elite
    assert len(one.progress) > 1 and all(a[0] <= b[0] and a[1] > b[1] for a, b in pairwise(one.progress))
    assert all(a.value < b.value for a, b in pairwise(one.elite))


def test_the_neighbourhood_search_improves_the_first_generation():
    plain, hybrid = (run(tangled_shop(), iterations=1, neighbourhood_search=on) for on in (False, True))
    assert hybrid.elite[0].value < plain.elite[0].value


def test_promising_means_within_a_tenth_either_way():
    assert is_promising(110, 100) and not is_promising(111, 100)
    assert is_promising(1.36, 1.5) and not is_promising(1.34, 1.5)


def test_a_users_guide_sees_each_best_plan_once():
    seen = []

    class Recorder:
        def advise(self, shop, elite):
            seen.append(elite[0].value)
            return Weights()

    assert run(tangled_shop(), guide=Recorder()).elite == run(tangled_shop()).elite
    assert len(seen) > 1 and all(a > b for a, b in pairwise(seen))


def test_even_no_time_gives_a_plan():
    outcome = run(tangled_shop(), iterations=None, seconds=1e-9, seeding="rules", threads=2)
    assert outcome.stopped_by == "time" and check(tangled_shop(), outcome.elite[0]) == []


def test_an_interrupt_keeps_the_best_plan():
    shown = []

    def watch(status):
        if status.value is not None:
            shown.append(status.value)
            raise KeyboardInterrupt

    outcome = run(tangled_shop(), iterations=10**9, watch=watch, threads=2)
    assert outcome.stopped_by == "interrupt" and outcome.elite[0].value <= shown[0]


@pytest.mark.parametrize(("setup", "lots"), [(0, 4), (1000, 1)])
def test_tasks_spread_over_slots_where_it_pays(setup, lots):
    orders = [{"id": "O", "tasks": [{"id": "T", "group": "G", "duration": 10, "amount": 8, "setup": setup}]}]
    shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G", "capacity": 4}], "orders": orders})
    assert len(run(shop, "cost=1,makespan=1").elite[0].lots) == lots


def test_an_unknown_variant_is_refused():
    with pytest.raises(InputError, match="no encoding 'bits'"):
        run(tangled_shop(), encoding="bits")


def test_every_encoding_takes_its_own_course():
    shop = generate("uneven", tasks=60, seed=1)
    plans = [run(shop, iterations=15, encoding=name, neighbourhood_search=False).elite[0] for name in ENCODINGS]
    assert len({plan.lots for plan in plans}) == len(ENCODINGS)
