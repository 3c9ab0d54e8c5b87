"""Runs are made on a Dask cluster.

Dask would fill every thread of a worker with a run, so the client assigns them itself: one to each idle worker.
"""

from __future__ import annotations

import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from cobotshop.solving.scheduler import CONNECT_SECONDS, connected, require_importable
from cobotshop.studies.attempt import Attempt
from cobotshop.studies.runs import Run
from cobotshop.studies.solver import AnyProblem, Options, Solver
from cobotshop.studies.worker import Worker
from shopfloor.errors import InputError
from shopfloor.wording import show

if TYPE_CHECKING:
    from distributed import Client, Future

MOST_LOSSES = 3
POLL_SECONDS = 0.1

# These two live on each Dask worker. The lock holds off a run of another study, or of a killed one.
_one_run_at_a_time = threading.Lock()
_process_of_study: dict[str, Worker] = {}


def run_on_cluster(
    runs: Sequence[Run], solver: Solver, *, scheduler: str, workers: int | None, note: Callable[[str], None]
) -> Generator[tuple[Run, Attempt], None, None]:
    """Start the runs in their order, at most `workers` at a time; yield each as it ends."""
    study = uuid.uuid4().hex
    with connected(scheduler) as client:
        try:
            _require_threads(runs, _threads_by_worker(client, scheduler))
            require_importable(client, scheduler, _Call)
            yield from _assign(client, scheduler, study, deque(runs), solver, workers or len(runs), note)
        finally:
            if client.status == "running":
                with suppress(Exception):  # Tidying up must not hide why the study ended.
                    client.run(_stop_process, study, on_error="ignore", callback_timeout=CONNECT_SECONDS)


def _assign(
    client: Client,
    scheduler: str,
    study: str,
    waiting: deque[Run],
    solver: Solver,
    at_once: int,
    note: Callable[[str], None],
) -> Generator[tuple[Run, Attempt], None, None]:
    busy: dict[str, tuple[Run, Future]] = {}
    losses: Counter[str] = Counter()
    stalled = False
    while waiting or busy:
        threads = _threads_by_worker(client, scheduler)
        for address, (run, future) in list(busy.items()):
            if address in threads and not future.done():
                continue
            del busy[address]
            if attempt := _collect(future):
                yield run, attempt
                continue
            losses[run.key] += 1
            if losses[run.key] == MOST_LOSSES:
                yield run, Attempt(status="failed", error=f"its Dask worker was lost {MOST_LOSSES} times")
            else:
                note(f"Lost the worker {address}. Its run starts again: {run}")
                waiting.appendleft(run)
        for address in sorted(threads.keys() - busy.keys(), key=threads.__getitem__):
            if waiting and len(busy) < at_once and waiting[0].threads <= threads[address]:
                run = waiting.popleft()
                call = _Call(study, solver, run.shop, run.options)
                busy[address] = run, client.submit(call, key=f"run-{uuid.uuid4().hex}", workers=[address])
        if waiting and not busy and not stalled:
            note(f"Waiting for a Dask worker with {waiting[0].threads} or more threads.")
        stalled = not busy
        time.sleep(POLL_SECONDS)


def _threads_by_worker(client: Client, scheduler: str) -> dict[str, int]:
    with suppress(OSError):
        if client.status == "running":
            return client.nthreads()
    cure = "Start it again and repeat the command: the finished runs are kept."
    raise InputError(f"the Dask scheduler at {show(scheduler)} no longer answers", cure, place="scheduler")


def _require_threads(runs: Sequence[Run], threads: dict[str, int]) -> None:
    widest = max(runs, key=lambda run: run.threads)
    if threads and widest.threads > max(threads.values()):
        cause = f"{widest.threads} threads are asked for, but no Dask worker has more than {max(threads.values())}"
        cure = f"Lower threads, or start workers with --nthreads {widest.threads}."
        raise InputError(cause, cure, place=f"method {show(widest.blank.method)}")


def _collect(future: Future) -> Attempt | None:
    """Return None if the result was lost with its worker."""
    from distributed import KilledWorker

    try:
        return future.result(timeout=CONNECT_SECONDS) if future.status in ("finished", "error") else None
    except (TimeoutError, KilledWorker):
        return None
    except Exception as error:
        return Attempt(status="failed", error=f"on the Dask worker, {type(error).__name__}: {error}")
    finally:
        future.cancel()


class _Call:
    """A run travels as one object, because Dask would search plain arguments for tasks of its own."""

    def __init__(self, study: str, solver: Solver, shop: AnyProblem, options: Options) -> None:
        self._study, self._arguments = study, (solver, shop, options)

    def __call__(self) -> Attempt:
        with _one_run_at_a_time:
            for study, process in list(_process_of_study.items()):
                if study != self._study or not process.alive:  # Another study may have another version of a guide.
                    _stop_process(study)
            if self._study not in _process_of_study:
                _process_of_study[self._study] = Worker()
            return _process_of_study[self._study].attempt(*self._arguments)


def _stop_process(study: str) -> None:
    if process := _process_of_study.pop(study, None):
        process.stop()
