"""The entry point of `--algorithm cp`. Importing it does not need OR-Tools."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from experiments.extras import require
from memetic.budget import Budget
from memetic.outcome import Outcome, Status
from shopfloor.checker import check
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.plan import Plan
from shopfloor.shop import Shop

Watch = Callable[[Status], None]
WATCH_SECONDS = 0.1


def prepare_cp(
    shop: Shop, objective: Objective, cobots: int, budget: Budget, *, seed: int, threads: int, start: Plan | None = None
) -> Callable[[Watch | None], Outcome]:
    """Import the solver and vet `start`. The returned function runs the clock, which includes building the model."""
    require("exact")
    from experiments.exact.run import Run

    # The start must be sound under this run's rules, whatever its own run allowed.
    if start is not None and (broken := check(shop, replace(start, run={}, earlier_cobots=()), cobots=cobots)):
        cure = "Start from a plan for this shop with no more cobots than this run has; check names every broken rule"
        raise InputError(f"the plan breaks a rule ({broken[0]})", cure, place="start")

    def search(watch: Watch | None = None) -> Outcome:
        run = Run(budget, seed, threads)
        # The solver blocks its thread, and only this one may call `watch` or gets Ctrl-C.
        with ThreadPoolExecutor(1, thread_name_prefix="cp") as pool:
            outcome = pool.submit(run.search, shop, objective, cobots, start)
            try:
                while not outcome.done():
                    if watch:
                        watch(run.status())
                    wait([outcome], WATCH_SECONDS)
            except KeyboardInterrupt:
                pass
            finally:
                while not outcome.done():  # repeated, as a solver that is only just starting misses the request
                    run.stop()
                    wait([outcome], WATCH_SECONDS)
            return outcome.result()

    return search
