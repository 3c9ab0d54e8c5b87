"""The default search against PyJobShop without cobots, one after the other, on the core problems of 200 tasks or more.

python experiments/benchmarks/pyjobshop_peer.py BENCHMARKS [SECONDS]
"""

import csv
import sys
from pathlib import Path

import numpy as np
import pyjobshop

import cobotshop
from memetic.dual_resource.modes import NOBODY, list_modes
from shopfloor.shop.table import tabulate

THREADS = 2


def pyjobshop_makespan(shop: cobotshop.Shop, seconds: float) -> float:
    """Infinite if it finds no plan. The shop has whole times, and workers of one unit who stay for the whole lot."""
    table, model = tabulate(shop), pyjobshop.Model()
    machines = [model.add_machine() for _ in table.workstation_ids]
    jobs = [model.add_job() for _ in shop.orders]
    tasks = [model.add_task(jobs[order]) for order in table.order_of]
    workers, modes = [model.add_machine() for _ in shop.resources], list_modes(table)
    for mode in np.argsort(modes.option, kind="stable"):
        held = [machines[modes.machine[mode]], *([] if modes.worker[mode] == NOBODY else [workers[modes.worker[mode]]])]
        model.add_mode(tasks[modes.task[mode]], held, table.grid.time(modes.time[mode, 0]))
    for number, task in enumerate(tasks):
        for before in table.preds[table.pred_start[number] : table.pred_start[number + 1]]:
            model.add_end_before_start(tasks[before], task)
    return model.solve(time_limit=seconds, num_workers=THREADS, display=False).objective


def main(data: Path, seconds: float) -> None:
    with (data / "best-known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["core"] == "1" and int(row["tasks"]) >= 200]
    print(f"problem,best known,default 3 s,PyJobShop {seconds:g} s")
    for row in rows:
        shop = cobotshop.read(data / row["file"])
        ours = cobotshop.solve(shop, time=3, threads=THREADS).plan.makespan
        print(f"{Path(row['file']).stem},{row['best_known']},{ours},{pyjobshop_makespan(shop, seconds):g}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 20.0)
