"""Large job shops are annealed window by window. Tiny windows let small shops show the same."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from memetic.budget import Budget
from memetic.engine import SearchContext
from memetic.guide import Weights
from memetic.loop import evolve
from memetic.rng import new_rng_state
from memetic.windows.annealing import Heat, anneal_window, new_workspace
from memetic.windows.engine import Annealing, WindowEngine
from memetic.windows.graph import LEAST_TASKS, PLACE, RESOLUTION, applies, time_smoothly
from memetic.windows.tuning import Tuning
from mining.guides import MinedGuide
from shopfloor.objective import Objective
from shopfloor.shop.plan import LotArrays
from shopfloor.shop.shop import Shop

MAKESPAN = Objective.of("makespan")


def shop_of(routes, machines, releases=None, cobot=None, **fields):
    """A route lists (machine, time)."""
    stations = [{"id": f"W{n}", "group": f"G{n}", "cobot": cobot[n] if cobot else "allowed"} for n in range(machines)]
    orders = [
        {
            "id": f"J{job}",
            "release": releases[job] if releases else 0,
            "tasks": [{"id": f"T{n}", "group": f"G{at}", "duration": time} for n, (at, time) in enumerate(route)],
        }
        for job, route in enumerate(routes)
    ]
    return Shop.model_validate({"workstations": stations, "orders": orders, **fields})


def random_shop(jobs, machines, seed=0):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 100, (jobs, machines)).tolist()
    return shop_of([list(zip(rng.permutation(machines).tolist(), own, strict=True)) for own in times], machines)


@st.composite
def chain_shops(draw):
    """Jobs may return to a machine, take no time, be released late, and list their tasks backwards."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    machines, jobs, unit = int(rng.integers(1, 7)), int(rng.integers(1, 9)), draw(st.sampled_from([1, 0.25, 0]))
    routes = [
        [(rng.integers(machines), unit * int(rng.choice([0, 1, 7, 20, 90]))) for _ in range(rng.integers(1, 9))]
        for _ in range(jobs)
    ]
    cobot = rng.choice(["allowed", "allowed", "never", "fixed"], machines).tolist()
    shop = shop_of(routes, machines, rng.choice([0, 0, 30, 5000], jobs).tolist(), cobot, format=2)
    orders = list(shop.orders)
    ids = [task.id for task in orders[0].tasks]
    tasks = [task.model_copy(update={"after": tuple(ids[n + 1 : n + 2])}) for n, task in enumerate(orders[0].tasks)]
    orders[0] = orders[0].model_copy(update={"tasks": tuple(tasks)})
    return shop.model_copy(update={"orders": tuple(orders), "cobots": int(rng.integers(cobot.count("allowed") + 1))})


def search(shop, iterations=8, threads=1, window=7, guide=None, **given):
    budget, tuning = Budget(iterations=iterations), Tuning(window_tasks=window, window_depth=0, least_stretch=2)
    engine = WindowEngine(shop, MAKESPAN, shop.cobots, budget, threads, tuning, **given)
    return evolve(engine, budget, seed=0, threads=threads, guide=guide)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(chain_shops(), st.integers(1, 3), st.sampled_from([1, 3, 10, 100]), st.booleans())
def test_every_plan_keeps_the_rules_and_a_start_is_never_lost(shop, threads, window, mined):
    assert applies(shop, MAKESPAN, least_tasks=1)
    elite = search(shop, 5, threads, window, MinedGuide() if mined else None).elite
    assert [cobotshop.check(shop, plan) for plan in elite] == [[]] * len(elite)
    resumed = search(shop, 1, start=elite[0]).elite[0]
    assert resumed.makespan <= elite[0].makespan and resumed.cobots == elite[0].cobots


@settings(max_examples=40, deadline=None, derandomize=True)
@given(chain_shops(), st.integers(1, 20))
def test_windows_in_a_row_keep_true_heads_and_without_heat_never_lengthen_the_paths(shop, size):
    engine = WindowEngine(shop, MAKESPAN, shop.cobots, Budget(iterations=1), 1)
    tasks, sequence = engine._tasks, engine.seed(0, SearchContext()).annealing.sequence
    count, stations, rng_state = len(tasks), len(shop.workstations), new_rng_state(np.random.default_rng(0))

    def timed(listed):
        places = np.zeros(count, PLACE)
        time_smoothly(tasks, listed, 12.0, np.zeros(stations, np.int32), np.zeros(count, np.int32), places)
        return places

    def length(places):
        """Each arc that leaves the plan ends one set of paths."""
        ends = np.concatenate([places["head"][places[link] < 0] for link in ("after", "next")])
        return np.logaddexp.reduce(ends / RESOLUTION)

    places, space, moved = timed(sequence), new_workspace(size, stations), []
    for first in range(0, count, size):
        span = 0, first, min(first + size, count)
        anneal_window(places, span, 4, Heat(0, 0, 0), space, rng_state, np.zeros(1, np.bool_))
        moved += (first + space.listed[: span[2] - first]).tolist()
    after = timed(sequence[moved])
    assert after["head"].tolist() == places["new_head"][moved].tolist()
    assert length(after) <= length(places) + 0.05


def test_the_search_beats_its_seeds_by_far_and_repeats_on_threads():
    shop = random_shop(20, 20)
    one, other = (search(shop, 30, threads=2, window=150) for _ in range(2))
    assert one.elite[0].makespan < 0.95 * one.progress[0][1]
    assert one.elite[0].lots == other.elite[0].lots


def test_a_deadline_ends_the_search():
    shop = random_shop(20, 20)
    deadline = search(shop, 1).elite[0].makespan - 1
    outcome = search(shop, 500, window=150, deadline=deadline)
    assert outcome.stopped_by == "bound" and outcome.elite[0].makespan <= deadline


def test_cobots_go_to_the_busiest_workstations():
    shop = shop_of([[(0, 10), (1, 50), (2, 30), (3, 90)]], 4, cobot=["allowed"] * 3 + ["never"], cobots=2)
    assert search(shop, 1).elite[0].cobots == ("W1", "W2")


def test_a_users_guide_steers_the_windows_even_with_all_weight_on_one_task():
    class OneTask:
        def advise(self, shop, elite):
            return Weights(task=np.arange(100) == 42)

    shop = random_shop(10, 10)
    guided = search(shop, threads=3, guide=OneTask())
    assert cobotshop.check(shop, guided.elite[0]) == [] and guided.moves != search(shop, threads=3).moves


def test_paths_are_heated_while_the_makespan_is_stuck():
    annealing, heated = Annealing(np.arange(1), 100, 0.0), []
    for makespan in (9, 9, 9, 12, 11, 11, 11, 11, 8):
        annealing = annealing.after_round(annealing.sequence, 2, makespan, patience=2)
        heated.append(annealing.level if annealing.rounds_at_level >= 2 else None)
    assert heated == [None, None, 9, 9, 9, None, None, 11, None]


@pytest.mark.parametrize(
    ("station", "last_task", "objective"),
    [
        ({"capacity": 2}, {}, "makespan"),
        ({"downtime": [[1, 2]]}, {}, "makespan"),
        ({}, {"after": ["A", "B"]}, "makespan"),
        ({}, {"group": None, "options": [{"workstation": "W"}, {"workstation": "V"}]}, "makespan"),
        ({}, {}, "cost"),
    ],
)
def test_other_shops_are_left_to_other_searches(station, last_task, objective):
    def shop(station, last_task):
        tasks = [{"id": name, "group": "G", "duration": 1} for name in "ABC"]
        order = {"id": "O", "tasks": [*tasks[:2], tasks[2] | last_task]}
        return Shop.model_validate(
            {"workstations": [{"id": "W", "group": "G", **station}, {"id": "V"}], "orders": [order]}
        )

    assert applies(shop({}, {}), MAKESPAN, least_tasks=1) and not applies(shop({}, {}), MAKESPAN)
    assert not applies(shop(station, last_task), Objective.of(objective), least_tasks=1)


def test_solve_searches_a_large_job_shop_in_windows():
    shop = random_shop(LEAST_TASKS // 75, 75)
    plan = cobotshop.solve(shop, objective="makespan", iterations=6, threads=1).plan
    assert isinstance(plan.lots, LotArrays) and cobotshop.check(shop, plan) == []
    assert plan.makespan < 0.95 * plan.run["progress"][0][1]
