"""The guide for lines mines the elite plans' log, and weights the cobots' moves by the stations' evidence."""

from collections.abc import Sequence

import numpy as np

from eventlogs.lines import line_log
from mining.bottlenecks import relative
from mining.stations import StationEvidence, measure_stations
from mining.weighting import LOAD_POWER, SHARPNESS, Evidence, SmoothedGuide
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan

MOST_PLANS = 5
MOST_EVENTS = 5_000
"""A round mines fewer plans where they would hold more tasks than this, but always the best."""
MOST_SAVING = 0.5
"""A cobot is taken to save at most this share of a cycle, as it does one task at a time, and slowly."""
SMALL_SAVING = 0.25
"""A cobot that saves this share of what the best one does is a quarter as likely to move as an idle one."""


class LineGuide(SmoothedGuide):
    """The guide sends cobots to tight stations whose tasks they could shorten, from those where they do little."""

    def _evidence(self, line: Line, elite: Sequence[LinePlan]) -> Evidence:
        plans = min(MOST_PLANS, max(1, MOST_EVENTS // len(line.tasks)))
        return from_stations(measure_stations(line_log(line, elite[:plans])), line.stations)


def from_stations(evidence: StationEvidence, stations: int) -> Evidence:
    """A station that the log does not name has no work: it needs no cobot, and one there does nothing."""
    tight = evidence.busy**LOAD_POWER * (1 + evidence.sets_cycle)
    need, use = np.zeros((2, stations))
    need[evidence.numbers - 1] = (tight * np.minimum(evidence.saved + evidence.savable, MOST_SAVING)).mean(axis=0)
    use[evidence.numbers - 1] = evidence.saved.mean(axis=0)
    return {
        "cobot_to": relative(need) ** SHARPNESS,
        "cobot_from": (SMALL_SAVING / (SMALL_SAVING + relative(use))) ** SHARPNESS,
    }
