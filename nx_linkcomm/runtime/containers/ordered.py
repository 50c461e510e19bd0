"""Searching an array that is in order, inside a kernel."""

from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.compiling.kernels import helper

#: A search among a node's arcs costs less than reading this many of them.
ARCS_PER_SEARCH = 64


@helper
def place_in_order(values: Ints, wanted: int) -> int:
    """Return where a value is, or -1."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low if low < len(values) and values[low] == wanted else -1
