"""This module tells the kinds of log apart by their columns."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns


class LogKind(Enum):
    """A shop's plans have slots in their log, and a factory's history has none."""

    HISTORY = auto()
    SHOP = auto()
    LINE = auto()
    CELL = auto()


class Handling(NamedTuple):
    """Only a cell's log tells this of each event. `empty` is microseconds of timestamp, and `waiting` seconds."""

    is_move: np.ndarray
    no_wait: np.ndarray
    empty: np.ndarray
    waiting: np.ndarray


def kind_of_log(log: pd.DataFrame, activity: str) -> LogKind:
    """A line's log that is mined by another `activity` than the workstation has no stations, and reads as a history."""
    if is_cell(log):
        return LogKind.CELL
    if is_line(log) and activity == "workstation":
        return LogKind.LINE
    return LogKind.SHOP if columns.SLOT in log else LogKind.HISTORY


def is_line(log: pd.DataFrame) -> bool:
    """Tell whether the log has all that `eventlogs.lines` writes about the cycle."""
    figures = (
        columns.CYCLE_TIME,
        columns.STATION,
        columns.COBOT_SAVING,
        columns.PLAN,
        columns.PLAN_START,
        columns.PLAN_END,
    )
    return _has_columns(log, figures, (columns.MODE, columns.TASK, columns.WORKSTATION))


def is_cell(log: pd.DataFrame) -> bool:
    """Tell whether the log has all that `eventlogs.cells` writes about robots and places."""
    return _has_columns(log, (columns.EMPTY, columns.WAITING), (columns.MODE, columns.GROUP, columns.WORKSTATION))


def read_handling(log: pd.DataFrame, row: np.ndarray, seconds_per_tick: float) -> Handling | None:
    """Read the events in `row`, or return None unless it is a cell's log."""
    if not is_cell(log):
        return None
    return Handling(
        is_move=log[columns.GROUP].isin([columns.ROBOT]).to_numpy()[row],
        no_wait=log[columns.MODE].isin([columns.NO_WAIT]).to_numpy()[row],
        empty=log[columns.EMPTY].to_numpy(float)[row] / seconds_per_tick,
        waiting=log[columns.WAITING].to_numpy(float)[row],
    )


def _has_columns(log: pd.DataFrame, figures: Sequence[str], texts: Sequence[str]) -> bool:
    return all(name in log for name in (*figures, *texts)) and all(
        log[name].dtype.kind in "iuf" and np.isfinite(log[name].to_numpy(float, na_value=np.nan)).all()
        for name in figures
    )
