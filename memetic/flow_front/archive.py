"""An archive holds the sequences that no other one offered is as good as by every criterion."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel


class Archive(NamedTuple):
    """The first `size[0]` rows are in use, and lower figures are better."""

    sequences: np.ndarray
    figures: np.ndarray
    size: np.ndarray


def new_archive(orders: int, criteria: int) -> Archive:
    return Archive(np.zeros((64, orders), np.int64), np.zeros((64, criteria)), np.zeros(1, np.int64))


def with_room(archive: Archive) -> Archive:
    """A kernel cannot allocate, so it returns when the archive is full, and its caller asks for this."""
    if 2 * archive.size[0] <= len(archive.figures):
        return archive
    return Archive(np.tile(archive.sequences, (2, 1)), np.tile(archive.figures, (2, 1)), archive.size)


def members(archive: Archive) -> tuple[np.ndarray, np.ndarray]:
    """Returns the sequences and their figures, in order of the first criterion."""
    ranked = np.argsort(archive.figures[: archive.size[0], 0], kind="stable")
    return archive.sequences[ranked], archive.figures[ranked]


@inline
def covers(one: np.ndarray, other: np.ndarray) -> bool:
    """Returns whether the first figures are at least as good by every criterion."""
    criterion = 0
    while criterion < len(one) and one[criterion] <= other[criterion]:
        criterion += 1
    return criterion == len(one)


@kernel
def offer(archive: Archive, sequence: np.ndarray, figures: np.ndarray) -> bool:
    """Returns whether the sequence enters. The archive must have a free row."""
    size = archive.size[0]
    for row in range(size):
        if covers(archive.figures[row], figures):
            return False
    for row in range(size - 1, -1, -1):
        if covers(figures, archive.figures[row]):
            size -= 1
            copy(archive.sequences[size], archive.sequences[row])
            copy(archive.figures[size], archive.figures[row])
    copy(sequence, archive.sequences[size])
    copy(figures, archive.figures[size])
    archive.size[0] = size + 1
    return True


@inline
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for place in range(len(source)):
        target[place] = source[place]
