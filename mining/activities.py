"""The miners know only workstations, so to mine by task or by group, that activity takes the workstation's column."""

import pandas as pd

from eventlogs import columns
from shopfloor.errors import InputError

COLUMNS = {"workstation": columns.WORKSTATION, "task": columns.TASK, "group": columns.GROUP}


def default_activity(log: pd.DataFrame) -> str:
    return "task" if columns.TASK in log and not _has(log, columns.WORKSTATION) else "workstation"


def by_activity(log: pd.DataFrame, activity: str) -> pd.DataFrame:
    if not _has(log, COLUMNS[activity]):
        others = " or ".join(name for name, column in COLUMNS.items() if _has(log, column))
        cure = f"Choose {others}, or add a column {COLUMNS[activity]!r}." if others else "Add its column."
        raise InputError(f"the log names no {activity}", cure, place="--activity")
    if activity == "workstation":
        return log
    # Slots, capacities and groups say nothing of a task or a group, and resources are ranked among workstations only.
    resources = [columns.WORKER, *(hold.resource for hold in columns.HOLDS)]
    kept = log.drop(
        columns=[columns.SLOT, columns.CAPACITY, columns.VARIES, columns.GROUP, *resources], errors="ignore"
    )
    return kept.assign(**{columns.WORKSTATION: log[COLUMNS[activity]]})


def _has(log: pd.DataFrame, column: str) -> bool:
    return column in log and bool(log[column].notna().any())
