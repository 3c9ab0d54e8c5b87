"""Our cycle times on the cobot lines of Weckenborg et al., beside those of Kinast et al.; and whether mining helps.

python experiments/benchmarks/lines.py BENCHMARKS [SECONDS_FOR_20_TASKS SECONDS_FOR_50 SECONDS_FOR_100]
python experiments/benchmarks/lines.py BENCHMARKS mining
"""

import csv
import sys
from pathlib import Path
from statistics import mean

from scipy.stats import wilcoxon

import cobotshop

SIZES, SECONDS = (20, 50, 100), (5.0, 15.0, 30.0)
MINING_SECONDS, MINING_SEEDS = 1.5, 3


def cycle_time(path: Path, **options: object) -> int:
    line = cobotshop.read(path)
    plan = cobotshop.solve(line, **options).plan
    if violations := cobotshop.check(line, plan):
        raise SystemExit(f"{path}: {violations[0]}")
    return plan.cycle_time


def against_published(folder: Path, rows: list[dict[str, str]], seconds: float) -> None:
    ratios, others, off_mip, behind_hybrid = [], [], 0, 0
    for row in rows:
        ours = cycle_time(folder / row["file"], time=seconds)
        best = min(int(row[name]) for name in ("ga", "mip", "hybrid_ga") if row[name])
        ratios.append(ours / best)
        off_mip += bool(row["mip"]) and ours != int(row["mip"])
        behind_hybrid += ours > int(row["hybrid_ga"])
        if ours != best:
            others.append(f"| {Path(row['file']).stem.removeprefix('instance_n=')} | {best} | {ours} |")
    print(f"{len(rows)} lines of {rows[0]['tasks']} tasks, {seconds:g} s: mean ratio {mean(ratios):.4f}, ", end="")
    print(f"{off_mip} differ from mip, {behind_hybrid} worse than hybrid_ga", *others, sep="\n", flush=True)


def mined_against_none(folder: Path, rows: list[dict[str, str]]) -> None:
    """On the lines where the cobots' places matter most: 100 tasks on 25 stations."""
    paths = [folder / row["file"] for row in rows if row["file"].endswith("_S25.csv") and "_R0_" not in row["file"]]
    gains = []
    for path in paths:
        for seed in range(MINING_SEEDS):
            none, mined = (cycle_time(path, time=MINING_SECONDS, seed=seed, guide=name) for name in ("none", "mined"))
            gains.append(1 - mined / none)
    print(f"{len(gains)} pairs: mined is {mean(gains):+.2%} better, p = {wilcoxon(gains).pvalue:.2f}; ", end="")
    print(f"{sum(gain > 0 for gain in gains)} wins, {sum(gain < 0 for gain in gains)} losses")


def main(folder: Path, arguments: list[str]) -> None:
    rows = list(csv.DictReader((folder / "published.csv").read_text().splitlines()))
    by_size = {size: [row for row in rows if int(row["tasks"]) == size] for size in SIZES}
    if arguments == ["mining"]:
        mined_against_none(folder, by_size[100])
        return
    for size, seconds in zip(SIZES, map(float, arguments or SECONDS), strict=True):
        against_published(folder, by_size[size], seconds)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "lines", sys.argv[2:])
