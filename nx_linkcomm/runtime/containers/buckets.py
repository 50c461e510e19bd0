"""Sorting by label in linear time, which NumPy does only for labels of 16 bits."""

import numpy as np

from nx_linkcomm.runtime.arrays import Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import kernel


def by_label(labels: Ints, label_count: int = 0) -> tuple[Ints, Ints]:
    """Return the positions in order of label and then of position, and where each label starts."""
    count = max(label_count, int(labels.max(initial=-1)) + 1)
    order, starts = np.empty(len(labels), np.int32), np.zeros(count + 2, np.int64)
    _sort(np.ascontiguousarray(labels, np.int32), starts, order)
    return order, starts[:-1]


def rows_by_label(labels: Ints, label_count: int) -> Rows:
    """Return the labels-by-positions matrix that has a 1 for each position."""
    order, starts = by_label(labels, label_count)
    return Rows(starts, order, np.ones(len(order)))


@kernel
def _sort(labels: Ints, starts: Ints, order: Ints) -> None:
    """A label's next free place is kept one further on, and so ends as the next one's start."""
    for label in labels:
        starts[np.uint32(label + 2)] += 1
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for position, label in enumerate(labels):
        order[np.uint64(starts[np.uint32(label + 1)])] = position
        starts[np.uint32(label + 1)] += 1
