"""This module draws charts with a row for each workstation."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from cobotshop.output.figures.labels import label, widest
from cobotshop.output.figures.page import EDGE, INK, MUTED, WIDTH, Page
from cobotshop.phrases import counted

MOST_LOAD_ROWS = 20
_SIZE = 8.5


class Rows:
    """The rows are the first `most` of the `ranked` workstations, and up to half as many more that have a cobot."""

    def __init__(
        self, ranked: Sequence[str], cobots: Collection[str], *, most: int, ranking: str, noun: str = "workstation"
    ) -> None:
        self.cobots = set(cobots)
        further = [name for name in ranked[most:] if name in self.cobots][: most // 2]
        self.names = [*ranked[:most], *further]
        self.note = ""
        if len(self.names) < len(ranked):
            extra = f", and {len(further)} more with a cobot" if further else ""
            self.note = f"Of {counted(len(ranked), noun)}, the {most} {ranking} are shown{extra}."
        self.left = EDGE + widest(map(self._label, self.names), _SIZE) + 0.1

    def key(self) -> list[tuple[Any, str]]:
        mark = Line2D([], [], marker="*", markersize=7, color=INK, linestyle="")
        return [(mark, "has a cobot")] if self.cobots.intersection(self.names) else []

    def arrange(self, axes: Axes, *, named: bool = True) -> None:
        """Row n is centred on y = n, from the top. Plain text is much quicker than tick labels."""
        axes.set_ylim(len(self.names) - 0.5, -0.5)
        axes.set_yticks([])
        if named:
            beside = -0.07 * axes.figure.dpi / axes.bbox.width
            place: dict[str, Any] = {"ha": "right", "va": "center_baseline", "transform": axes.get_yaxis_transform()}
            for row, name in enumerate(self.names):
                weight = "bold" if name in self.cobots else "normal"
                axes.text(beside, row, self._label(name), size=_SIZE, weight=weight, **place)

    def _label(self, name: str) -> str:
        return label(name, cobot=name in self.cobots)


def add_bars(axes: Axes, start: ArrayLike, end: ArrayLike, middle: ArrayLike, height: ArrayLike, **style: Any) -> None:
    """Add horizontal bars as one collection: a patch for each would take seconds at 12,000 lots."""
    left, right, centre, half = np.broadcast_arrays(start, end, middle, np.divide(height, 2))
    corners = np.array([[left, centre - half], [right, centre - half], [right, centre + half], [left, centre + half]])
    bars: Any = corners.transpose(2, 0, 1)
    axes.add_collection(PolyCollection(bars, **{"linewidth": 0, **style}), autolim=False)


def loads_height(rows: Rows) -> float:
    return 0.22 * max(len(rows.names), 3)


def add_loads(
    page: Page, rows: Rows, busy: Mapping[str, float], texts: Mapping[str, str], colours: list[str], axis_label: str
) -> None:
    """`busy` is in per cent. A row without a text is not used."""
    axes = page.panel(left=rows.left, height=loads_height(rows), width=WIDTH - rows.left - 1.55)
    rows.arrange(axes)
    add_bars(axes, 0, [busy[name] for name in rows.names], np.arange(len(colours)), 0.7, facecolor=colours)
    for row, name in enumerate(rows.names):
        axes.text(busy[name] + 1, row, texts.get(name, "not used"), va="center_baseline", size=8, color=MUTED)
    axes.set_xlim(0, 100)
    axes.set_xticks(range(0, 101, 25))
    axes.set_xlabel(axis_label)
    axes.xaxis.grid(True)
