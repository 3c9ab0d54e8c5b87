"""Our makespans on the bills of materials of Maghiar et al., beside their published ones.

python experiments/benchmarks/assemblies.py BENCHMARKS [SECONDS]
"""

import csv
import sys
from pathlib import Path

import cobotshop


def cell(shop: cobotshop.Shop, published: int, split: bool, seconds: float) -> str:
    plan = cobotshop.solve(shop, split=split, time=seconds).plan
    if violations := cobotshop.check(shop, plan):
        raise SystemExit(str(violations[0]))
    proven = "*" if plan.makespan == plan.makespan_bound else ""
    return f"{published} | {plan.makespan}{proven} | {plan.makespan / published - 1:+.2%}"


def main(folder: Path, seconds: float) -> None:
    print("| file | whole lots, published | ours | gap | split lots, published | ours | gap |")
    print("| --- |" + " ---: |" * 6)
    for row in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        shop = cobotshop.read(folder / row["file"])
        whole = cell(shop, int(row["whole_lots"]), False, seconds)
        split = cell(shop, int(row["split_lots"]), True, seconds)
        print(f"| {Path(row['file']).stem.removeprefix('bom_')} | {whole} | {split} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "bom", float(sys.argv[2]) if len(sys.argv) > 2 else 20.0)
