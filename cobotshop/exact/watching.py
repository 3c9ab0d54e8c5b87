"""This module handles progress and Ctrl-C while the solver runs. Importing it does not need OR-Tools."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from memetic.outcome import Outcome, P, Status

if TYPE_CHECKING:
    from cobotshop.exact.solving import SolverRun

Watch = Callable[[Status], None]
WATCH_SECONDS = 0.1


def watched(run: "SolverRun", search: Callable[[], Outcome[P]], watch: Watch | None) -> Outcome[P]:
    """Call the run's `search` in another thread. After Ctrl-C it returns the best plan so far."""
    # The solver blocks its thread, and only this one may call `watch` or gets Ctrl-C.
    with ThreadPoolExecutor(1, thread_name_prefix="cp") as pool:
        outcome = pool.submit(search)
        try:
            while not outcome.done():
                if watch:
                    watch(run.status())
                wait([outcome], WATCH_SECONDS)
        except KeyboardInterrupt:
            pass
        finally:
            while not outcome.done():  # A solver that is only just starting misses the first request.
                run.stop()
                wait([outcome], WATCH_SECONDS)
        return outcome.result()
