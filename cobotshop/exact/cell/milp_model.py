"""This module states the cell as a mixed-integer linear programme: section 4 of the paper, whose numbers the methods
carry.
"""

from collections.abc import Callable

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from cobotshop.exact.cell.clashes import all_clashes
from cobotshop.exact.cell.orders import implied_orders
from cobotshop.exact.cell.problem import Problem
from shopfloor.shop.table import Ints

ROUNDING = 0.37
"""Starts that are all rounded at one threshold keep their whole gaps. Solvers' fractions are seldom near this one."""


class MilpModel:
    """Time counts from the first possible start. The objective is the loss, less `loss_offset`."""

    def __init__(
        self,
        solver: pywraplp.Solver,
        problem: Problem,
        hint: Ints | None,
        speedups: frozenset[int],
        checkpoint: Callable[[], None],
    ) -> None:
        self._solver = solver
        self._hinted: list[float] = []
        self._problem, self._table, self._checkpoint = problem, problem.table, checkpoint
        self._clashes = all_clashes(problem.table)
        self._zero = zero = int(problem.earliest.min())
        self.loss_offset = problem.scale * zero
        horizon = problem.horizon(hint)
        self._known = ((problem.earliest if hint is None else hint) - zero).tolist()
        self._earliest, self._latest = (problem.earliest - zero).tolist(), (problem.latest(horizon) - zero).tolist()
        windows = zip(self._earliest, self._latest, self._known, strict=True)  # (7), (8) and (17)
        self._starts = [self._variable(*window, whole=False) for window in windows]
        self._orders: dict[tuple[int, int], pywraplp.Variable] = {}
        self._minimise(horizon - zero)
        self._parts_follow_their_routes()
        self._robots_and_places_hold_one_part()
        self._parts_in_the_cell_leave_first()
        self._speed_up(speedups)
        if hint is not None:
            solver.SetHint(solver.variables(), self._hinted)

    def read(self) -> Ints | None:
        """Return the solver's schedule, or None if it keeps the rules only within the solver's tolerance."""
        starts = np.floor([start.solution_value() + ROUNDING for start in self._starts]).astype(np.int64) + self._zero
        problem = self._problem
        starts = np.maximum(starts, problem.earliest)
        for moves in problem.jobs:
            problem.table.push(starts, moves)
        leaves, enters, gaps = problem.evictions
        broken = (self._clashes.broken(starts), starts[enters] < starts[leaves] + gaps, starts > problem.table.latest)
        return None if any(rule.any() for rule in broken) else starts

    def _minimise(self, horizon: int) -> None:
        """This states (1) to (3) and (19) to (21). Whole numbers here tell the solver that the objective is whole."""
        problem = self._problem
        makespan = self._variable(0, horizon, problem.makespan(np.array(self._known)))
        for move in problem.lasts:
            self._solver.Add(makespan - self._starts[move] >= int(self._table.duration[move]))
        deviations = []
        for move, target in problem.targets.items():
            due = target - self._zero
            late = self._variable(0, horizon + abs(due), max(0, self._known[move] - due))
            early = self._variable(0, abs(due), max(0, due - self._known[move]))
            self._solver.Add(self._starts[move] - late + early == due)
            deviations += [late, early]
        self._solver.Minimize(problem.scale * makespan + problem.price * self._solver.Sum(deviations))

    def _parts_follow_their_routes(self) -> None:
        """This states (4) to (6). The arrival on a buffer, R, is its move's start plus its duration."""
        table = self._table
        for moves in self._problem.jobs:
            for move in moves[:-1]:
                gap, step = self._starts[move + 1] - self._starts[move], int(table.duration[move] + table.stay[move])
                self._solver.Add(gap == step if table.no_wait[move] else gap >= step)

    def _robots_and_places_hold_one_part(self) -> None:
        """This states (9) and (10) for workstations, (11) and (12) for buffers, (13) and (14) for robots."""
        for one, other, one_frees, other_frees, ahead, behind in self._clashes.rows():
            self._checkpoint()
            order = self._goes_before(one_frees, other_frees)
            self._keep_apart(one_frees, other, ahead, unless=1 - order)
            self._keep_apart(other_frees, one, behind, unless=order)

    def _parts_in_the_cell_leave_first(self) -> None:
        """This states (15), and what it leaves of (9) to (12)."""
        for leaves, enters, gap in np.column_stack(self._problem.evictions).tolist():
            self._solver.Add(self._goes_before(leaves, enters + 1) == 1)
            self._solver.Add(self._starts[enters] - self._starts[leaves] >= gap)

    def _speed_up(self, speedups: frozenset[int]) -> None:
        """This states (22) to (24)."""
        for cause, effect in implied_orders(self._table, speedups):
            self._checkpoint()
            self._solver.Add(self._goes_before(*cause) <= self._goes_before(*effect))

    def _goes_before(self, one: int, other: int) -> pywraplp.LinearExpr:
        """Return the variable Y of (16)."""
        if one > other:
            return 1 - self._goes_before(other, one)
        if (one, other) not in self._orders:
            self._orders[one, other] = self._variable(0, 1, self._known[one] < self._known[other])
        return self._orders[one, other]

    def _keep_apart(self, before: int, after: int, gap: int, unless: pywraplp.LinearExpr) -> None:
        if (big_m := self._latest[before] + gap - self._earliest[after]) > 0:
            self._solver.Add(self._starts[after] - self._starts[before] + big_m * unless >= gap)

    def _variable(self, least: int, most: int, hinted: int, *, whole: bool = True) -> pywraplp.Variable:
        self._hinted.append(float(hinted))
        return self._solver.Var(least, most, whole, "")
