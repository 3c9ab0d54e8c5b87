"""This module states that all workstations take the orders in one sequence, which also decides the changeovers."""

from collections.abc import Callable
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpSolver

from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.model import Constraint, ShopModel
from cobotshop.exact.shop.problem import Problem
from cobotshop.exact.shop.schedule import Schedule, from_plan, to_plan
from cobotshop.exact.shop.variables import Term
from shopfloor.shop.flow import flow_of, plan_of_sequence, sequence_of
from shopfloor.shop.table import NO_FAMILY
from shopfloor.shop.timing import TimedLot

_NOBODY = -1
"""The circuit through the orders begins and ends here."""


class FlowModel(ShopModel):
    """Each task is one interval, and each pair of orders has one literal that says which goes first everywhere."""

    problem: GeneralProblem

    def __init__(self, problem: Problem, hint: Schedule, checkpoint: Callable[[], None] = lambda: None) -> None:
        self._tasks: list[list[int]] = problem.table.option_task[flow_of(problem.shop).options].tolist()
        self._hinted_sequence = sequence_of(problem.shop, to_plan(problem, hint, 0))
        self._sequenced = any(map(problem.is_sequenced, range(len(problem.slots))))
        self._before: dict[tuple[int, int], Term] = {}
        self._arcs: dict[tuple[int, int], Term] = {}
        super().__init__(problem, hint, checkpoint)

    def count_literals(self, latest: int) -> int:
        """A pair of orders weighs on the model once for each stage."""
        return len(self._tasks) * (len(self._tasks) - 1) // 2 * len(self._tasks[0]) * (1 + self._sequenced)

    def add_task(self, task: int, hinted: list[TimedLot]) -> None:
        variables, option = self.variables, self.problem.options[task][0]
        variables.add_task(task, hinted)
        times, (choice,) = variables.tasks[task], variables.choices[task]
        if self.problem.is_sequenced(option.station):
            span = variables.number(self.problem.shortest[task], self.problem.most_work(option), hinted[0].work)
            times = variables.tasks[task] = times._replace(span=span)
        self.model.add(times.start + times.span == times.end)
        choice.work, choice.intervals = times.span, [variables.interval(*times, True)]

    def task_rules(self) -> tuple[Constraint, ...]:
        return (self.precedence,)

    def station_rules(self) -> tuple[Constraint, ...]:
        return self.no_overlap, self.load_fits_makespan

    def resource_rules(self) -> None:
        self.one_sequence()
        if self._sequenced:
            self.neighbours_set_the_setups()

    def one_sequence(self) -> None:
        times = self.variables.tasks
        for first, second in combinations(self._hinted_sequence, 2):
            self.checkpoint()
            ahead = self.variables.flag(True)
            self._before[first, second], self._before[second, first] = ahead, ~ahead
            for one, other in zip(self._tasks[first], self._tasks[second], strict=True):
                self.model.add(times[other].start >= times[one].end).only_enforce_if(ahead)
                self.model.add(times[one].start >= times[other].end).only_enforce_if(~ahead)

    def neighbours_set_the_setups(self) -> None:
        problem, hinted = self.problem, set(pairwise([_NOBODY, *self._hinted_sequence, _NOBODY]))
        for previous, order in permutations(range(_NOBODY, len(self._tasks)), 2):
            self.checkpoint()
            arc = self._arcs[previous, order] = self.variables.flag((previous, order) in hinted)
            if _NOBODY not in (previous, order):
                self.model.add_implication(arc, self._before[previous, order])
            for stage, task in enumerate(self._tasks[order] if order != _NOBODY else ()):
                if problem.is_sequenced((option := problem.options[task][0]).station):
                    family = NO_FAMILY if previous == _NOBODY else problem.family[self._tasks[previous][stage]]
                    work = (problem.overhead(option, family, c) + option.run(problem.amount[task], c) for c in (0, 1))
                    span = self.variables.by_cobot(option.station, *work)
                    self.model.add(self.variables.tasks[task].span == span).only_enforce_if(arc)
        self.model.add_circuit([(previous + 1, order + 1, arc) for (previous, order), arc in self._arcs.items()])

    def read(self, solver: CpSolver) -> Schedule:
        value, times, orders = solver.value, self.variables.tasks, range(len(self._tasks))
        if self._sequenced:
            following, order = dict(pair for pair, arc in self._arcs.items() if value(arc)), _NOBODY
            sequence = [order := following[order] for _ in orders]
        else:
            spans = [[(value(times[task].start), value(times[task].end)) for task in own] for own in self._tasks]
            sequence = sorted(orders, key=spans.__getitem__)
        problem = self.problem
        return from_plan(
            problem, plan_of_sequence(problem.shop, sequence, self.placed_cobots(solver), problem.objective)
        )
