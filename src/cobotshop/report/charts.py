"""Figures and process pictures as blocks of a page."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from cobotshop.figures.export import inline_svg
from cobotshop.report.page import Drawing, Link

if TYPE_CHECKING:
    from mining.pictures import Picture

PICTURES = Path("pictures")


def chart(figure: Figure, caption: str) -> Drawing:
    return Drawing(inline_svg(figure), caption)


def picture(drawn: Picture) -> Drawing:
    return Drawing(drawn.svg, drawn.caption, Link((PICTURES / f"{drawn.name}.svg").as_posix()))
