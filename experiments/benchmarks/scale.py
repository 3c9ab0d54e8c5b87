"""How time and memory grow with the shop, and what a second thread gives.

python experiments/benchmarks/scale.py BENCHMARKS [--growth]

With --growth, only the work outside the search is measured, from 10,000 to 1,000,000 tasks.
"""

import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import cobotshop
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import NO_SEARCH
from cobotshop.solving.settling import settle
from memetic.engine import SearchContext
from memetic.shop.engine import compile_kernels
from memetic.shop.model import Model
from memetic.shop.seeding import construct_candidate
from memetic.shop.workspace import Workspace
from mining.guides import MinedGuide
from shopfloor import limits
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.plan import LotArrays, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

SMALL, LARGE = "shops/uneven-1200-costs-a.json", "shops/uneven-12000-costs.json"
GROWING = ("large/tai_100_100_1.txt", "large/tai_100_1000_1.txt", "large/tai_1000_1000_1.txt")
WARM_UP = "jsp/ta41js.txt"


def least_seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return min(times)


def step_times(path: Path) -> dict[str, float]:
    shop = cobotshop.read(path)
    result = cobotshop.solve(shop, iterations=5)
    workspace, rng = Workspace(Model(shop, result.plan.objective, shop.cobots)), np.random.default_rng(0)
    draft, halted = construct_candidate(workspace, 0, SearchContext(rng)), SearchContext(rng, 0, np.ones(1, np.bool_))
    with tempfile.TemporaryDirectory() as folder:
        return {
            "reading": least_seconds(lambda: cobotshop.read(path)),
            "one decode": least_seconds(lambda: workspace.improve(draft, halted), 50),
            # One plan at both sizes; the guide itself would mine fewer of the larger ones.
            "one mining round": least_seconds(lambda: MinedGuide().advise(shop, result.elite[:1])),
            "writing": least_seconds(lambda: cobotshop.Result(shop=shop, elite=result.elite).write(folder), 2),
        }


def dispatched(shop: Shop, bound: float) -> cobotshop.Result:
    """Stand in for the search of a job shop: start each order's first task as early as possible, then each second."""
    shop, options = settle(shop, {})
    table = tabulate(shop)
    task, free, ready, ends = table.topological, [0] * len(table.slots), [0] * len(table.due), []
    stations, times = table.option_workstation[task], table.piece[task, 0]
    for station, order, work in zip(stations.tolist(), table.order_of[task].tolist(), times.tolist(), strict=True):
        free[station] = ready[order] = max(free[station], ready[order]) + work
        ends.append(free[station])
    lots = LotArrays(table, task, stations, np.zeros_like(task), np.ones_like(task), ends - times, ends)
    plan = Plan(
        cobots=(),
        lots=lots if len(lots) > limits.LARGE else tuple(lots),
        objective=options.objective,
        value=max(ends),
        makespan=max(ends),
        cost=int(times.sum()),
        makespan_bound=bound,
        format=1,
    )
    outcome = replace(NO_SEARCH, elite=[plan], progress=[(0.0, plan.value)], stopped_by="time")
    return cobotshop.Result(shop=shop, elite=result_of(shop, options, outcome, Monitor()).elite)


def outside_the_search(path: Path) -> dict[str, float]:
    """Return each step's processor seconds, and the process's peak memory."""
    figures: dict[str, float] = {}

    def timed(step: str, action: Callable[[], Any]) -> Any:
        began = time.process_time()
        outcome = action()
        figures[step] = time.process_time() - began
        return outcome

    shop = timed("reading", lambda: cobotshop.read(path))
    timed("tabulating", lambda: tabulate(shop))
    result = dispatched(shop, timed("bounding", lambda: makespan_bound(shop, 0)))
    timed("mining", lambda: result.knowledge)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        timed("checking and writing, with the report", lambda: result.write(folder, report=True))
        figures["all of these"] = sum(figures.values())
        figures["peak memory, in MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        plan = timed("reading plan.json back", lambda: cobotshop.read_plan(Path(folder) / "plan.json"))
    if violations := timed("checking that plan", lambda: cobotshop.check(shop, plan)):
        raise SystemExit(f"{path}: {violations[0]}")
    return figures


def after_warming_up(data: Path, name: str) -> dict[str, float]:
    """Imports and kernels cost the same at every size, and would flatter the growth."""
    outside_the_search(data / WARM_UP)
    return outside_the_search(data / name)


def print_growth(data: Path) -> None:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:  # Each size gets a process, and so a peak, of its own.
        sizes = list(pool.map(after_warming_up, [data] * len(GROWING), GROWING))
    print(f"Processor seconds on {', '.join(GROWING)}")
    for step in sizes[0]:
        figures = [size[step] for size in sizes]
        growth = " and ".join(f"{larger / smaller:.1f}" for smaller, larger in pairwise(figures))
        print(f"{step}: {', '.join(f'{figure:.2f}' for figure in figures)}; {growth}-fold")


def main(data: Path) -> None:
    compile_kernels()
    result = cobotshop.solve(cobotshop.read(data / LARGE), time=10)
    with tempfile.TemporaryDirectory() as folder:
        result.write(folder)
    run, megabytes = result.plan.run, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{LARGE}, --time 10: first plan at {run['progress'][0][0]:.2f} s, ended at {run['seconds']:.2f} s, ", end="")
    print(f"{run['mining_seconds']:.2f} s of mining, {megabytes:.0f} MB with writing")

    small, large = step_times(data / SMALL), step_times(data / LARGE)
    for step in small:
        print(f"{step}: {1e3 * small[step]:.2f} ms to {1e3 * large[step]:.2f} ms, {large[step] / small[step]:.1f}-fold")

    for name in ("bel00", "bel01", "bel02"):
        plan = cobotshop.solve(cobotshop.read(data / f"jsp/{name}.txt"), time=30).plan
        print(f"{name}: {plan.makespan} (bound {plan.makespan_bound}) after {plan.run['seconds']:.2f} s")

    for name, cobots in (("fjsp/mk10.txt", 0), ("jsp/ta41js.txt", "20%"), (SMALL, None)):
        shop = cobotshop.read(data / name)
        one, two = (cobotshop.solve(shop, cobots=cobots, time=5, threads=threads).plan.run for threads in (1, 2))
        print(f"{name}: {one['moves'] / one['seconds']:,.0f} moves a second on one thread, ", end="")
        print(f"{two['moves'] / one['moves']:.2f} times as many on two; ended at {two['seconds']:.2f} s of 5")


if __name__ == "__main__":
    print_growth(Path(sys.argv[1]))
    if "--growth" not in sys.argv:
        main(Path(sys.argv[1]))
