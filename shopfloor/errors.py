"""This module defines the one error that bad input raises."""


class InputError(ValueError):
    """The input or the usage is bad. The message names the file, the place in it, the cause and the cure."""

    def __init__(self, cause: str, cure: str = "", *, place: str = "", file: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.cure = cure
        self.place = place
        self.file = file

    def __str__(self) -> str:
        finding = ": ".join(part for part in (self.file, self.place, self.cause) if part)
        return f"{finding}. {self.cure}" if self.cure else finding
