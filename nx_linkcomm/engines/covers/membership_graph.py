"""The graph of a cover's memberships, in which each community is a component of its own."""

import numpy as np

from nx_linkcomm.runtime.arrays import Ints, Rows, renumbered, starts_of
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel, prefetch
from nx_linkcomm.runtime.containers.union_find import singletons, unite
from nx_linkcomm.runtime.threads import on_all_threads

_ARCS_PER_BLOCK = 200_000


def membership_graph(adjacency: Rows, members: Rows) -> Rows:
    """Tie two memberships of one community as strongly as their nodes are tied.

    `members` lists each community's nodes, and a membership is numbered by its place there.
    """
    room = int((adjacency.starts[members.columns + 1] - adjacency.starts[members.columns]).sum())
    ties = Rows(
        np.zeros(len(members.columns) + 1, np.int64), np.empty(room, np.int32), np.empty(room)
    )
    _tie_memberships(adjacency, members, np.full(adjacency.row_count, -1, np.int32), ties)
    return Rows(ties.starts, ties.columns[: ties.starts[-1]], ties.values[: ties.starts[-1]])


def piece_labels(adjacency: Rows, members: Rows) -> Ints:
    """Label each membership by the connected piece of its community that it is in."""
    parents = singletons(len(members.columns))

    def join(block: slice) -> None:
        latest_membership = np.full(adjacency.row_count, -1, np.int32)
        _join_memberships(adjacency, members, block.start, block.stop, latest_membership, parents)

    on_all_threads(join, community_blocks(adjacency, members))
    return renumbered(parents)[0]


def community_blocks(adjacency: Rows, members: Rows) -> list[slice]:
    """Cut the communities into runs whose arcs repay scratch space for every node."""
    work = np.diff(starts_of(adjacency.lengths()[members.columns] + 1)[members.starts])
    return blocks_of_work(work, max(adjacency.row_count, _ARCS_PER_BLOCK))


@kernel
def _tie_memberships(adjacency: Rows, members: Rows, latest_membership: Ints, ties: Rows) -> None:
    count = 0
    for community in range(len(members.starts) - 1):
        first, stop = _enter(members, community, latest_membership)
        for membership in range(first, stop):
            for arc in _arcs(adjacency, members, membership):
                other = latest_membership[np.uint32(adjacency.columns[arc])]
                ties.columns[np.uint64(count)] = other  # It is kept only if it is counted.
                ties.values[np.uint64(count)] = adjacency.values[arc]
                count += other >= first
            ties.starts[membership + 1] = count


@kernel
def _join_memberships(
    adjacency: Rows, members: Rows, begin: int, end: int, latest_membership: Ints, parents: Ints
) -> None:
    """Point each membership of some communities at the first of its piece."""
    for community in range(begin, end):
        first, stop = _enter(members, community, latest_membership)
        pieces = stop - first
        for membership in range(first, stop):
            if pieces == 1:
                break
            for arc in _arcs(adjacency, members, membership):
                other = latest_membership[np.uint32(adjacency.columns[arc])]
                if other >= first:
                    pieces -= unite(parents, membership, other)
        for membership in range(first, stop):
            parents[membership] = parents[parents[membership]]  # A parent is lower.


@helper
def _enter(members: Rows, community: int, latest_membership: Ints) -> tuple[int, int]:
    first, stop = members.starts[community], members.starts[community + 1]
    for membership in range(first, stop):
        latest_membership[members.columns[membership]] = membership
    return first, stop


@helper
def _arcs(adjacency: Rows, members: Rows, membership: int) -> range:
    """Return a member's arcs, and start loading those of the coming ones."""
    last, node = len(members.columns) - 1, np.uint32(members.columns[membership])
    prefetch(adjacency.starts, members.columns[min(membership + 8, last)])
    coming = adjacency.starts[members.columns[min(membership + 4, last)]]
    prefetch(adjacency.columns, coming)
    prefetch(adjacency.values, coming)
    return range(np.uint64(adjacency.starts[node]), np.uint64(adjacency.starts[node + 1]))
