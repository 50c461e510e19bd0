"""The graph of a cover's memberships, in which each community is a component of its own."""

import numpy as np

from nx_linkcomm.runtime.arrays import Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import kernel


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


@kernel
def _tie_memberships(adjacency: Rows, members: Rows, latest_membership: Ints, ties: Rows) -> None:
    count = 0
    for community in range(len(members.starts) - 1):
        first, stop = members.starts[community], members.starts[community + 1]
        for membership in range(first, stop):
            latest_membership[members.columns[membership]] = membership
        for membership in range(first, stop):
            node = members.columns[membership]
            for arc in range(adjacency.starts[node], adjacency.starts[node + 1]):
                other = latest_membership[np.uint32(adjacency.columns[arc])]
                ties.columns[np.uint64(count)] = other  # It is kept only if it is counted.
                ties.values[np.uint64(count)] = adjacency.values[arc]
                count += other >= first
            ties.starts[membership + 1] = count
