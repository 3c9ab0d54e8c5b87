"""`cobotshop compile`."""

from typing import Annotated

import typer

from cobotshop.cli import terminal
from cobotshop.solving.cores import usable_cores


def compile(
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many processes compile. Default: one for each core.")
    ] = None,
) -> None:
    """Compile every search now, so that no later run waits for it."""
    from cobotshop.compiling import PARTS, cache_folder, compile_all

    folder = cache_folder()
    try:
        for count, part in enumerate(compile_all(workers or usable_cores()), 1):
            terminal.note(f"{count} of {len(PARTS)}: {part}")
    except KeyboardInterrupt:
        terminal.note("Interrupted. Finished kernels are kept, and the same command compiles the rest.")
        raise typer.Exit(1) from None
    terminal.say(f"The compiled kernels are in {folder}")
