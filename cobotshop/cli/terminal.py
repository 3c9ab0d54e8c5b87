"""Standard output and standard error. Whatever passes through here is text: never markup, never a control code."""

import io
import os
import re
import sys
from collections.abc import Mapping, Sequence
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


def print_columns(columns: Mapping[str, Sequence[str]]) -> None:
    """Print each column under its heading. The last holds names, the others figures; empty ones are left out."""
    last, shown = list(columns)[-1], []
    for heading, cells in columns.items():
        if any(cells):
            width = 0 if heading == last else max(map(cell_len, [heading, *cells]))
            shown.append([" " * (width - cell_len(cell)) + cell for cell in (heading.lower(), *cells)])
    for row in zip(*shown, strict=True):
        say(f"  {'  '.join(row)}".rstrip())
    say()


def print_files(folder: Path, files: Sequence[Path]) -> None:
    tops = (file.relative_to(folder).parts for file in files)
    say(f"Written to {folder}", style="bold")
    say(f"  {', '.join(dict.fromkeys(parts[0] + '/' * (len(parts) > 1) for parts in tops))}")
