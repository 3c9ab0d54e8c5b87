"""What an event log tells, and the file knowledge.json."""

import json
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.bottlenecks import Bottleneck, find_bottlenecks
from mining.critical import critical_lots
from mining.events import Events, encode, merge_lots, pair_codes
from mining.patterns.model import LocalProcessModel
from mining.patterns.search import find_models
from shopfloor.files import write_text

FORMAT = "cobotshop-knowledge/1"


class TaskEvidence(NamedTuple):
    """One entry for each task of each order, as means over the plans."""

    order: np.ndarray
    task: np.ndarray
    critical: np.ndarray
    """The share of the plans in which one of its lots has no slack."""
    waiting: np.ndarray
    """Seconds from being ready to the start of its last lot."""


@dataclass(frozen=True, kw_only=True)
class Knowledge:
    """Bottlenecks, worst first, and local process models, best first, with the size of the log they come from."""

    bottlenecks: tuple[Bottleneck, ...] = ()
    local_process_models: tuple[LocalProcessModel, ...] = ()
    plans: int = 0
    cases: int = 0
    events: int = 0
    events_left_out: int = 0
    tasks: TaskEvidence | None = field(default=None, repr=False, compare=False)
    """For the guides; only a log of plans gives it."""


def mine(log: pd.DataFrame) -> Knowledge:
    """Needs a case, a workstation and an end for each event, and uses the other `eventlogs.columns` where present."""
    events = encode(log)
    if not len(events.row):
        return Knowledge(events_left_out=len(log))
    steps, critical = merge_lots(events), critical_lots(events)
    return Knowledge(
        bottlenecks=find_bottlenecks(events, steps, critical),
        local_process_models=find_models(steps, events.workstations),
        plans=events.plans,
        cases=int(events.case[-1]) + 1,
        events=len(events.row),
        events_left_out=len(log) - len(events.row),
        tasks=_task_evidence(log, events, critical),
    )


def write_knowledge(knowledge: Knowledge, path: str | PathLike[str]) -> None:
    document = {
        "format": FORMAT,
        "time_unit": "s",
        "log": {name: getattr(knowledge, name) for name in ("plans", "cases", "events", "events_left_out")},
        "bottlenecks": [_tidy(asdict(bottleneck)) for bottleneck in knowledge.bottlenecks],
        "local_process_models": [
            _tidy({"tree": model.tree, **asdict(model)}) for model in knowledge.local_process_models
        ],
    }
    write_text(Path(path), json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def _tidy(fields: dict[str, Any]) -> dict[str, Any]:
    fields.pop("shape", None)
    return {name: round(value, 6) if isinstance(value, float) else value for name, value in fields.items()}


def _task_evidence(log: pd.DataFrame, events: Events, critical: np.ndarray) -> TaskEvidence | None:
    if events.waiting is None or columns.ORDER not in log or columns.TASK not in log:
        return None
    orders = log[columns.ORDER].take(events.row)
    task = pair_codes(pd.factorize(orders, use_na_sentinel=False)[0], events.task)
    first = np.unique(task, return_index=True)[1]

    def worst_lot(values: np.ndarray) -> np.ndarray:
        in_plan = np.zeros(events.plans * len(first))
        np.maximum.at(in_plan, events.plan * len(first) + task, values.astype(float))
        return in_plan.reshape(events.plans, -1).mean(axis=0)

    names = log[columns.TASK].take(events.row[first])
    return TaskEvidence(orders.take(first).to_numpy(), names.to_numpy(), worst_lot(critical), worst_lot(events.waiting))
