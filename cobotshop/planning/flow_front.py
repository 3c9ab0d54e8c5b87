"""A permutation shop has a search of its own for the front of mean against spread."""

import time
from dataclasses import replace

import numpy as np

from cobotshop.planning.scatter import figures_of_losses
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import result_of
from cobotshop.solving.sampling import replay_seeds
from cobotshop.solving.searches import run_search
from memetic.budget import Budget
from memetic.flow_front.annealing import FrontSearch, compile_kernels
from memetic.flow_front.scenarios import BLOCK, affordable, draw_scenarios, losses_of
from memetic.outcome import Status
from shopfloor.shop.flow import plan_of_sequence, sequence_of
from shopfloor.shop.flow_times import flow_times
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

FIRST_SHARE, LAST_SHARE = 0.15, 0.95
"""The search on mean times, which also places the cobots, and the annealing end at these shares of the time."""
SCENARIOS = 2048
FRESH_ROUNDS = 2
"""The figures come from this many further sets of scenarios."""


def flow_front(shop: Shop, options: Options, points: int, monitor: Monitor) -> tuple[list[Plan], float]:
    """Return up to `points` plans, each with "scatter" in its `run`, and the seconds that the search took."""
    first = replace(options, variation=None, time=options.time and FIRST_SHARE * options.time)
    outcome = run_search(shop, first, monitor)
    start, (choosing, fresh) = result_of(shop, first, outcome, monitor).plan, replay_seeds(options.seed)
    cobots = [number for number, name in enumerate(tabulate(shop).workstation_ids) if name in start.cobots]
    times, rng = flow_times(shop, cobots, options.objective), np.random.default_rng(choosing)
    compile_kernels(draw_scenarios(shop, times, BLOCK, rng), monitor.compiling)

    began, count = time.perf_counter() - outcome.seconds, affordable(times, SCENARIOS)
    search = FrontSearch(
        draw_scenarios(shop, times, count, rng), np.array(sequence_of(shop, start)), options.seed, options.threads
    )
    used = time.perf_counter() - began
    # The fresh scenarios take about as long to draw as these did.
    left = options.time and max(1e-3, LAST_SHARE * options.time - used - FRESH_ROUNDS * (used - outcome.seconds))
    stopped_by = "interrupt" if outcome.stopped_by == "interrupt" else "iterations" if options.iterations else "time"
    if stopped_by != "interrupt":
        try:
            with monitor.searching(replace(options, time=left)):
                search.run(
                    Budget(left, options.iterations),
                    lambda done: monitor.watch(Status(time.perf_counter() - began - used, done, start.value)),
                )
        except KeyboardInterrupt:
            stopped_by = "interrupt"

    sequences, rng = search.front(points), np.random.default_rng(fresh)
    rounds = (draw_scenarios(shop, times, count, rng) for _ in range(FRESH_ROUNDS))
    losses = np.hstack([[losses_of(scenarios, sequence) for sequence in sequences] for scenarios in rounds])
    seconds = time.perf_counter() - began
    run = {**start.run, "seconds": seconds, "moves": outcome.moves + search.moves, "stopped_by": stopped_by}
    plans = (plan_of_sequence(shop, sequence.tolist(), cobots, options.objective) for sequence in sequences)
    return [
        replace(plan, makespan_bound=start.makespan_bound, run=run | {"scatter": figures_of_losses(own)})
        for plan, own in zip(plans, losses, strict=True)
    ], seconds
