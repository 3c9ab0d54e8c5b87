"""An island is the usual search, on a thread of a Dask worker.

It outlives Dask's tasks, and so keeps its population. Each task is a visit, which brings a request and waits a moment
for a report. Both travel as bytes, so the scheduler looks into neither.
"""

import math
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from cobotshop.solving.algorithms import Search
from cobotshop.solving.kinds import Problem
from cobotshop.solving.options import Options
from cobotshop.solving.saving import pause_after
from memetic.migration import EXCHANGES, Migrant
from memetic.outcome import Outcome, Status

ABANDONED_SECONDS = 60.0
"""An island ends itself after this long without a visit, as its coordinator may have been killed."""
LEAST_EXCHANGE_SECONDS = 0.5
SAVING_SECONDS = 40.0
"""An island sends slow plans less often, but leaves the coordinator this much of the minute for saving them."""

Prepare = Callable[[Problem, Options, Callable[[], None]], Search]


def exchange_seconds(options: Options) -> float:
    return max(LEAST_EXCHANGE_SECONDS, (options.time or 0) / EXCHANGES)


class Job(NamedTuple):
    """`search` holds the pickled `Prepare`, problem and options, which all islands share."""

    search: bytes
    seed: int
    threads: int


class Parcel(NamedTuple):
    """A pickled `Migrant`. Workers with other numbers of threads may have chosen an engine of another `species`."""

    species: str
    loss: float
    content: bytes


@dataclass(frozen=True, kw_only=True)
class Request:
    place: str
    """It names a run and a worker. A new job there ends the island before it."""
    stage: str | None = None
    """It keeps a late visit for one stage of a run from reaching the next stage's island. None stands for any."""
    job: Job | None = None
    seconds_gone: float | None = None
    """The island waits for as long as this is None."""
    best_loss: float = math.inf
    """The coordinator has a plan of this loss, and wants no worse one."""
    immigrant: Parcel | None = None
    stop: bool = False
    patience: float = 0.0
    """The visit waits this many seconds for news."""


@dataclass
class Report:
    compiling: bool = False
    ready: bool = False
    ended: bool = False
    error: str | None = None
    iterations: int = 0
    immigrants: int = 0
    plan_seconds: float = 0.0
    """The island took this long to make a plan and pickle it."""
    emigrant: Parcel | None = None
    outcome: bytes | None = None
    """This pickled `Outcome` and `emigrant` are reported once each."""


_islands: dict[str, "Island"] = {}


def visit(message: bytes) -> bytes:
    """Return the pickled report, or a pickled None where the island is no more."""
    request: Request = pickle.loads(message)
    if request.job:
        if earlier := _islands.get(request.place):
            earlier.request = replace(earlier.request, stop=True)
        _islands[request.place] = Island(request, request.job)
    island = _islands.get(request.place)
    return pickle.dumps(island.answer(request) if island and request.stage in (None, island.stage) else None)


class Island:
    """It is the `Border` of its own search."""

    def __init__(self, request: Request, job: Job) -> None:
        self.request, self.stage, self._visited = request, request.stage, time.perf_counter()
        self._report, self._lock, self._news = Report(), threading.Lock(), threading.Event()
        self._immigrant: Parcel | None = None
        self._began: float | None = None
        self._offered: object = None
        self._next_offer = self._joined = 0.0
        self._exchange, self._exchange_seconds = 0, math.inf
        threading.Thread(target=self._live, args=(job,), name="island", daemon=True).start()

    def answer(self, request: Request) -> Report:
        self._visited = time.perf_counter()
        if self._began is None and request.seconds_gone is not None:
            self._began = self._visited - request.seconds_gone
        with self._lock:
            self.request, self._immigrant = replace(request, job=None), request.immigrant or self._immigrant
        self._news.wait(request.patience)
        with self._lock:
            self._news.clear()
            report, self._report = self._report, replace(self._report, emigrant=None, outcome=None)
        if report.ended:
            self._forget()
        return report

    @property
    def seconds_gone(self) -> float:
        return 0.0 if self._began is None else time.perf_counter() - self._began

    def trade(self, own: Migrant, iterations: int) -> Migrant | None:
        if (exchange := int(self.seconds_gone / self._exchange_seconds)) > self._exchange:
            with suppress(RuntimeError):  # Another thread may be caching a property of the individual just now.
                species = f"{type(own.individual).__module__}.{type(own.individual).__name__}"
                self._tell(emigrant=Parcel(species, own.individual.loss, pickle.dumps(own)))
                self._exchange = exchange
        with self._lock:
            parcel, self._immigrant = self._immigrant, None
            self._report.iterations = iterations
            self._report.immigrants += parcel is not None
        return pickle.loads(parcel.content) if parcel else None

    @property
    def _abandoned(self) -> bool:
        return time.perf_counter() > self._visited + ABANDONED_SECONDS

    def _live(self, job: Job) -> None:
        try:
            prepare, problem, options = pickle.loads(job.search)
            own = replace(options, seed=job.seed, threads=job.threads, border=self)
            search = prepare(problem, own, lambda: self._tell(compiling=True))
            self._exchange_seconds = exchange_seconds(options)
            self._tell(ready=True)
            while self._began is None and not (self.request.stop or self._abandoned):
                time.sleep(0.01)
            if self._began is not None:
                self._joined = self.seconds_gone
                self._tell(outcome=self._packed(search(self._watch)), ended=True)
        except Exception as error:
            self._tell(error=f"{type(error).__name__}: {error}", ended=True)
        self._tell(ended=True)
        while _islands.get(self.request.place) is self and not self._abandoned:
            time.sleep(0.2)
        self._forget()

    def _watch(self, status: Status) -> None:
        if self.request.stop or self._abandoned:
            raise KeyboardInterrupt
        began, snapshot = time.perf_counter(), status.snapshot
        if snapshot and snapshot.best is not self._offered and began >= self._next_offer:
            outcome, seconds = self._packed(snapshot.outcome()), time.perf_counter() - began
            pause = pause_after(self.request.patience, seconds, SAVING_SECONDS)
            self._offered, self._next_offer = snapshot.best, began + pause
            self._tell(outcome=outcome, plan_seconds=seconds)

    def _packed(self, outcome: Outcome) -> bytes:
        wanted = outcome.elite and outcome.elite[0].loss <= self.request.best_loss
        weights = tuple(each._replace(seconds=each.seconds + self._joined) for each in outcome.weights)
        return pickle.dumps(replace(outcome, elite=outcome.elite if wanted else [], weights=weights))

    def _tell(self, **news: object) -> None:
        with self._lock:
            vars(self._report).update(news)
            self._news.set()

    def _forget(self) -> None:
        if _islands.get(self.request.place) is self:
            _islands.pop(self.request.place, None)
