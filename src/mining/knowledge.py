"""What an event log tells, and the file knowledge.json."""

import json
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from mining.bottlenecks import Bottleneck, find_bottlenecks
from mining.critical import critical_lots
from mining.events import encode, merge_lots
from mining.patterns.model import LocalProcessModel
from mining.patterns.search import find_models
from mining.tasks import TaskEvidence, task_evidence
from shopfloor.files import write_text

FORMAT = "cobotshop-knowledge/1"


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
        tasks=task_evidence(log, events, steps, critical),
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
