"""Which file a shop was read from, so that errors can name it and results never replace it.

This is kept beside the shop, not in it: shops with the same content are equal wherever they came from.
"""

import weakref
from pathlib import Path
from typing import NamedTuple

from shopfloor.shop import Shop


class Source(NamedTuple):
    as_typed: str
    absolute: Path


_sources: dict[int, Source] = {}


def remember(shop: Shop, path: Path) -> None:
    _keep(shop, Source(str(path), path.absolute()))


def _keep(shop: Shop, source: Source) -> None:
    _sources[id(shop)] = source
    weakref.finalize(shop, _sources.pop, id(shop), None)


def source_of(shop: Shop) -> Source | None:
    return _sources.get(id(shop))


def inherit_source(copy: Shop, original: Shop) -> Shop:
    if source := source_of(original):
        _keep(copy, source)
    return copy
