"""`solve --risk` searches for a statistic of the objective under random times.

The usual search makes candidates, on mean times and on times stretched by their scatter. Where `memetic.sampled`
applies, it resequences the best, as `memetic.flow.sampled` does in a permutation shop. Replays with common random
numbers choose the winner, and fresh ones measure it.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from cobotshop.solving.algorithms import Search
from cobotshop.solving.candidates import retimed, stretched
from cobotshop.solving.kinds import shop as shops
from cobotshop.solving.options import STATISTICS, Options
from cobotshop.solving.sampling import CONFIDENCE, estimate, replay_seeds, sample_count
from memetic.budget import Budget
from memetic.flow import sampled as sampled_flow
from memetic.flow.model import Model
from memetic.jit import is_cached
from memetic.loop import evolve
from memetic.outcome import Outcome, Snapshot, Status, StopReason
from memetic.sampled import annealing, network
from memetic.shop.general.replay import Replayer, is_uncertain
from memetic.shop.general.replay.timing import replay_lots
from shopfloor.errors import InputError
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.objective import Objective
from shopfloor.shop.fit import explain_misfits
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

SEARCHES = ((0.36, None), (0.62, 0.3), (0.88, 0.7))
"""Each search ends at this share of the budget, and stretches times by these standard deviations; half for a mean."""
BEFORE_ANNEALING, ONLY_SEQUENCE = ((0.4, None), (0.6, 0.3)), ((0.3, None),)
"""The annealing keeps workstations and cobots, so the searches get more where there is a choice of those."""
ANNEALED, CHOSEN = 0.94, 0.97
"""The annealing and the choice end at these shares."""
STARTS, ELITE = 4, 5
FIRST_SAMPLES = 200
LOTS_AN_ITERATION, INTERRUPTED_LOTS = 40_000, 1_000_000
"""Where no clock decides, the choice replays this many lots, and so does the measurement."""
_NOTHING_VARIES = (
    "no time in this shop varies, so every statistic is the plan's own value. "
    'Give the shop a "variation", or add --variation 0.3.'
)


def prepare_risk_search(
    shop: Shop, options: Options, prepare: Callable[[Shop, Options], Search], on_compile: Callable[[], None]
) -> Search:
    """`prepare` makes the usual search. The best plan's `run` has the statistic under "risk"."""
    if not is_uncertain(shop):
        warnings.warn(_NOTHING_VARIES, AssumptionWarning, stacklevel=2)
        return prepare(shop, options)
    sampled = shop.permutation or network.applies(shop, options.objective)
    searches: Sequence[tuple[float, float | None]] = BEFORE_ANNEALING if sampled else SEARCHES
    if sampled and not options.cobots and len(tabulate(shop).option_task) == len(tabulate(shop).amount):
        searches = ONLY_SEQUENCE
    stages: list[tuple[float, Shop]] = []
    for until, deviations in searches:
        with suppress(InputError):  # A stretched task may fit no shift, or pass a limit.
            own = shop if deviations is None else stretched(shop, deviations / (2 if options.risk == "mean" else 1))
            explain_misfits(own, options.cobots)
            stages.append((until, own))
    if not sampled:
        stages = [(until * SEARCHES[-1][0] / stages[-1][0], own) for until, own in stages]
    prepare(shop, options)
    _compile_replay(on_compile)
    if sampled:
        (sampled_flow if shop.permutation else annealing).compile_kernels(on_compile)
    return lambda watch: _Run(shop, options, watch).search(stages, prepare, sampled)


def _compile_replay(on_compile: Callable[[], None]) -> None:
    if not is_cached(replay_lots):
        on_compile()
    Replayer(*annealing.smallest_plan())


@dataclass(eq=False)
class _Candidate:
    plan: Plan
    replayer: Replayer
    rank: tuple[float, ...] = ()


class _Run:
    def __init__(self, shop: Shop, options: Options, watch: Callable[[Status], None] | None) -> None:
        self.shop, self.options, self.watch, self.began = shop, options, watch, time.perf_counter()
        self.quantile = STATISTICS[options.risk or "mean"]
        self.choosing_seed, self.fresh_seed = replay_seeds(options.seed)
        self.candidates: list[_Candidate] = []
        self.seen: set[tuple[tuple[str, ...], Sequence[Lot]]] = set()
        self.outcomes: list[Outcome] = []
        self.interrupted, self.done, self.swaps = False, 0.0, 0
        self.seconds_a_sample = self.seconds_a_candidate = 0.0
        self.shown: _Candidate | None = None
        """This is the best that snapshots have taken from running searches. It has no part in the result."""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def left(self, until: float) -> float:
        """Return the seconds up to a share of the time. A run that counts iterations minds only the end."""
        if self.options.time is None:
            return math.inf
        return self.options.time * (CHOSEN if self.options.iterations else until) - self.seconds

    def budget(self, until: float, seconds: float) -> Budget:
        iterations = self.options.iterations and max(1, round(self.options.iterations * (until - self.done)))
        return Budget(None if self.options.time is None else max(seconds, 1e-3), iterations)

    def report(self, done: float, value: float | None = None, snapshot: Snapshot | None = None) -> None:
        if self.candidates:
            value = self.candidates[0].plan.value
            snapshot = snapshot or Snapshot(self.candidates[0], lambda: self.so_far(None))
        if self.watch:
            self.watch(Status(self.seconds, done, value, snapshot))

    def watching(self, own: Shop, until: float) -> Callable[[Status], None]:
        """Return the watch for a search on the times of `own`."""

        def judged(running: Outcome) -> Outcome:
            return self.so_far(next(iter(self.at_mean_times(own, running.elite)), None), running)

        def watch(status: Status) -> None:
            done = self.done + status.done * (until - self.done)
            self.report(done, status.value, status.snapshot and status.snapshot.mapped(judged))

        return watch

    def so_far(self, plan: Plan | None, *running: Outcome) -> Outcome:
        """Return the outcome of a snapshot, in which a running search's plan competes with the best candidate."""
        if plan is not None:
            replayer = Replayer(self.shop, plan)
            new = _Candidate(plan, replayer, self.rank(replayer, FIRST_SAMPLES))
            self.shown = min(self.shown or new, new, key=lambda each: each.rank)
        rivals = sorted(filter(None, [*self.candidates[:1], self.shown]), key=lambda each: each.rank)
        return self.summed([*self.outcomes, *running], [each.plan for each in rivals[:1]], "interrupt")

    def at_mean_times(self, own: Shop, plans: list[Plan]) -> Iterable[Plan | None]:
        if own is self.shop:
            return plans
        bound = max((each.plan.makespan_bound for each in self.candidates), default=0)
        return (self.checked(retimed(self.shop, replace(plan, makespan_bound=bound))) for plan in plans)

    def search(
        self, stages: list[tuple[float, Shop]], prepare: Callable[[Shop, Options], Search], sampled: bool
    ) -> Outcome:
        try:
            if self.options.start is not None:
                start = shops.evaluated(self.shop, self.options.start, self.options)
                self.admit([shops.with_bound(self.shop, start, self.options)], 0)
            for until, own in stages:
                if not self.outcomes or self.left(until) > 4 * self.seconds_a_candidate:
                    self.search_on(own, until, prepare)
                self.done = until
            if self.shop.permutation and self.candidates:
                self.resequence_orders()
            elif sampled and self.candidates:
                self.anneal()
            self.choose()
        except KeyboardInterrupt:
            self.interrupted = True
        return self.outcome()

    def search_on(self, own: Shop, until: float, prepare: Callable[[Shop, Options], Search]) -> None:
        options, start = self.options, self.options.start
        if self.outcomes:
            warm = self.candidates and "start" in shops.ALGORITHMS[options.algorithm].takes
            start = retimed(own, self.candidates[0].plan) if warm else None
            start = None if start is None or shops.check(own, start, cobots=options.cobots) else start
        left = self.left(until)
        budget = self.budget(until, min(0.92 * left, left - 2 * self.seconds_a_candidate))
        seed = (options.seed + len(self.outcomes)) % 2**63
        search = prepare(
            own, replace(options, time=budget.seconds, iterations=budget.iterations, start=start, seed=seed)
        )
        outcome = search(self.watching(own, until))
        self.outcomes.append(outcome)
        self.interrupted = outcome.stopped_by == "interrupt"
        self.admit(self.at_mean_times(own, outcome.elite), until)
        if self.interrupted:
            raise KeyboardInterrupt

    def anneal(self) -> None:
        if self.left(ANNEALED) < (STARTS + 2) * self.seconds_a_candidate:
            return
        networks = [network.Network(self.shop, each.plan) for each in self.candidates[:STARTS]]
        left = self.left(ANNEALED)
        budget = self.budget(ANNEALED, left - min(left / 4, ELITE * self.seconds_a_candidate))
        run = annealing.Annealing(networks, self.quantile, budget, seed=self.options.seed, threads=self.options.threads)

        def timed(found: annealing.Sequenced) -> Plan | None:
            return self.checked(retimed(self.shop, found.network.plan, found.network.lots_in(found.order)))

        def watch() -> None:
            best = run.found[0]
            snapshot = Snapshot(best, lambda: self.so_far(timed(best)))
            self.report(self.done + run.done * (ANNEALED - self.done), snapshot=snapshot)

        try:
            run.run(watch)
        except KeyboardInterrupt:
            self.interrupted = True
        self.swaps, self.done = sum(each.swaps for each in run.found), ANNEALED
        self.admit(map(timed, run.found[:ELITE]), ANNEALED)
        if self.interrupted:
            raise KeyboardInterrupt

    def resequence_orders(self) -> None:
        if self.left(ANNEALED) < (STARTS + 2) * self.seconds_a_candidate:
            return
        options, starts = self.options, [each.plan for each in self.candidates[:STARTS]]
        model = Model(self.shop, options.objective, options.cobots)
        engine = sampled_flow.SampledFlowEngine(model, starts, self.quantile, options.seed)
        left = self.left(ANNEALED)
        outcome = evolve(
            engine,
            self.budget(ANNEALED, left - min(left / 4, ELITE * self.seconds_a_candidate)),
            seed=options.seed,
            threads=options.threads,
            guide=None,
            watch=self.watching(self.shop, ANNEALED),
        )
        self.outcomes.append(outcome)
        self.interrupted, self.done = outcome.stopped_by == "interrupt", ANNEALED
        self.admit(outcome.elite, ANNEALED)
        if self.interrupted:
            raise KeyboardInterrupt

    def checked(self, plan: Plan | None) -> Plan | None:
        return None if plan is None or shops.check(self.shop, plan, cobots=self.options.cobots) else plan

    def admit(self, plans: Iterable[Plan | None], until: float) -> None:
        """Replay the first plan a little, and further ones while there is time."""
        began = self.seconds
        for plan in plans:
            if plan is not None and (plan.cobots, plan.lots) not in self.seen:
                self.seen.add((plan.cobots, plan.lots))
                candidate = _Candidate(replace(plan, run={}), Replayer(self.shop, plan))
                self.judge(candidate, FIRST_SAMPLES)
                self.candidates = sorted([*self.candidates, candidate], key=lambda each: each.rank)
                self.seconds_a_candidate = self.seconds - began
            if self.candidates and (self.interrupted or self.left(until) < self.seconds_a_candidate):
                break
            began = self.seconds

    def judge(self, candidate: _Candidate, samples: int) -> None:
        began = self.seconds
        candidate.rank = self.rank(candidate.replayer, samples)
        self.seconds_a_sample = (self.seconds - began) / samples

    def rank(self, replayer: Replayer, samples: int) -> tuple[float, ...]:
        goal, replayed = self.options.objective, replayer.run(samples, self.choosing_seed, self.options.threads)
        losses = [replayed.losses(each) for each in (goal, goal.then) if each]
        # The means decide between equal quantiles, which are common for a count of late orders.
        first, *second = (annealing.smooth_statistic(each, self.quantile) for each in losses)
        return float(f"{first:.12g}"), *second, float(losses[0].mean())

    def samples(self, until: float, replays: int) -> int:
        """Return the samples for each of so many replays, which are to end by a share of the time."""
        lots = len(self.candidates[0].plan.lots)
        if self.interrupted:
            wanted = INTERRUPTED_LOTS / lots
        elif self.options.iterations:
            wanted = self.options.iterations * LOTS_AN_ITERATION / lots
            wanted = min(wanted, max(0.0, self.left(until)) / self.seconds_a_sample)
        else:
            wanted = 0.8 * self.left(until) / self.seconds_a_sample
        return sample_count(lots, wanted / replays)

    def choose(self) -> None:
        """Successive halving gives the most samples to the candidates that are hardest to tell apart."""
        count = len(self.candidates)
        while count > 1:
            samples = self.samples(CHOSEN, count * math.ceil(math.log2(count)))
            if samples > FIRST_SAMPLES:
                for candidate in self.candidates[:count]:
                    self.judge(candidate, samples)
                    self.report(self.done)
                self.candidates[:count] = sorted(self.candidates[:count], key=lambda each: each.rank)
            count = -(-count // 2)

    def measured(self, best: _Candidate, goal: Objective) -> dict[str, Any]:
        """The replays that chose the winner flatter it, so these are fresh ones."""
        samples = self.samples(1.0, 1)
        values = best.replayer.run(samples, self.fresh_seed, self.options.threads).values(goal)
        quantile = 1 - self.quantile if self.quantile and goal.maximised else self.quantile
        value, *interval = estimate(values, quantile)
        return {
            "statistic": self.options.risk,
            "value": value,
            "interval": interval,
            "confidence": CONFIDENCE,
            "samples": samples,
            "candidates": len(self.candidates),
        }

    def outcome(self) -> Outcome:
        options, elite = self.options, [each.plan for each in self.candidates[:ELITE]]
        if elite:
            elite[0] = replace(elite[0], run={"risk": self.measured(self.candidates[0], options.objective)})
        counted = options.iterations is not None and self.left(1.0) > 0
        reason: StopReason = "interrupt" if self.interrupted else "iterations" if counted else "time"
        return self.summed(self.outcomes, elite, reason)

    def summed(self, outcomes: list[Outcome], elite: list[Plan], reason: StopReason) -> Outcome:
        made = sum(each.iterations for each in outcomes)
        return Outcome(
            elite=elite,
            progress=(outcomes[0].progress if outcomes else []) + [(self.seconds, plan.value) for plan in elite[:1]],
            seconds=self.seconds,
            mining_seconds=sum(each.mining_seconds for each in outcomes),
            iterations=(self.options.iterations or made) if reason == "iterations" else made,
            moves=self.swaps + sum(each.moves for each in outcomes),
            stopped_by=reason,
        )
