"""How time and memory grow with the shop, and what a second thread gives.

python experiments/benchmarks/scale.py BENCHMARKS
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import cobotshop
from memetic.engine import SearchContext
from memetic.shop.engine import compile_kernels
from memetic.shop.model import Model
from memetic.shop.seeding import construct_candidate
from memetic.shop.workspace import Workspace
from mining.guides import MinedGuide

SMALL, LARGE = "shops/uneven-1200-costs-a.json", "shops/uneven-12000-costs.json"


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
    main(Path(sys.argv[1]))
