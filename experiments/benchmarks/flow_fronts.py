"""The front of mean against spread on generated flow shops, beside that of the GRASP of González-Neira et al.

python experiments/benchmarks/flow_fronts.py SECONDS
"""

import argparse
import time

import numpy as np

import cobotshop
from memetic.baselines.flow.grasp import archives
from memetic.flow_front.archive import members
from memetic.flow_front.scenarios import draw_scenarios, losses_of
from shopfloor.objective import Objective
from shopfloor.shop.flow import sequence_of
from shopfloor.shop.flow_times import FlowTimes, flow_times

SIZES = [*((orders, stages) for orders in (20, 50, 100) for stages in (5, 10, 20)), (20, 5)]
GRASPS = {"GRASP": {}, "two criteria": {"importances": 0, "scenarios": 128}}
"""The second spends nothing on the criteria that are not judged here, and less on each simulation."""
SAMPLES, SEED = 8192, 20_250
"""No search uses these samples."""
MARGIN = 1.1


def theirs(shop: cobotshop.Shop, times: FlowTimes, seconds: float, settings: dict[str, int]) -> np.ndarray:
    """Return the whole archive, however large."""
    end = time.perf_counter() + seconds
    found = (archive for archive, _, _ in archives(shop, times, np.random.default_rng(0), **settings))
    return members(next(archive for archive in found if time.perf_counter() >= end))[0]


def front_of(points: np.ndarray) -> np.ndarray:
    points = points[np.lexsort(points.T[::-1])]
    return points[points[:, 1] <= np.minimum.accumulate(points[:, 1])]


def hypervolume(front: np.ndarray, reference: np.ndarray) -> float:
    """Return the share of the box between 0 and the reference point that the front dominates."""
    mean, spread = (front / reference).T
    return float(np.diff(mean, append=1) @ (1 - spread))


def main(seconds: float, first_seed: int) -> None:
    wins = np.zeros(len(GRASPS), int)
    print("shop | seconds | ours", *GRASPS, "least mean, in the same order | least spread", sep=" | ")
    for seed, (orders, stages) in enumerate(SIZES, first_seed):
        shop = cobotshop.generate("flow", seed=seed, tasks=orders * stages, workstations=stages)
        assert isinstance(shop, cobotshop.Shop)
        times = flow_times(shop, [], Objective.of("tardiness"))
        if seed == first_seed:  # This loads the kernels.
            cobotshop.pareto(shop, trade="mean,spread", time=0.1, threads=1)
            theirs(shop, times, 0, {})
        began = time.perf_counter()
        plans = cobotshop.pareto(shop, trade="mean,spread", time=seconds, threads=1).plans
        taken = max(seconds, time.perf_counter() - began)
        if violations := [each for plan in plans for each in cobotshop.check(shop, plan)]:
            raise SystemExit(f"{shop.name}: {violations[0]}")
        found = [np.array([sequence_of(shop, plan) for plan in plans])]
        found += [theirs(shop, times, taken, settings) for settings in GRASPS.values()]
        fresh = draw_scenarios(shop, times, SAMPLES, np.random.default_rng(SEED))
        losses = ((losses_of(fresh, sequence) for sequence in sequences) for sequences in found)
        fronts = [front_of(np.array([(each.mean(), each.std()) for each in own])) for own in losses]
        reference = MARGIN * np.vstack(fronts).max(axis=0)
        covered = np.array([hypervolume(front, reference) for front in fronts])
        wins += covered[0] > covered[1:]
        least = (", ".join(f"{front[:, column].min():.0f}" for front in fronts) for column in (0, 1))
        print(
            f"{orders} x {stages}", f"{taken:.2f}", *(f"{each:.4f}" for each in covered), *least, sep=" | ", flush=True
        )
    for name, count in zip(GRASPS, wins, strict=True):
        print(f"ours covers more than {name} on {count} of {len(SIZES)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seconds", type=float, help="for each shop and method; a GRASP gets all that ours really took")
    parser.add_argument("--first-seed", type=int, default=0, help="of the shops")
    main(**vars(parser.parse_args()))
