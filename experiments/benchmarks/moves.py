"""Moves a second on the core problems, as a ratio to those of another installation, such as the last release.

python experiments/benchmarks/moves.py BENCHMARKS OTHER_PYTHON
"""

import csv
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

REPEATS = 3
WORKER = """
import sys, warnings, cobotshop
warnings.simplefilter("ignore")
for line in sys.stdin:
    run = cobotshop.solve(cobotshop.read(line.strip()), iterations=4, threads=1, guide="none").plan.run
    print(run["moves"] / run["seconds"], flush=True)
"""


def speed(worker: subprocess.Popen, problem: Path) -> float:
    print(problem, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main(data: Path, other_python: str) -> None:
    rows = csv.DictReader((data / "best-known.csv").read_text().splitlines())
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", WORKER], **pipes) as ours,
        subprocess.Popen([other_python, "-c", WORKER], **pipes) as other,
    ):
        ratios = []
        for problem in (data / row["file"] for row in rows if row["core"] == "1"):
            pairs = [(speed(ours, problem), speed(other, problem)) for _ in range(REPEATS)]
            ratios.append(max(pair[0] for pair in pairs) / max(pair[1] for pair in pairs))
    print(f"{geometric_mean(ratios):.3f} times the other's moves a second, from {min(ratios):.3f} to {max(ratios):.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2])
