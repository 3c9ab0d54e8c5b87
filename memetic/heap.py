"""A binary min-heap in a slice of a preallocated array."""

import numpy as np

from memetic.jit import inline

ENTRY = np.dtype([("key", "f8"), ("item", "i8")], align=True)


@inline
def push(heap: np.ndarray, base: int, size: int, key: float, item: int) -> None:
    """Adds to the heap of `size` entries that begins at `base`."""
    hole = size
    while hole > 0 and heap[base + (hole - 1) // 2].key > key:
        heap[base + hole] = heap[base + (hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[base + hole].key = key
    heap[base + hole].item = item


@inline
def pop(heap: np.ndarray, base: int, size: int) -> int:
    """Takes the item of least key from the heap of `size` entries that begins at `base`."""
    least = heap[base].item
    last = size - 1
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        if child + 1 < last and heap[base + child + 1].key < heap[base + child].key:
            child += 1
        if heap[base + child].key >= heap[base + last].key:
            break
        heap[base + hole] = heap[base + child]
        hole = child
    heap[base + hole] = heap[base + last]
    return least
