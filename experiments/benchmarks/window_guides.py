"""What mined windows gain over blind ones, in paired runs on random job shops of 10,000 tasks.

python experiments/benchmarks/window_guides.py [SHOPS] [SECONDS] [THREADS]

The cooling depends on the time limit, so the time to a value is measured by runs with half the limit.
"""

import sys

import numpy as np
from scipy.stats import wilcoxon

import cobotshop

SHAPES = ((100, 100), (80, 125), (125, 80))


def random_job_shop(jobs: int, machines: int, rng: np.random.Generator) -> cobotshop.Shop:
    """Each job visits every machine once, for 1 to 1,000 units of time."""

    def route() -> list[dict[str, object]]:
        steps = zip(rng.permutation(machines).tolist(), rng.integers(1, 1001, machines).tolist(), strict=True)
        return [{"id": f"T{machine}", "group": f"M{machine}", "duration": time} for machine, time in steps]

    stations = [{"id": f"W{machine}", "group": f"M{machine}"} for machine in range(machines)]
    orders = [{"id": f"J{job}", "tasks": route()} for job in range(jobs)]
    return cobotshop.Shop.model_validate({"workstations": stations, "orders": orders})


def main(shops: int = 12, seconds: float = 2.0, threads: int = 2) -> None:
    runs = [(guide, limit) for limit in (seconds, seconds / 2) for guide in ("none", "mined")]
    values: dict[tuple[str, float], list[float]] = {run: [] for run in runs}
    for seed in range(shops):
        shop = random_job_shop(*SHAPES[seed % len(SHAPES)], np.random.default_rng(seed))
        for guide, limit in runs:
            result = cobotshop.solve(shop, objective="makespan", time=limit, seed=seed, threads=threads, guide=guide)
            values[guide, limit].append(result.plan.makespan)
        print(seed, *(values[run][-1] for run in runs), flush=True)
    for one, other in ((runs[1], runs[0]), (runs[3], runs[2]), (runs[3], runs[0]), (runs[2], runs[0])):
        change = np.array(values[one]) / values[other] - 1
        print(
            f"{one[0]} at {one[1]:g} s against {other[0]} at {other[1]:g} s: {change.mean():+.2%}, better on "
            f"{(change < 0).sum()} and worse on {(change > 0).sum()} of {shops}, p = {wilcoxon(change).pvalue:.2f}"
        )


if __name__ == "__main__":
    main(*(kind(text) for kind, text in zip((int, float, int), sys.argv[1:], strict=False)))
