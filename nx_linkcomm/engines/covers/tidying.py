"""Clearing up a cover: communities in several pieces, and communities inside others."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.membership_graph import membership_graph
from nx_linkcomm.runtime.arrays import Rows
from nx_linkcomm.runtime.containers.union_find import components


def connected_pieces(neighbors: Rows, members: Matrix) -> Matrix:
    """Make each connected piece of a community a community of its own."""
    rows = algebra.to_rows(algebra.transposed(members))
    ties = membership_graph(neighbors, rows)
    piece_of, count = components(ties.row_count, ties.row_of_entries(), ties.columns)
    return algebra.from_entries(rows.columns, piece_of, 1.0, (members.nrows, count))


def without_nested(members: Matrix, largest: float = np.inf) -> Matrix:
    """Drop each community that lies within a larger one of at most `largest` nodes."""
    members = algebra.pattern(members)
    sizes = algebra.column_sums(members)
    shared = algebra.product_rows(members.T, members)
    inner = shared.row_of_entries()
    is_nested = (shared.values == sizes[inner]) & (sizes[shared.columns] > sizes[inner])
    is_nested &= sizes[shared.columns] <= largest
    kept = np.setdiff1d(np.arange(members.ncols), inner[is_nested])
    return algebra.product(members, algebra.indicator(kept, members.ncols).T)
