"""Making every community of a cover connected."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.membership_graph import piece_labels
from nx_linkcomm.engines.covers.pieces import rows_of
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, renumbered, sums_by

#: A piece of a community with fewer nodes is a crumb.
SMALLEST_PIECE = 3


def mended(arcs: Rows, members: Rows, piece_of: Ints | None = None) -> Rows:
    """Make every community connected, and keep every node that has one in some community.

    A community's largest piece keeps its row, and the others get new rows at the end. A crumb is
    dropped. If its nodes have no other community, they join the one that they link to most.
    Given the `piece_labels`, this reads only the arcs of the `crumbs`.
    """
    piece_of = piece_labels(arcs, members) if piece_of is None else piece_of
    if not is_in_pieces(members, piece_of).any():
        return members
    labels, nodes, count = members.row_of_entries(), members.columns, arcs.row_count
    is_kept, sizes = ~crumbs(members, piece_of), np.bincount(piece_of)
    largest = Rows(members.starts, piece_of, sizes[piece_of].astype(float)).largest_columns()
    is_apart = is_kept & (piece_of != largest[labels])
    labels[is_apart] = members.row_count + renumbered(piece_of[is_apart])[0]
    label_count = max(members.row_count, int(labels.max()) + 1)

    is_orphan = ~np.isin(nodes, nodes[is_kept], kind="table")
    orphans = rows_of(
        np.zeros_like(nodes[is_orphan]), nodes[is_orphan], members.values[is_orphan], count
    )
    holders = algebra.from_entries(nodes[is_kept], labels[is_kept], 1.0, (count, label_count))
    homes = _homes(arcs, orphans, holders)
    return algebra.summed_rows(
        np.append(labels[is_kept], homes),
        np.append(nodes[is_kept], orphans.columns),
        np.append(members.values[is_kept], orphans.values),
        (max(label_count, int(homes.max(initial=0)) + 1), count),
    )


def are_connected(arcs: Rows, members: Rows) -> bool:
    return not is_in_pieces(members, piece_labels(arcs, members)).any()


def is_in_pieces(members: Rows, piece_of: Ints) -> Array:
    """Tell, from its `piece_labels`, whether each community has several pieces."""
    labels = members.row_of_entries()
    return sums_by(labels, piece_of != piece_of[members.starts[labels]], members.row_count) > 0


def crumbs(members: Rows, piece_of: Ints) -> Array:
    """Mark the memberships in pieces that are too small to become communities."""
    is_small = np.bincount(piece_of)[piece_of] < SMALLEST_PIECE
    return is_small & is_in_pieces(members, piece_of)[members.row_of_entries()]


def _homes(arcs: Rows, orphans: Rows, holders: Matrix) -> Ints:
    """Return a column of `holders`, or a new one, for each of one row of nodes that have none.

    Those that are linked stay together.
    """
    group_of = piece_labels(arcs, orphans)
    sizes, links = np.bincount(group_of), arcs.chosen(orphans.columns)
    shape = len(sizes), holders.nrows
    ties = algebra.from_entries(
        group_of[links.row_of_entries()], links.columns, links.values, shape
    )
    homes = algebra.to_rows(algebra.product(ties, holders)).largest_columns()
    is_new = (homes < 0) | (sizes >= SMALLEST_PIECE)
    homes[is_new] = holders.ncols + np.arange(is_new.sum())
    return homes[group_of]
