"""Job shops, as a `Kind`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.output import wording
from cobotshop.planning import savings
from cobotshop.solving import algorithms
from cobotshop.solving.kinds import shop_searches
from cobotshop.solving.kinds.protocol import Measures, Row, Section
from memetic.guide import Guide, Weights
from shopfloor.errors import InputError
from shopfloor.shop import checker, goals
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import refuse_unsupported, rules_in_use
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from cobotshop.solving.options import Options
    from cobotshop.solving.result import Result

NOUN, SPAN = "shop", "makespan"
PROBLEM, PLAN = Shop, Plan
ALGORITHMS = shop_searches.ALGORITHMS
GUIDES: tuple[str, ...] = algorithms.GUIDES
COMMANDS: tuple[str, ...] = ("solve", "check", "sweep", "pareto", "replan", "compare")

count_cobots = goals.count_cobots
choose_objective = goals.choose_objective
with_split = Shop.with_split
check = checker.check
placed_cobots = savings.placed_cobots
sizes = wording.shop_sizes


def cobot_counts(shop: Shop) -> range:
    return range(sum(station.cobot == "allowed" for station in shop.workstations) + 1)


def with_stations(shop: Shop, stations: int) -> Shop:
    raise InputError("it applies to a line, and this is a shop", "Leave it out.", place="stations")


def refuse_hopeless(shop: Shop, options: Options) -> None:
    from shopfloor.shop.fit import explain_misfits

    refuse_unsupported(options.algorithm, shop_searches.SUPPORTED_RULES, rules_in_use(shop, options.objective))
    explain_misfits(shop, options.cobots)


def make_guide(name: str) -> Guide | None:
    from mining import guides

    return guides.make_guide(name)


def station_weights(shop: Shop, weights: Weights) -> dict[str, np.ndarray]:
    from memetic.shop.advice import take_advice
    from shopfloor.shop.table import tabulate

    advice = take_advice(tabulate(shop), weights)
    return {name: getattr(advice, name) for name in ("cobot_to", "cobot_from", "workstation")}


def judged(plan: Plan, options: Options) -> Plan:
    return plan.judged_by(options.objective)


def with_bound(shop: Shop, plan: Plan, options: Options) -> Plan:
    from shopfloor.shop.bounds import makespan_bound

    return replace(plan, makespan_bound=makespan_bound(shop, options.cobots))


def as_planned(shop: Shop, plan: Plan) -> Shop:
    """The checker itself reads `split` from the plan's run."""
    return shop


def measures(shop: Shop, plan: Plan) -> Measures:
    return Measures(plan.makespan, plan.cost, plan.tardiness if shop.has_due_dates else None)


def log(shop: Shop, plans: Sequence[Plan]) -> pd.DataFrame:
    from eventlogs.plans import plans_to_log

    return plans_to_log(shop, plans)


def summary(result: Result[Shop, Plan]) -> tuple[list[Row], list[Section]]:
    from cobotshop.output.summaries.shop import shop_summary

    return shop_summary(result)


def write_report(result: Result[Shop, Plan], folder: Path, title: str) -> list[Path]:
    from cobotshop.output.report import write_plan_report
    from cobotshop.planning.gain import measure_gain

    return write_plan_report(result, folder, title=title, gain=measure_gain(result))
