"""This module mines an event log, and writes the file knowledge.json."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from mining.bottlenecks import Bottleneck, rank_all
from mining.causes import Causes, find_causes
from mining.cells import stays_of
from mining.critical import critical_lots
from mining.events import encode, merge_lots
from mining.patterns.model import LocalProcessModel
from mining.patterns.pm4py_search import Search, search_with_pm4py
from mining.patterns.search import find_models
from mining.sequences import SequenceModel, find_sequences
from mining.stations import rank_stations
from mining.tasks import TaskEvidence, task_evidence
from shopfloor.files import write_text

FORMATS = ("cobotshop-knowledge/1", "cobotshop-knowledge/2")
"""The second is for logs with resources or waits, where the first one's parts of an order's time no longer add up."""
_NEED_DURATIONS = ("utilisation", "waiting", "total_waiting", "active_period", "critical_share")


@dataclass(frozen=True, kw_only=True)
class Knowledge:
    """Knowledge holds bottlenecks, worst first, local process models, best first, and the size of their log."""

    bottlenecks: tuple[Bottleneck, ...] = ()
    """These are the workstations alone."""
    resource_bottlenecks: tuple[Bottleneck, ...] = field(default=(), repr=False)
    """These are the workers and tools, and the groups for which lots waited. Scores share the workstations' scale."""
    local_process_models: tuple[LocalProcessModel, ...] = ()
    causes: Causes | None = field(default=None, repr=False)
    """They tell why orders wait. Only a shop's log with durations, mined by workstation, has them."""
    sequences: tuple[SequenceModel, ...] = field(default=(), repr=False)
    """These models tell in which order families, and then products, follow each other on a workstation."""
    plans: int = 0
    cases: int = 0
    events: int = 0
    events_left_out: int = 0
    tasks: TaskEvidence | None = field(default=None, repr=False, compare=False)
    """The guides use this evidence, which only a log of plans gives."""
    activity: str = field(default="workstation", repr=False)
    """The names in the bottlenecks and models stand for this: "workstation", "task", "group" or "resource"."""
    lpm_miner: str = field(default="ours", repr=False)
    not_measured: tuple[str, ...] = field(default=(), repr=False)
    """A log without durations cannot give these figures of a bottleneck. Its waiting includes the work itself."""
    notes: tuple[str, ...] = field(default=(), repr=False)
    """These sentences tell how the log was read."""
    lpm_notes: tuple[str, ...] = field(default=(), repr=False)
    """These sentences tell how far pm4py's search came."""

    @property
    def ranking(self) -> tuple[Bottleneck, ...]:
        """Return the bottlenecks of every `kind` together, worst first."""
        return tuple(sorted((*self.bottlenecks, *self.resource_bottlenecks), key=lambda each: -each.score))

    @property
    def timed(self) -> bool:
        """Tell whether the log tells how long work takes."""
        return not self.not_measured


def mine(
    log: pd.DataFrame, *, activity: str = "workstation", pm4py_seconds: float | None = None, explain: bool = True
) -> Knowledge:
    """Each event needs a case, a workstation and an end. The other `eventlogs.columns` are used where present.

    `activity` says what the workstation column holds. With `pm4py_seconds`, pm4py's search finds the models.
    Without `explain`, the causes of waits and the sequences on workstations are left out.
    """
    events = encode(log)
    if not len(events.row):
        return Knowledge(events_left_out=len(log))
    steps, critical = merge_lots(events), critical_lots(events)
    visits = stays_of(events, steps)
    if pm4py_seconds is None:
        found = Search(find_models(visits, events.workstations, events.plans), ())
    else:
        found = search_with_pm4py(visits, events.workstations, pm4py_seconds, activity)
    ranking = rank_all(events, steps, critical)
    bottlenecks = tuple(each for each in ranking if each.kind == "workstation")
    by_station = events.is_line and activity == "workstation"
    timed = bool((events.end > events.start).any())
    of_shop = explain and activity == "workstation" and not events.is_line and events.handling is None
    return Knowledge(
        bottlenecks=rank_stations(log, bottlenecks) if by_station else bottlenecks,
        resource_bottlenecks=tuple(each for each in ranking if each.kind != "workstation"),
        local_process_models=found.models,
        causes=find_causes(events) if of_shop and timed else None,
        sequences=find_sequences(events) if of_shop else (),
        plans=events.plans,
        cases=int(events.case[-1]) + 1,
        events=len(events.row),
        events_left_out=len(log) - len(events.row),
        tasks=None if events.is_line or events.handling else task_evidence(log, events, steps, critical),
        activity="resource" if events.handling else activity,
        lpm_miner="ours" if pm4py_seconds is None else "pm4py",
        not_measured=() if timed else _NEED_DURATIONS,
        lpm_notes=found.notes,
    )


def write_knowledge(
    knowledge: Knowledge, path: str | PathLike[str], *, source: Mapping[str, Any] | None = None
) -> None:
    """`source` describes the file that the log was read from, if any."""
    second = bool(knowledge.resource_bottlenecks or (knowledge.causes and knowledge.causes.all_orders.wait))
    document = {
        "format": FORMATS[second],
        "time_unit": "s",
        "log": {name: getattr(knowledge, name) for name in ("plans", "cases", "events", "events_left_out")},
        **({"source": source} if source else {}),
        **{name: getattr(knowledge, name) for name in ("activity", "not_measured", "notes", "lpm_miner", "lpm_notes")},
        "bottlenecks": [_tidy(asdict(bottleneck)) for bottleneck in knowledge.bottlenecks],
        "resource_bottlenecks": [_tidy(asdict(bottleneck)) for bottleneck in knowledge.resource_bottlenecks],
        "local_process_models": [_model_fields(model) for model in knowledge.local_process_models],
        "causes": knowledge.causes and _tidy(asdict(knowledge.causes)),
        "sequences": [_sequence_fields(sequence) for sequence in knowledge.sequences],
    }
    write_text(Path(path), json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def _model_fields(model: LocalProcessModel) -> dict[str, Any]:
    return _tidy({"tree": model.tree, **{name: value for name, value in asdict(model).items() if name != "shape"}})


def _sequence_fields(sequence: SequenceModel) -> dict[str, Any]:
    model, own = _model_fields(sequence.model), asdict(sequence)
    del own["model"]
    model["leaves"] = model.pop("workstations")
    return _tidy(own) | model


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _tidy(each) for name, each in value.items()}
    if isinstance(value, tuple):
        return list(map(_tidy, value))
    if isinstance(value, datetime):
        return value.isoformat()
    return round(value, 6) if isinstance(value, float) else value
