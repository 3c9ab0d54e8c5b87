"""The search for shops in which each lot holds a machine and at most one worker."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop.solving.kinds.shop_searches import ALGORITHMS
from cobotshop.solving.options import Options
from memetic.budget import Budget
from memetic.dual_resource.engine import DualResourceEngine
from memetic.dual_resource.modes import applies
from memetic.engine import SearchContext
from memetic.guide import Weights
from memetic.loop import evolve
from shopfloor.objective import Objective, parse_objective
from shopfloor.shop.shop import Shop

MAKESPAN = Objective.of("makespan")
WORKERS = [
    {"id": "Ann", "groups": ["All"], "cost_factor": 2},
    {"id": "Ben", "groups": ["All", "Few"]},
    {"id": "Cy", "groups": ["All", "Few"], "cost_factor": 0.5},
]
MEMBERS = {"All": ["Ann", "Ben", "Cy"], "Few": ["Ben", "Cy"]}


@st.composite
def worker_shops(draw, tiny=False):
    """Tiny shops have whole times that a cobot halves. Others also have setups, amounts and lots of no length."""
    stations = [f"M{number}" for number in range(draw(st.integers(1, 3)))]
    whom = [[{"resource": "Ann"}], [{"resource": "Ben"}], [{"group": "Few"}], *([] if tiny else [[{"group": "All"}]])]
    times = st.integers(1, 9).map(lambda time: 2 * time) if tiny else st.sampled_from([0, 0, 1, 2, 2.5, 3, 7, 11])
    fields = {"workstation": st.sampled_from(stations), "duration": times, "needs": st.sampled_from([*whom, []])}
    options = st.lists(st.fixed_dictionaries(fields), min_size=1, max_size=2 if tiny else 4)
    orders = []
    for number in range(draw(st.integers(2, 2 if tiny else 6))):
        tasks = []
        for position in range(draw(st.integers(1, 2 if tiny else 6))):
            after = [task["id"] for task in tasks if draw(st.booleans())]
            task = {"id": f"T{position}", "options": draw(options), "after": draw(st.sampled_from([None, after]))}
            tasks.append(task | ({} if tiny else {"amount": draw(st.integers(1, 3)), "setup": draw(times)}))
        orders.append({"id": f"O{number}", "release": draw(st.sampled_from([0, 0, 5])), "due": 9, "tasks": tasks})
    orders[0]["tasks"][0]["options"][0]["needs"] = whom[0]
    workstations = [{"id": name, "cobot": draw(st.sampled_from(["allowed", "never", "fixed"]))} for name in stations]
    cobots = draw(st.integers(0, sum(station["cobot"] == "allowed" for station in workstations)))
    return Shop(format=2, cobots=cobots, cobot_factor=0.5, workstations=workstations, resources=WORKERS, orders=orders)


def search(shop, iterations=12, *, guide=None, start=None, threads=1):
    engine = DualResourceEngine(shop, MAKESPAN, shop.cobots, start=start)
    return evolve(engine, Budget(iterations=iterations), seed=1, threads=threads, guide=guide).elite


def least_makespan(shop):
    """Tries every placement, every order of the tasks, and every machine and worker for each."""
    tasks = {(order.id, task.id): (order, task) for order in shop.orders for task in order.tasks}

    def finish(cobots, ends, free):
        best = float("inf") if len(ends) < len(tasks) else max(ends.values())
        for key, (order, task) in tasks.items():
            before = [(order.id, other) for other in order.predecessors()[task.id]]
            if key in ends or any(other not in ends for other in before):
                continue
            for option in task.options:
                for who in product(*(MEMBERS.get(need.group, [need.resource]) for need in option.needs)):
                    held = (option.workstation, *who)
                    start = max(order.release, *(ends[other] for other in before), *(free.get(r, 0) for r in held))
                    end = start + option.duration / (2 if option.workstation in cobots else 1)
                    best = min(best, finish(cobots, ends | {key: end}, free | dict.fromkeys(held, end)))
        return best

    fixed, allowed = ([each.id for each in shop.workstations if each.cobot == rule] for rule in ("fixed", "allowed"))
    return min(finish({*fixed, *placed}, {}, {}) for placed in combinations(allowed, shop.cobots))


@settings(max_examples=60)
@given(worker_shops())
def test_every_plan_passes_the_checker_and_a_start_is_never_lost(shop):
    assert applies(shop, MAKESPAN)
    elite = search(shop)
    for plan in elite:
        assert cobotshop.check(shop, plan) == []
    engine = DualResourceEngine(shop, MAKESPAN, shop.cobots, start=elite[0])
    resumed = engine.plan(engine.seed(0, SearchContext(moves=0)))
    assert cobotshop.check(shop, resumed) == []
    assert resumed.makespan <= elite[0].makespan


@settings(max_examples=40)
@given(worker_shops(tiny=True))
def test_the_search_finds_the_optimum_of_a_tiny_shop(shop):
    assert search(shop, 40)[0].makespan == least_makespan(shop)


def random_shop(cobots=0):
    rng = np.random.default_rng(3)

    def task(number):
        pairs = product(rng.choice(4, 2, replace=False), rng.choice(MEMBERS["All"], 2, replace=False))
        options = [
            {"workstation": f"M{machine}", "duration": int(rng.integers(5, 40)), "needs": [{"resource": str(worker)}]}
            for machine, worker in pairs
        ]
        return {"id": f"T{number}", "options": options}

    orders = [{"id": f"O{number}", "tasks": [task(each) for each in range(5)]} for number in range(6)]
    stations = [{"id": f"M{number}"} for number in range(4)]
    return Shop(format=2, cobots=cobots, workstations=stations, resources=WORKERS, orders=orders)


def test_the_tabu_search_shortens_a_dispatched_plan():
    engine = DualResourceEngine(random_shop(), MAKESPAN, 0)
    dispatched, searched = (engine.seed(0, SearchContext(moves=moves)) for moves in (0, 2000))
    assert searched.value < dispatched.value
    assert engine.distance(searched, searched) == 0 < engine.distance(searched, dispatched)


def test_a_counted_run_repeats_on_two_threads():
    shop = random_shop(cobots=1)
    assert search(shop, 20, threads=2) == search(shop, 20, threads=2)


def test_a_cobot_moves_where_the_guide_says():
    engine = DualResourceEngine(random_shop(), MAKESPAN, 1)
    parent = engine.seed(0, SearchContext(moves=50))
    target = int(np.flatnonzero(parent.cobots == 0)[-1])

    class Pointing:
        def advise(self, shop, elite):
            assert elite == [engine.plan(parent)]
            return Weights(cobot_to=np.eye(4)[target])

    advice, context = engine.mine(Pointing(), [parent]), SearchContext()
    places = {int(engine.recombine(parent, parent, advice, context).cobots.argmax()) for _ in range(60)}
    assert places == {int(parent.cobots.argmax()), target}


def test_the_default_algorithm_gives_such_a_shop_to_this_engine():
    shop = random_shop(cobots=1)
    options = Options(objective=MAKESPAN, cobots=1, iterations=12, seed=1, threads=1)
    assert ALGORITHMS["memetic"].prepare(shop, options, None, lambda: None)(None).elite == search(shop)


def one_task_shop(station=(), worker=(), task=()):
    tasks = [{"id": "T", "group": "G", "duration": 4, "needs": [{"group": "All"}], **dict(task)}]
    return Shop(
        format=2,
        workstations=[{"id": "M", "group": "G", **dict(station)}],
        resources=[WORKERS[0] | dict(worker), WORKERS[1]],
        orders=[{"id": "O", "tasks": tasks}],
    )


@pytest.mark.parametrize(
    "change",
    [
        {"station": {"capacity": 2}},
        {"station": {"cobot_tends": True}},
        {"station": {"downtime": [[1, 2]]}},
        {"station": {"needs": [{"resource": "Ben"}]}},
        {"worker": {"capacity": 2}},
        {"worker": {"capacity": [[5, 1]]}},
        {"worker": {"downtime": [[1, 2]]}},
        {"task": {"needs": [{"group": "All", "during": "setup"}]}},
        {"task": {"needs": []}},
        {"task": {"family": "F"}},
    ],
    ids=str,
)
def test_a_shop_with_another_rule_is_declined(change):
    assert applies(one_task_shop(), MAKESPAN)
    assert not applies(one_task_shop(**change), MAKESPAN)


def test_another_objective_or_a_deadline_is_declined():
    assert not applies(one_task_shop(), parse_objective("makespan=1,cost=1"))
    assert not applies(one_task_shop(), MAKESPAN, deadline=9)
