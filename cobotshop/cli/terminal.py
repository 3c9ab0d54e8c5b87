"""Standard output and standard error. Whatever passes through here is text: never markup, never a control code."""

import io
import os
import re
import sys

from rich.console import Console
from rich.text import Text

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """A reader that has gone (`| head`) must cost neither the result files nor the exit status."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


results = _Console(soft_wrap=True)
messages = _Console(stderr=True, soft_wrap=True)


def tolerate_any_encoding() -> None:
    """Show a character that the terminal's encoding lacks as an escape, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def printable(text: str) -> str:
    return _CONTROL_CODES.sub(lambda code: code[0].encode("unicode_escape").decode(), text)


def say(line: str = "", *, style: str = "") -> None:
    """One line of results, on standard output."""
    results.print(Text(printable(line), style=style))


def note(message: str) -> None:
    """Progress or an error, on standard error."""
    messages.print(Text("\n".join(printable(line) for line in message.split("\n"))))
