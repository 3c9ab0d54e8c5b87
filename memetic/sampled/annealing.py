"""Plans are resequenced in three rounds of annealing. Each takes fewer of them, less heat and more scenarios."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import NamedTuple

import numpy as np

from memetic.budget import Budget
from memetic.engine import clamp
from memetic.jit import is_cached
from memetic.loop import WATCH_SECONDS
from memetic.rng import new_rng_state
from memetic.sampled.network import SPAN, Network
from memetic.sampled.sweep import draw_makespans, new_workspace, sweep
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop


class Round(NamedTuple):
    """Temperatures are in makespan per node. `runs` is a share of the first round's."""

    until: float
    runs: float
    temperatures: tuple[float, float]
    scenarios: tuple[int, int]
    threshold: float
    """For a quantile, scenarios count from this many standard deviations above their mean."""


ROUNDS = (
    Round(0.5, 1.0, (0.3, 0.02), (32, 256), -0.3),
    Round(0.85, 0.25, (0.12, 0.01), (128, 512), 0.0),
    Round(1.0, 0.0, (0.02, 0.003), (1024, 1024), 0.3),
)
HEATS = (1.0, 2.0, 0.6)
"""The runs that a thread makes in one round begin at these multiples of its temperature, in turn."""
EVERY_SCENARIO = -8.0
"""With this threshold the loss is the mean."""
RUN_SECONDS, MOST_RUNS = 3e-5, 64
"""A run of the first round is given about the square of the nodes times these seconds."""
ITERATION_SECONDS = 0.01
"""An iteration stands for this much work of one thread."""
LEAST_SCENARIOS, MOST_DRAWS = 32, 2_000_000
JUDGED_BATCHES = 16


class Sequenced(NamedTuple):
    """`loss` is the statistic of the objective, in scenarios that are the same for every order."""

    network: Network
    order: np.ndarray
    loss: float
    swaps: int = 0


def compile_kernels(on_compile: Callable[[], None] = lambda: None) -> None:
    """Loads or compiles the kernels, so that no search's clock counts it."""
    if not is_cached(sweep):
        on_compile()
    Annealing([Network(*smallest_plan())], None, Budget(iterations=1), seed=0, threads=1).run(lambda: None)


def smallest_plan() -> tuple[Shop, Plan]:
    orders = [{"id": "O", "tasks": [{"id": "T", "group": "G", "duration": 1}]}]
    shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G"}], "orders": orders})
    lots = (Lot("O", "T", "W", 0, 1, 0, 1),)
    return shop, Plan(cobots=(), lots=lots, objective=Objective.of("makespan"), value=1, makespan=1, cost=1)


def _sweep_seconds(nodes: int, scenarios: int) -> float:
    """The machine's speed is assumed, not measured, so that the same options always give the same sizes."""
    return (nodes + 20) * (70 + scenarios) * 1e-9


class Annealing:
    """It minimises the `quantile` of the objective, or the mean for None."""

    def __init__(
        self, networks: Sequence[Network], quantile: float | None, budget: Budget, *, seed: int, threads: int
    ) -> None:
        self._networks, self._quantile, self._budget, self._threads = networks, quantile, budget, threads
        self._seed, self._halt, self._began = seed, Event(), time.perf_counter()
        self._work = budget.iterations * ITERATION_SECONDS / threads if budget.iterations else budget.seconds or 0.0
        nodes = len(networks[0].order)
        self._runs = threads * clamp(self._work * ROUNDS[0].until / (RUN_SECONDS * nodes**2), 1, MOST_RUNS)
        draws = min(MOST_DRAWS, self._work * MOST_DRAWS / 4)
        self._most_scenarios = 1 << int(math.log2(max(LEAST_SCENARIOS, draws / nodes)))
        self._times: dict[tuple[Network, int], np.ndarray] = {}
        self.found: list[Sequenced] = []
        """These are the starts and the result of each run, best first. An interrupt leaves them in place."""
        self.done = 0.0

    def run(self, watch: Callable[[], None]) -> None:
        """`watch` is called several times a second, and may raise KeyboardInterrupt."""
        self.found = [self._judged(network, network.order) for network in self._networks]
        rng = np.random.default_rng(self._seed)
        with ThreadPoolExecutor(self._threads, thread_name_prefix="sampled") as pool:
            for each in ROUNDS:
                self.found.sort(key=lambda found: found.loss)
                waves = max(1, round(each.runs * self._runs / self._threads))
                marks = np.linspace(self.done, each.until, waves + 1).tolist()
                # The last round gives the best order to every thread but one.
                ranks = range(waves * self._threads) if each.runs else [0, 1, *[0] * self._threads][: self._threads]
                runs = []
                for number, (rank, own) in enumerate(zip(ranks, rng.spawn(len(ranks)), strict=True)):
                    wave, (hot, cold) = number // self._threads, each.temperatures
                    settings = each._replace(temperatures=(hot * HEATS[wave % len(HEATS)], cold))
                    start = self.found[rank % len(self.found)]
                    runs.append(pool.submit(self._anneal, start, settings, marks[wave], marks[wave + 1], own))
                try:
                    while wait(runs, WATCH_SECONDS).not_done:
                        watch()
                except BaseException:
                    self._halt.set()
                    raise
                finally:
                    self.found += filter(None, (run.result() for run in runs))
                    self.found.sort(key=lambda found: found.loss)
                self.done = each.until
                watch()

    def _anneal(
        self, start: Sequenced, settings: Round, since: float, until: float, rng: np.random.Generator
    ) -> Sequenced | None:
        """The run has the part of the budget from the share `since` to `until`."""
        network, order, rng_state = start.network, start.order.copy(), new_rng_state(rng)
        (hot, cold), (few, many) = settings.temperatures, settings.scenarios
        threshold = EVERY_SCENARIO if self._quantile is None else settings.threshold
        allowed, work, swaps, spent = self._work * (until - since), None, 0, 0.0
        while not self._halt.is_set() and self._budget.spent(seconds := time.perf_counter() - self._began, 0) < 1:
            stage = (spent if self._budget.iterations else seconds - since * self._work) / allowed
            if stage >= 1:
                break
            stage = max(stage, 0.0)
            self.done = max(self.done, since + stage * (until - since))
            scenarios = min(self._most_scenarios, few << int(stage * math.log2(2 * many / few)))
            if work is None or len(work.makespan) != scenarios:
                work = new_workspace(network.chains, self._drawn(network, scenarios))
            each = _sweep_seconds(len(order), scenarios)
            sweeps = math.ceil(min(allowed / 30, 0.01) / each)
            temperature = SPAN / len(order) * hot * (cold / hot) ** stage
            swaps += sweep(network.chains, work, order, rng_state, sweeps, temperature, threshold)
            spent += sweeps * each
        return self._judged(network, order)._replace(swaps=swaps) if spent else None

    def _drawn(self, network: Network, scenarios: int) -> np.ndarray:
        if (network, scenarios) not in self._times:
            self._times[network, scenarios] = network.draw_times(scenarios, np.random.default_rng(self._seed))
        return self._times[network, scenarios]

    def _judged(self, network: Network, order: np.ndarray) -> Sequenced:
        work = new_workspace(network.chains, self._drawn(network, min(1024, self._most_scenarios)))
        rng_state, batches = new_rng_state(np.random.default_rng(self._seed)), []
        for _ in range(JUDGED_BATCHES):
            draw_makespans(network.chains, work, order, rng_state)
            batches.append(work.makespan * np.float64(network.unit))
        makespan = smooth_statistic(np.concatenate(batches), self._quantile)
        return Sequenced(network, order, network.plan.objective.loss(makespan, network.plan.cost))


def smooth_statistic(samples: np.ndarray, quantile: float | None) -> float:
    """Returns the mean, or that of the samples around the quantile, which tells plans apart with less noise."""
    if quantile is None:
        return float(samples.mean())
    return float(np.quantile(samples, quantile + (1 - quantile) * np.linspace(-0.4, 0.4, 21)).mean())
