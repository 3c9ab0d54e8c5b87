"""`cobotshop study`."""

from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import terminal
from cobotshop.phrases import counted
from cobotshop.studies import solving as studies


def study(
    spec: Annotated[Path, typer.Argument(metavar="SPEC.toml", help="The problems, methods, cobots and seeds.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The study's folder. Default: runs/ and the spec's name.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the spec's paths start. Default: the spec's folder.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler. Default: processes on this machine.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The most runs at a time. Default: as many as the cores hold.")
    ] = None,
) -> None:
    """Run an experiment. Stop it at any time: the same command resumes it."""
    try:
        result = studies.study(spec, out=out, data=data, scheduler=scheduler, workers=workers, progress=terminal.note)
    except KeyboardInterrupt:
        terminal.note("Interrupted. Finished runs are kept, and the same command resumes the study.")
        raise typer.Exit(1) from None
    for line in result.summary.splitlines():
        terminal.say(line)
    if result.files:
        terminal.say(f"Tables and plots are in {result.folder}")
    if result.failed:
        terminal.note(f"Error: {counted(result.failed, 'run')} failed; see runs.csv. The same command tries again.")
    if result.remaining:
        terminal.note(f"{counted(result.remaining, 'run')} still to do. The same command resumes the study.")
    if result.failed or result.remaining:
        raise typer.Exit(1)
