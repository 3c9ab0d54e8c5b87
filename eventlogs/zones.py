"""This module finds the time zone of a log's factory, whose clocks its shifts go by."""

from datetime import tzinfo

import pandas as pd

from eventlogs import columns
from eventlogs.reading.source import ZONE
from eventlogs.reading.timestamps import find_zone


def zone_of(log: pd.DataFrame) -> tzinfo | None:
    """Return the zone that the log was read with, or else that of its timestamps."""
    return find_zone(log.attrs[ZONE]) if ZONE in log.attrs else getattr(log[columns.END].dtype, "tz", None)


def zone_name(zone: tzinfo | None) -> str | None:
    """Return the IANA name. UTC and a bare offset give none, as they tell nothing of daylight saving."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)  # pandas 2 makes zones with pytz.
    return None if name == "UTC" else name
