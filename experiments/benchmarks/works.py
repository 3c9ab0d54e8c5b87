"""Shops with due dates: against the reference values, against the baselines, and what mining gains.

python experiments/benchmarks/works.py reference BENCHMARKS SECONDS
python experiments/benchmarks/works.py tardiness BENCHMARKS SECONDS
python experiments/benchmarks/works.py baselines SECONDS
python experiments/benchmarks/works.py mining SHOPS GUIDE:SECONDS ...
"""

import csv
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean, mean, median

import cobotshop

FIRST_SEED = 1000
"""The search was tuned on lower seeds."""


def value(shop: cobotshop.Shop, seconds: float, objective: str = "tardiness", **options: object) -> float:
    plan = cobotshop.solve(shop, time=seconds, objective=objective, **options).plan
    assert cobotshop.check(shop, plan) == []
    return plan.value


def against_listed(listing: Path, column: str, seconds: float) -> list[float]:
    ratios = []
    for row in csv.DictReader(listing.read_text().splitlines()):
        ours = value(cobotshop.read(listing.with_name(row["file"])), seconds)
        ratios.append(ours / float(row[column]))
        print(*row.values(), f"{ours:.0f}", f"{ratios[-1]:.3f}", sep=" | ", flush=True)
    return ratios


def reference(data: str, seconds: str) -> None:
    ratios = against_listed(Path(data) / "works" / "reference.csv", "reference", float(seconds))
    print(f"geometric mean {geometric_mean(ratios):.3f} of the reference, at most {max(ratios):.3f}")


def tardiness(data: str, seconds: str) -> None:
    ratios = against_listed(Path(data) / "tardiness" / "best-known.csv", "published", float(seconds))
    print(f"mean gap {mean(ratios) - 1:+.2%} to the published values")


def variant(shop: cobotshop.Shop, name: str) -> cobotshop.Shop:
    """In "unbroken", a lot may pause only if it could overrun a shift. In "assemblies", two branches meet last."""
    document = shop.model_dump(exclude_unset=True)
    for order in document["orders"]:
        tasks = order["tasks"]
        for task in tasks if name == "unbroken" else ():
            task["pausable"] = 1.25 * (150 + task["amount"] * task["duration"]) > 480
        if name == "assemblies" and len(tasks) > 3:
            half = len(tasks) // 2
            tasks[half]["after"], tasks[-1]["after"] = [], [tasks[half - 1]["id"], tasks[-2]["id"]]
    return cobotshop.Shop(**document)


def baselines(seconds: str) -> None:
    cases = [("as generated", "tardiness"), ("unbroken", "tardiness"), ("assemblies", "tardiness")]
    cases += [("as generated", objective) for objective in ("makespan", "late_orders", "flow_time")]
    print("shop | objective | tasks | default | dispatch | cp")
    for seed, (name, objective) in enumerate(cases, FIRST_SEED):
        for tasks in (300, 1200, 4000):
            shop = variant(cobotshop.generate("works", tasks=tasks, seed=seed), name)
            algorithms = ("memetic", "dispatch", "cp")[: 3 if tasks == 300 else 2]
            values = [f"{value(shop, float(seconds), objective, algorithm=each):.0f}" for each in algorithms]
            print(name, objective, tasks, *values, sep=" | ", flush=True)


def mining(shops: str, *methods: str) -> None:
    """Shops of 1,200 and 4,000 tasks take turns. The first method is the one that the others are compared with."""
    rows = []
    for number in range(int(shops)):
        shop = cobotshop.generate("works", tasks=(1200, 4000)[number % 2], seed=FIRST_SEED + number)
        runs = (method.split(":") for method in methods)
        rows.append([value(shop, float(seconds), guide=guide) for guide, seconds in runs])
        print(number, *(f"{each:.0f}" for each in rows[-1]), sep=" | ", flush=True)
    summarise(methods, rows)


def summarise(methods: Sequence[str], rows: list[list[float]]) -> None:
    from scipy.stats import wilcoxon

    for column, method in enumerate(methods[1:], 1):
        ratios = [row[column] / row[0] for row in rows if row[0] and row[column]]  # No ratio fits a tardiness of 0.
        p_value = wilcoxon([ratio - 1 / ratio for ratio in ratios]).pvalue
        print(
            f"{method}: geometric mean {geometric_mean(ratios) - 1:+.1%}, median {median(ratios) - 1:+.1%}, "
            f"{sum(each < 1 for each in ratios)} wins of {len(ratios)}, p = {p_value:.3f}"
        )


def main(name: str, *arguments: str) -> None:
    warnings.simplefilter("ignore")
    {each.__name__: each for each in (reference, tardiness, baselines, mining)}[name](*arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
