"""From index arrays to the plain sets that users get."""

from itertools import pairwise

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.labels import Labels, collector_paused, sets_of
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.types import Communities, LinkPartition, Memberships
from nx_linkcomm.runtime.arrays import Ints, Rows, first_places, renumbered, starts_of
from nx_linkcomm.runtime.containers.buckets import by_label


def node_partition(labels: Labels, community_of: Ints) -> Communities:
    return sets_by_label(labels, in_result_order(community_of))


def link_partition(links: Links, community_of: Ints) -> LinkPartition:
    members, starts = by_label(in_result_order(community_of))
    return sets_of(links.named(members), starts)


def sets_by_label(labels: Labels, community_of: Ints) -> Communities:
    """Return the communities in the order of their labels."""
    members, starts = by_label(renumbered(community_of)[0])
    return sets_of(labels.at(members), starts)


def sets_by_first_node(labels: Labels, community_of: Ints) -> Communities:
    """Return the communities in the order of their first nodes, as NetworkX's functions do."""
    return sets_by_label(labels, first_places(community_of)[community_of])


def in_result_order(community_of: Ints) -> Ints:
    """Renumber a partition as results list it: largest first, ties by first member."""
    community_of, count = renumbered(community_of)
    rank = np.empty(count, np.int32)
    rank[np.lexsort((first_places(community_of), -np.bincount(community_of)))] = np.arange(count)
    return rank[community_of]


def node_cover(labels: Labels, members: Matrix) -> Communities:
    """Return the communities of a nodes-by-communities matrix; a node in none stands alone."""
    rows = with_loners(members)
    communities = sets_of(labels.at(rows.columns), rows.starts)
    return [communities[index] for index in cover_order(rows.columns, rows.starts)]


def fuzzy_cover(labels: Labels, values: Matrix) -> Memberships:
    """Return `node_cover` with each member's value; a node that stands alone has 1."""
    rows = with_loners(values)
    communities = _dicts(labels, rows)
    return [communities[index] for index in cover_order(rows.columns, rows.starts)]


def memberships(labels: Labels, values: Matrix) -> Memberships:
    """Return each column of a nodes-by-communities matrix as it is."""
    return _dicts(labels, algebra.to_rows(algebra.transposed(values)))


def _dicts(labels: Labels, rows: Rows) -> Memberships:
    nodes, values = labels.at(rows.columns), rows.values.tolist()
    bounds = pairwise(rows.starts.tolist())
    with collector_paused():
        return [dict(zip(nodes[start:stop], values[start:stop])) for start, stop in bounds]


def with_loners(members: Matrix) -> Rows:
    """Return each community's nodes and values, and then each node that is in none."""
    rows = algebra.to_rows(algebra.transposed(members))
    alone = np.flatnonzero(np.bincount(rows.columns, minlength=members.nrows) == 0)
    return Rows(
        starts_of(np.append(rows.lengths(), np.ones(len(alone), np.int64))),
        np.append(rows.columns, alone.astype(rows.columns.dtype)),
        np.append(rows.values, np.ones(len(alone))),
    )


def cover_order(members: Ints, starts: Ints) -> list[int]:
    """List the distinct, non-empty communities: largest first, ties by their members' positions."""
    sizes = np.diff(starts)
    # A key is the size, reversed, and then the members. Big-endian bytes sort as the numbers do.
    keys = np.insert(
        members.astype(">u4"), starts[:-1], 2**32 - 1 - sizes.astype(np.int64)
    ).tobytes()
    ends, filled = 4 * (starts + np.arange(len(starts))), np.flatnonzero(sizes)[::-1]
    parts = map(slice, ends[filled].tolist(), ends[filled + 1].tolist())
    first_with = dict(zip(map(keys.__getitem__, parts), filled.tolist()))
    return [first_with[key] for key in sorted(first_with)]
