"""The permutation search on the flow shops of Taillard, Reeves and Carlier, against their best-known makespans.

python experiments/benchmarks/flowshop.py FOLDER TAILLARD_SECONDS REEVES_SECONDS [--seed N] [--only NAME ...]
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from threading import Event

import cobotshop

THREADS = 2
SETS = {"tfs": "Taillard", "reC": "Reeves", "car": "Carlier"}


def solve_until(path: Path, best_known: int, seconds: float, seed: int) -> cobotshop.Plan:
    """The run ends early once it has reached the best-known makespan."""
    reached = Event()

    def progress(now: cobotshop.Progress) -> None:
        if now.best_value is not None and now.best_value <= best_known:
            reached.set()

    shop = cobotshop.read(path)
    result = cobotshop.solve(
        shop, permutation=True, time=seconds, threads=THREADS, seed=seed, progress=progress, cancel=reached
    )
    if violations := cobotshop.check(result.shop, result.plan, cobots=0):
        raise SystemExit(f"{path.name}: {violations[0]}")
    return result.plan


def main(folder: Path, taillard_seconds: float, reeves_seconds: float, seed: int = 0, only: Sequence[str] = ()) -> None:
    gaps: dict[str, list[float]] = defaultdict(list)
    matched = []
    print("problem | best known | makespan | gap | found after s | OptalCP in 30 min | against it")
    for row in csv.DictReader((folder / "best-known.csv").read_text().splitlines()):
        path, best_known, rival = folder / row["file"], int(row["best_known"]), row["optalcp_30min"]
        if only and path.stem not in only:
            continue
        name = SETS.get(path.stem[:3], "other")
        plan = solve_until(path, best_known, taillard_seconds if name == "Taillard" else reeves_seconds, seed)
        gaps[name].append(plan.makespan / best_known - 1)
        found = min(seconds for seconds, value in plan.run["progress"] if value <= plan.makespan)
        matched += [plan.makespan <= int(rival)] if rival else []
        cells = [path.stem, best_known, f"{plan.makespan:g}", f"{gaps[name][-1]:+.2%}", f"{found:.1f}", rival]
        print(*cells, rival and f"{plan.makespan - int(rival):+g}", sep=" | ", flush=True)
    for name, each in gaps.items():
        print(f"{name}: a mean gap of {mean(each):+.3%} on {len(each)}")
    print(f"At least as good as OptalCP on {sum(matched)} of {len(matched)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the flow shop files, with best-known.csv")
    parser.add_argument("taillard_seconds", type=float, help="for each of Taillard's files")
    parser.add_argument("reeves_seconds", type=float, help="for each other file")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=(), metavar="NAME", help="files to run, without their ending")
    main(**vars(parser.parse_args()))
