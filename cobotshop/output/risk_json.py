"""Writes risk.json. Times are in the shop's unit, and each estimate has its interval under `intervals`."""

import math
from pathlib import Path
from typing import Any

from cobotshop.output.dates import date_at
from cobotshop.planning.estimates import CONFIDENCE, Distribution, Estimate, chance_of
from cobotshop.planning.risk import Risk
from shopfloor.files import write_text
from shopfloor.formats.json_text import dump_object

FORMAT = "cobotshop-risk/1"
_DECIMALS = 6
"""Figures keep this many decimals beyond those of the shop's resolution."""


def write_risk_json(risk: Risk, path: Path) -> None:
    shop, plan, replayed = risk.shop, risk.plan, risk.replayed
    decimals = _DECIMALS + math.ceil(math.log10(shop.grid.step.denominator))

    def rounded(value: float | None) -> float | None:
        return None if value is None else round(value, decimals)

    def estimates(**named: Estimate | float) -> dict[str, Any]:
        values = {name: rounded(each.value if isinstance(each, Estimate) else each) for name, each in named.items()}
        spans = {name: list(map(rounded, each[1:])) for name, each in named.items() if isinstance(each, Estimate)}
        return values | {"intervals": spans}

    def figure(found: Distribution, planned: float) -> dict[str, Any]:
        return estimates(**found._asdict(), planned=planned)

    def date(time: float) -> str | None:
        return found.isoformat() if (found := date_at(shop, time)) else None

    def lots(counts: list[int]) -> list[dict[str, Any]]:
        return [
            {"order": lot.order, "task": lot.task, "workstation": lot.workstation, "replays": count}
            for lot, count in zip(plan.lots, counts, strict=True)
            if count
        ]

    document = {
        "format": FORMAT,
        "time_unit": shop.time_unit,
        "samples": risk.samples,
        "seed": risk.seed,
        "confidence": CONFIDENCE,
        "variation": shop.variation and shop.variation.model_dump(),
        "makespan": figure(risk.makespan, plan.makespan),
        "tardiness": figure(risk.tardiness, plan.tardiness),
        "cost": figure(risk.cost, plan.cost),
        "chances": estimates(all_on_time=risk.all_on_time, as_planned=risk.as_planned),
        "orders": [
            {"order": each.order}
            | estimates(on_time=each.on_time, p50=each.p50, p90=each.p90)
            | {"planned": each.planned, "due": each.due, "p90_date": date(each.p90.value)}
            for each in risk.orders
        ],
        "mined_samples": risk.logged,
        "critical": [
            {"name": each.name, "kind": each.kind, "hidden": each.hidden, "in_plan": each.in_plan}
            | estimates(chance=chance_of(each.chance, risk.logged), share=each.share, planned_share=each.planned_share)
            for each in risk.critical
        ],
        "failures": rounded(int(replayed.failures.sum()) / risk.samples),
        "paused": lots(replayed.paused.tolist()),
        "stranded": lots(replayed.stranded.tolist()),
    }
    write_text(path, dump_object(document))
