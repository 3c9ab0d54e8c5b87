"""This module turns a chosen option into lots and working time, with one function for each kind of workstation."""

from cobotshop.exact.shop.runs import lots_by_size, run_by_state
from cobotshop.exact.shop.variables import Choice, LotVars, Variables


def even_lots_together(variables: Variables, choice: Choice) -> None:
    """Add a known number of lots: one, or at an unlimited workstation all that cost nothing."""
    option, model, task = choice.option, variables.model, variables.tasks[choice.option.task]
    amount, count = variables.problem.amount[option.task], option.most_lots
    largest = -(-amount // count)
    if choice.chosen is True:
        size = variables.by_cobot(option.station, option.time(largest, 0), option.time(largest, 1))
        choice.intervals = [model.new_interval_var(task.start, size, task.end, "")]
    else:
        choice.intervals = [
            model.new_optional_fixed_size_interval_var(task.start, option.time(largest, state), mode, "")
            for state, mode in choice.modes.items()
        ]
    choice.count = count
    small, larger = divmod(amount, count)
    choice.work = sum(
        (larger * option.time(small + 1, state) + (count - larger) * option.time(small, state)) * mode
        for state, mode in choice.modes.items()
    )


def paid_lots_together(variables: Variables, choice: Choice) -> None:
    """At an unlimited workstation nothing waits, so only the number of lots matters: it trades setups for time."""
    option, model, task = choice.option, variables.model, variables.tasks[choice.option.task]
    amount = variables.problem.amount[option.task]
    hinted_count = len(choice.hinted) or 1
    hinted_largest = -(-amount // hinted_count)
    choice.count = variables.number(1, option.most_lots, hinted_count)
    largest = variables.number(-(-amount // option.most_lots), amount, hinted_largest)
    room = variables.number(amount, amount + option.most_lots - 1, hinted_count * hinted_largest)
    model.add_multiplication_equality(room, [choice.count, largest])
    most_work = max(option.most_lots * option.overhead[state] + amount * option.piece[state] for state in choice.modes)
    choice.work = variables.number(0, most_work, sum(lot.end - lot.start for lot in choice.hinted))
    for state, mode in choice.modes.items():
        model.add(task.span == option.overhead[state] + option.piece[state] * largest).only_enforce_if(mode)
        model.add(choice.work == option.overhead[state] * choice.count + amount * option.piece[state]).only_enforce_if(
            mode
        )
    if choice.chosen is not True:
        model.add(choice.work == 0).only_enforce_if(~choice.chosen)
        model.add(choice.count == 1).only_enforce_if(~choice.chosen)
    _at_least_one_lots_work(variables, choice)


def uneven_lots_together(variables: Variables, choice: Choice) -> None:
    """With batches or rounding, the sizes of the lots at an unlimited workstation count as well as their number."""
    option, model, task = choice.option, variables.model, variables.tasks[choice.option.task]
    amount, hinted = variables.problem.amount[option.task], max((lot.pieces for lot in choice.hinted), default=0)
    largest = variables.number(0, amount, hinted)
    choice.sizes = lots_by_size(variables, option, largest, choice.hinted)
    choice.work = sum(lots.all_work for lots in choice.sizes)
    model.add(sum(lots.all_pieces for lots in choice.sizes) == amount * choice.chosen)
    for state, run in run_by_state(variables, option, largest, hinted).items():
        model.add(task.span == option.overhead[state] + run).only_enforce_if(choice.modes[state])
    _at_least_one_lots_work(variables, choice)


def lots_in_named_slots(variables: Variables, choice: Choice, slots: int) -> None:
    """Add an optional lot, with its own pieces and start, in each of the first `slots` slots."""
    option, model, task = choice.option, variables.model, variables.tasks[choice.option.task]
    problem = variables.problem
    amount, states = problem.amount[option.task], variables.states(option.station)
    first, last = problem.heads[option.task], variables.horizon - problem.tails[option.task]
    longest = max(option.time(amount, state) for state in states)
    hinted = {lot.slot: lot for lot in choice.hinted}
    uses = []
    for slot in range(slots):
        hint = hinted.get(slot)
        hinted_start, hinted_end = (hint.start, hint.end) if hint else (first, first)
        used, pieces = variables.flag(hint is not None), variables.number(0, amount, hint.pieces if hint else 0)
        start, end = variables.number(first, last, hinted_start), variables.number(first, last, hinted_end)
        size = variables.number(0, longest, hinted_end - hinted_start)
        for state, run in run_by_state(variables, option, pieces, hint.pieces if hint else 0).items():
            model.add(size == option.overhead[state] * used + run).only_enforce_if(states[state])
        for rule in (pieces >= 1, start >= task.start, end <= task.end):
            model.add(rule).only_enforce_if(used)
        for rule in (pieces == 0, start == first, end == first):
            model.add(rule).only_enforce_if(~used)
        choice.lots.append(
            LotVars(slot, pieces, start, end, model.new_optional_interval_var(start, size, end, used, ""))
        )
        choice.work += size
        uses.append(used)
    model.add(sum(lot.pieces for lot in choice.lots) == amount * choice.chosen)
    model.add(sum(uses) <= option.most_lots)
    _at_least_one_lots_work(variables, choice)


def _at_least_one_lots_work(variables: Variables, choice: Choice) -> None:
    """This is redundant: it shows the load bounds a choice's work before its lots are known."""
    least = variables.problem.least_work[choice.option.number]
    variables.model.add(choice.work >= sum(least[state] * mode for state, mode in choice.modes.items()))
