"""Seconds for 1,000 replays of generated works of growing size, with the preparation and without compiling.

python experiments/benchmarks/replays.py [TASKS ...]
"""

import sys
import time
import warnings

import cobotshop
from memetic.shop.general.replay import replay, with_variation

SAMPLES = 1_000
SIZES = (1_200, 2_400, 4_800, 9_600)


def main(sizes: list[int]) -> None:
    warnings.simplefilter("ignore")
    print("workers  tasks   lots  1 thread  2 threads  processor ns a lot")
    for workers in (None, "100%"):
        for tasks in sizes:
            shop = cobotshop.generate("works", tasks=tasks, workers=workers)
            plan = cobotshop.solve(shop, algorithm="dispatch", iterations=1, threads=1).plan
            varied, seconds = with_variation(shop, "lognormal:0.3"), []
            replay(varied, plan, 1)
            for threads in (1, 2):
                began, used = time.perf_counter(), time.process_time()
                replay(varied, plan, SAMPLES, threads=threads)
                seconds.append((time.perf_counter() - began, time.process_time() - used))
            (one, processor), (two, _) = seconds
            each = 1e9 * processor / SAMPLES / len(plan.lots)
            print(f"{'yes' if workers else 'no':>7} {tasks:6} {len(plan.lots):6} {one:9.2f} {two:10.2f} {each:19.0f}")


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or list(SIZES))
