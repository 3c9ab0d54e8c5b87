"""All matplotlib charts share these colours and files, and keep names as text. This module is slow to import."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib import rc_context, style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from shopfloor.files import atomic_write

# Okabe and Ito's colours without the faint yellow. Seven colours and four dashes make 28 distinct lines.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_FILE_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "cobotshop"}
_SCREEN_DPI = 100


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


@contextmanager
def chart_style(settings: dict[str, Any] | None = None) -> Iterator[None]:
    """Use matplotlib's defaults with `settings`, and read no text as a formula. The user's come back afterwards."""
    with style.context(["default", {"text.parse_math": False, **(settings or {})}]), _any_script():
        yield


@contextmanager
def _any_script() -> Iterator[None]:
    def is_news(record: logging.LogRecord) -> bool:
        return "font weight" not in record.getMessage()  # Many fonts for other scripts have no bold.

    font_log = logging.getLogger("matplotlib.font_manager")
    with warnings.catch_warnings():
        # An SVG still holds the name as text, for the viewer's fonts to draw.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        font_log.addFilter(is_news)
        try:
            yield
        finally:
            font_log.removeFilter(is_news)


class Chart(Figure):
    """A notebook shows a Chart without pyplot, and it gives no warning about letters that its fonts lack."""

    def draw(self, renderer: Any) -> None:
        with _any_script():
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        with _any_script():
            return super().get_tightbbox(*arguments, **options)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        # Saving would otherwise leave the figure with the layout engine that the user's settings name.
        with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return render(self, "png", dpi=2 * _SCREEN_DPI), {"width": round(self.get_figwidth() * _SCREEN_DPI)}


def add_legend(owner: Axes | Figure, handles: Sequence[Artist], labels: Sequence[str], **options: Any) -> Legend:
    legend = owner.legend(handles, ["-"] * len(handles), frameon=False, **options)
    # Named afterwards, since a legend may hide a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return legend


def render(figure: Figure, suffix: str, *, dpi: int) -> bytes:
    """The same figure always gives the same bytes. In an SVG, text stays text."""
    file = BytesIO()
    with chart_style(_FILE_SETTINGS):
        figure.savefig(file, format=suffix, dpi=dpi, metadata={"Date": None})
    return file.getvalue()


def save(figure: Figure, stem: Path, *, dpi: int = 130) -> list[Path]:
    """Write `stem`.svg and `stem`.png, each atomically."""
    paths = []
    for suffix in ("svg", "png"):
        paths.append(stem.with_name(f"{stem.name}.{suffix}"))
        with atomic_write(paths[-1]) as file:
            file.write(render(figure, suffix, dpi=dpi))
    return paths
