"""The 95% quantile of the makespan under random times, as a ratio to that of Meneghello et al. (IJCAI 2025).

python experiments/benchmarks/uncertain.py FOLDER SECONDS
"""

import argparse
import csv
from pathlib import Path

import numpy as np

import cobotshop
from memetic.shop.general.replay import replay

THREADS = 2
SAMPLES, SEED = 50_000, 20_250
"""No search uses these samples."""


def main(folder: Path, seconds: float) -> None:
    ratios = []
    print("problem | published p95 | --risk p95 | ratio | mean times | ratio")
    for row in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        path, published = folder / row["file"], float(row["p95"])
        shop, reached = cobotshop.read(path), []
        for risk in ("p95", None):
            plan = cobotshop.solve(shop, time=seconds, threads=THREADS, risk=risk).plan
            if violations := cobotshop.check(shop, plan):
                raise SystemExit(f"{path.name}: {violations[0]}")
            reached.append(np.quantile(replay(shop, plan, SAMPLES, SEED, THREADS).makespan, 0.95))
        ratios.append(np.array(reached) / published)
        cells = (f"{each:.1f} | {each / published:.4f}" for each in reached)
        print(path.stem, f"{published:.1f}", *cells, sep=" | ", flush=True)
    for name, each in zip(("--risk p95", "mean times"), np.transpose(ratios), strict=True):
        print(f"{name}: mean ratio {each.mean():.4f}, highest {each.max():.4f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the shops, with published.csv")
    parser.add_argument("seconds", type=float, help="for each file and way of planning")
    main(**vars(parser.parse_args()))
