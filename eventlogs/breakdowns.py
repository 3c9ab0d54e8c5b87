"""This module tells which rows of a factory's log report a breakdown, and no work."""

import re

import numpy as np
import pandas as pd

from shopfloor.formats.columns import fold

REASON = "a breakdown, and no work"
"""A row that is no part of any task is left out for this reason."""

# "Repair" is not here: in most logs it is work on a part.
_WORD = re.compile(
    r"(machine|equipment|technical|mechanical|electrical)?(breakdown|failure|fault|malfunction)s?|machinedown"
    r"|(unplanned|unscheduled)(downtime|stop|stoppage|maintenance)|(breakdown|corrective)maintenance"
    r"|(maschinen|anlagen|technischer?|mechanischer?|elektrischer?)?(stoerung|storung|ausfall)"
    r"|(maschinen|anlagen)(defekt|schaden)|ungeplanterstillstand"
)
_BEFORE_DETAIL = re.compile(r"\s[-\u2013]\s|[,:;(/]|(?<=störung)\s|(?<=stoerung)\s", re.IGNORECASE)
_MOST_OF_A_CODE = 0.2
"""Where more rows than this have the type B, it means something else, such as "begin"."""


def named_as_breakdown(names: np.ndarray) -> np.ndarray:
    """Mark names such as "Breakdown", "Machine failure: spindle" and "Störung Hydraulik"."""
    codes, distinct = pd.factorize(names)
    return np.array([bool(_WORD.fullmatch(fold(_BEFORE_DETAIL.split(name)[0]))) for name in distinct], bool)[codes]


def typed_as_breakdown(types: np.ndarray) -> np.ndarray:
    """Mark the report types that name a breakdown, or are the code B."""
    coded = types == "B"
    return named_as_breakdown(types) | (coded & (coded.sum() <= _MOST_OF_A_CODE * len(types)))
