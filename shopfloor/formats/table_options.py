"""This module defines what a user may say about a table that the table itself leaves open."""

from dataclasses import dataclass
from datetime import date

from shopfloor.errors import InputError
from shopfloor.formats.columns import TIME_UNITS
from shopfloor.shop.shop import SECONDS_PER_UNIT
from shopfloor.values import one_of, zone_named

_NAMES = ("time_unit", "start_date", "timezone", "date_order")


@dataclass
class TableOptions:
    time_unit: str | None = None
    start_date: str | date | None = None
    timezone: str | None = None
    date_order: str | None = None
    as_format_1: bool = False
    """This reads an unmarked table by the rules of format 1, by which a plan of that format was made from it."""

    def __post_init__(self) -> None:
        if self.time_unit is not None:
            self.time_unit = TIME_UNITS.get(str(self.time_unit).casefold(), self.time_unit)
        tests = {
            "time_unit": one_of(*SECONDS_PER_UNIT),
            "timezone": zone_named,
            "date_order": one_of("dmy", "mdy", "ymd"),
        }
        for name, test in tests.items():
            try:
                if (value := getattr(self, name)) is not None:
                    test(value)
            except InputError as error:
                error.place = _flag(name)
                raise

    @property
    def flags(self) -> dict[str, str]:
        """Return the options that are given, as they are typed."""
        return {_flag(name): str(value) for name in _NAMES if (value := getattr(self, name)) is not None}

    def refuse(self, kind: str) -> None:
        """Refuse any option, for a `kind` of file that states these things itself."""
        for flag in self.flags:
            raise InputError(f"it applies to a shop's table, not to {kind}", "Leave it out.", place=flag)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
