"""How a caller follows a search and cancels it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from threading import Event

from cobotshop.solving.options import Options
from cobotshop.solving.saving import Saver
from memetic.outcome import Status
from shopfloor.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a search has come."""

    seconds: float
    """The search has run this long, without the time for compiling."""
    share_done: float
    """This share of its time or iterations is spent, from 0 to 1."""
    best_value: float | None
    """The best plan so far has this objective value. It is None before the first plan."""


class Monitor:
    """Passes the progress of searches to a callback, and ends them once `cancel` is set.

    `saver` keeps the best plan so far of a solve or a replan.
    """

    def __init__(
        self,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
        saver: Saver | None = None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"{progress!r} cannot be called", "Pass a function of one argument.", place="progress")
        if cancel is not None and (isinstance(cancel, type) or not callable(getattr(cancel, "is_set", None))):
            raise InputError(f"{cancel!r} is no event", "Pass a threading.Event().", place="cancel")
        self._progress, self._cancel, self.saver = progress, cancel, saver

    @property
    def cancelled(self) -> bool:
        return self._cancel is not None and self._cancel.is_set()

    def compiling(self) -> None:
        """A search calls this before it compiles. A subclass may tell the user."""

    def searching(self, options: Options) -> AbstractContextManager[object]:
        """Each search runs within this context. A subclass may show it to the user."""
        return nullcontext()

    def report(self, status: Status) -> None:
        if self._progress is not None:
            value = None if status.value is None else float(status.value)
            self._progress(Progress(seconds=status.seconds, share_done=status.done, best_value=value))

    def watch(self, status: Status) -> None:
        """Report the status. A cancelled search is ended in the same way as by Ctrl-C."""
        self.report(status)
        if self.cancelled:
            raise KeyboardInterrupt
