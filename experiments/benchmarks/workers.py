"""The default search on the shops with workers of Hutter et al., against their published makespans.

python experiments/benchmarks/workers.py FOLDER SECONDS [--peer] [--keep-records]
"""

import argparse
import csv
import runpy
from pathlib import Path
from statistics import mean

import cobotshop
from shopfloor.formats.plan_json import write_plan

THREADS = 2
RECORDS = Path(__file__).parents[1] / "records" / "workers"


def keep_record(plan: cobotshop.Plan, name: str) -> None:
    """A kept plan gives way only to a shorter one."""
    path = RECORDS / f"{name}.json"
    if not path.exists() or plan.makespan < cobotshop.read_plan(path).makespan:
        RECORDS.mkdir(exist_ok=True)
        write_plan(plan, path)


def main(folder: Path, seconds: float, peer: bool = False, keep_records: bool = False) -> None:
    rival = runpy.run_path(str(Path(__file__).with_name("pyjobshop_peer.py")))["pyjobshop_makespan"] if peer else None
    gaps: dict[str, list[float]] = {"default": []} | ({"PyJobShop": []} if rival else {})
    print("problem | published | best known", *(f"{name} | gap" for name in gaps), sep=" | ")
    for row in csv.DictReader((folder / "best-known.csv").read_text().splitlines()):
        path = folder / row["file"]
        shop = cobotshop.read(path)
        plan = cobotshop.solve(shop, time=seconds, threads=THREADS).plan
        if violations := cobotshop.check(shop, plan, cobots=0):
            raise SystemExit(f"{path.name}: {violations[0]}")
        if keep_records and plan.makespan < int(row["best_known"]):
            keep_record(plan, path.stem)
        cells = [path.stem, row["published"], row["best_known"]]
        for each, makespan in zip(
            gaps.values(), [plan.makespan, *([rival(shop, seconds)] if rival else [])], strict=True
        ):
            each.append(makespan / int(row["published"]) - 1)
            cells += [f"{makespan:g}", f"{each[-1]:+.2%}"]
        print(*cells, sep=" | ", flush=True)
    for name, each in gaps.items():
        found = [gap for gap in each if gap < float("inf")]
        print(
            f"{name}: plans for {len(found)} of {len(each)}", f"with a mean gap of {mean(found):+.2%}" if found else ""
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the worker files, with best-known.csv")
    parser.add_argument("seconds", type=float, help="for each file and solver")
    parser.add_argument("--peer", action="store_true", help="run PyJobShop too, with the same time and threads")
    parser.add_argument("--keep-records", action="store_true", help="write the plans that beat best_known")
    main(**vars(parser.parse_args()))
