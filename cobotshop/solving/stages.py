"""An objective such as "tardiness then makespan" is searched in two stages, the second from the first one's plan."""

import time
from collections.abc import Callable
from dataclasses import replace

from cobotshop.solving.algorithms import Search
from cobotshop.solving.options import Options
from memetic.outcome import Outcome, Snapshot, Status
from shopfloor.objective import TERMS, Objective
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

FIRST_SHARE = 0.9
"""The first stage may take this share of the budget. The second has the rest, and all that the first did not need."""


def in_two_stages(shop: Shop, options: Options, prepare: Callable[[Options], Search], *, takes_start: bool) -> Search:
    """`prepare` makes the search for an objective of one part. A search that takes no start has one stage."""
    goal, second = options.objective, options.objective.then
    assert second is not None
    seconds, iterations = options.time, options.iterations
    if not takes_start:
        only = prepare(replace(options, objective=replace(goal, then=None)))
        return lambda watch: _ranked(only(watch and _watching_first(watch, goal, 1.0)), goal)
    first = prepare(
        replace(
            options,
            objective=replace(goal, then=None),
            time=seconds and FIRST_SHARE * seconds,
            iterations=iterations and max(1, int(FIRST_SHARE * iterations)),
        )
    )

    def search(watch: Callable[[Status], None] | None) -> Outcome:
        began = time.perf_counter()
        one = first(watch and _watching_first(watch, goal, FIRST_SHARE))
        one = _ranked(one, goal)
        left = seconds and seconds - (time.perf_counter() - began), iterations and iterations - one.iterations
        if one.stopped_by == "interrupt" or not one.elite or any(each is not None and each <= 0 for each in left):
            return one
        best, done = one.elite[0], options.budget.spent(one.seconds, one.iterations)

        def after_first(two: Outcome) -> Outcome:
            return _joined(one, two, _ranked(replace(two, elite=one.elite + two.elite), goal).elite)

        def watch_second(status: Status) -> None:
            if watch:
                snapshot = status.snapshot.mapped(after_first) if status.snapshot else Snapshot(one, lambda: one)
                watch(Status(one.seconds + status.seconds, done + (1 - done) * status.done, best.value, snapshot))

        dated = not (goal.makespan_weight or goal.cost_weight) and bool(second.makespan_weight or second.cost_weight)
        both = _first_outweighs_second(shop, goal, second, best)
        rest = replace(options, objective=both, start=best, time=left[0], iterations=left[1], keeps_dates=dated)
        try:
            two = prepare(rest)(watch_second)
        except KeyboardInterrupt:
            return replace(one, stopped_by="interrupt")
        return after_first(two)

    return search


def _watching_first(watch: Callable[[Status], None], goal: Objective, share: float) -> Callable[[Status], None]:
    def watch_first(status: Status) -> None:
        snapshot = status.snapshot and status.snapshot.mapped(lambda so_far: _ranked(so_far, goal))
        watch(replace(status, done=share * status.done, snapshot=snapshot))

    return watch_first


def _ranked(outcome: Outcome, goal: Objective) -> Outcome:
    distinct = {(plan.cobots, plan.lots): plan.judged_by(goal) for plan in outcome.elite}
    return replace(outcome, elite=sorted(distinct.values(), key=lambda plan: plan.rank))


def _first_outweighs_second(shop: Shop, first: Objective, second: Objective, plan: Plan) -> Objective:
    """The least step of the first objective weighs more than all of the plan's loss under the second."""
    lightest, tick = min([1.0, *(float(order.weight) for order in shop.orders if order.weight)]), float(shop.grid.step)
    step = lightest * min(weight * (1 if term == "late_orders" else tick) for term, weight in first.weights.items())
    factor = (plan.judged_by(second).loss or 1.0) / step
    weights = {term: factor * first.weights.get(term, 0) + second.weights.get(term, 0) for term in TERMS}
    return replace(Objective.of("weighted", weights), shift_weight=factor * first.shift_weight)


def _joined(one: Outcome, two: Outcome, plans: list[Plan]) -> Outcome:
    seconds, bound = one.seconds + two.seconds, max(plan.makespan_bound for plan in plans)
    improved = [(seconds, plans[0].value)] if plans[0].rank[0] < one.elite[0].rank[0] else []
    return Outcome(
        elite=[replace(plan, makespan_bound=bound) for plan in plans[: max(len(one.elite), len(two.elite))]],
        progress=one.progress + improved,
        seconds=seconds,
        mining_seconds=one.mining_seconds + two.mining_seconds,
        iterations=one.iterations + two.iterations,
        moves=one.moves + two.moves,
        stopped_by=two.stopped_by,
    )
