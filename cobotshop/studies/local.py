"""Runs are made on this machine's cores, each on cores of its own."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from cobotshop.studies.attempt import Attempt
from cobotshop.studies.runs import Run
from cobotshop.studies.solver import Solver
from cobotshop.studies.worker import Worker
from shopfloor.errors import InputError
from shopfloor.wording import show

CpuSet = tuple[int, ...]
"""These CPUs stand for one thread of a run. There are none where the system cannot pin."""


def run_locally(
    runs: Sequence[Run], solver: Solver, *, cores: int, workers: int | None, note: Callable[[str], None]
) -> Generator[tuple[Run, Attempt], None, None]:
    """Start the runs in order, with at most `cores` threads and `workers` runs at a time; yield each as it ends."""
    widest = max(runs, key=lambda run: run.threads)
    if widest.threads > cores:
        cause = f"{widest.threads} threads are asked for, but this machine has {cores} usable cores"
        raise InputError(cause, "Lower threads, or use a cluster.", place=f"method {show(widest.blank.method)}")
    at_once = min(workers or cores, cores)
    free = _cpu_sets(min(cores, at_once * widest.threads))
    waiting, idle = deque(runs), [Worker()]
    busy: dict[Future[Attempt], tuple[Run, Worker, list[CpuSet]]] = {}
    with ThreadPoolExecutor(at_once) as threads:
        try:
            note("Loading the algorithms. The first time on a machine, compiling them takes a minute or two.")
            for run in {run.blank.method: run for run in reversed(runs)}.values():
                loading = threads.submit(idle[0].prepare, solver, run.shop, run.options)
                while not loading.done():  # On Windows, Ctrl-C does not interrupt a wait without a timeout.
                    wait([loading], timeout=1)
                loading.result()
            while waiting or busy:
                while waiting and len(busy) < at_once and waiting[0].threads <= len(free):
                    run, worker = waiting.popleft(), _living_worker(idle)
                    cpu_sets = [free.pop() for _ in range(run.threads)]
                    cpus = [cpu for cpu_set in cpu_sets for cpu in cpu_set]
                    busy[threads.submit(worker.attempt, solver, run.shop, run.options, cpus)] = run, worker, cpu_sets
                    idle.pop()  # only now, so that Ctrl-C finds every worker in `idle` or in `busy`
                for future in wait(busy, timeout=1, return_when=FIRST_COMPLETED).done:
                    run, worker, cpu_sets = busy.pop(future)
                    idle.append(worker)
                    free += cpu_sets
                    yield run, future.result()
        finally:
            for worker in (*idle, *(worker for _, worker, _ in busy.values())):
                worker.stop()


def _living_worker(idle: list[Worker]) -> Worker:
    """Returns the last of `idle`, once the dead are cleared away and a new one is started if need be."""
    while idle and not idle[-1].alive:
        idle.pop().stop()
    if not idle:
        idle.append(Worker())
    return idle[-1]


def _cpu_sets(count: int) -> list[CpuSet]:
    """Divide all CPUs, so that a study that needs few of them does not sit on those that another one chose."""
    cpus = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    return [tuple(cpus[first::count]) for first in range(count)]
