"""What a plan's cobots gain: together, and each one alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from cobotshop.phrases import counted
from cobotshop.planning.savings import time_saved
from cobotshop.solving.kinds import kind_of
from cobotshop.solving.kinds.shop import placed_cobots
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options
from cobotshop.solving.result import Result
from cobotshop.solving.searches import NO_SEARCH, run_search
from memetic.budget import Budget
from memetic.outcome import Outcome
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.fit import explain_misfits
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

# The comparison gets this much time even where the plan's own search ended sooner.
LEAST_SECONDS, MOST_SECONDS, SECONDS_PER_TASK = 1.2, 8.0, 0.001
MOST_REPAIRS = 12
REPAIR_EFFORT = 2e7
"""All repairs together get this product of moves and tasks, which takes about half a second."""


class Figures(NamedTuple):
    value: float
    makespan: float
    cost: float
    tardiness: float = 0.0
    late_orders: float = 0.0
    flow_time: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Gain:
    plain: Plan
    """This is the best plan found with no cobot to place. Fixed ones stay."""
    method: str
    without: dict[str, Figures]
    """The plan has these figures after losing one workstation's cobot. Only those that save most work are tried."""
    without_method: str


_MEASURED: WeakKeyDictionary[Result, Gain] = WeakKeyDictionary()


def measured_gain(result: Result) -> Gain | None:
    """Return the gain last measured for this result, if any, so that its summary agrees with its report."""
    return _MEASURED.get(result)


def measure_gain(result: Result, monitor: Monitor | None = None) -> Gain | None:
    """Return None where the plan places no cobot, or where no plan without one was found."""
    shop, plan = result.shop, result.plan
    saved = time_saved(shop, plan)
    placed = sorted(placed_cobots(shop, plan), key=lambda station: -saved[station])
    if not placed:
        return None
    tasks = sum(len(order.tasks) for order in shop.orders)
    outcome = _search_like(result, tasks, plan, monitor or Monitor())
    if not outcome.elite:
        return None

    examined = placed[:MOST_REPAIRS]
    repair = _repair_sequences if shop.permutation else _repair_lots
    repaired, moves = repair(shop, plan, outcome.elite[0], examined)
    _MEASURED[result] = Gain(
        plain=outcome.elite[0],
        method=_method(
            plan, outcome.seconds, proven=outcome.stopped_by == "bound", any_fixed=len(plan.cobots) > len(placed)
        ),
        without={station: Figures(*figures) for station, figures in zip(examined, repaired, strict=True) if figures},
        without_method=f"Each cobot in turn was taken away while the others stayed, and the plan was mended with "
        f"{counted(moves, 'move')} of local search. A full search might win back more.",
    )
    return _MEASURED[result]


def _repair_lots(shop: Shop, plan: Plan, plain: Plan, examined: list[str]) -> tuple[Sequence[Any], int]:
    """Return the plan's figures without each cobot, or None where there is no plan, and the moves of each repair."""
    from memetic.shop.engine import ShopEngine
    from memetic.shop.repair import repair_without

    engine, tasks = ShopEngine(shop, replace(plan.objective, then=None), 0), sum(len(o.tasks) for o in shop.orders)
    engine.compile()
    moves = max(1, min(20 * tasks + 200, round(REPAIR_EFFORT / (3 * len(examined) * (tasks + 100)))))
    if engine.model.rules is not None:
        moves = round(moves * engine.model.moves_per_step)
    return repair_without(engine.model, plan, plain, examined, moves), moves


def _repair_sequences(shop: Shop, plan: Plan, plain: Plan, examined: list[str]) -> tuple[Sequence[Any], int]:
    """Do the same for a permutation shop, whose orders must not overtake."""
    from memetic.flow.engine import FlowEngine
    from memetic.flow.model import Model

    engine = FlowEngine(Model(shop, replace(plan.objective, then=None), len(placed_cobots(shop, plan)) - 1))
    moves = min(2000 * len(shop.orders) ** 2, round(REPAIR_EFFORT / (2 * len(examined))))
    plans = (engine.without_cobot(plan, plain, station, moves) for station in examined)
    return [[getattr(each, name) for name in Figures._fields] for each in plans], moves


def obstacle_without_cobots(shop: Shop) -> str | None:
    """Say why the shop has no plan unless a cobot is placed, as where a run fits only if it goes on by night."""
    try:
        explain_misfits(shop, 0)
    except InputError as error:
        return ": ".join(filter(None, [error.place, error.cause]))
    return None


def balance_without_cobots(
    result: Result[Line, LinePlan], monitor: Monitor | None = None
) -> tuple[LinePlan | None, str]:
    """Return the best plan found for the workers alone, and how. There is none if a task needs a cobot."""
    line, plan = result.shop, result.plan
    if not plan.cobots or any(task.human is None for task in line.tasks):
        return None, ""
    outcome = _search_like(result, len(line.tasks), None, monitor or Monitor())
    if not outcome.elite:
        return None, ""
    text = f"The line was balanced again with no cobots, by a search of {max(outcome.seconds, 0.1):.1f} s."
    return outcome.elite[0], _with_caveat(text, plan, outcome.seconds, proven=outcome.stopped_by == "bound")


_MEASURES: dict[type, Callable[[Result, Monitor], Any]] = {Shop: measure_gain, Line: balance_without_cobots}


def gain_of(result: Result, monitor: Monitor) -> Any:
    """Measure the gain in the form that the report on this kind of problem takes, or None if it has no cobots."""
    measure = _MEASURES.get(kind_of(result.shop).PROBLEM)
    return measure(result, monitor) if measure else None


def _equal_budget(plan: Plan | LinePlan, tasks: int) -> Budget:
    """A shorter search would credit the cobots with what more time gains. Whoever interrupted one wants no wait."""
    seconds = min(MOST_SECONDS, max(LEAST_SECONDS, SECONDS_PER_TASK * tasks))
    if plan.run.get("stopped_by") != "interrupt":
        seconds = max(seconds, plan.run.get("seconds", 0.0))
    if plan.run.get("stopped_by") == "bound" and (plan.objective.tardiness_weight or plan.objective.late_weight):
        # A search that meets every due date stops early, but would have had all of its time.
        seconds = max(seconds, plan.run.get("options", {}).get("time") or 0.0)
    return Budget(seconds=seconds, iterations=plan.run.get("options", {}).get("iterations") or None)


def _search_like(result: Result, tasks: int, start: Plan | None, monitor: Monitor) -> Outcome:
    """Search as the result's own search did, but with no cobot to place."""
    run, budget = result.plan.run, _equal_budget(result.plan, tasks)
    options = Options(
        cobots=0,
        time=budget.seconds,
        iterations=budget.iterations,
        seed=run.get("seed", 0),
        threads=run.get("threads", 1),
        objective=result.plan.objective,
        guide="none",
        start=start,
    )
    try:
        return run_search(result.shop, options, monitor)
    except InputError:  # Some task fits only with a cobot.
        return NO_SEARCH


def _method(plan: Plan, seconds: float, *, proven: bool, any_fixed: bool) -> str:
    text = (
        f"The same orders were planned again with no cobots{' but the installed ones' if any_fixed else ''}, for the "
        f"same objective, by a search of {max(seconds, 0.1):.1f} s that started from this plan."
    )
    return _with_caveat(text, plan, seconds, proven=proven)


def _with_caveat(text: str, plan: Plan | LinePlan, seconds: float, *, proven: bool) -> str:
    if proven:
        return f"{text} It reached its bound, so no plan without the cobots is better."
    if seconds < 0.9 * (own := plan.run.get("seconds", 0.0)):
        return (
            f"{text} This plan's own search had {own:.1f} s, so the gain may be overstated; "
            "a sweep gives each count of cobots the same time."
        )
    return text
