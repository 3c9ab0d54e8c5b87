"""A page is written as one HTML file that needs no network. All text is escaped; only SVG is markup."""

import hashlib
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from cobotshop.output.report.timeline import Timeline
from cobotshop.version import __version__
from shopfloor.files import write_text

FILE_NAME = "report.html"
_SCRIPTS = ("gantt-time.js", "gantt-view.js", "gantt-paint.js", "gantt-controls.js")


class Text(NamedTuple):
    """A paragraph's `tone` is "lead" for the main finding, "aside" for small print, or "code"."""

    text: str
    tone: str = "plain"


class KeyFigure(NamedTuple):
    label: str
    value: str
    note: str = ""


class KeyFigures(NamedTuple):
    figures: Sequence[KeyFigure]


class Card(NamedTuple):
    title: str
    note: str
    sentences: Sequence[str]


class Cards(NamedTuple):
    cards: Sequence[Card]


class Link(NamedTuple):
    """The path leads from the report's folder to a file."""

    path: str


class Links(NamedTuple):
    intro: str
    links: Sequence[Link]


class Table(NamedTuple):
    """The columns numbered in `words` are set left, the others right. Row `marked` stands out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | Link]]
    words: Sequence[int] = (0,)
    marked: int | None = None


class Drawing(NamedTuple):
    """`svg` goes into the page as it is, so whoever drew it must have escaped its text."""

    svg: str
    caption: str
    file: Link | None = None
    """This file holds the same drawing, for one that is too detailed for the page's width."""


Block = Text | KeyFigures | Cards | Links | Table | Drawing | Timeline


class Section(NamedTuple):
    """A section without blocks is left out."""

    anchor: str
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Page:
    title: str
    subtitle: str
    sections: Sequence[Section]

    def html(self) -> str:
        sections = [section for section in self.sections if section.blocks]
        interactive = any(isinstance(block, Timeline) for section in sections for block in section.blocks)
        script = "\n".join(map(_asset, _SCRIPTS)) if interactive else ""
        return (
            _templates()
            .get_template("page.html")
            .render(
                page=self,
                sections=sections,
                style=_asset("page.css"),
                script=script,
                script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
                icon=b64encode(_asset("icon.svg").encode()).decode(),
                version=__version__,
            )
        )

    def write(self, folder: Path) -> Path:
        path = folder / FILE_NAME
        write_text(path, self.html())
        return path


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
