"""The arrays that kernels work in, and small operations on index arrays."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

#: A gain counts only above this share of what was summed, so rounding cannot move items for ever.
TOLERANCE = 1e-11


class Rows(NamedTuple):
    """A sparse matrix as bare arrays for kernels: row i is ``starts[i]:starts[i + 1]``."""

    starts: Ints  # int64
    columns: Ints  # int32
    values: Floats

    @property
    def row_count(self) -> int:
        return len(self.starts) - 1

    def lengths(self) -> Ints:
        return np.diff(self.starts)

    def row_of_entries(self) -> Ints:
        return row_of_entries(self.starts)

    def part(self, rows: slice) -> "Rows":
        """Return a view of some consecutive rows."""
        starts = self.starts[rows.start : rows.stop + 1]
        entries = slice(starts[0], starts[-1])
        return Rows(starts - starts[0], self.columns[entries], self.values[entries])

    def chosen(self, rows: Ints) -> "Rows":
        """Return a copy of some rows, in the order given."""
        lengths = self.starts[rows + 1] - self.starts[rows]
        entries = spans(self.starts[rows], lengths)
        return Rows(starts_of(lengths), self.columns[entries], self.values[entries])

    def places(self) -> Ints:
        """Return each entry's position within its row."""
        return np.arange(len(self.columns)) - self.starts[self.row_of_entries()]

    def only(self, kept: Array) -> "Rows":
        """Return the entries that a mask keeps."""
        if kept.all():
            return self
        # NumPy adds up booleans, and picks by them, with a branch for each. This has none.
        starts, entries = starts_of(kept.view(np.uint8))[self.starts], np.flatnonzero(kept)
        return Rows(starts, self.columns[entries], self.values[entries])

    def largest_columns(self) -> Ints:
        """Return the column of each row's first largest entry, or -1 for an empty row."""
        result = np.full(self.row_count, -1, np.int32)
        filled = np.flatnonzero(self.lengths())
        if len(filled):
            largest = np.maximum.reduceat(self.values, self.starts[filled])
            winners = np.flatnonzero(self.values == np.repeat(largest, self.lengths()[filled]))
            result[filled] = self.columns[winners[np.searchsorted(winners, self.starts[filled])]]
        return result


def stacked(parts: list[Rows]) -> Rows:
    """Return the rows of several matrices, one after another."""
    return Rows(
        starts_of(np.concatenate([part.lengths() for part in parts])),
        np.concatenate([part.columns for part in parts]),
        np.concatenate([part.values for part in parts]),
    )


def starts_of(lengths: Ints) -> Ints:
    """Return where each of some consecutive runs starts, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def spans(firsts: Ints, lengths: Ints) -> Ints:
    """Return the positions in some runs, one after another."""
    starts = starts_of(lengths)
    return np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1])


def row_of_entries(starts: Ints) -> Ints:
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))


def sums_by(groups: Ints, values: Array, group_count: int = 0) -> Floats:
    """Add up `values` by group, in a fixed order."""
    return np.bincount(groups, values, group_count).astype(np.float64, copy=False)


def best_first(gains: Floats) -> Ints:
    """Return the positions of the gains above 0, from the largest down."""
    positive = np.flatnonzero(gains > 0)
    return positive[np.argsort(-gains[positive], kind="stable")]


def first_places(labels: Ints) -> Ints:
    """Return where each label first occurs, or the length of `labels` if nowhere."""
    firsts = np.full(int(labels.max(initial=-1)) + 1, len(labels))
    np.minimum.at(firsts, labels, np.arange(len(labels)))
    return firsts


def in_order_of_occurrence(labels: Ints) -> tuple[Ints, int]:
    """Return `renumbered`, with the labels in the order in which they first occur."""
    return renumbered(first_places(labels)[labels])


def renumbered(labels: Ints) -> tuple[Ints, int]:
    """Return `labels` without gaps, in the same order, and how many there are."""
    in_use = np.zeros(int(labels.max(initial=-1)) + 1, bool)
    in_use[labels] = True
    return (np.cumsum(in_use, dtype=np.int32) - 1)[labels], int(in_use.sum())
