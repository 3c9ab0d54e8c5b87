"""This module defines the optional lots of a general shop, and how their pieces and setups make working time."""

from dataclasses import dataclass, field

from ortools.sat.python.cp_model import IntervalVar, IntVar

from cobotshop.exact.shop.general.problem import GeneralProblem
from cobotshop.exact.shop.problem import Option
from cobotshop.exact.shop.runs import lots_by_size, run_by_state
from cobotshop.exact.shop.variables import EqualLots, Term, Variables
from shopfloor.shop.table import NO_FAMILY
from shopfloor.shop.timing import ANY_SLOT, TimedLot


@dataclass(eq=False)
class OptionalLot:
    """An optional lot is a task's lot in one slot.

    At a pooled workstation, it is the largest of `count` lots that start together. They are even, or `sizes` lists
    them.
    """

    option: Option
    slot: int
    hint: TimedLot | None
    used: IntVar
    pieces: Term
    start: IntVar
    end: IntVar
    work: Term
    span: Term  # The span holds the work and any rests.
    interval: IntervalVar
    count: Term
    all_pieces: Term
    all_work: Term
    runs: dict[int, Term]  # This has the run for each cobot state.
    sizes: list[EqualLots] = field(default_factory=list)
    before: list[tuple[int, Term]] = field(default_factory=list)  # `work_after` sets these families and literals.


def optional_lot(
    problem: GeneralProblem, variables: Variables, option: Option, slot: int, hint: TimedLot | None
) -> OptionalLot:
    """Add a lot between its task's start and end. Unused, it has no pieces and stands at the task's head."""
    model, task, amount = variables.model, variables.tasks[option.task], problem.amount[option.task]
    first, last = problem.heads[option.task], variables.horizon - problem.tails[option.task]
    hinted = hint or TimedLot(option.task, option.station, slot, 0, first, first)
    used, pieces = variables.flag(hint is not None), variables.number(0, amount, hinted.pieces)
    start, end = variables.number(first, last, hinted.start), variables.number(first, last, hinted.end)
    span = work = variables.number(0, min(last - first, problem.most_work(option)), hinted.work)
    if problem.may_rest(option):
        span = variables.number(0, last - first, hinted.end - hinted.start)
    alone = problem.most_lots[option.task] == 1
    within = (start == task.start, end == task.end) if alone else (start >= task.start, end <= task.end)
    for rule in (*within, start >= problem.opening(option.station, slot)[0]):
        model.add(rule).only_enforce_if(used)
    for rule in (start == first, end == first, work == 0):
        model.add(rule).only_enforce_if(~used)
    model.add(start + span == end)
    model.add(span <= task.span)
    model.add(pieces >= (amount if alone else problem.min_lot[option.task]) * used)
    model.add(pieces <= amount * used)
    states = variables.states(option.station)
    if option.linear or not alone:
        runs = run_by_state(variables, option, pieces, hinted.pieces)
    else:
        runs = {state: option.run(amount, state) * used for state in states}
    # Redundant: it shows the load bounds the work before setups and cobots are known.
    least = min(min(problem.overheads(option, state)) for state in states)
    model.add(work >= least * used + runs[min(states, key=option.pace)])
    interval = model.new_optional_interval_var(start, span, end, used, "")
    return OptionalLot(option, slot, hint, used, pieces, start, end, work, span, interval, used, pieces, work, runs)


def whole_lot(
    problem: GeneralProblem, variables: Variables, option: Option, slot: int, hint: TimedLot | None
) -> OptionalLot:
    """Add a lot that is its whole task, never rests and pays its own setup. It shares the task's start and end."""
    task, amount, used = variables.tasks[option.task], problem.amount[option.task], variables.flag(hint is not None)
    span = variables.by_cobot(option.station, option.time(amount, 0), option.time(amount, 1))
    if isinstance(span, int):
        work: Term = span * used
    else:
        work = variables.number(0, problem.most_work(option), hint.work if hint else 0)
    if free := problem.opening(option.station, slot)[0]:
        variables.model.add(task.start >= free).only_enforce_if(used)
    runs = {state: option.run(amount, state) * used for state in variables.states(option.station)}
    interval, pieces = variables.interval(task.start, span, task.end, used), amount * used
    times = task.start, task.end, work, span
    return OptionalLot(option, slot, hint, used, pieces, *times, interval, used, pieces, work, runs)


def pooled_lots(problem: GeneralProblem, variables: Variables, option: Option, hinted: list[TimedLot]) -> OptionalLot:
    lot = optional_lot(problem, variables, option, ANY_SLOT, max(hinted, key=lambda lot: lot.pieces, default=None))
    if option.most_lots == 1:
        return lot
    if not problem.has_even_lots(option):
        lot.sizes = lots_by_size(variables, option, lot.pieces, hinted)
        lot.count = sum(lots.number for lots in lot.sizes)
        lot.all_pieces = sum(lots.all_pieces for lots in lot.sizes)
        lot.all_work = sum(lots.all_work for lots in lot.sizes)
        return lot
    model, amount = variables.model, problem.amount[option.task]
    lot.count = variables.number(0, option.most_lots, len(hinted))
    lot.all_pieces = variables.number(0, amount, sum(own.pieces for own in hinted))
    lot.all_work = variables.number(0, problem.most_work(option), sum(own.work for own in hinted))
    room = variables.number(0, amount + option.most_lots - 1, len(hinted) * (lot.hint.pieces if lot.hint else 0))
    model.add_multiplication_equality(room, [lot.count, lot.pieces])
    model.add(lot.all_pieces <= room)
    model.add(room <= lot.all_pieces + lot.count - lot.used)
    model.add(lot.all_pieces >= problem.min_lot[option.task] * lot.count)
    model.add(lot.count >= lot.used)
    for state, holds in variables.states(option.station).items():
        total = option.overhead[state] * lot.count + option.piece[state] * lot.all_pieces
        model.add(lot.all_work == total).only_enforce_if(holds)
    return lot


def work_after(problem: GeneralProblem, variables: Variables, lot: OptionalLot, before: list[tuple[int, Term]]) -> None:
    """`before` pairs families with literals, of which one holds if the lot is used: it follows that family."""
    lot.before = before
    for state, holds in variables.states(lot.option.station).items():
        overhead = sum(problem.overhead(lot.option, family, state) * follows for family, follows in before)
        variables.model.add(lot.work == overhead + lot.runs[state]).only_enforce_if(holds)


def work_with_own_setup(problem: GeneralProblem, variables: Variables, lot: OptionalLot) -> None:
    work_after(problem, variables, lot, [(NO_FAMILY, lot.used)])
