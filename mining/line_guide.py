"""The guide for lines: elite plans become a log, and its stations' evidence weights for the cobots' moves."""

from collections.abc import Sequence

import numpy as np

from eventlogs.lines import line_log
from memetic.guide import Weights
from mining.bottlenecks import relative
from mining.stations import StationEvidence, measure_stations
from mining.weighting import LOAD_POWER, SHARPNESS, Evidence, smoothed
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan

MOST_PLANS = 5
MOST_EVENTS = 5_000
"""A round mines fewer plans where they would hold more tasks than this, but always the best."""
MOST_SAVING = 0.5
"""The greatest share of a cycle that a cobot is taken to save, as it does one task at a time, and slowly."""
LITTLE = 0.25
"""A cobot that saves this share of what the best one does is a quarter as likely to move as an idle one."""


class LineGuide:
    """Sends cobots to tight stations whose tasks they could shorten, and takes them from where they do little."""

    def __init__(self) -> None:
        self._line: Line | None = None
        self._weights: Evidence = {}

    def advise(self, shop: Line, elite: Sequence[LinePlan]) -> Weights:
        """Each array has an entry for each station, a mean of 1, and no entry below `weighting.FLOOR`."""
        if shop is not self._line:
            self._line, self._weights = shop, {}
        if elite:
            plans = min(MOST_PLANS, max(1, MOST_EVENTS // len(shop.tasks)))
            stations = measure_stations(line_log(shop, elite[:plans]))
            self._weights = smoothed(self._weights, from_stations(stations, shop.stations))
        return Weights(**{name: weights.copy() for name, weights in self._weights.items()})


def from_stations(evidence: StationEvidence, stations: int) -> Evidence:
    """A station that the log does not name has no work: it needs no cobot, and one there does nothing."""
    tight = evidence.busy**LOAD_POWER * (1 + evidence.sets_cycle)
    need, use = np.zeros((2, stations))
    need[evidence.numbers - 1] = (tight * np.minimum(evidence.saved + evidence.savable, MOST_SAVING)).mean(axis=0)
    use[evidence.numbers - 1] = evidence.saved.mean(axis=0)
    return {"cobot_to": relative(need) ** SHARPNESS, "cobot_from": (LITTLE / (LITTLE + relative(use))) ** SHARPNESS}
