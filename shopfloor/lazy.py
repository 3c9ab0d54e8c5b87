"""This module keeps large shops and plans cheap: it makes records on demand, and answers a question only once."""

import gc
import weakref
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

T = TypeVar("T")
Owner = TypeVar("Owner")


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


def once_for_each(compute: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Keep each answer as long as its argument lives. The key is the identity, as hashing a large shop is slow."""
    answers: dict[int, T] = {}

    @wraps(compute)
    def answer(owner: Owner) -> T:
        if id(owner) not in answers:
            answers[id(owner)] = compute(owner)
            weakref.finalize(owner, answers.pop, id(owner), None)
        return answers[id(owner)]

    return answer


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
