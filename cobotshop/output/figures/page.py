"""All figures share this frame. Its margins are in inches, as matplotlib's layout engines draw everything twice."""

import math
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

from cobotshop.output.figures.labels import font_families
from mining.charts import COLOURS, Chart, add_legend, chart_style

BLUE, VERMILION, GREEN, ORANGE = COLOURS[1:5]
INK, MUTED, GREY, FAINT = "#1f2933", "#52606d", "#b8c1ca", "#e9ecef"
WIDTH = 8.0
EDGE = 0.12
_NOTE_LETTERS = 128
_NOTE_LINE = 0.15
_SETTINGS: dict[str, Any] = {
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.fontsize": 8.5,
}


def styled() -> AbstractContextManager[None]:
    return chart_style(_SETTINGS | {"font.family": font_families()})


class Page:
    """A page has a title, a row for a key, a body of `height` inches with an axis below it, and a note."""

    def __init__(self, title: str, height: float, *, note: str = "", key: Sequence[tuple[Artist, str]] = ()) -> None:
        lines = textwrap.wrap(note, _NOTE_LETTERS)
        self._top = 0.72 if key else 0.48
        self._height = self._top + height + 0.58 + _NOTE_LINE * len(lines)
        self.figure: Figure = Chart(figsize=(WIDTH, self._height))
        left, top = EDGE / WIDTH, 1 - EDGE / self._height
        self.figure.text(left, top, title, va="top", size=11, weight="bold")
        self.figure.text(left, 0.07 / self._height, "\n".join(lines), va="bottom", size=8, color=MUTED)
        if key:
            handles, labels = zip(*key, strict=True)
            corner = (left, 1 - 0.38 / self._height)
            spacing = {"borderpad": 0, "borderaxespad": 0, "handlelength": 1.6, "handletextpad": 0.5}
            add_legend(self.figure, handles, labels, loc="upper left", bbox_to_anchor=corner, ncols=len(key), **spacing)

    def panel(self, *, left: float, height: float, width: float | None = None, down: float = 0.0) -> Axes:
        """Return axes that start `down` inches below the top of the body."""
        width = WIDTH - left - 0.4 if width is None else width
        bottom = self._height - self._top - down - height
        axes = self.figure.add_axes((left / WIDTH, bottom / self._height, width / WIDTH, height / self._height))
        # Fixed places spare matplotlib from measuring every tick label again.
        axes.xaxis.set_label_coords(0.5, -0.27 / height)
        axes.yaxis.set_label_coords(-(left - EDGE - 0.16) / width, 0.5)
        axes.set_title("", y=1.0)
        return axes


def notice(title: str, text: str) -> Figure:
    """Return a figure that says why there is nothing to draw."""
    page = Page(title, 0.2)
    page.figure.text(EDGE / WIDTH, 0.4, text, color=MUTED)
    return page.figure


def number_axis(axis: Axis, label: str, *, ticks: int = 6, whole: bool = False) -> None:
    axis.set_major_locator(MaxNLocator(ticks, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1 if whole else 2))
    axis.set_major_formatter(_PlainNumbers())
    axis.set_label_text(label)
    axis.grid(True)


class _PlainNumbers(Formatter):
    """Ticks get thousands separators and the same decimals throughout, and no offset for the reader to add."""

    def __call__(self, value: float, pos: int | None = None) -> str:
        return f"{value:,.10g}"

    def format_ticks(self, values: list[float]) -> list[str]:
        step = abs(values[1] - values[0]) if len(values) > 1 else 1
        decimals = max(0, -math.floor(math.log10(1.001 * step or 1)))
        return [f"{value:.6g}" if abs(value) >= 1e10 else f"{value:z,.{decimals}f}" for value in values]
