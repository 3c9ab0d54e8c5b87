"""The command line: one module for each command, and here what turns errors into messages and exit statuses."""

import gc
import os
import signal
import sys
import warnings
from typing import Annotated, NoReturn

import typer

from cobotshop.cli import (
    advise,
    check,
    compare,
    compile,
    convert,
    from_log,
    generate,
    mine,
    pareto,
    promise,
    replan,
    risk,
    serve,
    solve,
    study,
    sweep,
    terminal,
)
from cobotshop.solving.result import BrokenPlanError, NoPlanError
from cobotshop.version import __version__
from shopfloor.errors import InputError

_REPORT_IT = "This is a fault in cobotshop: please report it, with the output of a run with COBOTSHOP_DEBUG=1."

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command()(solve.solve)
app.command()(check.check)
app.command()(replan.replan)
app.command()(promise.promise)
app.command()(risk.risk)
app.command()(sweep.sweep)
app.command()(advise.advise)
app.command()(pareto.pareto)
app.command()(serve.serve)
app.command()(mine.mine)
app.command()(from_log.from_log)
app.command()(compare.compare)
app.command()(convert.convert)
app.command()(generate.generate)
app.command()(study.study)
app.command()(compile.compile)


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"cobotshop {__version__}")
        raise typer.Exit


@app.callback()
def _cobotshop(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan a job shop and place its cobots. Try: cobotshop solve --example week"""


def main() -> NoReturn:
    terminal.tolerate_any_encoding()
    # Importing Numba, pandas and pm4py makes millions of objects, and hardly any garbage worth looking for.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # A late Ctrl-C must not change the status.
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status: 0 done, 1 a broken plan or none, 2 bad input or usage."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: terminal.note(f"Note: {message}")
            return app(arguments, prog_name="cobotshop", standalone_mode=False) or 0
    except Exception as error:
        if os.environ.get("COBOTSHOP_DEBUG") == "1":
            raise
        status, message = _explain(error)
        terminal.note(f"Error: {message}")
        return status


def _explain(error: Exception) -> tuple[int, str]:
    match error:
        case InputError():
            return 2, str(error)
        case typer.TyperException():
            command = getattr(getattr(error, "ctx", None), "command_path", "cobotshop")
            return 2, f"{error.format_message().rstrip('.')}. See '{command} --help'."
        case OSError():
            cure = "Check the permissions and the free space there."
            return 2, str(InputError(error.strerror or str(error), cure, file=str(error.filename or "")))
        case MemoryError():
            return 1, "out of memory. Use fewer threads, or a smaller shop."
        case NoPlanError():
            return 1, str(error)
        case BrokenPlanError():
            return 1, f"{str(error).rstrip('.')}. {_REPORT_IT}"
    return 1, f"unexpected {type(error).__name__}: {error}. {_REPORT_IT}"
