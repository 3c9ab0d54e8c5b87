"""Whether every algorithm finds the same optimum on small cells, and how long each takes.

python experiments/benchmarks/cell_optima.py [SEEDS]
"""

import sys
from itertools import product
from statistics import mean

import cobotshop

JOBS = (2, 3, 4, 5)
RULES = ({}, {"pickup": "no-wait"}, {"minimum_stay": 2})
METHODS = {
    "milp, no speed-ups": {"algorithm": "milp", "speedups": "none", "time": 600},
    "milp, all speed-ups": {"algorithm": "milp", "speedups": "all", "time": 600},
    "cp": {"algorithm": "cp", "time": 600},
    "default": {"time": 0.25},
}


def checked_plan(cell: cobotshop.Cell, options: dict) -> cobotshop.CellPlan:
    plan = cobotshop.solve(cell, **options).plan
    if violations := cobotshop.check(cell, plan):
        raise SystemExit(f"{cell.name}: {violations[0]}")
    return plan


def main(seeds: int) -> None:
    rows = []
    for jobs, rule, seed in product(JOBS, RULES, range(seeds)):
        cell = cobotshop.generate("cell", seed=seed, jobs=jobs).model_copy(update=rule)
        rows.append({name: checked_plan(cell, options) for name, options in METHODS.items()})
    print(f"all agree on {sum(len({plan.value for plan in row.values()}) == 1 for row in rows)} of {len(rows)} cells")
    for name in METHODS:
        runs = [row[name].run for row in rows]
        proofs = sum(run["stopped_by"] == "bound" for run in runs)
        print(f"{name}: {proofs} proofs, {mean(run['seconds'] for run in runs):.3f} s a run")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
