"""All pictures share this look: boxes, colour scales and the heading with its legend, written as DOT source."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

from mining.pictures.picture import MARK, Picture
from mining.pictures.text import escaped, name_lines, text_width

# ColorBrewer's Blues and Oranges. Each darkens steadily, so it reads with any colour vision and in grey.
BLUES = ("#eff3ff", "#bdd7e7", "#6baed6", "#2171b5", "#08306b")
ORANGES = ("#feedde", "#fdbe85", "#fd8d3c", "#a63603", "#5f1d03")
INK = "#1b1f24"
GREY = "#57606a"
FONT = "Helvetica,Arial,sans-serif"
_DARK = frozenset(BLUES[3:] + ORANGES[3:])
_BADGE = "#f0e442"
_NAME_SIZE, _FIGURE_SIZE = 12, 10
_NOTE_LETTERS = 110
_PADDING = 3


@dataclass(frozen=True, kw_only=True)
class Box:
    """A box shows a workstation, or a group of them."""

    name: str
    lines: tuple[str, ...] = ()
    cobot: str = ""
    """This is the text of its badge, which is empty without a cobot."""
    fill: str = BLUES[0]
    stretch_to: float = 0.0
    """The box is at least this many points wide, and wider if its text needs that."""

    @property
    def ink(self) -> str:
        return "#ffffff" if self.fill in _DARK else INK

    @property
    def text_width(self) -> float:
        names = [text_width(line, _NAME_SIZE) for line in name_lines(self.name)]
        return 20 + max(names + [text_width(line, _FIGURE_SIZE) for line in (*self.lines, f"★ {self.cobot}")])

    @property
    def width(self) -> int:
        """The width is in points, and includes the border."""
        return round(max(self.stretch_to, self.text_width))

    @property
    def label(self) -> str:
        lines = [words(line, _NAME_SIZE, self.ink, bold=True) for line in name_lines(self.name)]
        lines += [words(line, _FIGURE_SIZE, self.ink) for line in self.lines]
        border = 3 if self.cobot else 1
        rows = [f'<TR><TD WIDTH="{self.width - 2 * (border + 2)}">{line}</TD></TR>' for line in lines]
        if self.cobot:
            rows.append(f"<TR>{_badge(self.cobot)}</TR>")
        return (
            f'<TABLE STYLE="rounded" BORDER="{border}" COLOR="{INK if self.cobot else GREY}" BGCOLOR="{self.fill}" '
            f'CELLBORDER="0" CELLSPACING="2" CELLPADDING="0">{"".join(rows)}</TABLE>'
        )


@dataclass(frozen=True)
class Scale:
    """A scale has colours for equal ranges from 0 to `top`."""

    meaning: str
    colours: tuple[str, ...]
    top: float
    show: Callable[[float], str]

    def colour(self, value: float) -> str:
        step = int(len(self.colours) * value / self.top) if self.top > 0 else 0
        return self.colours[min(max(step, 0), len(self.colours) - 1)]

    @property
    def legend(self) -> str:
        cells = [f"<TD ALIGN='LEFT'>{words(self.meaning + ':')}</TD>"]
        for step, colour in enumerate(self.colours if self.top > 0 else self.colours[:1], 1):
            limit = self.show(self.top * step / len(self.colours))
            ink = Box(name="", fill=colour).ink
            cells.append(f'<TD BGCOLOR="{colour}">{words(f"≤ {limit}", colour=ink)}</TD>')
        return "".join(cells)


class Canvas:
    """A canvas collects nodes and edges. Node ids are our own, so a user's text only stands in a label."""

    def __init__(self, direction: str = "TB", *, rank_gap: float = 0.24) -> None:
        self._nodes = 0
        self._has_cobot = False
        self._statements = [
            f'graph [rankdir={direction}, ranksep={rank_gap}, nodesep=0.25, pad=0.2, fontname="{FONT}", labelloc=t]',
            f'node [shape=plain, label="", fontname="{FONT}", color="{INK}"]',
            f'edge [color="{GREY}", arrowsize=0.6, fontname="{FONT}"]',
        ]

    def node(self, attributes: str) -> str:
        self._nodes += 1
        self._statements.append(f"n{self._nodes} [{attributes}]")
        return f"n{self._nodes}"

    def edge(self, source: str, target: str, attributes: str = "") -> None:
        self._statements.append(f"{source} -> {target} [{attributes}]")

    def row(self, nodes: Sequence[str], *, leftwards: bool) -> None:
        """Set the nodes side by side, with an arrow from each to the next."""
        self._statements.append(f"{{rank=same; {'; '.join(nodes)}}}")
        for left, right in pairwise(nodes[::-1] if leftwards else nodes):
            self.edge(left, right, "dir=back" if leftwards else "")

    def box(self, box: Box) -> str:
        self._has_cobot |= bool(box.cobot)
        return self.node(f"label=<{box.label}>")

    def frame(self, heading: str, boxes: Sequence[Box], width: float) -> str:
        """Add one node that holds many boxes, in rows of about `width` points."""
        self._has_cobot |= any(box.cobot for box in boxes)
        rows: list[list[Box]] = [[]]
        for box in boxes:
            if rows[-1] and _row_width([*rows[-1], box]) > width:
                rows.append([])
            rows[-1].append(box)
        # Graphviz would stretch the boxes of a short row, and falsify their widths, unless margins fill it.
        full = max(text_width(heading, 11), *map(_row_width, rows))
        lines = [words(heading, 11, GREY)]
        for row in rows:
            margin = f'<TD CELLPADDING="0" WIDTH="{(full - _row_width(row)) / 2 + 1:.0f}"></TD>'
            lines.append(_row(margin + "".join(f"<TD>{box.label}</TD>" for box in row) + margin))
        body = "".join(f"<TR><TD>{line}</TD></TR>" for line in lines)
        look = f'STYLE="rounded,dashed" COLOR="{GREY}" CELLBORDER="0" CELLSPACING="0" CELLPADDING="3"'
        return self.node(f"label=<<TABLE {look}>{body}</TABLE>>")

    @contextmanager
    def panel(self, heading: str = "") -> Iterator[None]:
        """Draw a light border around what is added meanwhile."""
        first = len(self._statements)
        yield
        named = f", labeljust=l, label=<{words(heading, 11, GREY)}>" if heading else ""
        inside = ";\n    ".join([f'graph [style=rounded, color="#d0d7de"{named}]', *self._statements[first:]])
        self._statements[first:] = [f"subgraph cluster{first} {{\n    {inside}\n  }}"]

    def text(self, heading: str, *lines: str) -> str:
        rows = [words(heading, 11, bold=True), *(words(line, colour=GREY) for line in lines)]
        return self.node(f"label=<{_column(rows, 'CENTER')}>")

    def picture(
        self, name: str, title: str, *, reading: str, key: Sequence[str], notes: Sequence[str], scale: Scale | None
    ) -> Picture:
        """`key` (how to read it, in brief) and `notes` (what was left out) stand in the picture itself."""
        rows = [words(title, 16, bold=True)]
        if scale:
            rows.append(_row(scale.legend))
        if self._has_cobot:
            rows.append(words("★ and a thick border: a cobot works here."))
        for paragraph in (" ".join(key), " ".join(notes)):
            rows += [words(line, colour=GREY) for line in textwrap.wrap(paragraph, _NOTE_LETTERS)]
        statements = [*self._statements, f"label=<{_column([*rows, words('')], 'LEFT')}>"]
        dot = f"// {MARK}\ndigraph {{\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"
        return Picture(name=name, title=title, caption=" ".join([reading, *notes]), dot=dot)


def empty_picture(name: str, title: str, reason: str) -> Picture:
    canvas = Canvas()
    canvas.text(reason)
    return canvas.picture(name, title, reading=reason, key=(), notes=(), scale=None)


def words(line: str, size: int = _FIGURE_SIZE, colour: str = INK, *, bold: bool = False) -> str:
    content = f"<B>{escaped(line)}</B>" if bold else escaped(line)
    return f'<FONT POINT-SIZE="{size}" COLOR="{colour}">{content}</FONT>'


def arrow_label(line: str) -> str:
    """The label has room around it, since Graphviz does not allow for an arrow's thickness."""
    return _row(f"<TD>{words(line)}</TD>")


def _badge(text: str) -> str:
    return f'<TD STYLE="rounded" BGCOLOR="{_BADGE}" CELLPADDING="1">{words(f"★ {text}", bold=True)}</TD>'


def _row_width(boxes: Sequence[Box]) -> int:
    return sum(box.width + 2 * _PADDING for box in boxes)


def _row(cells: str) -> str:
    return f'<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="{_PADDING}"><TR>{cells}</TR></TABLE>'


def _column(rows: Sequence[str], align: str) -> str:
    body = "".join(f'<TR><TD ALIGN="{align}">{row}</TD></TR>' for row in rows)
    return f'<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">{body}</TABLE>'
