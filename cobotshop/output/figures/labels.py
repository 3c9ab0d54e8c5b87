"""This module turns users' names and units into labels."""

import re
from collections.abc import Iterable
from functools import cache

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

from shopfloor.objective import Objective

COBOT_MARK = "★"
_LONGEST = 40
_NOT_A_LETTER = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Matplotlib's own font has no Chinese, Japanese or Korean letters.
_WIDER_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans",
    "Arial Unicode MS",
    "IPAGothic",
)


@cache
def font_families() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed), "sans-serif"]


def label(name: str, *, cobot: bool = False) -> str:
    """A long name loses its middle, since names often differ only at the end."""
    if len(name) > _LONGEST:
        name = f"{name[: _LONGEST // 2]}…{name[1 - _LONGEST // 2 :]}"
    name = _NOT_A_LETTER.sub(" ", name)
    return f"{name} {COBOT_MARK}" if cobot else name


def widest(labels: Iterable[str], size: float) -> float:
    """Return the greatest width in inches, at most 3.5, with room for a viewer that draws an SVG in another font."""
    font = FontProperties(size=size, weight="bold")
    points = max(text_to_path.get_text_width_height_descent(text, font, False)[0] for text in labels)
    return min(1.03 * points / 72, 3.5)


def value_label(objective: Objective, unit: str) -> str:
    """`unit` is "" for a value that has none."""
    name = {
        "makespan+deviation": "makespan + gamma × deviation",
        "late_orders": "late orders, by weight",
        "weighted": "weighted sum" if objective.weights.keys() - {"cost", "makespan"} else "weighted cost and makespan",
        "balanced": "balanced score",
    }.get(objective.name, objective.name.replace("_", " "))
    return f"{name} ({unit})" if unit else name


def direction(objective: Objective) -> str:
    return "Higher is better." if objective.maximised else "Lower is better."
