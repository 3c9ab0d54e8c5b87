"""This module states the cell for CP-SAT: section 5 of the paper, and its relaxation in appendix A."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from cobotshop.exact.cell.clashes import holds_one
from cobotshop.exact.cell.orders import Gap, find_orders
from cobotshop.exact.cell.problem import Problem
from shopfloor.shop.table import Ints


class RelaxedModel:
    """This model holds routes, robots and the objective.

    Places hold any number of parts, and empty moves take no time.
    """

    def __init__(self, problem: Problem, hint: Ints | None, least_makespan: int = 0) -> None:
        self.model = cp_model.CpModel()
        self._problem, self._table, self._hint = problem, problem.table, hint
        self._known = (problem.earliest if hint is None else hint).tolist()
        self._horizon = problem.horizon(hint)
        earliest, latest = problem.earliest.tolist(), problem.latest(self._horizon).tolist()
        self._blocks = {
            move: self._integer(earliest[move], latest[move], self._known[move])
            for move in np.unique(problem.block).tolist()
        }
        placed = zip(problem.block.tolist(), problem.offset.tolist(), strict=True)
        self._starts = [self._blocks[block] + offset for block, offset in placed]
        self._ends = [start + time for start, time in zip(self._starts, self._table.duration.tolist(), strict=True)]
        self._parts_follow_their_routes()
        self._robots_hold_one_part()
        self._minimise(least_makespan)

    def read(self, value: Callable[[cp_model.IntVar], int]) -> Ints:
        starts = np.zeros(len(self._starts), np.int64)
        starts[list(self._blocks)] = [value(start) for start in self._blocks.values()]
        return starts[self._problem.block] + self._problem.offset

    def _parts_follow_their_routes(self) -> None:
        for move in self._blocks:
            if move not in self._table.job_start:
                self.model.add(self._starts[move] >= self._ends[move - 1] + int(self._table.stay[move - 1]))

    def _robots_hold_one_part(self) -> None:
        for robot in np.unique(self._table.robot):
            self.model.add_no_overlap(
                self.model.new_fixed_size_interval_var(self._starts[move], int(self._table.duration[move]), "")
                for move in np.flatnonzero(self._table.robot == robot)
            )

    def _minimise(self, least_makespan: int) -> None:
        problem = self._problem
        least = min(self._horizon, max(least_makespan, problem.makespan(problem.earliest)))
        makespan = self._integer(least, self._horizon, problem.makespan(np.array(self._known)))
        for move in problem.lasts:
            self.model.add(makespan >= self._ends[move])
        deviations = []
        for move, target in problem.targets.items():
            deviations.append(self._integer(0, self._horizon + abs(target), abs(self._known[move] - target)))
            self.model.add(deviations[-1] >= self._starts[move] - target)
            self.model.add(deviations[-1] >= target - self._starts[move])
        self.model.minimize(problem.scale * makespan + problem.price * sum(deviations))

    def _integer(self, least: int, most: int, hinted: int) -> cp_model.IntVar:
        variable = self.model.new_int_var(least, most, "")
        if self._hint is not None:
            self.model.add_hint(variable, hinted)
        return variable


class CellModel(RelaxedModel):
    """This model holds all the rules."""

    def __init__(
        self, problem: Problem, hint: Ints | None, least_makespan: int, checkpoint: Callable[[], None]
    ) -> None:
        super().__init__(problem, hint, least_makespan)
        self._parts_in_the_cell_leave_first()
        self._places_hold_one_part()
        self._clashes_are_settled(checkpoint)

    def _parts_in_the_cell_leave_first(self) -> None:
        for leaves, enters, gap in np.column_stack(self._problem.evictions).tolist():
            self.model.add(self._starts[enters] >= self._starts[leaves] + gap)

    def _places_hold_one_part(self) -> None:
        """The choices imply this. It is here for the solver's bounds and neighbourhoods."""
        for place in np.flatnonzero(holds_one(self._table)):
            self.model.add_no_overlap(map(self._visit, np.flatnonzero(self._table.destination == place).tolist()))

    def _visit(self, move: int) -> cp_model.IntervalVar:
        table, stay = self._table, int(self._table.stay[move])
        if table.is_workstation[table.destination[move]]:  # its one robot cannot fill it while it empties it
            length = stay + int(table.duration[move] + table.duration[move + 1])
            return self.model.new_fixed_size_interval_var(self._starts[move], length, "")
        if table.no_wait[move]:
            return self.model.new_fixed_size_interval_var(self._ends[move], stay, "")
        waited = self._known[move + 1] - self._known[move] - int(table.duration[move])
        wait = self._integer(stay, self._horizon, waited)
        return self.model.new_interval_var(self._ends[move], wait, self._starts[move + 1], "")

    def _clashes_are_settled(self, checkpoint: Callable[[], None]) -> None:
        orders, literals = find_orders(self._problem, checkpoint), {}
        for choice, pairs in orders.choices.items():
            checkpoint()
            before, after, least = pairs[0][0]
            literals[choice] = literal = self._integer(0, 1, int(self._known[after] - self._known[before] >= least))
            for first, second in pairs:
                self._keep(first).only_enforce_if(literal)
                self._keep(second).only_enforce_if(~literal)
        for cause, effect in orders.implications:
            self.model.add_implication(literals[cause], literals[effect])

    def _keep(self, gap: Gap) -> cp_model.Constraint:
        return self.model.add(self._blocks[gap.after] - self._blocks[gap.before] >= gap.least)
