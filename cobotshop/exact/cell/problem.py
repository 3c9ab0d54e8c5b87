"""This module defines what the exact models share: the time that each move can have, and the objective in whole
numbers.
"""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from cobotshop.exact.cell.clashes import evictions
from shopfloor.cell.state import GAMMA_DIGITS
from shopfloor.cell.table import OPEN, CellTable
from shopfloor.shop.table import Ints


class Problem:
    """A schedule is the start of each listed move. Its loss is `scale` times its value, less what kept moves settle.

    A block is a run of a job's moves with no wait between them: move m starts `offset[m]` after move `block[m]`.
    """

    def __init__(self, table: CellTable) -> None:
        self.table, state = table, table.state
        self.jobs = [np.arange(first, end) for first, end in pairwise(table.job_start.tolist())]
        self.lasts = table.job_start[1:] - 1
        self.evictions = evictions(table)

        self.block, self.earliest = table.block, table.heads
        self.offset = table.elapsed - table.elapsed[table.block]
        self.tail = table.duration + table.tails
        """At least this much time passes from a move's start to its job's completion."""

        gamma = Fraction(round(state.gamma * 10**GAMMA_DIGITS), 10**GAMMA_DIGITS)
        self.price, self.scale = gamma.numerator, gamma.denominator
        promised = zip(self.lasts.tolist(), (table.promise - table.duration[self.lasts]).tolist(), strict=True)
        self.targets = {move: start for move, start in promised if gamma and table.promise[table.job[move]] != OPEN}
        """This gives, for the last move of each job with a promise, the start that keeps it."""
        self._settled = self.price * state.kept_deviation

    def makespan(self, starts: Ints) -> int:
        return int((starts + self.table.duration).max())

    def loss(self, starts: Ints) -> int:
        deviation = sum(abs(int(starts[move]) - target) for move, target in self.targets.items())
        return self.scale * self.makespan(starts) + self.price * deviation

    def value(self, loss: int) -> float:
        return round((loss + self._settled) / self.scale, GAMMA_DIGITS) if self.price else loss

    def loss_of(self, value: float) -> int:
        return round(Fraction(value) * self.scale) - self._settled

    def horizon(self, known: Ints | None) -> int:
        """Return a makespan that `known` keeps, and some best schedule too."""
        table = self.table
        # Once all releases and promises are past, a moment in which nothing moves or is worked on can be cut out.
        last_event = max([int(self.earliest.max()), *self.targets.values()])
        serial = last_event + int((table.duration + table.stay + table.empty.max()).sum())
        if known is None:
            return serial
        return max(self.makespan(known), min(serial, self.loss(known) // self.scale))

    def latest(self, horizon: int) -> Ints:
        """Return the last start of each move. It is below `earliest` where the state cannot be continued."""
        latest = np.minimum(horizon - self.tail, self.table.latest) - self.offset
        np.minimum.at(latest, self.block, latest.copy())
        return latest[self.block] + self.offset
