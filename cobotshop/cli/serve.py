"""`cobotshop serve`."""

import os
import secrets
from pathlib import Path
from typing import Annotated

import typer

from cobotshop.cli import terminal
from cobotshop.extras import require

TOKEN = "COBOTSHOP_TOKEN"
DATA = Path("cobotshop-data")


def serve(
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="0 takes any free port.")] = 8765,
    data: Annotated[Path, typer.Option(metavar="DIR", help="The folder of problems and runs.")] = DATA,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. 0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A further name under which it is called. Repeatable.")
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", min=1, max=64, help="So many runs go on at once.")] = 1,
) -> None:
    """Start the web app and its HTTP API. The token comes from COBOTSHOP_TOKEN, or is made and printed."""
    require("app")
    from cobotshop.app import guards, server

    given = os.environ.get(TOKEN, "").strip()
    token = given or secrets.token_urlsafe(32)

    def announce(address: str) -> None:
        terminal.say(f"Open {address}?token={f'${TOKEN}' if given else token}", style="bold")
        terminal.say(f"Put the value of {TOKEN} into the link." if given else f"The token for the HTTP API is {token}")
        terminal.say(f"Problems and runs are kept in {data}. Ctrl-C stops the app.")
        if host not in guards.LOOPBACK:
            terminal.note("Note: other machines may reach the app, and its traffic is not encrypted.")

    server.serve(data, token, host=host, port=port, hosts=allow_host or (), workers=workers, ready=announce)
