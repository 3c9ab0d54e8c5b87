"""Figures as files, and as elements of a web page."""

import hashlib
import re

from matplotlib.figure import Figure

from mining.charts import render, save

__all__ = ["inline_svg", "save"]

# Matplotlib's style sheet would reach the whole page; its metadata names web addresses.
_PAGE_WIDE = re.compile(r"<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", re.DOTALL)
_TAG = re.compile(r"<[^>]*>")
_REFERENCE = re.compile(r'(href="#|url\(#)([\w-]+)')
_ID = re.compile(r' id="([^"]*)"')


def inline_svg(figure: Figure) -> str:
    """An <svg> element whose text stays text, and whose ids no other figure has."""
    document = render(figure, "svg", dpi=72).decode()
    svg = _PAGE_WIDE.sub("", document[document.index("<svg") :])
    prefix = "f" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    used = {name for _, name in _REFERENCE.findall(svg)}

    def with_own_ids(tag: re.Match[str]) -> str:
        named = _ID.sub(lambda found: f' id="{prefix}{found[1]}"' if found[1] in used else "", tag[0])
        return _REFERENCE.sub(rf"\g<1>{prefix}\g<2>", named)

    # Only tags are rewritten: a workstation may well be called url(#a).
    return _TAG.sub(with_own_ids, svg).replace("<svg", '<svg stroke-linejoin="round"', 1)
