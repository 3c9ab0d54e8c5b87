"""A steady search anneals in short rounds, each from the best that one of its starts has led to."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from memetic import jit
from memetic.budget import Budget
from memetic.engine import clamp
from memetic.outcome import Outcome, Snapshot, Status, StopReason
from memetic.rng import draw_on_log_scale, new_rng_state
from memetic.shop.general.list_annealing.steady import annealing
from memetic.shop.general.list_annealing.trial import new_trial
from memetic.shop.general.lists import LotList
from memetic.shop.general.rules import write_rules
from memetic.shop.general.timing import NOBODY
from memetic.shop.model import Model
from memetic.shop.seeding import from_plan
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop

TEMPERATURES = (0.3, 5.0)
"""A round begins at a temperature in this range, as a multiple of the usual price of a change."""
COOLING = 0.1
MOVES_A_LOT, LOTS_TIMED = 200, 5_000_000
"""A round makes so many moves for each lot, but times at most so many lots, so that it can soon be stopped."""
BEST_SHARE = 0.6
"""This share of the rounds goes on from the best list of all."""
PATIENCE = 3
"""The search ends after so many rounds for each lot without a gain."""


class OldLot(NamedTuple):
    """A lot of the old plan has the order and task of the lot `before` it in its slot, or None if it came first."""

    lot: Lot
    before: tuple[str, str] | None
    frozen: bool


class _Found(NamedTuple):
    priced: float
    cobots: np.ndarray
    lots: np.ndarray


class SteadySearch:
    """It minimises the loss plus a price for each old lot that changes its workstation or its predecessor."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int, old: Sequence[OldLot]) -> None:
        self._model = model = Model(shop, objective, cobots)
        self._rules = model.rules or write_rules(model.table, model.layout, model.prices)
        tasks = model.table.task_numbers()
        stations = {name: number for number, name in enumerate(model.table.workstation_ids)}
        old = sorted(old, key=lambda each: tasks[each.lot[:2]])
        numbers = [tasks[each.lot[:2]] for each in old]
        self._frozen = np.array([each.frozen for each in old], bool)
        self._first_place = np.searchsorted(numbers, np.arange(len(tasks) + 1))
        rows = (
            self._place(task, stations.get(lot.workstation, NOBODY), lot.slot, tasks[before] if before else NOBODY)
            for task, (lot, before, _) in zip(numbers, old, strict=True)
        )
        self._places = np.array(list(rows), annealing.PLACE)
        flexible = bool((np.add.reduceat(model.layout.options["slots"], model.table.option_start[:-1]) > 1).any())
        shares = {
            annealing.RESTORE: 4,
            annealing.REORDER: 7,
            annealing.RELOCATE: 6 * flexible,
            annealing.EXCHANGE: 3 * flexible,
            annealing.SHIFT_ORDER: 1,
            annealing.RESTAFF: 8 * model.staffed,
        }
        self._move_kinds = np.repeat(list(shares), list(shares.values()))

    def compile(self, on_compile: Callable[[], None] = lambda: None) -> None:
        lots = LotList(self._model, self._rules)
        nothing = _Found(math.inf, lots.clock.cobots, lots.lots[:0])
        with jit.compiling(on_compile):
            self._round(0, 1.0, nothing, np.random.default_rng(0))
            lots.time(nothing.cobots, nothing.lots)

    def run(
        self,
        starts: Sequence[Plan],
        price: float,
        usual_price: float,
        budget: Budget,
        *,
        seed: int,
        threads: int,
        watch: Callable[[Status], None] | None = None,
    ) -> Outcome[Plan]:
        """Returns the last few best plans. The prices are in units of the loss, and an iteration is a round."""
        model, began, rng = self._model, time.perf_counter(), np.random.default_rng(seed)
        # A frozen lot weighs more than any plan's loss, and less than a lot that breaks a rule.
        self._places["price"] = np.where(self._frozen, model.prices.misfit / 50 + price, price)
        individuals = [from_plan(model, plan) for plan in starts]
        lines = [_Found(math.inf, each.cobots, each.genes) for each in individuals]
        size = len(model.table.amount)
        moves = clamp(min(MOVES_A_LOT * size, LOTS_TIMED // size), 100, LOTS_TIMED)
        bests: list[_Found] = []
        rounds = gained_in = 0

        def outcome(reason: StopReason) -> Outcome[Plan]:
            seconds, lots = time.perf_counter() - began, LotList(model, self._rules)
            timed = (lots.individual(each.cobots, each.lots) for each in bests[::-1])
            elite = [model.plan(each) for each in timed if each.feasible]
            counts: dict[str, Any] = {"iterations": rounds, "moves": rounds * moves}
            return Outcome(elite=elite, progress=[], seconds=seconds, mining_seconds=0.0, stopped_by=reason, **counts)

        with ThreadPoolExecutor(threads) as pool, suppress(KeyboardInterrupt):
            while (done := budget.spent(time.perf_counter() - began, rounds)) < 1 or not rounds:
                if rounds - gained_in > PATIENCE * size or (bests and bests[-1].priced <= model.least_loss):
                    break
                leader = min(range(len(lines)), key=lambda line: lines[line].priced)
                turns = range(rounds, rounds + threads)
                chosen = [leader if n >= len(lines) and rng.random() < BEST_SHARE else n % len(lines) for n in turns]
                anneal = partial(self._round, moves, max(price, usual_price))
                found = pool.map(anneal, [lines[line] for line in chosen], rng.spawn(threads))
                for line, each in zip(chosen, list(found), strict=True):
                    rounds += 1
                    lines[line] = each if each.priced <= lines[line].priced else lines[line]
                    if not bests or each.priced < bests[-1].priced * (1 - 1e-12):
                        bests, gained_in = [*bests[-2:], each], rounds
                if watch:
                    snapshot = Snapshot(bests[-1], partial(outcome, "interrupt"))
                    watch(Status(time.perf_counter() - began, done, None, snapshot))
            return outcome("time" if budget.iterations is None else "iterations")
        return outcome("interrupt")

    def _place(self, task: int, station: int, slot: int, before: int) -> tuple[float, bool, int, int, int, int]:
        """A place to which the task can no longer go has no option."""
        table, layout = self._model.table, self._model.layout
        if station not in table.eligible(task):
            return 0.0, False, station, NOBODY, NOBODY, before
        option = table.option_of(task, station)
        slot = layout.options[option]["first_slot"] + slot % layout.options[option]["slots"]
        return 0.0, False, station, option, slot, before if table.slots[station] else annealing.ANYBODY

    def _round(self, moves: int, price: float, start: _Found, rng: np.random.Generator) -> _Found:
        model, layout = self._model, self._model.layout
        lots, trial = LotList(model, self._rules), new_trial(layout, self._rules)
        lots.load(start.cobots, start.lots, trial.lots)
        trial.rng_state[:], trial.extent["count"] = new_rng_state(rng), len(start.lots)
        settings = annealing.Settings(
            moves=moves,
            temperature=price * draw_on_log_scale(rng, *TEMPERATURES),
            cooling=COOLING ** (1 / max(moves, 1)),
            end_price=price / model.typical_time / len(model.table.amount),
            move_kinds=self._move_kinds,
        )
        old = annealing.OldPlan(self._places.copy(), self._first_place, np.zeros(len(layout.slot_room), np.int64))
        kept, best = trial.lots.copy(), trial.lots.copy()
        priced, count = annealing.anneal_steadily(layout, self._rules, old, lots.clock, trial, settings, kept, best)
        return _Found(priced, start.cobots, best[:count].copy())
