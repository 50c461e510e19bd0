"""Disjoint sets for kernels, and connected components."""

import numpy as np

from nx_linkcomm.runtime.arrays import Ints, renumbered
from nx_linkcomm.runtime.compiling.kernels import helper, kernel


def singletons(count: int) -> Ints:
    """Return the parents of `count` sets of one item each."""
    return np.arange(count, dtype=np.int32)


@helper
def find(parents: Ints, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@helper
def unite(parents: Ints, first: int, second: int) -> bool:
    """Join two items' sets under the lower root. Return False if they were one already."""
    first, second = find(parents, first), find(parents, second)
    parents[max(first, second)] = min(first, second)
    return first != second


def components(count: int, firsts: Ints, seconds: Ints) -> tuple[Ints, int]:
    """Label `count` items by the components that some pairs make, in order of their first items."""
    parents = singletons(count)
    _unite_all(parents, firsts.astype(np.int32), seconds.astype(np.int32))
    return renumbered(parents)


@kernel
def _unite_all(parents: Ints, firsts: Ints, seconds: Ints) -> None:
    for pair in range(len(firsts)):
        unite(parents, firsts[pair], seconds[pair])
    for item in range(len(parents)):
        parents[item] = parents[parents[item]]  # A parent is lower, so it points at its root.
