"""The processes that read files and search, and the queue that feeds them. None of them outlives the server."""

import importlib
import json
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from cobotshop.app import limits, runs
from cobotshop.app.errors import Refusal, refusal_of
from cobotshop.app.store import Record, Store
from cobotshop.studies.worker import Worker

T = TypeVar("T")

_SLOW_IMPORTS = (
    "memetic.shop.engine",
    "mining.knowledge",
    "cobotshop.output.lists.workbook",
    "cobotshop.output.report",
    "mining.pictures",
)


def _outcome_of(function: Callable[..., Any], *arguments: object) -> tuple[Any, Refusal | None]:
    try:
        return function(*arguments), None
    except Exception as error:
        return None, refusal_of(error)


def _load(module: str) -> None:
    importlib.import_module(module)


class WarmWorker:
    """It makes one call at a time in a process that stays, and that is replaced once it has ended."""

    def __init__(self) -> None:
        self._worker, self._closed = Worker(), False
        self._turn, self._replacing = threading.Lock(), threading.Lock()
        self._places = threading.Semaphore(limits.WAITING_REQUESTS)

    def call(self, function: Callable[..., T], *arguments: object, seconds: float = limits.READING_SECONDS) -> T:
        if not self._places.acquire(blocking=False):
            raise Refusal(429, f"{limits.WAITING_REQUESTS} requests are waiting already", "Send it again later.")
        try:
            with self._turn:
                outcome = self._call_within(seconds, function, arguments)
        finally:
            self._places.release()
        if outcome is None:
            cause = f"the worker's process crashed, ran out of memory or passed its limit of {seconds:,.0f} s"
            raise Refusal(500, cause, "Try again, or plan the shop in parts.")
        if outcome[1]:
            raise outcome[1]
        return outcome[0]

    def _call_within(self, seconds: float, function: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
        with self._replacing:
            if not (self._worker.alive or self._closed):
                self._worker.stop()
                self._worker = Worker()
        timer = threading.Timer(seconds, self._worker.stop)
        timer.daemon = True
        timer.start()
        try:
            return self._worker.call(_outcome_of, function, *arguments)
        finally:
            timer.cancel()

    def close(self) -> None:
        with self._replacing:
            self._closed = True
            self._worker.stop()


class RunQueue:
    """The queue is the store's runs of status "queued", so it lasts through a restart.

    A run that lost its process is `recovering` until its files have been written from its saved plan.
    """

    def __init__(self, store: Store, workers: int) -> None:
        self._store, self._closed = store, False
        self._changed = threading.Condition(store.lock)
        self._taken: set[str] = set()
        for run in store.find("runs", status="running"):
            self._end_early(run, "interrupted")
        self._workers = [WarmWorker() for _ in range(workers)]
        self._threads = [threading.Thread(target=self._work, args=(each,), daemon=True) for each in self._workers]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """A run that is under way stays "running" in the store, and the next start treats it as after a kill."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for worker, thread in zip(self._workers, self._threads, strict=True):
            worker.close()
            thread.join()

    def require_room(self) -> None:
        if len(self._store.find("runs", status="queued")) >= limits.QUEUED_RUNS:
            raise Refusal(429, f"the queue is at its limit of {limits.QUEUED_RUNS} runs", "Send the run again later.")

    def add(self, folder: runs.RunFolder, **fields: Any) -> Record:
        with self._changed:
            self.require_room()
            self._store.get("problems", fields["problem"])  # It may have been deleted while the run was checked.
            self._changed.notify_all()
            return self._store.add("runs", folder.path, status="queued", **fields)

    def stop(self, id: str) -> Record:
        with self._changed:
            run = self._store.get("runs", id)
            if run["status"] == "queued":
                return self._store.update("runs", id, status="interrupted", stopped=True)
            if run["status"] == "running":
                self.folder(run).stop.touch()
                return self._store.update("runs", id, stopped=True)
            return run

    def delete(self, doomed: list[Record]) -> None:
        """Delete all of these runs, or none. The caller holds the store's lock."""
        if any(run["id"] in self._taken for run in doomed):
            raise Refusal(409, "a run is under way", "Stop it first, and wait until it has ended.", "run")
        for run in doomed:
            self._store.delete("runs", run)

    def recovered(self, id: str) -> Record:
        """Return the run once it is not recovering, or after a minute."""
        with self._changed:
            self._changed.wait_for(lambda: self._closed or not self._store.get("runs", id).get("recovering"), 60)
            return self._store.get("runs", id)

    def folder(self, run: Record) -> runs.RunFolder:
        return runs.RunFolder(self._store.folder("runs", run))

    def _work(self, worker: WarmWorker) -> None:
        imports = list(_SLOW_IMPORTS)
        while not self._closed:
            try:
                if run := self._take(wait=not imports):
                    self._carry_out(run, worker)
                elif imports:
                    worker.call(_load, imports.pop(0))
            except Exception as error:  # The queue must go on, even after the disk was full for a while.
                refusal_of(error)
                with self._changed:
                    self._changed.wait_for(lambda: self._closed, 1)

    def _take(self, *, wait: bool) -> Record | None:
        with self._changed:
            if self._closed:
                return None
            due = [*self._store.find("runs", recovering=True), *self._store.find("runs", status="queued")]
            if (run := next((run for run in due if run["id"] not in self._taken), None)) is None:
                self._changed.wait(None if wait else 0)
                return None
            if run["status"] == "queued":
                run = self._store.update("runs", run["id"], status="running")
            self._taken.add(run["id"])
            return run

    def _carry_out(self, run: Record, worker: WarmWorker) -> None:
        recovering, fields, failure = run.get("recovering"), {}, None
        try:
            job = runs.job_of(self._store, run, self.folder(run))
            fields = worker.call(runs.recover if recovering else runs.carry_out, job, seconds=limits.RUN_SECONDS)
        except Exception as error:
            failure = refusal_of(error)
        with self._changed:
            self._taken.remove(run["id"])
            self._changed.notify_all()
            if failure is None:
                self._store.update("runs", run["id"], recovering=False, **fields)
            elif self._closed:
                return
            elif recovering:
                self._store.update("runs", run["id"], recovering=False, error=run.get("error") or failure.fields)
            else:
                self._end_early(run, "failed", error=failure.fields)

    def _end_early(self, run: Record, status: str, **fields: Any) -> None:
        with suppress(OSError, ValueError, KeyError):  # It may have saved no plan yet.
            value = json.loads(self.folder(run).plan.read_bytes())["objective"]["value"]
            fields |= {"best_value": value, "recovering": True}
        self._store.update("runs", run["id"], status=status, **fields)
