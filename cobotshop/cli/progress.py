"""What the user sees and can do while a search runs: the progress bar, and Ctrl-C."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

import typer
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from cobotshop.cli import terminal
from cobotshop.output.wording import counted, figure
from cobotshop.solving.algorithms import Search

if TYPE_CHECKING:
    from cobotshop.solving.options import Options
    from memetic.outcome import Outcome, Status

NO_PLAN = "Error: interrupted before a plan was found, so nothing was written. Let it run for longer."


class CtrlC:
    """Takes over SIGINT for the rest of the process, so that no KeyboardInterrupt strikes at an arbitrary line.

    At first Ctrl-C ends the process. After `defer` it only sets `pressed`, which stops a search and no writing.
    """

    def __init__(self) -> None:
        self.pressed = False
        signal.signal(signal.SIGINT, self._quit)

    def defer(self) -> None:
        signal.signal(signal.SIGINT, self._remember)

    def _remember(self, *_: object) -> None:
        self.pressed = True

    def _quit(self, *_: object) -> NoReturn:
        # An exception would be swallowed by the compiler's callbacks, and nothing is on disk yet.
        try:
            os.write(2, f"{NO_PLAN}\n".encode())
        finally:
            os._exit(1)


def announce_compiling() -> None:
    terminal.note("Compiling the search for this machine. This takes up to a minute, once for each kind of problem.")


def runner(ctrl_c: CtrlC) -> Callable[[Search, Options], Outcome]:
    """Runs each search until it ends or Ctrl-C is pressed."""

    def run(search: Search, options: Options) -> Outcome:
        outcome = _search_with_bar(search, options, ctrl_c)
        if outcome.stopped_by == "interrupt":
            if not outcome.elite and options.start is None:
                terminal.note(NO_PLAN)
                raise typer.Exit(1)
            terminal.note("Interrupted. Writing the best plan so far.")
        return outcome

    return run


def _search_with_bar(search: Search, options: Options, ctrl_c: CtrlC) -> Outcome:
    """The bar shows only on a terminal."""
    bar = Progress(
        TextColumn(f"Searching with {counted(options.cobots, 'cobot')}" if options.cobots else "Searching"),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.description}", markup=False),
        console=terminal.messages,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=1.0)
    goal = options.objective.name.replace("_", " ")
    shown = terminal.messages.is_interactive and terminal.messages.file.isatty()

    def watch(status: Status) -> None:
        if ctrl_c.pressed:
            raise KeyboardInterrupt
        best = "no plan yet" if status.value is None else f"best {goal} {figure(status.value)}"
        bar.update(task, completed=status.done, description=f"{status.seconds:.0f} s, {best}", refresh=shown)

    ctrl_c.defer()
    if not shown:
        return search(watch)
    with bar:
        return search(watch)
