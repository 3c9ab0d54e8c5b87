"""The coordinator keeps the clock and the best plans, and carries migrants from island to island.

No island ever waits for another, so a slow or lost one costs only its own work.
"""

import math
import pickle
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cobotshop.solving.algorithms import Search
from cobotshop.solving.islands.island import Job, Parcel, Prepare, Report, Request, exchange_seconds
from cobotshop.solving.islands.workers import Worker, Workers, is_loss
from cobotshop.solving.kinds import Problem
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import MAX_SEED, MAX_THREADS, Options
from memetic.migration import choose_source
from memetic.outcome import Outcome, Snapshot, Status, StopReason
from shopfloor.errors import InputError
from shopfloor.wording import show

ELITE = 5
WATCH_SECONDS = 0.1
VISIT_SECONDS, VISITS_A_SECOND = 0.2, 100
"""A visit waits this long for news, or longer where the scheduler would get more visits than that."""
GRACE_SECONDS = 3.0
"""At the end the islands have this long to hand in their plans, and longer where plans are slow to make."""
WORKER_SECONDS, ANSWER_SECONDS = 15.0, 60.0
"""The first worker has this long to appear, and this long to import cobotshop."""


def prepare_islands(workers: Workers, prepare: Prepare, problem: Problem, options: Options, monitor: Monitor) -> Search:
    """`prepare` makes the search on each worker. The first call waits until one has compiled; later ones need not."""
    import cloudpickle

    try:
        search = cloudpickle.dumps((prepare, problem, replace(options, scheduler=None, risk=None, variation=None)))
    except (TypeError, pickle.PicklingError) as error:
        cure = "Give it no open files, locks or threads, or leave out the scheduler."
        raise InputError(f"it cannot be sent to the workers ({error})", cure, place="guide") from error
    coordinator = _Coordinator(workers, search, options, monitor)
    if workers.began is None:
        coordinator.wait_until_ready()
    return coordinator.search


@dataclass
class _Island:
    worker: Worker
    visit: Future[bytes]
    report: Report = field(default_factory=Report)
    emigrant: Parcel | None = None
    outcome: Outcome | None = None
    exchange: int = 0
    """It got its last immigrant in this exchange."""


class _Coordinator:
    def __init__(self, workers: Workers, search: bytes, options: Options, monitor: Monitor) -> None:
        self.workers, self.pickled_search, self.options, self.monitor = workers, search, options, monitor
        self.stage, self.rng = uuid.uuid4().hex, np.random.default_rng(options.seed)
        self.islands: list[_Island] = []
        self.running: dict[str, _Island] = {}
        self.began: float | None = None
        self.reason: StopReason | None = None
        self.elite: list[Any] = []
        self.leader: _Island | None = None
        self.progress: list[tuple[float, float]] = []

    @property
    def seconds(self) -> float:
        return 0.0 if self.began is None else time.perf_counter() - self.began

    @property
    def patience(self) -> float:
        return max(VISIT_SECONDS, len(self.running) / VISITS_A_SECOND)

    def wait_until_ready(self) -> None:
        workers, since = self.workers, time.perf_counter()
        while not self.monitor.cancelled:
            self.step()
            self.require_cluster()
            waited, ready = time.perf_counter() - since, any(each.report.ready for each in self.running.values())
            if ready and (not workers.unchecked or waited > WORKER_SECONDS):
                workers.began = time.perf_counter()
                return
            if not workers.usable and waited > (ANSWER_SECONDS if workers.unchecked else WORKER_SECONDS):
                lacking = "free worker" if workers.unchecked else "worker"
                cause = f"the Dask scheduler at {show(workers.address)} has no {lacking}"
                raise InputError(cause, f"Start some with: dask worker {workers.address}", place="scheduler")

    def search(self, watch: Callable[[Status], None] | None) -> Outcome:
        self.began = time.perf_counter()
        try:
            self.step()
            while (reason := self.reason or self.reason_to_stop()) is None:
                if watch:
                    watch(self.status())
                self.step()
        except KeyboardInterrupt:
            reason = "interrupt"
        self.reason = reason
        with suppress(KeyboardInterrupt):  # A second Ctrl-C ends only the wait.
            self.collect_last_reports()
        return self.outcome(self.elite, self.reason)

    def reason_to_stop(self) -> StopReason | None:
        try:
            self.require_cluster()
        except InputError as error:
            if not self.has_plan:
                raise
            warnings.warn(f"the search ends early with its best plan: {error.cause.rstrip('.')}.", stacklevel=2)
            return "interrupt"
        # As on one machine, even the shortest search waits for its first plan.
        is_up = self.options.budget.spent(self.seconds, 0) >= 1
        return "time" if is_up and (self.has_plan or not self.running) else None

    @property
    def has_plan(self) -> bool:
        return bool(self.elite) or self.options.start is not None

    def require_cluster(self) -> None:
        """Lost workers may be replaced, but where every worker has failed, the next would too."""
        workers = self.workers
        if workers.scheduler_lost:
            cause = f"the Dask scheduler at {show(workers.address)} no longer answers"
            raise InputError(cause, "Start it again and repeat the command.", place="scheduler")
        failed = [each for each in workers.known.values() if each.state == "failed"]
        if failed and not (workers.usable or workers.unchecked):
            cause = f"the search failed on the Dask worker {failed[0].address}, with {failed[0].error}"
            raise InputError(cause, "See whether it runs there without a scheduler.", place="scheduler")

    def collect_last_reports(self) -> None:
        until = self.seconds + GRACE_SECONDS + 10 * max((each.report.plan_seconds for each in self.islands), default=0)
        while any(each.report.ready for each in self.running.values()) and not self.workers.scheduler_lost:
            if self.seconds > until:
                for island in self.running.values():
                    island.worker.state = "silent" if island.report.ready else island.worker.state
                break
            self.step()
        for island in self.running.values():
            island.visit.cancel()

    def step(self) -> None:
        """Wait a moment for reports, answer them, and give each new worker an island."""
        if visits := [each.visit for each in self.running.values()]:
            wait(visits, WATCH_SECONDS, FIRST_COMPLETED)
        elif self.islands or not self.workers.usable:
            time.sleep(WATCH_SECONDS / 5)
        self.workers.refresh()
        if self.workers.scheduler_lost:
            return
        for address, island in list(self.running.items()):
            if address not in self.workers.usable:
                self.running.pop(address).visit.cancel()
            elif not island.visit.done():
                continue
            elif self.receive(island):
                island.visit = self.workers.visit(address, self.request(address, self.immigrant_for(island)))
            else:
                del self.running[address]
        ended = {each.worker.address for each in self.islands if each.report.ended}
        for address in sorted(self.workers.usable.keys() - self.running.keys() - ended):
            if self.reason is None:
                self.found_island(self.workers.usable[address])

    def found_island(self, worker: Worker) -> None:
        job = Job(self.pickled_search, int(self.rng.integers(MAX_SEED)), min(worker.threads, MAX_THREADS))
        visit = self.workers.visit(worker.address, replace(self.request(worker.address), job=job))
        self.islands.append(_Island(worker, visit))
        self.running[worker.address] = self.islands[-1]
        self.workers.occupied.add(worker.address)

    def request(self, address: str, immigrant: Parcel | None = None) -> Request:
        return Request(
            place=self.workers.place(address),
            stage=self.stage,
            seconds_gone=None if self.began is None else self.seconds,
            best_loss=self.elite[0].loss if self.elite else math.inf,
            immigrant=immigrant,
            stop=self.reason is not None,
            patience=self.patience,
        )

    def immigrant_for(self, island: _Island) -> Parcel | None:
        """An exchange is made a visit after its time, when the islands have sent their emigrants."""
        exchange = int((self.seconds - self.patience) / exchange_seconds(self.options))
        if exchange <= island.exchange or island.emigrant is None or self.reason:
            return None
        others = (each.emigrant for each in self.islands if each is not island)
        parcels = [parcel for parcel in others if parcel and parcel.species == island.emigrant.species]
        if not parcels:
            return None
        island.exchange, stage = exchange, self.options.budget.spent(self.seconds, 0)
        return parcels[choose_source([parcel.loss for parcel in parcels], stage, self.rng)]

    def receive(self, island: _Island) -> bool:
        """Take in the answer to a visit, and return whether the island lives on."""
        worker, lost = island.worker, is_loss(island.visit)
        if not lost and (error := island.visit.exception()):
            self.workers.drop(worker, "failed", f"{type(error).__name__}: {error}")
            return False
        report: Report | None = None if lost else pickle.loads(island.visit.result())
        if report is None:
            self.workers.drop(worker, "lost")
            return False
        if report.compiling and not any(each.report.compiling for each in self.islands):
            self.monitor.compiling()
        if report.outcome:
            outcome: Outcome = pickle.loads(report.outcome)
            report.iterations = max(report.iterations, outcome.iterations)
            self.take_plans(island, outcome, report.ended)
        if report.ready and self.began is not None:
            worker.state, worker.left = "searched", None
            worker.joined = self.workers.seconds if worker.joined is None else worker.joined
        worker.iterations += report.iterations - island.report.iterations
        worker.immigrants += report.immigrants - island.report.immigrants
        island.report, island.emigrant = replace(report, outcome=None), report.emigrant or island.emigrant
        if report.ended:
            self.workers.occupied.discard(worker.address)
        if report.error:
            self.workers.drop(worker, "failed", report.error)
        return not report.ended

    def take_plans(self, island: _Island, outcome: Outcome, ended: bool) -> None:
        island.outcome = replace(outcome, elite=[])
        if not outcome.elite:
            return
        best = outcome.elite[0]
        if not self.elite or best.loss < self.elite[0].loss:
            self.progress.append((self.seconds, best.value))
        # Of equal plans an island's last go first, as their bounds may have risen.
        plans = [*outcome.elite, *self.elite] if ended and self.reason != "bound" else [*self.elite, *outcome.elite]
        distinct: list[Any] = []
        for plan in plans:
            if not any(plan.loss == known.loss and plan == known for known in distinct):
                distinct.append(plan)
        self.elite = sorted(distinct, key=lambda plan: plan.loss)[:ELITE]
        if self.elite[0] is best:
            self.leader = island
        if ended and outcome.stopped_by == "bound":
            self.reason = "bound"

    def status(self) -> Status:
        best = self.elite[:1]
        snapshot = Snapshot(best[0], lambda: self.outcome(best, "interrupt")) if best else None
        done = self.options.budget.spent(self.seconds, 0)
        return Status(self.seconds, done, best[0].value if best else None, snapshot)

    def outcome(self, elite: list[Any], reason: StopReason) -> Outcome:
        outcomes = [each.outcome for each in self.islands if each.outcome]
        return Outcome(
            elite=elite,
            progress=list(self.progress),
            seconds=self.seconds,
            mining_seconds=max((each.mining_seconds for each in outcomes), default=0.0),
            iterations=sum(each.report.iterations for each in self.islands),
            moves=sum(each.moves for each in outcomes),
            stopped_by=reason,
            weights=self.leader.outcome.weights if self.leader and self.leader.outcome else (),
        )
