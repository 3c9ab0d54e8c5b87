"""This module defines the fields of a shop's plan.json."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Number
from operator import itemgetter
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.json_text import Columns
from shopfloor.formats.plan_fields import Figure, OpenRecord, Whole, to_whole
from shopfloor.objective import TERMS, Objective, parse_objective
from shopfloor.record import Record
from shopfloor.shop.grid import Grid
from shopfloor.shop.plan import (
    LOT_FIELDS,
    Lot,
    LotArrays,
    LotNames,
    Plan,
    ReportedLot,
    has_holdings,
    has_reports,
    lot_columns,
)
from shopfloor.values import Name, one_of, to_name, to_number
from shopfloor.wording import show


def _to_range(value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{show(value)} is not a pair of bounds", "Write [lower, upper].")
    return float(to_number(value[0])), float(to_number(value[1]))


def _to_objective_name(value: object) -> str:
    if isinstance(value, str) and "=" in value:  # other tools name a weighted objective as it was typed
        return "weighted"
    return one_of("makespan", "cost", "tardiness", "late_orders", "flow_time", "weighted", "balanced")(value)


def _to_time(value: object) -> float:
    number = value if type(value) is int else to_number(value)
    return to_whole(number) if number == int(number) else float(number)


_Time = Annotated[float, PlainValidator(_to_time)]
_Range = Annotated[tuple[float, float], BeforeValidator(_to_range)]


class _Weights(Record):
    makespan: Figure = 0.0
    cost: Figure = 0.0
    tardiness: Figure = 0.0
    late_orders: Figure = 0.0
    flow_time: Figure = 0.0


class _OrderClaims(OpenRecord):
    late_orders: Figure | None = None
    flow_time: Figure | None = None


class _Bounds(Record):
    makespan: _Range
    cost: _Range


class _Objective(OpenRecord):
    name: Annotated[Any, BeforeValidator(_to_objective_name)]
    value: Figure
    weights: _Weights | None = None
    bounds: _Bounds | None = None
    then: Any = None


class _Lot(OpenRecord):
    order: Name
    task: Name
    workstation: Name
    slot: Whole
    pieces: Whole
    start: _Time
    end: _Time
    resources: Annotated[tuple[Name, ...], Field(fail_fast=True), BeforeValidator(lambda names: names or ())] = ()
    setup_end: _Time | None = None


class _EarlierCobots(OpenRecord):
    until: _Time
    cobots: Annotated[tuple[Name, ...], Field(fail_fast=True)]


class _Plan(OpenRecord):
    lots: Annotated[tuple[_Lot, ...], Field(fail_fast=True)]
    cobots: Annotated[tuple[Name, ...], Field(fail_fast=True)]
    objective: _Objective
    makespan: _Time
    makespan_bound: _Time | None = None
    cost: Figure
    tardiness: Figure | None = None
    earlier_cobots: Annotated[tuple[_EarlierCobots, ...], Field(fail_fast=True)] | None = None
    run: dict[str, Any] | None = None


def shop_plan_from(fields: dict[str, Any], version: int | None) -> Plan:
    """A weighted or balanced objective has zero weights where the file does not spell them out."""
    reported = _reported(fields)
    if plain := () if reported else _plain_lots(fields.get("lots"), version):
        fields = fields | {"lots": []}
    if version == 1 and isinstance(lots := fields.get("lots"), list):  # Another tool's own fields may have these names.
        later = {"resources": None, "setup_end": None}
        fields = fields | {"lots": [lot | later if isinstance(lot, dict) else lot for lot in lots]}
    found = _Plan(**fields)
    objective = _objective(found.objective, fields["objective"]["name"])
    if version == 1:
        _refuse_decimals(found)
    elif found.objective.then is not None:
        objective = replace(objective, then=parse_objective(found.objective.then))
    tardiness = found.objective.value if found.tardiness is None and objective.name == "tardiness" else found.tardiness
    # Where the objective does not weigh them, another tool may mean something else by these names.
    claims = _OrderClaims(**{name: fields.get(name) for name in _OrderClaims.model_fields if name in objective.weights})
    return Plan(
        cobots=found.cobots,
        lots=plain or tuple((ReportedLot if n in reported else Lot)(**vars(lot)) for n, lot in enumerate(found.lots)),
        objective=objective,
        value=found.objective.value,
        makespan=found.makespan,
        cost=found.cost,
        makespan_bound=found.makespan_bound or 0,
        run=found.run or {},
        tardiness=tardiness or 0,
        states_tardiness=tardiness is not None,
        late_orders=claims.late_orders or 0,
        flow_time=claims.flow_time or 0,
        unstated=frozenset(name for name, claim in vars(claims).items() if claim is None),
        earlier_cobots=tuple((stage.until, stage.cobots) for stage in found.earlier_cobots or ()),
        format=version,
    )


def _reported(fields: dict[str, Any]) -> set[int]:
    """Return the positions of the reported lots. Outside a replan, the field is another tool's own."""
    run, lots = fields.get("run"), fields.get("lots")
    replan = run.get("replan") if isinstance(run, dict) else None
    if not (isinstance(replan, dict) and isinstance(replan.get("at"), Number) and isinstance(lots, list)):
        return set()
    return {number for number, lot in enumerate(lots) if isinstance(lot, dict) and lot.get("reported") is True}


def _plain_lots(records: Any, version: int | None) -> Sequence[Lot]:
    """Read lots that hold nothing column by column. Any others, and any fault, are left to `_Lot`."""
    if not isinstance(records, list) or set(map(type, records)) != {dict}:
        return ()
    if version != 1 and any("resources" in record or "setup_end" in record for record in records):
        return ()
    try:
        columns = [list(map(itemgetter(name), records)) for name in LOT_FIELDS]
        if any(set(map(type, column)) != {str} for column in columns[:3]):
            return ()
        for column in columns[:3]:
            column[:] = map({text: to_name(text) for text in set(column)}.__getitem__, column)
        whole = [set(map(type, column)) == {int} and max(map(abs, column)) < 2**63 for column in columns[3:]]
        if not all(whole if version == 1 else whole[:2]):
            return ()
        if not all(whole):
            return tuple(map(Lot, *columns[:5], map(_to_time, columns[5]), map(_to_time, columns[6])))
    except (KeyError, InputError):
        return ()
    orders, tasks, stations, *numbers = columns
    if len(records) <= limits.LARGE or len(set(zip(orders, tasks, strict=True))) <= limits.LARGE:
        return tuple(map(Lot, *columns))
    number = {name: index for index, name in enumerate(dict.fromkeys(stations))}
    names = LotNames(orders, tasks, list(number), Grid())
    return LotArrays(names, range(len(tasks)), list(map(number.__getitem__, stations)), *numbers)


def _refuse_decimals(plan: _Plan) -> None:
    cure = 'Write a whole number, or mark the plan "cobotshop-plan/2".'
    for number, record in enumerate((*plan.lots, plan), 1):
        for name in ("makespan", "makespan_bound") if record is plan else ("start", "end"):
            if isinstance(time := getattr(record, name), float):
                entry = "" if record is plan else f'entry {number} of "lots", '
                raise InputError(f"{show(time)} is not a whole number", cure, place=f"{entry}field {show(name)}")


def shop_plan_fields(plan: Plan, *, due_dates: bool) -> dict[str, Any]:
    """The tardiness is among them if there is any, the objective weighs it, or the shop has `due_dates`."""
    tardiness_matters = plan.states_tardiness and (due_dates or plan.tardiness or plan.objective.tardiness_weight)
    in_bulk = plan.lots and not (has_holdings(plan) or has_reports(plan))
    earlier = [{"until": until, "cobots": cobots} for until, cobots in plan.earlier_cobots]
    return {
        "cobots": plan.cobots,
        **({"earlier_cobots": earlier} if earlier else {}),
        "objective": _objective_fields(plan.objective, plan.value),
        "makespan": plan.makespan,
        "makespan_bound": plan.makespan_bound,
        "cost": plan.cost,
        **({"tardiness": plan.tardiness} if tardiness_matters else {}),
        **plan.order_claims,
        "lots": Columns(LOT_FIELDS, lot_columns(plan)) if in_bulk else [_lot_fields(lot) for lot in plan.lots],
        "run": dict(plan.run),
    }


def _lot_fields(lot: Lot) -> dict[str, Any]:
    holds = lot.resources or lot.setup_end is not None
    fields = lot._asdict() if holds else dict(zip(LOT_FIELDS, lot, strict=False))
    return fields | {"reported": True} if lot.reported else fields


def _objective_fields(objective: Objective, value: float) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": objective.name, "value": value}
    if objective.name == "makespan" and value == int(value):
        fields["value"] = int(value)
    if objective.name == "weighted":
        fields["weights"] = {"makespan": objective.makespan_weight} | objective.spelled_weights
    if objective.makespan_range and objective.cost_range:
        fields["bounds"] = {"makespan": objective.makespan_range, "cost": objective.cost_range}
    if objective.then:
        fields["then"] = objective.then.text
    return fields


def _objective(found: _Objective, spelling: str) -> Objective:
    if found.name in TERMS:
        return Objective.of(found.name)
    if found.name == "weighted":
        weights = found.weights or (_typed_weights(spelling) if "=" in spelling else _Weights())
        return Objective.of("weighted", vars(weights))
    if found.bounds is None:
        return Objective(name="balanced")
    ranges = found.bounds.makespan, found.bounds.cost
    by_makespan, by_cost = (1 / (upper - lower) if upper > lower else 0.0 for lower, upper in ranges)
    return Objective(
        name="balanced",
        makespan_weight=by_makespan,
        cost_weight=by_cost,
        makespan_range=ranges[0],
        cost_range=ranges[1],
    )


def _typed_weights(text: str) -> _Weights:
    try:
        return _Weights(**{name.strip(): float(weight) for name, weight in (t.split("=") for t in text.split(","))})
    except ValueError:
        cure = 'Write them like "cost=1,makespan=5".'
        raise InputError(f"{show(text)} are no weights", cure, place='field "objective"') from None
