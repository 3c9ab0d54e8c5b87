"""This module states a general shop's rules as CP-SAT constraints, one method each. The plain model does the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby

from ortools.sat.python.cp_model import CpSolver, LinearExpr

from cobotshop.exact.shop.general.calendars import WorkingHours, count_windows
from cobotshop.exact.shop.general.lots import OptionalLot, optional_lot, pooled_lots, work_with_own_setup
from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.general.sequences import Sequence
from cobotshop.exact.shop.model import Constraint, ShopModel
from cobotshop.exact.shop.problem import Option, Problem
from cobotshop.exact.shop.runs import pieces_of
from cobotshop.exact.shop.schedule import Schedule, shift_left
from cobotshop.exact.shop.variables import Choice, TaskVars, Term
from shopfloor.shop.table import NO_PIN
from shopfloor.shop.timing import ANY_SLOT, TimedLot, even_lots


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
        return self.lots_make_the_amount, self.one_workstation_unless_split, self.precedence, self.a_lot_keeps_the_pin

    def station_rules(self) -> tuple[Constraint, ...]:
        return self.no_overlap, self.setups_follow_families, self.lots_respect_the_calendar, self.load_fits_makespan

    def add_task(self, task: int, hinted: list[TimedLot]) -> None:
        problem, variables = self.problem, self.variables
        first, last, shortest = problem.heads[task], variables.horizon - problem.tails[task], problem.shortest[task]
        start, end = min((lot.start for lot in hinted), default=0), max((lot.end for lot in hinted), default=0)
        times = (first, last - shortest, start), (shortest, last - first, end - start), (first + shortest, last, end)
        variables.tasks.append(TaskVars(*(variables.number(*time) for time in times)))
        variables.choices.append([])
        taken = [variables.hint.option_of(problem, lot) for lot in hinted]
        for option in problem.options[task]:
            station, here = option.station, [lot for lot, own in zip(hinted, taken, strict=True) if own is option]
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

    def new_lot(self, option: Option, slot: int, hint: TimedLot | None) -> OptionalLot:
        return optional_lot(self.problem, self.variables, option, slot, hint)

    def follows_station_hours(self, option: Option) -> bool:
        """Say whether `lots_respect_the_calendar` covers the option's lots."""
        return True

    def held_by(self, lot: OptionalLot, value: Callable[[Term], int]) -> list[int]:
        """Return the lot's resources in a solution, need by need."""
        return []

    def lots_make_the_amount(self, task: int) -> None:
        """`min_lot` is in each lot's own range."""
        lots = self._lots_of[task]
        self.model.add(LinearExpr.sum([lot.all_pieces for lot in lots]) == self.problem.amount[task])
        self.model.add_linear_constraint(LinearExpr.sum([lot.count for lot in lots]), 1, self.problem.most_lots[task])

    def a_lot_keeps_the_pin(self, task: int) -> None:
        """No lot starts sooner, as the pin is in the starts' domains."""
        if (pin := self.problem.table.pinned_start.item(task)) != NO_PIN:
            lots = self._lots_of[task]
            keeps = [self.variables.flag(lot.hint is not None and lot.hint.start == pin) for lot in lots]
            for lot, flag in zip(lots, keeps, strict=True):
                self.model.add_implication(flag, lot.used)
                self.model.add(lot.start == pin).only_enforce_if(flag)
            self.model.add_bool_or(keeps)

    def one_workstation_unless_split(self, task: int) -> None:
        if self.problem.split[task]:
            return
        choices, at = self.variables.choices[task], defaultdict(list)
        for choice in choices:
            at[choice.option.station].append(choice)
        if len(at) == len(choices) or self.problem.most_lots[task] == 1:
            self.model.add_exactly_one(choice.chosen for choice in choices)
            return
        # The lots on one workstation may take different options.
        chosen = [self.variables.flag(any(choice.hinted for choice in own)) for own in at.values()]
        for flag, own in zip(chosen, at.values(), strict=True):
            self.model.add_max_equality(flag, [choice.chosen for choice in own])
        self.model.add_exactly_one(chosen)

    def no_overlap(self, station: int) -> None:
        if self.problem.has_named_slots(station):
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
        for in_slot in self._lots_in[station].values():
            lots = [lot for lot in in_slot if self.follows_station_hours(lot.option)]
            for apart in [lots] if problem.has_named_slots(station) else [[lot] for lot in lots]:
                hours.keep_clear([lot.interval for lot in apart if not problem.pausable[lot.option.task]])
            for lot in lots:
                self.checkpoint()
                if problem.pausable[lot.option.task]:
                    hours.rest_through(lot)

    def read(self, solver: CpSolver) -> Schedule:
        value = solver.value
        lots = [lot for sequence in self._sequences for lot in sequence.read(value)]
        others = (lot for own in self._lots_of for lot in own if not self.problem.is_sequenced(lot.option.station))
        timed, options = [], []
        for lot in (lot for lot in (*lots, *others) if value(lot.used)):
            option, span = lot.option, (value(lot.start), value(lot.end))
            held = tuple((resource, span[1]) for resource in self.held_by(lot, value))
            for pieces in pieces_of(lot.sizes, value) or even_lots(value(lot.all_pieces), value(lot.count)):
                timed.append(TimedLot(option.task, option.station, lot.slot, pieces, *span, held=held))
                options.append(option)
        return shift_left(self.problem, self.placed_cobots(solver), timed, options)

    def _optional_lots(self, option: Option, hinted: list[TimedLot]) -> Iterator[OptionalLot]:
        self.checkpoint()
        if self.problem.starts_together(option):
            yield pooled_lots(self.problem, self.variables, option, hinted)
            return
        by_slot, by_size = {lot.slot: lot for lot in hinted}, iter(sorted(hinted, key=lambda lot: -lot.pieces))
        for slot in self._reach[option]:
            self.checkpoint()
            yield self.new_lot(option, slot, next(by_size, None) if slot == ANY_SLOT else by_slot.get(slot))


def _slots_in_reach(problem: GeneralProblem) -> dict[Option, list[int]]:
    """This breaks a symmetry: fresh slots are alike, so the tasks take them into use in order."""
    reach = {}
    for station, options in enumerate(problem.options_at):
        lots = 0
        for own in (list(own) for _, own in groupby(options, key=lambda option: option.task)):
            lots += sum(option.most_lots for option in own)
            named = problem.opened[station] + problem.fresh[station][:lots]
            for option in own:
                unnamed = [ANY_SLOT] * (1 if problem.starts_together(option) else option.most_lots)
                reach[option] = named if problem.has_named_slots(station) else unnamed
    return reach


def _literals(problem: GeneralProblem, reach: dict[Option, list[int]], latest: int) -> int:
    """Estimate how large the model is, counting a stretch of downtime in a constraint as a literal too."""
    total = 0
    for station, options in enumerate(problem.options_at):
        calendar = problem.calendars[station]
        windows = 0 if calendar.always_open else count_windows(calendar, latest)
        total += windows * (len(reach[options[-1]]) if options and problem.has_named_slots(station) else len(options))
        for option in options:
            neighbours = len(options) if problem.is_sequenced(station) else 0
            total += len(reach[option]) * (1 + neighbours + 2 * windows * problem.pausable[option.task])
    return total
