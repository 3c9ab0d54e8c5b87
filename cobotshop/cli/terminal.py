"""Standard output and standard error. Whatever passes through here is text: never markup, never a control code."""

import io
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from rich.cells import cell_len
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
    """Print one line of results on standard output."""
    results.print(Text(printable(line), style=style))


def note(message: str) -> None:
    """Print progress or an error on standard error."""
    messages.print(Text("\n".join(printable(line) for line in message.split("\n"))))


def print_section(heading: str, rows: Sequence[tuple[str, str]]) -> None:
    """Print labelled rows under a heading, or nothing if there are none."""
    if not rows:
        return
    say(heading, style="bold")
    width = max(cell_len(label) for label, _ in rows)
    arrow = "→" if results.encoding.startswith("utf") else "->"  # Patterns are written with arrows.
    for label, text in rows:
        say(f"  {label}{' ' * (width - cell_len(label))}  {text.replace('→', arrow)}".rstrip())
    say()


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header. The last column holds names, the others figures; empty columns are left out."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(cell_len, column)) for column in columns]
    for number, row in enumerate(zip(*columns, strict=True)):
        cells = [" " * (width - cell_len(cell)) + cell for cell, width in zip(row, widths, strict=True)]
        if any(other[-1] for other in rows[1:]):
            cells[-1] = rows[number][-1]
        say(f"  {'  '.join(cells)}".rstrip())
    say()


def print_files(folder: Path, files: Sequence[Path]) -> None:
    tops = (file.relative_to(folder).parts for file in files)
    say(f"Written to {folder}", style="bold")
    say(f"  {', '.join(dict.fromkeys(parts[0] + '/' * (len(parts) > 1) for parts in tops))}")
