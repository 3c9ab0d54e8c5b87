"""What the user sees and can do while a search runs: the progress bar, and Ctrl-C."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from threading import Event
from typing import NoReturn

import rich.progress

from cobotshop.cli import terminal
from cobotshop.output.wording import figure, value_text
from cobotshop.phrases import counted
from cobotshop.solving.kinds import Problem
from cobotshop.solving.monitor import Monitor, Progress
from cobotshop.solving.options import Options
from cobotshop.solving.result import INTERRUPTED
from cobotshop.solving.saving import Saver


class TerminalMonitor(Monitor):
    """Takes over SIGINT for the rest of the process, so that no KeyboardInterrupt strikes at an arbitrary line.

    At first Ctrl-C ends the process. From the first search on it cancels searches, and never stops the writing.
    Once a command has set `problem`, values are shown in its units.
    """

    def __init__(
        self, *, finds: str = "the best plan", meanwhile: str = "no plan yet", saver: Saver | None = None
    ) -> None:
        """`meanwhile` is shown beside the bar for as long as there is no best value."""
        self._finds, self._meanwhile = finds, meanwhile
        self._ctrl_c, self._pressed, self._writing, self._goal = Event(), False, False, ""
        self.problem: Problem | None = None
        super().__init__(self._show, self._ctrl_c, saver)
        self._shown = terminal.messages.is_interactive and terminal.messages.file.isatty()
        self._bar = rich.progress.Progress(
            rich.progress.TextColumn("{task.description}"),
            rich.progress.BarColumn(),
            rich.progress.TaskProgressColumn(),
            rich.progress.TextColumn("{task.fields[best]}", markup=False),
            console=terminal.messages,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=1.0, best="")
        signal.signal(signal.SIGINT, self._quit)

    def compiling(self) -> None:
        terminal.note(
            "Compiling the search for this machine. This takes up to a minute, once for each kind of problem."
        )

    @contextmanager
    def searching(self, options: Options) -> Iterator[None]:
        signal.signal(signal.SIGINT, self._cancel_search)
        self._goal = options.objective.name
        heading = f"Searching with {counted(options.cobots, 'cobot')}" if options.cobots else "Searching"
        if self._writing:
            heading = "Searching without the cobots, to compare"
        self._bar.update(self._task, description=heading, completed=0, best="")
        with self._bar if self._shown else nullcontext():
            yield

    def before_writing(self) -> None:
        """The search that measures the cobots' gain may follow, and it takes another Ctrl-C to end that."""
        signal.signal(signal.SIGINT, self._cancel_search)
        if self.cancelled:
            terminal.note(f"Interrupted. Writing {self._finds} so far.")
            self._ctrl_c.clear()
        self._pressed, self._writing = False, True

    def _show(self, progress: Progress) -> None:
        best = self._meanwhile
        if (value := progress.best_value) is not None:
            shown = figure(value) if self.problem is None else value_text(self.problem, self._goal, value)
            best = f"best {self._goal.replace('_', ' ')} {shown}"
        text = f"{progress.seconds:.0f} s, {best}"
        self._bar.update(self._task, completed=progress.share_done, best=text, refresh=self._bar.live.is_started)

    def _cancel_search(self, *_: object) -> None:
        # `set` takes a lock, so a second signal that arrives within it must not call it again.
        if not self._pressed:
            self._pressed = True
            self._ctrl_c.set()

    def _quit(self, *_: object) -> NoReturn:
        # An exception would be swallowed by the compiler's callbacks, and nothing is on disk yet.
        try:
            os.write(2, f"Error: {INTERRUPTED}\n".encode())
        finally:
            os._exit(1)
