"""The command on job shops of 10,000 to 1,000,000 tasks, against what constraint solvers reach in ten minutes.

python experiments/benchmarks/large.py FOLDER [NAME ...] [--time SECONDS] [--until-target] [--threads N]

FOLDER holds the files and best-known.csv. Each file gets 60 s, or 180 s if it has more than 5 MB. --until-target
interrupts a search as Ctrl-C does, once it has reached its target.
"""

import argparse
import csv
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

INTERRUPT_AT = "--interrupt-at"


def target_of(row: dict[str, str]) -> int:
    if row["file"].startswith("dct"):
        return int(row["cpo_10min"])
    return int(row["best_known" if row["best_known"] == row["lower_bound"] else "optalcp_10min"])


def run_command_until(target: int) -> None:
    """Runs the command in `sys.argv` in this process, and interrupts its search at the target."""
    from cobotshop import cli
    from cobotshop.solving.monitor import Monitor

    watch = Monitor.watch

    def watch_for_target(monitor, status):
        if status.value is not None and status.value <= target:
            signal.raise_signal(signal.SIGINT)
        watch(monitor, status)

    Monitor.watch = watch_for_target
    cli.main()


def measure(path: Path, row: dict[str, str], seconds: float, threads: int, until_target: bool) -> str:
    target, command = target_of(row), [sys.executable, "-m", "cobotshop"]
    program = [sys.executable, __file__, INTERRUPT_AT, str(target)] if until_target else command
    with tempfile.TemporaryDirectory() as out:
        flags = ["--time", str(seconds), "--threads", str(threads), "--out", out]
        began = time.perf_counter()
        child = subprocess.Popen([*program, "solve", path, *flags], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        wall, child.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if child.returncode:
            return f"the command failed with status {child.returncode}"
        plan_file = Path(out, "plan.json")
        broken = subprocess.run([*command, "check", path, plan_file], stdout=subprocess.DEVNULL).returncode
        plan = json.loads(plan_file.read_text())
    run = plan["run"]
    reached = next((f"reached at {at:.1f} s" for at, value in run["progress"] if value <= target), "MISSED")
    return (
        f"{plan['makespan']} ({'BROKEN' if broken else 'checked'}), best known {row['best_known']}, target {target} "
        f"{reached}; {run['seconds']:.1f} s of search, {wall - run['seconds']:.1f} s outside, "
        f"{usage.ru_maxrss / 1024:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--time", type=float)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--until-target", action="store_true")
    given = parser.parse_args()
    with (given.folder / "best-known.csv").open() as file:
        rows = {given.folder / row["file"]: row for row in csv.DictReader(file)}
    # A child's peak memory is at least this process's, which grows with the plans that it reads.
    for path in sorted(rows, key=lambda each: each.stat().st_size):
        if not given.names or path.stem in given.names:
            seconds = given.time or (180 if path.stat().st_size > 5e6 else 60)
            print(f"{path.stem}: {measure(path, rows[path], seconds, given.threads, given.until_target)}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == [INTERRUPT_AT]:
        goal, sys.argv[1:3] = int(sys.argv[2]), []
        run_command_until(goal)
    main()
