"""The workers of a Dask cluster as one run sees them: who is there, who can take part, and what each has done."""

from __future__ import annotations

import asyncio
import pickle
import pkgutil
import time
import uuid
import warnings
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal, cast

from cobotshop.solving import scheduler
from cobotshop.solving.islands.island import Request, visit
from cobotshop.version import __version__
from shopfloor.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

ROLL_CALL_SECONDS = 0.25
SAME_VERSION = f"Install cobotshop {__version__} for every worker, and start them again."


@dataclass
class Worker:
    """The run's record has these fields. `joined` and `left` are seconds on its clock."""

    address: str
    threads: int
    state: Literal["preparing", "searched", "lost", "failed", "refused", "silent"] = "preparing"
    joined: float | None = None
    left: float | None = None
    iterations: int = 0
    immigrants: int = 0
    error: str | None = None


@contextmanager
def workers_at(address: str) -> Iterator[Workers]:
    with scheduler.connected(address) as client:
        import dask

        scheduler.require_importable(client, address, visit)
        # Dask would advise against sending a large problem within a task, but each worker gets it only once.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            workers = Workers(client, address)
            try:
                yield workers
            finally:
                workers.dismiss()


class Workers:
    """Nothing here waits for the network, so a worker or scheduler that hangs holds up neither the clock nor Ctrl-C."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self.address, self._run = client, address, uuid.uuid4().hex
        self.known: dict[str, Worker] = {}
        self.usable: dict[str, Worker] = {}
        """These are on the cluster now, have this version, and have not failed."""
        self.unchecked: dict[str, Future] = {}
        """These have been asked for their version."""
        self.occupied: set[str] = set()
        """These may hold an island of this run."""
        self.began: float | None = None
        self._roll_call: Future | None = None
        self._next_roll_call = 0.0
        self.scheduler_lost = False

    @property
    def seconds(self) -> float:
        return 0.0 if self.began is None else round(time.perf_counter() - self.began, 3)

    def record(self) -> dict[str, Any]:
        return {"workers": [asdict(each) for each in self.known.values()], "scheduler_lost": self.scheduler_lost}

    def place(self, address: str) -> str:
        return f"{self._run} {address}"

    def visit(self, address: str, request: Request) -> Future[bytes]:
        return self._call(address, visit, pickle.dumps(request))

    def refresh(self) -> None:
        """Notice the workers that have come or gone, and check the versions of new ones."""
        if self._client.status != "running":
            self.scheduler_lost = True
            return
        if self._roll_call and self._roll_call.done():
            if not self._roll_call.exception():
                self._take_roll(self._roll_call.result())
            self._roll_call, self._next_roll_call = None, time.perf_counter() + ROLL_CALL_SECONDS
        if self._roll_call is None and time.perf_counter() >= self._next_roll_call:
            self._roll_call = self._in_background(self._client.nthreads)
        for address, answer in list(self.unchecked.items()):
            if answer.done():
                self._check_version(self.known[address], self.unchecked.pop(address))

    def drop(self, worker: Worker, state: Literal["lost", "failed", "refused"], error: str | None = None) -> None:
        """A lost worker may come back; the others stay out of this run."""
        self.usable.pop(worker.address, None)
        if asked := self.unchecked.pop(worker.address, None):
            asked.cancel()
        if state == "lost":
            self.occupied.discard(worker.address)
        worker.state, worker.left, worker.error = state, self.seconds, error
        why = f"is left out: {error.rstrip('.')}" if error else "was lost"
        warnings.warn(f"the Dask worker {worker.address} {why}.", stacklevel=2)

    def dismiss(self) -> None:
        """End the islands that are left, so that they need not find out that they are abandoned."""
        if self._client.status == "running":
            asked = [self.visit(address, Request(place=self.place(address), stop=True)) for address in self.occupied]
            wait(asked, timeout=scheduler.CLOSE_SECONDS / 2)

    def _take_roll(self, threads: dict[str, int]) -> None:
        for address in (self.usable.keys() | self.unchecked.keys()) - threads.keys():
            self.drop(self.known[address], "lost")
        for address in sorted(threads.keys() - self.usable.keys() - self.unchecked.keys()):
            if self.known.setdefault(address, Worker(address, threads[address])).error is None:
                # This needs only the standard library, so a worker with any version or none can answer.
                self.unchecked[address] = self._call(address, pkgutil.resolve_name, "cobotshop:__version__")

    def _check_version(self, worker: Worker, answer: Future) -> None:
        if is_loss(answer):
            return self.drop(worker, "lost")
        if error := answer.exception():
            cause = f"cannot import cobotshop ({error})"
        elif answer.result() != __version__:
            cause = f"has cobotshop {answer.result()}, and this is {__version__}"
        else:
            self.usable[worker.address] = worker
            return None
        if self.began is None:
            raise InputError(f"the Dask worker {worker.address} {cause}", SAME_VERSION, place="scheduler")
        return self.drop(worker, "refused", f"it {cause}")

    def _call(self, address: str, function: Callable[[Any], Any], argument: object) -> Future:
        async def call() -> Any:
            task = self._client.submit(function, argument, key=f"island-{uuid.uuid4().hex}", workers=[address])
            try:
                return await task
            finally:
                task.release()

        return self._in_background(call)

    def _in_background(self, call: Callable[[], Awaitable[Any]]) -> Future:
        async def awaited() -> Any:
            return await call()  # On its own event loop, the client's methods return awaitables.

        return asyncio.run_coroutine_threadsafe(awaited(), cast(Any, self._client.loop).asyncio_loop)


def is_loss(answer: Future) -> bool:
    """Say whether a call ended because its worker or the scheduler went away."""
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    return answer.cancelled() or isinstance(answer.exception(), KilledWorker | CancelledError | CommClosedError)
