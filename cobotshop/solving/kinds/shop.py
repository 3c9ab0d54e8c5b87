"""Job shops, as a `Kind`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobotshop.solving import algorithms
from cobotshop.solving.kinds import shop_searches
from cobotshop.solving.kinds.protocol import Measures
from cobotshop.solving.options import Options
from cobotshop.solving.sources import inherit_source, naming_file
from memetic.guide import Guide, Weights
from shopfloor.errors import InputError
from shopfloor.shop import checker, goals
from shopfloor.shop.fit import explain_misfits
from shopfloor.shop.flow import flow_of
from shopfloor.shop.format_1 import as_format_1
from shopfloor.shop.notes import note_ignored_due_dates, note_rounding
from shopfloor.shop.plan import Plan
from shopfloor.shop.rules import Rule, refuse_unsupported, rules_in_use
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


NOUN, SPAN = "shop", "makespan"
PROBLEM, PLAN = Shop, Plan
ALGORITHMS = shop_searches.ALGORITHMS
GUIDES: tuple[str, ...] = algorithms.GUIDES
COMMANDS: tuple[str, ...] = ("solve", "check", "sweep", "advise", "pareto", "replan", "risk", "compare")

count_cobots = goals.count_cobots
choose_objective = goals.choose_objective
check = checker.check


def sizes(shop: Shop) -> dict[str, int]:
    tasks = sum(len(order.tasks) for order in shop.orders)
    return {"order": len(shop.orders), "task": tasks, "workstation": len(shop.workstations)}


def own_cobots(shop: Shop) -> int:
    return shop.cobots


def write_workbook(shop: Shop, path: Path) -> None:
    from shopfloor.sheets import shop_writing

    shop_writing.write_workbook(shop, path)


def with_options(shop: Shop, values: Mapping[str, Any]) -> Shop:
    if values["start"] is not None:
        shop = as_planned(shop, values["start"]) if isinstance(values["start"], Plan) else shop
    if values["objective"] is None and shop.objective is None and shop.has_due_dates:
        undated = goals.default_objective(shop, heeds_dates=False)
        if shop.format == 1 or Rule.TARDINESS not in ALGORITHMS[values["algorithm"]].rules:
            note_ignored_due_dates(undated)
            shop = shop if shop.format == 1 else shop.model_copy(update={"objective": undated})
    if values["variation"] is not None:
        from memetic.shop.general.replay import with_variation

        shop = with_variation(shop, values["variation"])
    if values["permutation"]:
        shop = shop.with_permutation()
    return shop.with_split() if values["split"] else shop


def cobot_counts(shop: Shop) -> range:
    return range(sum(station.cobot == "allowed" for station in shop.workstations) + 1)


def refuse_unsolvable(shop: Shop, options: Options) -> None:
    if options.variation and not options.risk:
        raise InputError("a search on mean times ignores it", "Add --risk, or leave it out.", place="variation")
    if shop.permutation:
        with naming_file(shop):
            flow_of(shop)
    elif ALGORITHMS[options.algorithm].only_permutation:
        cause = f"{options.algorithm} plans one sequence for all workstations"
        raise InputError(cause, "Add --permutation, or use another algorithm.", place="algorithm")
    supported = {name: each.rules for name, each in ALGORITHMS.items() if shop.permutation or not each.only_permutation}
    used = rules_in_use(shop, options.objective) | rules_in_use(shop, options.objective.then or options.objective)
    refuse_unsupported(options.algorithm, supported, used)
    explain_misfits(shop, options.cobots)
    note_rounding(shop, options.cobots)


def make_guide(name: str) -> Guide | None:
    from mining import guides

    return guides.make_guide(name)


def station_weights(shop: Shop, weights: Weights) -> dict[str, np.ndarray]:
    from memetic.shop.advice import take_advice
    from shopfloor.shop.table import tabulate

    advice = take_advice(tabulate(shop), weights)
    return {name: getattr(advice, name) for name in ("cobot_to", "cobot_from", "workstation")}


def evaluated(shop: Shop, plan: Plan, options: Options) -> Plan:
    from shopfloor.shop.work import with_order_figures

    return with_order_figures(shop, plan).judged_by(options.objective)


def with_bound(shop: Shop, plan: Plan, options: Options) -> Plan:
    from shopfloor.shop.bounds import makespan_bound

    return replace(plan, makespan_bound=makespan_bound(shop, options.cobots))


def tighten_bounds(shop: Shop, plans: list[Plan], options: Options) -> list[Plan]:
    return plans


def as_planned(shop: Shop, plan: Plan) -> Shop:
    """A plan of format 1 is judged in that format's terms. The checker itself reads the run's switches."""
    return inherit_source(as_format_1(shop), shop) if plan.format == 1 else shop


def placed_cobots(shop: Shop, plan: Plan) -> tuple[str, ...]:
    """Return the plan's cobots without the fixed ones."""
    fixed = {station.id for station in shop.workstations if station.cobot == "fixed"}
    return tuple(station for station in plan.cobots if station not in fixed)


def measures(shop: Shop, plan: Plan) -> Measures:
    return Measures(plan.makespan, plan.cost, plan.tardiness if shop.has_due_dates else None)


def log(shop: Shop, plans: Sequence[Plan]) -> pd.DataFrame:
    from eventlogs.plans import plans_to_log

    return plans_to_log(shop, plans)
