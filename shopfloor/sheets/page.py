"""This module defines what a layout is made of: pages, which are kinds of sheet, and their columns."""

from typing import Literal, NamedTuple, Self

Kind = Literal[
    "name",
    "names",
    "time",
    "when",
    "amount",
    "factor",
    "capacity",
    "choice",
    "number",
    "moment",
    "flag",
    "clock",
    "entries",
    "money",
    "speed",
    "days",
    "shifts",
    "needs",
    "text",
]
"""A `when` is a time from 0 or a date, and a `clock` a time of day. `entries` are rows of a sheet in one cell.

`money` is a cost for an hour, and a `speed` counts pieces in a unit of time. `needs` name operators or tools.
A `text` is taken apart later, together with other cells of its row.
"""


class Column(NamedTuple):
    """`role` is also the model's field, where it has one. `synonyms` are parted by commas, the best first."""

    role: str
    kind: Kind
    synonyms: str = ""
    help: str = ""
    choices: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.role.replace("_", " ")

    @property
    def names(self) -> list[str]:
        return [self.role, *filter(None, self.synonyms.split(","))]

    def also(self, synonyms: str, help: str = "") -> Self:
        """Return the column with further names."""
        return self._replace(synonyms=f"{self.synonyms},{synonyms}", help=help or self.help)


class Page(NamedTuple):
    title: str
    synonyms: str
    columns: tuple[Column, ...] = ()
    required: tuple[str, ...] = ()
    """These roles must have a column. "a|b" asks for either."""
    telling: tuple[str, ...] = ()
    """These roles, with the required ones, show that a sheet of another name is this page."""

    @property
    def names(self) -> list[str]:
        return [self.title, *self.synonyms.split(",")]

    def column(self, role: str) -> Column:
        return next(column for column in self.columns if column.role == role)
