"""This module holds what large shops and plans need to stay cheap: records made on demand, and a paused collector."""

import gc
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")


class LazyTuple(Sequence[T]):
    """This read-only sequence makes its entries on demand, and compares, hashes, slices and adds like their tuple."""

    block = 1
    """Iteration makes this many entries at a time."""

    @abstractmethod
    def _make(self, positions: range) -> list[T]:
        """Return the entries at these positions."""

    def __getitem__(self, index: Any) -> Any:
        at = range(len(self))[index]
        return tuple(self._make(at)) if isinstance(at, range) else self._make(range(at, at + 1))[0]

    def __iter__(self) -> Iterator[T]:
        for first in range(0, len(self), self.block):
            yield from self._make(range(first, min(first + self.block, len(self))))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple | LazyTuple):
            return NotImplemented
        return self is other or (len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True)))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: Sequence[T]) -> tuple[T, ...]:
        return (*self, *other)

    def __radd__(self, other: Sequence[T]) -> tuple[T, ...]:
        return (*other, *self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,}>"


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would scan the growing heap again and again while records are made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
