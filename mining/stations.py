"""This module measures a line's stations. They all work in the same cycle, so the longest one holds the line up."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.bottlenecks import Bottleneck


class StationEvidence(NamedTuple):
    """Figures are [plan, station], for the stations that have work in some plan. Shares are of the cycle time."""

    numbers: np.ndarray
    sets_cycle: np.ndarray
    """It is true if the station's last task ends with the cycle."""
    busy: np.ndarray
    """This is the share in which its worker or its cobot works."""
    saved: np.ndarray
    """This is the share of the worker's time that its cobot saves."""
    savable: np.ndarray
    """A cobot could save this share on the tasks that the worker does alone, were it free for all of them."""


def measure_stations(log: pd.DataFrame) -> StationEvidence:
    """The log must be a line's, as `mining.log_kinds.is_line` tells."""
    plans, plan = np.unique(log[columns.PLAN].to_numpy(), return_inverse=True)
    numbers, station = np.unique(log[columns.STATION].to_numpy(np.int64), return_inverse=True)
    start, end, cycle, saving = (
        log[name].to_numpy(float)
        for name in (columns.PLAN_START, columns.PLAN_END, columns.CYCLE_TIME, columns.COBOT_SAVING)
    )
    place, length = plan * len(numbers) + station, np.maximum(cycle, 1)
    alone = (log[columns.MODE] == "human").to_numpy(bool)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(place, values, len(plans) * len(numbers)).reshape(len(plans), -1)

    return StationEvidence(
        numbers=numbers,
        sets_cycle=total(end >= cycle) > 0,
        busy=np.minimum(total(_not_yet_covered(place, start / length, end / length)), 1).round(9),
        saved=total(saving * ~alone / length),
        savable=total(saving * alone / length),
    )


def rank_stations(log: pd.DataFrame, found: tuple[Bottleneck, ...]) -> tuple[Bottleneck, ...]:
    """Rank `found` by the cycle. The stations that set the best plan's cycle time come before all others."""
    evidence = measure_stations(log)
    busy, setting = evidence.busy.mean(axis=0), evidence.sets_cycle.mean(axis=0)
    score = 0.5 * evidence.sets_cycle[0] + 0.25 * setting + 0.25 * busy
    places = np.searchsorted(evidence.numbers, log[columns.STATION].to_numpy(np.int64))
    place = dict(zip(map(str, log[columns.WORKSTATION]), places.tolist(), strict=True))
    figures = {"score": score.tolist(), "utilisation": busy.tolist(), "critical_share": setting.tolist()}
    ranked = [replace(each, **{name: row[place[each.workstation]] for name, row in figures.items()}) for each in found]
    return tuple(sorted(ranked, key=lambda each: (-each.score, place[each.workstation])))


def _not_yet_covered(place: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the part of each event that no earlier one at its place overlaps. Times run from 0 to 1."""
    order = np.lexsort((start, place))
    start, end = (start + 2 * place)[order], (end + 2 * place)[order]
    reach = np.concatenate([start[:1], np.maximum.accumulate(end)[:-1]])
    fresh = np.empty(len(order))
    fresh[order] = np.maximum(end - np.maximum(start, reach), 0)
    return fresh
