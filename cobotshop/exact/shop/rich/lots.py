"""The optional lots of a rich shop, and how their pieces and setups make working time."""

from dataclasses import dataclass

from ortools.sat.python.cp_model import IntervalVar, IntVar

from cobotshop.exact.shop.problem import Way
from cobotshop.exact.shop.rich.problem import NO_FAMILY, RichProblem
from cobotshop.exact.shop.schedule import ANY_SLOT, Booking
from cobotshop.exact.shop.variables import Term, Variables


@dataclass(eq=False)
class OptionalLot:
    """A task's lot in one slot. At a pooled workstation, the largest of `count` even lots that start together."""

    way: Way
    slot: int
    hint: Booking | None
    used: IntVar
    pieces: IntVar
    start: IntVar
    end: IntVar
    work: IntVar
    span: IntVar  # the work, and any rests
    interval: IntervalVar
    count: Term
    all_pieces: Term
    all_work: Term


def optional_lot(problem: RichProblem, variables: Variables, way: Way, slot: int, hint: Booking | None) -> OptionalLot:
    """A lot between its task's start and end. Unused, it has no pieces and stands at the task's head."""
    model, task, amount = variables.model, variables.tasks[way.task], problem.amount[way.task]
    first, last = problem.heads[way.task], variables.horizon - problem.tails[way.task]
    hinted = hint or Booking(way.task, way.station, slot, 0, first, first)
    used, pieces = variables.flag(hint is not None), variables.number(0, amount, hinted.pieces)
    start, end = variables.number(first, last, hinted.start), variables.number(first, last, hinted.end)
    span = work = variables.number(0, min(last - first, problem.most_work(way)), hinted.work)
    if problem.pausable[way.task] and not problem.calendars[way.station].always_open:
        span = variables.number(0, last - first, hinted.end - hinted.start)
    alone = problem.most_lots(way.task) == 1
    within = (start == task.start, end == task.end) if alone else (start >= task.start, end <= task.end)
    for rule in (*within, start >= problem.opening(way.station, slot)[0]):
        model.add(rule).only_enforce_if(used)
    for rule in (start == first, end == first, work == 0):
        model.add(rule).only_enforce_if(~used)
    model.add(start + span == end)
    model.add(span <= task.span)
    model.add(pieces >= (amount if alone else problem.min_lot[way.task]) * used)
    model.add(pieces <= amount * used)
    # Redundant: it shows the load bounds the work before setups and cobots are known.
    states = variables.states(way.station)
    least = min(min(problem.overheads(way, state)) for state in states)
    model.add(work >= least * used + min(way.piece[state] for state in states) * pieces)
    interval = model.new_optional_interval_var(start, span, end, used, "")
    return OptionalLot(way, slot, hint, used, pieces, start, end, work, span, interval, used, pieces, work)


def pooled_lots(problem: RichProblem, variables: Variables, way: Way, hinted: list[Booking]) -> OptionalLot:
    lot = optional_lot(problem, variables, way, ANY_SLOT, max(hinted, key=lambda lot: lot.pieces, default=None))
    if way.most_lots == 1:
        return lot
    model, amount = variables.model, problem.amount[way.task]
    lot.count = variables.number(0, way.most_lots, len(hinted))
    lot.all_pieces = variables.number(0, amount, sum(own.pieces for own in hinted))
    lot.all_work = variables.number(0, problem.most_work(way), sum(own.work for own in hinted))
    room = variables.number(0, amount + way.most_lots - 1, len(hinted) * (lot.hint.pieces if lot.hint else 0))
    model.add_multiplication_equality(room, [lot.count, lot.pieces])
    model.add(lot.all_pieces <= room)
    model.add(room <= lot.all_pieces + lot.count - lot.used)
    model.add(lot.all_pieces >= problem.min_lot[way.task] * lot.count)
    model.add(lot.count >= lot.used)
    for state, holds in variables.states(way.station).items():
        total = way.overhead[state] * lot.count + way.piece[state] * lot.all_pieces
        model.add(lot.all_work == total).only_enforce_if(holds)
    return lot


def work_after(problem: RichProblem, variables: Variables, lot: OptionalLot, before: list[tuple[int, Term]]) -> None:
    """`before` pairs families with literals, of which one holds if the lot is used: it follows that family."""
    for state, holds in variables.states(lot.way.station).items():
        overhead = sum(problem.overhead(lot.way, family, state) * follows for family, follows in before)
        variables.model.add(lot.work == overhead + lot.way.piece[state] * lot.pieces).only_enforce_if(holds)


def work_with_own_setup(problem: RichProblem, variables: Variables, lot: OptionalLot) -> None:
    work_after(problem, variables, lot, [(NO_FAMILY, lot.used)])
