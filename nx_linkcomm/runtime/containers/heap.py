"""A binary min-heap for kernels. Of equal keys, the one with the lowest ticket comes out first."""

import numpy as np

from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.compiling.kernels import helper

_ENTRY = np.dtype([("key", np.float64), ("ticket", np.int64), ("item", np.int64)])


def new_heap(room: int) -> Array:
    """Return an empty heap. Entry 0 keeps the size as its item, and the next ticket."""
    heap = np.empty(room + 2, _ENTRY)
    heap[0] = (0.0, 0, 0)
    return heap


@helper
def size(heap: Array) -> int:
    return heap[0]["item"]


@helper
def empty(heap: Array) -> None:
    heap[0]["item"] = 0


@helper
def spare_room(heap: Array) -> int:
    return len(heap) - 2 - size(heap)


@helper
def push(heap: Array, key: float, item: int) -> None:
    """Push with the next ticket: of equal keys, the one pushed first comes out first."""
    heap[0]["ticket"] += 1
    push_with_ticket(heap, key, heap[0]["ticket"], item)


@helper
def push_with_ticket(heap: Array, key: float, ticket: int, item: int) -> None:
    heap[0]["item"] += 1
    place = heap[0]["item"]
    while place > 1:
        parent = heap[place >> 1]
        if not (parent["key"] > key or (parent["key"] == key and parent["ticket"] > ticket)):
            break
        heap[place] = parent
        place >>= 1
    heap[place]["key"], heap[place]["ticket"], heap[place]["item"] = key, ticket, item


@helper
def first_ticket(heap: Array) -> int:
    return heap[1]["ticket"]


@helper
def pop(heap: Array) -> tuple[float, int]:
    key, item, last = heap[1]["key"], heap[1]["item"], heap[0]["item"]
    heap[0]["item"] -= 1
    place, child = 1, 2
    while child < last:
        if child + 1 < last and _precedes(heap, child + 1, child):
            child += 1
        if _precedes(heap, last, child):
            break
        heap[place] = heap[child]
        place, child = child, 2 * child
    heap[place] = heap[last]
    return key, item


@helper
def _precedes(heap: Array, first: int, second: int) -> bool:
    if heap[first]["key"] == heap[second]["key"]:
        return heap[first]["ticket"] < heap[second]["ticket"]
    return heap[first]["key"] < heap[second]["key"]
