"""One community and its frontier as nodes join and leave, and keeping those that have grown."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.progress import Advance, silent

#: A greedy step reads the members and the frontier. Past this many nodes that would take quadratic
#: time, so a step then also takes each node that gains at least half as much as the best.
CROWD = 5000
SCATTER = 2_654_435_761  # A prime.
_WORK_PER_CALL = 5_000_000


class Growth(NamedTuple):
    """A community, and the nodes that it touches or has touched."""

    neighbors: Rows
    strengths: Floats
    #: The members come first, then the frontier.
    nodes: Ints
    #: Each node's place in `nodes`, or -1; and its ties to the members.
    place_of: Ints
    ties: Floats
    #: The number of members, and of all `nodes`; the weight inside (twice), and the volume.
    counts: Ints
    totals: Floats


def new_growth(neighbors: Rows, strengths: Floats) -> Growth:
    count = neighbors.row_count
    return Growth(
        neighbors, strengths, np.empty(count, np.int32), np.full(count, -1, np.int32),
        np.zeros(count), np.zeros(2, np.int64), np.zeros(2),
    )  # fmt: skip


@kernel
def restart(growth: Growth, seeds: Ints) -> None:
    """Make `seeds` the members."""
    for node in growth.nodes[: growth.counts[1]]:
        growth.place_of[node], growth.ties[node] = -1, 0.0
    growth.counts[0] = growth.counts[1] = 0
    growth.totals[0] = growth.totals[1] = 0.0
    for node in seeds:
        _touch(growth, node)
        move(growth, node, 1)


@helper
def _touch(growth: Growth, node: int) -> None:
    if growth.place_of[node] < 0:
        growth.place_of[node], growth.nodes[growth.counts[1]] = growth.counts[1], node
        growth.counts[1] += 1


@kernel
def move(growth: Growth, node: int, sign: int) -> None:
    """Add a node of the frontier (sign 1), or drop a member (sign -1)."""
    border, place = growth.counts[0] - (sign < 0), growth.place_of[node]
    displaced = growth.nodes[border]
    growth.nodes[place], growth.place_of[displaced] = displaced, place
    growth.nodes[border], growth.place_of[node] = node, border
    growth.counts[0] += sign
    growth.totals[0] += 2 * sign * growth.ties[node]
    growth.totals[1] += sign * growth.strengths[node]
    start, stop = growth.neighbors.starts[node], growth.neighbors.starts[node + 1]
    # Of equal nodes the first wins. If that were the same one from every seed, each leaf of a hub
    # would found a community with the same other leaves.
    turn = start + np.int64(growth.nodes[0]) * SCATTER % max(stop - start, 1)
    for first, last in ((turn, stop), (start, turn)):
        for arc in range(first, last):
            _touch(growth, growth.neighbors.columns[arc])
            growth.ties[growth.neighbors.columns[arc]] += sign * growth.neighbors.values[arc]


class Shelf(NamedTuple):
    """Where one call of a kernel puts the communities that it makes from a run of seeds."""

    starts: Ints
    nodes: Ints
    #: The number of communities, and of the seeds dealt with in this and earlier calls.
    counts: Ints


def collect(
    go_on: Callable[[Shelf], None], seed_count: int, node_count: int, advance: Advance = silent
) -> Rows:
    """Call a kernel until it has been through all seeds. Return each community's nodes."""
    starts, nodes = np.zeros(seed_count + 1, np.int64), np.empty(2 * node_count, np.int32)
    shelf, parts = Shelf(starts, nodes, np.zeros(2, np.int64)), [no_communities()]
    while (done := int(shelf.counts[1])) < seed_count:
        shelf.counts[0] = 0
        go_on(shelf)
        used = starts[: shelf.counts[0] + 1].copy()
        parts.append(Rows(used, nodes[: used[-1]].copy(), np.ones(used[-1])))
        advance(int(shelf.counts[1]) - done)
    return stacked(parts)


def no_communities() -> Rows:
    return Rows(np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0))


@helper
def may_go_on(shelf: Shelf, work: int) -> bool:
    """Tell whether there is another seed, and time and room for its community."""
    has_room = 2 * shelf.starts[shelf.counts[0]] <= len(shelf.nodes)
    return has_room and work < _WORK_PER_CALL and shelf.counts[1] < len(shelf.starts) - 1


@helper
def shelve(shelf: Shelf, nodes: Ints) -> None:
    start = shelf.starts[shelf.counts[0]]
    for index in range(len(nodes)):
        shelf.nodes[start + index] = nodes[index]
    shelf.counts[0] += 1
    shelf.starts[shelf.counts[0]] = start + len(nodes)


@helper
def shelve_members(shelf: Shelf, growth: Growth, is_covered: Array) -> None:
    """Keep the present community, and mark its members so that they are not taken as seeds."""
    shelve(shelf, growth.nodes[: growth.counts[0]])
    for node in growth.nodes[: growth.counts[0]]:
        is_covered[node] = True
