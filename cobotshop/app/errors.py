"""The error that becomes an answer of the HTTP API."""

import traceback
from typing import Any

from cobotshop.solving.result import NoPlanError
from shopfloor.errors import InputError


class Refusal(Exception):
    """It holds an HTTP status and the fields of the answer, and can pass from a worker to the server."""

    def __init__(self, status: int, cause: str, cure: str = "", place: str = "", **more: Any) -> None:
        super().__init__(status, cause)
        self.status = status
        self.fields = {"place": place, "cause": cause, "cure": cure, **more}


def refusal_of(error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case InputError():
            return Refusal(422, error.cause, error.cure, error.place or error.file, file=error.file)
        case NoPlanError():
            return Refusal(422, str(error))
        case MemoryError():
            return Refusal(500, "out of memory", "Use fewer threads, or a smaller shop.")
        case OSError():
            return Refusal(500, error.strerror or str(error), "Check the permissions and the free space of the store.")
    traceback.print_exception(error)
    cure = "This is a fault in cobotshop: please report it, with what the server printed."
    return Refusal(500, f"unexpected {type(error).__name__}: {error}", cure)
