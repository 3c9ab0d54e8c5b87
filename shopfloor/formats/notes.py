"""This module defines what a reader has to say about a file that it could read."""

import warnings
from dataclasses import dataclass, field

from shopfloor.files import StrPath


class UnreadWarning(UserWarning):
    """A part of a file was left unread."""


class AssumptionWarning(UserWarning):
    """A file left something open, such as its encoding, and the reader settled it."""


@dataclass
class Notes:
    """Notes are collected while reading, and warned of once the file has proved readable."""

    unread: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)

    def warn(self, path: StrPath) -> None:
        for category, notes in ((AssumptionWarning, self.assumed), (UnreadWarning, self.unread)):
            for note in notes:
                warnings.warn(f"{path}: {note}", category, stacklevel=3)
