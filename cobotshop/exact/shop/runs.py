"""This module models the run of lots whose pieces the solver chooses, with batches and with rounding once for a lot."""

from collections import Counter
from collections.abc import Callable

from cobotshop.exact.shop.problem import Option
from cobotshop.exact.shop.variables import EqualLots, Term, Variables
from shopfloor.shop.timing import TimedLot


def run_by_state(variables: Variables, option: Option, pieces: Term, hint: int) -> dict[int, Term]:
    """Return the run of a lot of `pieces`, which may be 0, for each cobot state that its workstation can have."""
    model, most = variables.model, option.batches(variables.problem.amount[option.task])
    batches, runs = pieces, {}
    if option.batch > 1:
        batches = variables.number(0, most, option.batches(hint))
        model.add_linear_constraint(option.batch * batches - pieces, 0, option.batch - 1)
    for state in variables.states(option.station):
        runs[state] = option.piece[state] * batches
        if rest := option.rest[state]:
            per = option.per[state]
            rounded = variables.number(0, most, option.run(hint, state) - option.piece[state] * option.batches(hint))
            model.add_linear_constraint(rest * batches + per // 2 - per * rounded, 0, per - 1)
            runs[state] += rounded
    return runs


def lots_by_size(variables: Variables, option: Option, largest: Term, hinted: list[TimedLot]) -> list[EqualLots]:
    """Add lots that start together at an unlimited workstation, in a few sizes from `largest` down.

    Even lots are not the cheapest where they leave batches part empty, or where their runs are rounded up.
    """
    model, problem = variables.model, variables.problem
    amount, least = problem.amount[option.task], problem.table.min_lot.item(option.task)
    sizes = sorted(Counter((lot.pieces, lot.work) for lot in hinted).items(), reverse=True)
    sizes += [((0, 0), 0)] * (problem.most_sizes(option) - len(sizes))
    longest = max(option.time(amount, 0), option.time(amount, 1))
    groups: list[EqualLots] = []
    for (hinted_pieces, hinted_work), hinted_count in sizes:
        used, count = variables.flag(hinted_count > 0), variables.number(0, option.most_lots, hinted_count)
        pieces, work = variables.number(0, amount, hinted_pieces), variables.number(0, longest, hinted_work)
        model.add((pieces + used <= groups[-1].pieces) if groups else (pieces == largest))
        for rule in (count >= 1, pieces >= least):
            model.add(rule).only_enforce_if(used)
        model.add(count + pieces == 0).only_enforce_if(~used)
        for state, run in run_by_state(variables, option, pieces, hinted_pieces).items():
            holds = variables.states(option.station)[state]
            model.add(work == option.overhead[state] * used + run).only_enforce_if(holds)
        all_pieces = variables.number(0, amount, hinted_count * hinted_pieces)
        all_work = variables.number(0, problem.most_work(option), hinted_count * hinted_work)
        model.add_multiplication_equality(all_pieces, [count, pieces])
        model.add_multiplication_equality(all_work, [count, work])
        groups.append(EqualLots(count, pieces, all_pieces, all_work))
    model.add(sum(group.number for group in groups) <= option.most_lots)
    return groups


def pieces_of(groups: list[EqualLots], value: Callable[[Term], int]) -> list[int]:
    """Return the pieces of each lot in a solution."""
    return [value(group.pieces) for group in groups for _ in range(value(group.number))]
