"""This engine lets all threads anneal one plan of a large shop. Each individual is one stage of that work.

The search is a series of annealings. The first two are short trials of the seeds. Each later one begins with the best
plan and is much longer than the one before, so a run has a good plan long before it ends.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from memetic.budget import Budget
from memetic.engine import SearchContext, SearchSize, clamp
from memetic.guide import Guide, for_windows
from memetic.jit import is_cached
from memetic.rng import checked_weights
from memetic.windows.annealing import anneal_window
from memetic.windows.graph import list_tasks, time_exactly
from memetic.windows.rounds import Rounds
from memetic.windows.seeding import dispatch, seed_sequences
from memetic.windows.tuning import Tuning
from shopfloor.objective import Objective
from shopfloor.shop.bounds import makespan_bound
from shopfloor.shop.plan import LotArrays, Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import lot_arrays, tabulate
from shopfloor.shop.work import with_order_figures


@dataclass(frozen=True, eq=False)
class Annealing:
    """It has come to `sequence` after `done` of its `sweeps`. The last one has no limit but the budget.

    It `began` at that share of the budget. `seeds` still await their trials.
    """

    sequence: np.ndarray
    sweeps: float
    began: float
    done: int = 0
    seeds: tuple[np.ndarray, ...] = ()
    level: int = 0
    rounds_at_level: int = 0
    """The makespan has stayed at `level` for so many rounds, or has not fallen below it since they were heated."""

    def after_round(self, sequence: np.ndarray, sweeps: int, makespan: int, patience: int) -> "Annealing":
        heated = patience <= self.rounds_at_level < 2 * patience and makespan >= self.level
        stays = heated or (makespan == self.level and self.rounds_at_level < patience)
        level, rounds = (self.level, self.rounds_at_level + 1) if stays else (makespan, 0)
        return replace(self, sequence=sequence, done=self.done + sweeps, level=level, rounds_at_level=rounds)


@dataclass(frozen=True, eq=False)
class Stage:
    """`best` is the best list so far, and `loss` its makespan in ticks."""

    best: np.ndarray
    loss: float
    value: float
    annealing: Annealing
    gentle: bool = True
    """No trial has beaten the first plan, so more heat would only destroy it."""
    moves: int = 0
    feasible: bool = True


class WindowEngine:
    """The shop must be one to which `graph.applies`. A makespan below `deadline` is no better than one at it."""

    def __init__(
        self,
        shop: Shop,
        objective: Objective,
        cobots: int,
        budget: Budget,
        threads: int,
        tuning: Tuning | None = None,
        *,
        start: Plan | None = None,
        deadline: float = 0,
    ) -> None:
        self.shop, self.objective, self.tuning = shop, objective, tuning or Tuning()
        self.table = table = tabulate(shop)
        times = table.one_lot_times()
        self._cobots = self._place_cobots(times, cobots, start)
        self._tasks = list_tasks(table, np.where(self._cobots[table.option_workstation], times[:, 1], times[:, 0]))
        self._rounds = Rounds(self._tasks, threads, self.tuning)
        self._start = None if start is None else self._sequence_of(start)
        self._bound = shop.grid.ticks(makespan_bound(shop, cobots))
        self.least_loss = float(max(self._bound, shop.grid.down(deadline)))
        if budget.iterations is not None or budget.seconds is None:
            self._stage_sweeps = float(self.tuning.counted_sweeps)
            self._all_sweeps = self._stage_sweeps * (budget.iterations or 0)
        else:
            speed = self.tuning.moves_a_second * self._rounds.threads / len(times)
            self._stage_sweeps = speed * min(self.tuning.stage_seconds, budget.seconds / self.tuning.least_stages)
            self._all_sweeps = speed * budget.seconds

    def search_size(self, budget: Budget, threads: int) -> SearchSize:
        return SearchSize(population=1, moves=math.ceil(self._stage_sweeps * len(self._tasks)), side_by_side=False)

    def seed(self, number: int, context: SearchContext) -> Stage:
        paced, dispatched = seed_sequences(self.table, self._tasks, self._bound)
        known = [each for each in (self._start, paced, dispatched) if each is not None]
        makespan, best = min(((int(self._ends(each).max()), each) for each in known), key=lambda pair: pair[0])
        trial = Annealing(paced, self.tuning.trial_sweeps, context.stage, seeds=(dispatched,))
        return Stage(best, makespan, self._value(makespan), trial)

    def recombine(self, mother: Stage, father: Stage, advice: np.ndarray | None, context: SearchContext) -> Stage:
        """The threads' windows are joined after each round, so the next stage simply continues."""
        return mother

    def improve(self, stage: Stage, advice: np.ndarray | None, context: SearchContext) -> Stage:
        tuning, stage = self.tuning, replace(stage, moves=0)
        with ThreadPoolExecutor(self._rounds.threads, thread_name_prefix="memetic") as pool:
            while stage.moves < context.moves and stage.loss > self.least_loss and not context.halt[0]:
                now = stage.annealing
                trial = now.sweeps <= tuning.trial_sweeps
                sweeps = 2 * (clamp(min(now.sweeps, self._all_sweeps) / tuning.least_rounds, *tuning.round_sweeps) // 2)
                share = tuning.most_early_share if math.isfinite(now.sweeps) else max(1 - now.began, 1e-9)
                progress = min(1.0, max((now.done + sweeps) / now.sweeps, (context.stage - now.began) / share))
                skipped = tuning.gentle_start if stage.gentle and not trial else 0.0
                cooled = skipped + (1 - skipped) * progress
                stuck_at = now.level if now.rounds_at_level >= tuning.patience else None
                sequence, moves = self._rounds.run(now.sequence, sweeps, cooled, stuck_at, advice, context, pool)
                makespan = int(self._ends(sequence).max())
                now = now.after_round(sequence, sweeps, makespan, tuning.patience)
                stage = replace(stage, annealing=now, moves=stage.moves + moves)
                if makespan < stage.loss:
                    gentle = stage.gentle and not trial
                    stage = replace(stage, best=sequence, loss=makespan, value=self._value(makespan), gentle=gentle)
                if progress == 1 and math.isfinite(now.sweeps):
                    stage = replace(stage, annealing=self._next_annealing(stage, context))
        return stage

    def _next_annealing(self, stage: Stage, context: SearchContext) -> Annealing:
        ended, growth = stage.annealing, self.tuning.growth
        if ended.seeds:
            return Annealing(ended.seeds[0], ended.sweeps, context.stage, seeds=ended.seeds[1:])
        is_last = ended.sweeps * growth**2 > self._all_sweeps or ended.done < ended.sweeps
        return Annealing(stage.best, math.inf if is_last else ended.sweeps * growth, context.stage)

    def mine(self, guide: Guide, elite: list[Stage]) -> np.ndarray | None:
        """Returns the guide's weight for each task, with a mean of 1. The other plans are only the best one's past."""
        weights = for_windows(guide).advise(self.shop, [self._plan_without_order_figures(elite[0])])
        by_task = checked_weights(weights, "task", len(self._tasks))
        return by_task / by_task.mean() if by_task.min() < by_task.max() else None

    def distance(self, one: Stage, other: Stage) -> float:
        return float(one.best is not other.best)

    def plan(self, stage: Stage) -> Plan:
        return with_order_figures(self.shop, self._plan_without_order_figures(stage))

    def _plan_without_order_figures(self, stage: Stage) -> Plan:
        table, grid, time, ends = self.table, self.table.grid, self._tasks["time"], self._ends(stage.best)
        task = stage.best[np.argsort((ends - time)[stage.best], kind="stable")]
        station, end = table.option_workstation[task], ends[task]
        work = np.bincount(table.option_workstation, time, len(table.slots))
        return Plan(
            cobots=tuple(table.workstation_ids[each] for each in np.flatnonzero(self._cobots)),
            lots=LotArrays(table, task, station, np.zeros_like(task), table.amount[task], end - time[task], end),
            objective=self.objective,
            value=stage.value,
            makespan=grid.time(int(stage.loss)),
            cost=float(f"{math.fsum(work * table.cost_factor) * grid.step:.15g}"),
            makespan_bound=grid.time(self._bound),
            format=table.format,
        )

    def _value(self, makespan: int) -> float:
        return self.objective.value(self.table.grid.time(makespan), 0)

    def _ends(self, sequence: np.ndarray) -> np.ndarray:
        ends = np.empty(len(sequence), np.int64)
        time_exactly(self._tasks, sequence, np.empty(len(self.table.slots), np.int64), ends)
        return ends

    def _place_cobots(self, times: np.ndarray, count: int, start: Plan | None) -> np.ndarray:
        """The start's cobots stay. Others go to the workstations with most work, of those that a cobot relieves."""
        table, places = self.table, np.flatnonzero(self.table.cobot_allowed)
        alone, helped = (np.bincount(table.option_workstation, each, len(table.slots))[places] for each in times.T)
        kept = np.isin(table.workstation_ids, start.cobots if start else ())[places]
        cobots = table.cobot_fixed.copy()
        cobots[places[np.lexsort((-alone, helped >= alone, ~kept))[:count]]] = True
        return cobots

    def _sequence_of(self, plan: Plan) -> np.ndarray:
        lots, ranked = lot_arrays(self.shop, plan), self.table.topological
        start, end = np.zeros((2, len(ranked)), np.int64)
        start[lots.task], end[lots.task] = lots.start, lots.end
        return ranked[np.lexsort((end[ranked], start[ranked]))].astype(np.int32)


def compile_kernels(on_compile: Callable[[], None] = lambda: None) -> None:
    """Loads or compiles the kernels by planning one task, so that no search's clock counts it."""
    if not (is_cached(anneal_window) and is_cached(dispatch)):
        on_compile()
    order = {"id": "O", "tasks": [{"id": "T", "group": "G", "duration": 1}]}
    shop = Shop.model_validate({"workstations": [{"id": "W", "group": "G"}], "orders": [order]})
    engine = WindowEngine(shop, Objective.of("makespan"), 0, Budget(iterations=1), 1)
    engine.least_loss = 0.0
    engine.improve(engine.seed(0, SearchContext()), None, SearchContext(moves=1))
