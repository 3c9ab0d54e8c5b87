"""This module defines what every kind of plan.json is made of. Any figure that fits is read; the checker judges it."""

from typing import Annotated

from pydantic import BeforeValidator, ConfigDict

from shopfloor.record import Record
from shopfloor.values import to_number, whole

to_whole = whole(-(2**63), 2**63)

Whole = Annotated[int, BeforeValidator(to_whole)]
Figure = Annotated[float, BeforeValidator(to_number)]


class OpenRecord(Record):
    """Other tools may add fields of their own to a plan."""

    model_config = ConfigDict(extra="ignore")
