"""This module reads which workers and tools each event holds, from a plan's log or a factory's column of workers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns

ROUNDING = 2
"""A timestamp and a wait may each be a microsecond out, where time was shrunk or a tick is no whole microsecond."""


class Holds(NamedTuple):
    """Each array has an entry for each resource that an event holds for some time, from its start until `end`.

    Times are microseconds of timestamp. `resource` indexes `names`, and `group` indexes `groups` or is -1. `need`
    counts the event's needs from 0. `available` sums the resource's units over the plan's span.
    """

    names: list[str]
    groups: list[str]
    stated: bool
    """The log is a plan's. In a factory's, `capacity` is 1 and `available` says nothing."""
    event: np.ndarray
    need: np.ndarray
    resource: np.ndarray
    group: np.ndarray
    end: np.ndarray
    work: np.ndarray
    capacity: np.ndarray
    available: np.ndarray
    varies: np.ndarray


def read_holds(log: pd.DataFrame, row: np.ndarray, start: np.ndarray, end: np.ndarray, tick: float) -> Holds | None:
    """Read the events in `row`, whose timestamps count `tick` seconds. Return None if they hold nothing."""
    needs = [each for each in columns.HOLDS if each.resource in log]
    if not (stated := bool(needs)):
        if columns.WORKER not in log:
            return None
        needs = [columns.HOLDS[0]._replace(resource=columns.WORKER, work=columns.WORKING)]

    def texts(field: str) -> tuple[np.ndarray, list[str]]:
        names = [getattr(each, field) for each in needs]
        cells = [log[name].to_numpy(object)[row] if name in log else np.full(len(row), None) for name in names]
        joined = pd.Series(np.concatenate(cells), dtype=object)
        codes, distinct = pd.factorize(joined.astype(str).where(joined.notna()).replace("", None), sort=True)
        return codes, distinct.tolist()

    def numbers(field: str, default: np.ndarray | float, unit: float = 1.0) -> np.ndarray:
        found = np.full((len(needs), len(row)), np.nan)
        for cells, name in zip(found, (getattr(each, field) for each in needs), strict=True):
            if name in log and log[name].dtype.kind in "iuf":
                cells[:] = log[name].to_numpy(float, na_value=np.nan)[row] / unit
        return np.where(np.isfinite(found) & (found >= 0), found, default).ravel()

    (resource, names), (group, groups) = texts("resource"), texts("group")
    need, event = np.divmod(np.arange(len(resource)), max(len(row), 1))
    length = np.rint(np.minimum(numbers("length", end - start, tick), (end - start)[event])).astype(np.int64)
    if not (kept := (resource >= 0) & (length > ROUNDING)).any():
        return None
    used, resource[kept] = np.unique(resource[kept], return_inverse=True)
    work = np.minimum(numbers("work", end - start, tick), length)
    figures = work, numbers("capacity", 1), numbers("available", np.inf, tick), numbers("varies", 0) > 0
    arrays = event, need, resource, group, start[event] + length, *figures
    return Holds([names[each] for each in used], groups, stated, *(each[kept] for each in arrays))
