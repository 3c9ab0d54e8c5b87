"""A picture is rendered by the Graphviz that pygraphviz bundles."""

import html
import os
import re
import threading
import zlib
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

from shopfloor.errors import InputError
from shopfloor.files import StrPath, atomic_write

MARK = "Drawn by cobotshop"
"""Every SVG, PNG and DOT file has this near its start, so that a later run can tell it from the user's own."""
_PNG_DPI = 96
_PNG_HEADER_BYTES = 33
_GRAPHVIZ = threading.Lock()  # Graphviz keeps its state in globals.


@dataclass(frozen=True, kw_only=True)
class Picture:
    """A notebook shows a picture, and `save` writes it. `caption` says how to read it and what was left out."""

    name: str
    title: str
    caption: str = field(repr=False)
    dot: str = field(repr=False)

    @cached_property
    def svg(self) -> str:
        """The SVG has no prolog, ids or scripts, so that several can stand in one HTML page."""
        drawn = render(self.dot, "svg").decode()
        drawn = re.sub(r"(?s)<!--.*?-->\s*|<title>.*?</title>\s*", "", drawn[drawn.index("<svg") :])
        drawn = re.sub(r'<g id="[^"]*"(?: class="[^"]*")?', "<g", drawn).replace("&#45;", "-")
        opening, body = drawn.split(">", 1)
        return f'{opening} role="img" aria-label="{html.escape(self.title)}"><!-- {MARK} -->{body}'

    @cached_property
    def png(self) -> bytes:
        drawn = render(self.dot, "png", f"-Gdpi={_PNG_DPI}")
        text = b"Comment\0" + MARK.encode()
        chunk = len(text).to_bytes(4) + b"tEXt" + text + zlib.crc32(b"tEXt" + text).to_bytes(4)
        return drawn[:_PNG_HEADER_BYTES] + chunk + drawn[_PNG_HEADER_BYTES:]

    def save(self, path: StrPath) -> Path:
        """Write the picture atomically, as the suffix says: .svg, .png, .pdf or .dot."""
        path = Path(path)
        match path.suffix.lower():
            case ".svg":
                content = self.svg.encode()
            case ".png":
                content = self.png
            case ".pdf":
                content = render(self.dot, "pdf")
            case ".dot":
                content = self.dot.encode()
            case _:
                raise InputError(
                    "the name does not tell a picture format", "End it in .svg, .png, .pdf or .dot.", file=str(path)
                )
        with atomic_write(path) as file:
            file.write(content)
        return path

    def _repr_svg_(self) -> str:
        return self.svg


def render(dot: str, file_format: str, options: str = "") -> bytes:
    """Lay out DOT source within this process."""
    with _GRAPHVIZ:
        _load_fonts()
        return _draw(dot, file_format, options)


@cache
def _load_fonts() -> None:
    """The bundled fontconfig is older than most systems' settings, and remarks on them from C, once."""
    try:
        stderr = os.dup(2)
    except OSError:  # The process has no standard error.
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        _draw("digraph {a}", "svg", "")
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)


def _draw(dot: str, file_format: str, options: str) -> bytes:
    import pygraphviz

    graph = pygraphviz.AGraph(string=dot)
    try:
        return bytes(graph.draw(format=file_format, prog="dot", args=options))
    finally:
        graph.close()
