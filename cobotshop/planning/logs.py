"""Event logs from files, and what they tell. pandas and pm4py are slow to import, so each is loaded on first use."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, cast

from cobotshop.phrases import listed
from cobotshop.solving.options import check_seconds
from shopfloor.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from eventlogs.reading import LeftOut, Reading
    from mining.knowledge import Knowledge

PM4PY_SECONDS = 20.0
_ACTIVITIES = ("workstation", "task", "group")
_MINERS = ("ours", "pm4py")


def read_log(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    running: bool = False,
) -> pd.DataFrame:
    """Read an event log (XES, XES.gz, CSV or xlsx) as a table with pm4py's column names, a row for each interval.

    The table's `attrs["notes"]` says how the file was read. Rows that are left out also give a warning.

    Args:
        columns: The header for each role that is not recognised, as `{"case": "Job no"}`.
        date_order: "dmy", "mdy" or "ymd", where the dates leave a doubt.
        timezone: Of times that name none, as "Europe/Vienna". Default: UTC.
        encoding: Of a text file. Default: by its content.
        running: Keep the work that has started but not ended, for `replan`. The column "running" marks it.
    """
    reading = reading_of(
        path, columns=columns, date_order=date_order, timezone=timezone, encoding=encoding, running=running
    )
    _warn_of_left_out(reading)
    reading.log.attrs["notes"] = how_it_was_read(reading)
    return reading.log


def mine(
    log: pd.DataFrame | str | PathLike[str],
    *,
    activity: str | None = None,
    lpm_miner: str = "ours",
    time: float | None = None,
) -> Knowledge:
    """Find the bottlenecks and local process models of an event log.

    Args:
        log: A table such as `Result.log` or what `read_log` returns, or a file that `read_log` takes without options.
        activity: Mine by "workstation", "task" or "group". Default: workstation, or task if the log names none.
        lpm_miner: "ours", or "pm4py" for pm4py's own search, which is far slower.
        time: Seconds for pm4py's search. Default: 20.
    """
    import pandas as pd

    options = settle_mining(activity, lpm_miner, time)
    if isinstance(log, pd.DataFrame):
        return mine_table(log, options)[1]
    if not isinstance(log, str | PathLike):
        cause = f"expected a pandas DataFrame or a path, not {type(log).__name__}"
        raise InputError(cause, "Pass a table such as result.log, or the name of a file.")
    reading = reading_of(log)
    _warn_of_left_out(reading)
    return mine_reading(reading, options, Path(log))[1]


@dataclass(frozen=True)
class MiningOptions:
    activity: str | None
    pm4py_seconds: float | None
    """It is None for our own miner."""


def settle_mining(activity: str | None, lpm_miner: str, time: float | None) -> MiningOptions:
    if activity not in (None, *_ACTIVITIES):
        raise InputError(f"{activity!r} is not an activity", "Choose workstation, task or group.", place="--activity")
    if lpm_miner not in _MINERS:
        raise InputError(f"{lpm_miner!r} is not a miner", "Choose ours or pm4py.", place="--lpm-miner")
    if lpm_miner == "pm4py":
        return MiningOptions(activity, PM4PY_SECONDS if time is None else check_seconds(time))
    if time is not None:
        raise InputError("it limits pm4py's search only", "Leave it out, or add --lpm-miner pm4py.", place="--time")
    return MiningOptions(activity, None)


def mine_table(log: pd.DataFrame, options: MiningOptions) -> tuple[pd.DataFrame, Knowledge]:
    """Return the log as it was mined, with the activity in the workstation's column, and what it tells."""
    from mining import activities, knowledge

    activity = options.activity or activities.default_activity(log)
    if options.activity:
        log = activities.by_activity(log, activity)
    return log, knowledge.mine(log, activity=activity, pm4py_seconds=options.pm4py_seconds)


def mine_reading(reading: Reading, options: MiningOptions, path: Path) -> tuple[pd.DataFrame, Knowledge]:
    """Do as `mine_table` does, and add the reading's notes. A file with nothing to mine is refused."""
    try:
        log, knowledge = mine_table(reading.log, options)
    except InputError as error:
        raise InputError(error.cause, error.cure, place=error.place, file=str(path)) from error
    if not knowledge.events:
        cause = f"no event has a case, a {knowledge.activity} and a time"
        raise InputError(cause, "Export the log again, with these three.", file=str(path))
    return log, replace(knowledge, notes=how_it_was_read(reading))


def reading_of(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    running: bool = False,
) -> Reading:
    """Read the log in a file, with the notes on how it was read."""
    from eventlogs import reading

    if not isinstance(path, str | PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}", "Name the file that holds the log.")
    order = cast(reading.DateOrder | None, date_order)  # The reader refuses any other.
    return reading.read_log(
        Path(path), columns=columns, date_order=order, timezone=timezone, encoding=encoding, running=running
    )


def how_it_was_read(reading: Reading) -> tuple[str, ...]:
    return (*reading.notes, *(left_out_sentence(reading, each) for each in reading.left_out))


def _warn_of_left_out(reading: Reading) -> None:
    for each in reading.left_out:
        warnings.warn(left_out_sentence(reading, each), stacklevel=3)


def left_out_sentence(reading: Reading, left_out: LeftOut) -> str:
    where = listed([str(row) for row in left_out.rows], 6)
    rows = f"{len(left_out.rows):,} of {reading.rows:,} rows"
    return f"Left out: {rows}: {left_out.reason.rstrip('.')} (no. {where})."
