"""This module states a general shop's rules as CP-SAT constraints, one method each. The plain model does the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ortools.sat.python.cp_model import CpSolver, LinearExpr

from cobotshop.exact.shop.general.calendars import WorkingHours, count_windows
from cobotshop.exact.shop.general.lots import OptionalLot, optional_lot, pooled_lots, work_with_own_setup
from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.general.sequences import Sequence
from cobotshop.exact.shop.model import Constraint, ShopModel
from cobotshop.exact.shop.problem import Option, Problem
from cobotshop.exact.shop.runs import pieces_of
from cobotshop.exact.shop.schedule import Schedule, even_lots, shift_left
from cobotshop.exact.shop.variables import Choice, TaskVars
from shopfloor.shop.timing import ANY_SLOT, TimedLot


class GeneralModel(ShopModel):
    """Every lot is optional and has a named slot. `hint` must be canonical, or have no lots."""

    problem: GeneralProblem

    def __init__(self, problem: Problem, hint: Schedule, checkpoint: Callable[[], None] = lambda: None) -> None:
        assert isinstance(problem, GeneralProblem)
        self._reach = _slots_in_reach(problem)
        self._lots_of: list[list[OptionalLot]] = [[] for _ in problem.amount]
        self._lots_in: list[dict[int, list[OptionalLot]]] = [defaultdict(list) for _ in problem.slots]
        self._sequences: list[Sequence] = []
        super().__init__(problem, hint, checkpoint)

    def count_literals(self, latest: int) -> int:
        return _literals(self.problem, self._reach, latest)

    def task_rules(self) -> tuple[Constraint, ...]:
        return self.lots_make_the_amount, self.one_workstation_unless_split, self.precedence

    def station_rules(self) -> tuple[Constraint, ...]:
        return self.no_overlap, self.setups_follow_families, self.lots_respect_the_calendar, self.load_fits_makespan

    def add_task(self, task: int, hinted: list[TimedLot]) -> None:
        problem, variables = self.problem, self.variables
        first, last, shortest = problem.heads[task], variables.horizon - problem.tails[task], problem.shortest[task]
        start, end = min((lot.start for lot in hinted), default=0), max((lot.end for lot in hinted), default=0)
        times = (first, last - shortest, start), (shortest, last - first, end - start), (first + shortest, last, end)
        variables.tasks.append(TaskVars(*(variables.number(*time) for time in times)))
        variables.choices.append([])
        for station, option in problem.options[task].items():
            here = [lot for lot in hinted if lot.station == station]
            lots = list(self._optional_lots(option, here))
            choice = Choice(
                option, variables.flag(bool(here)), {}, here, LinearExpr.sum([lot.all_work for lot in lots])
            )
            self.model.add_max_equality(choice.chosen, [lot.used for lot in lots])
            variables.choices[task].append(choice)
            variables.choices_at[station].append(choice)
            self._lots_of[task] += lots
            for lot in lots:
                self._lots_in[station][lot.slot].append(lot)

    def lots_make_the_amount(self, task: int) -> None:
        """`min_lot` is in each lot's own range."""
        lots = self._lots_of[task]
        self.model.add(LinearExpr.sum([lot.all_pieces for lot in lots]) == self.problem.amount[task])
        self.model.add_linear_constraint(LinearExpr.sum([lot.count for lot in lots]), 1, self.problem.most_lots[task])

    def one_workstation_unless_split(self, task: int) -> None:
        if not self.problem.split[task]:
            self.model.add_exactly_one(choice.chosen for choice in self.variables.choices[task])

    def no_overlap(self, station: int) -> None:
        if not self.problem.is_pooled(station):
            for lots in self._lots_in[station].values():
                self.model.add_no_overlap(lot.interval for lot in lots)

    def setups_follow_families(self, station: int) -> None:
        for slot, lots in self._lots_in[station].items():
            if self.problem.is_sequenced(station):
                hinted = [lot.task for lot in self.variables.hint.lots if (lot.station, lot.slot) == (station, slot)]
                self._sequences.append(Sequence(self.problem, self.variables, lots, hinted, self.checkpoint))
            else:
                for lot in lots:
                    work_with_own_setup(self.problem, self.variables, lot)

    def lots_respect_the_calendar(self, station: int) -> None:
        problem = self.problem
        if problem.calendars[station].always_open or not self._lots_in[station]:
            return
        hours = WorkingHours(self.variables, problem.calendars[station])
        for lots in self._lots_in[station].values():
            for apart in [[lot] for lot in lots] if problem.is_pooled(station) else [lots]:
                hours.keep_clear([lot.interval for lot in apart if not problem.pausable[lot.option.task]])
            for lot in lots:
                self.checkpoint()
                if problem.pausable[lot.option.task]:
                    hours.rest_through(lot)

    def read(self, solver: CpSolver) -> Schedule:
        value = solver.value
        lots = [lot for sequence in self._sequences for lot in sequence.read(value)]
        others = (lot for own in self._lots_of for lot in own if not self.problem.is_sequenced(lot.option.station))
        timed = [
            TimedLot(lot.option.task, lot.option.station, lot.slot, pieces, value(lot.start), value(lot.end))
            for lot in (*lots, *others)
            if value(lot.used)
            for pieces in pieces_of(lot.sizes, value) or even_lots(value(lot.all_pieces), value(lot.count))
        ]
        return shift_left(self.problem, self.placed_cobots(solver), timed)

    def _optional_lots(self, option: Option, hinted: list[TimedLot]) -> Iterator[OptionalLot]:
        by_slot = {lot.slot: lot for lot in hinted}
        for slot in self._reach[option]:
            self.checkpoint()
            if slot == ANY_SLOT:
                yield pooled_lots(self.problem, self.variables, option, hinted)
            else:
                yield optional_lot(self.problem, self.variables, option, slot, by_slot.get(slot))


def _slots_in_reach(problem: GeneralProblem) -> dict[Option, list[int]]:
    """This breaks a symmetry: fresh slots are alike, so the tasks take them into use in order."""
    reach = {}
    for station, options in enumerate(problem.options_at):
        lots = 0
        for option in options:
            lots += option.most_lots
            named = problem.opened[station] + problem.fresh[station][:lots]
            reach[option] = [ANY_SLOT] if problem.is_pooled(station) else named
    return reach


def _literals(problem: GeneralProblem, reach: dict[Option, list[int]], latest: int) -> int:
    """Estimate how large the model is, counting a stretch of downtime in a constraint as a literal too."""
    total = 0
    for station, options in enumerate(problem.options_at):
        calendar = problem.calendars[station]
        windows = 0 if calendar.always_open else count_windows(calendar, latest)
        total += windows * (len(options) if problem.is_pooled(station) else len(reach[options[-1]]) if options else 0)
        for option in options:
            neighbours = len(options) if problem.is_sequenced(station) else 0
            total += len(reach[option]) * (1 + neighbours + 2 * windows * problem.pausable[option.task])
    return total
