"""Beam searches run one after another, each with a limit below the best makespan, and widen when they fail.

A guide that minds idle time uses up whatever slack its limit leaves. So a limit well below the best makespan gains
far more than the best makespan itself would.
"""

import threading
import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from memetic.engine import SearchContext, clamp
from memetic.flow.beam import EXACT_BELOW, LANES, Beam, best_sequence, bytes_a_node, descend, has_ended, new_beam
from memetic.flow.model import Candidate, Individual, Model
from memetic.rng import draw_on_log_scale

IDLE_SCALES = (0.0, 0.02, 0.15)
"""Each guide weighs idle time by about this much. With 0 it only breaks ties of the bound, as in the gap guide."""
FIRST_STEP = 0.004
"""The first limit lies this share below the best makespan."""
LEADER_SHARE = 3
"""The guide that found the best sequence gets this many times another's work."""
MOST_BYTES, MOST_BYTES_A_BEAM = 1 << 29, 1 << 27


def applies(model: Model) -> bool:
    """Returns whether the sequence counts only by the makespan of fixed times, with all orders there at once."""
    plain = not (model.dated or model.has_families or model.orders["release"].any())
    return plain and bool(model.weights.makespan_weight) and len(model.orders) > 2


class Attempt:
    """An attempt is one beam search for a makespan below `limit`, which may be interrupted and taken up again."""

    def __init__(
        self, model: Model, cobots: tuple[bool, ...], limit: int, guide: int, width: int, rng: np.random.Generator
    ) -> None:
        self.cobots, self.limit, self.guide, self.width, self.began = cobots, limit, guide, width, time.perf_counter()
        times = model.line(cobots).time[0]
        orders, stages = times.shape
        # The shuffle and the mirror change the ties, so no attempt repeats another.
        self._orders, self._direction = rng.permutation(orders), int(rng.choice([1, -1]))
        done, scale = np.arange(1, orders + 1) / orders, IDLE_SCALES[guide] * draw_on_log_scale(rng, 0.6, 1.6)
        weights = scale * (1 - done) / done if scale else np.full(orders, 0.5 / (max(limit, 1) * stages))
        self.beam: Beam = new_beam(times[self._orders, :: self._direction], width, weights)

    def advance(self, rows: int, halt: np.ndarray) -> int:
        return descend(self.beam, float(self.limit), rows, halt)

    def found(self) -> Candidate | None:
        if (sequence := best_sequence(self.beam)) is None:
            return None
        return Candidate(self.cobots, self._orders[sequence[:: self._direction]], len(sequence))


def search_once(model: Model, parent: Individual, context: SearchContext) -> Candidate | None:
    """Makes a whole, narrow attempt that depends on no other thread, as a run that counts iterations must repeat."""
    rng = context.rng
    limit = parent.makespan - int(FIRST_STEP * parent.makespan * rng.random() ** 2)
    attempt = Attempt(model, parent.cobots, limit, int(rng.integers(len(IDLE_SCALES))), LANES, rng)
    attempt.advance(1 << 62, context.halt)
    return attempt.found()


@dataclass
class _Series:
    """A series holds the attempts with one guide. `step` is the next limit's share below the best makespan."""

    width: int = LANES
    step: float = FIRST_STEP
    work: float = 0.0


class Widening:
    """The threads of a timed run share this. They advance the attempts in slices, between their other work."""

    def __init__(self, model: Model, seconds: float, threads: int) -> None:
        self._model, self._seconds, self._lock = model, seconds, threading.Lock()
        self._series, self._leader = [_Series() for _ in IDLE_SCALES], -1
        self._paused: deque[Attempt] = deque()
        self._best: Individual | None = None
        orders, stages = model.tasks.shape
        self._widest = min(MOST_BYTES_A_BEAM, MOST_BYTES // threads) // bytes_a_node(orders, stages)
        self._seconds_a_node = (10 + orders / 10) * (8 + stages) * 1e-9
        self.proven = 0
        """With the cobots of the attempts, no makespan is shorter: one of them dropped no node."""

    def note(self, individual: Individual) -> None:
        with self._lock:
            if self._best is None or individual.loss < self._best.loss:
                self._best = individual

    def advance(self, rows: int, context: SearchContext) -> Candidate | None:
        """Works for about `rows`, or until an attempt succeeds."""
        while rows > 0 and not context.halt[0] and (attempt := self._next(context)):
            # Even an attempt that ends at once takes time to set up.
            rows -= (worked := attempt.advance(rows, context.halt) + 1000)
            with self._lock:
                self._series[attempt.guide].work += worked / (LEADER_SHARE if attempt.guide == self._leader else 1)
            if not has_ended(attempt.beam):
                self._paused.append(attempt)
            elif found := self._finish(attempt):
                return found
        return None

    def _next(self, context: SearchContext) -> Attempt | None:
        model = self._model
        with self._lock:
            if self._paused:
                return self._paused.popleft()
            best = self._best
            if best is None or best.makespan <= max(model.deadline, model.makespan_bound):
                return None
            guide = min(range(len(IDLE_SCALES)), key=lambda each: self._series[each].work)
            series = self._series[guide]
            fitting = 0.8 * (1 - context.stage) * self._seconds / (self._seconds_a_node * len(model.orders))
            if (width := int(min(series.width, self._widest, fitting)) // LANES * LANES) < LANES:
                return None
            step = clamp(series.step * best.makespan, 0, (best.makespan - model.makespan_bound) // 2)
        return Attempt(model, best.cobots, best.makespan - step, guide, width, context.rng)

    def _finish(self, attempt: Attempt) -> Candidate | None:
        found, state, series = attempt.found(), attempt.beam.state[0], self._series[attempt.guide]
        reached = self._model.individual(found.cobots, found.sequence) if found else None
        with self._lock:
            if not state["truncated"] and attempt.limit < EXACT_BELOW // 2:
                self.proven = max(self.proven, reached.makespan if reached else attempt.limit)
            if state["truncated"] and 2 * state["level"] > len(self._model.orders):
                self._seconds_a_node = (time.perf_counter() - attempt.began) / (attempt.width * int(state["level"]))
            if reached and self._best and reached.loss < self._best.loss:
                self._best, self._leader = reached, attempt.guide
                series.step = min(FIRST_STEP, 1.5 * series.step + 1 / max(attempt.limit, 1))
            else:
                series.width, series.step = max(series.width, 2 * attempt.width), series.step / 2
        return found
