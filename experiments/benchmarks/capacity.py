"""Total tardiness on one machine whose capacity varies, against the best values of Mencía et al. and Valouxis et al.

python experiments/benchmarks/capacity.py BENCHMARKS SECONDS

BENCHMARKS is the folder with the shops and best-known.csv, or one that holds it as capacity/.
"""

import csv
import sys
from pathlib import Path
from statistics import mean

import cobotshop


def main(data: str, seconds: str) -> None:
    folder = Path(data, "capacity") if Path(data, "capacity").is_dir() else Path(data)
    gaps = []
    print("file | best known | ours | gap")
    for row in csv.DictReader((folder / "best-known.csv").read_text().splitlines()):
        shop = cobotshop.read(folder / row["file"])
        plan = cobotshop.solve(shop, time=float(seconds)).plan
        assert cobotshop.check(shop, plan) == []
        gaps.append(plan.tardiness / float(row["best_known"]) - 1)
        print(row["file"], row["best_known"], f"{plan.tardiness:.0f}", f"{gaps[-1]:+.2%}", sep=" | ", flush=True)
    print(f"mean gap {mean(gaps):+.2%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
