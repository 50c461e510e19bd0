"""The graph of a cover's memberships, in which each community is a component of its own.

`members` lists each community's nodes, and a membership is numbered by its place there.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, starts_of
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel, prefetch
from nx_linkcomm.runtime.containers.ordered import ARCS_PER_SEARCH, place_in_order
from nx_linkcomm.runtime.containers.union_find import singletons, unite
from nx_linkcomm.runtime.threads import on_all_threads

_ARCS_PER_BLOCK = 200_000


class _Reader(NamedTuple):
    adjacency: Rows
    members: Rows
    #: By membership, from `reading_steps`.
    steps: Ints
    #: By node: its membership in the latest of its communities that was entered, or -1.
    latest: Ints


def membership_graph(adjacency: Rows, members: Rows) -> Rows:
    """Tie two memberships of one community as strongly as their nodes are tied."""
    steps = reading_steps(adjacency, members)
    room = int(steps.sum())
    ties = Rows(np.zeros(len(steps) + 1, np.int64), np.empty(room, np.int32), np.empty(room))
    _tie_memberships(_reader(adjacency, members, steps), ties)
    return Rows(ties.starts, ties.columns[: ties.starts[-1]], ties.values[: ties.starts[-1]])


def piece_labels(adjacency: Rows, members: Rows) -> Ints:
    """Label each membership by the connected piece of its community that it is in."""
    steps, parents = reading_steps(adjacency, members), singletons(len(members.columns))

    def join(block: slice) -> None:
        _join_memberships(_reader(adjacency, members, steps), block.start, block.stop, parents)

    on_all_threads(join, community_blocks(adjacency, members, steps))
    return renumbered(parents)[0]


def weights_inside(adjacency: Rows, members: Rows) -> Floats:
    """Return the weight of the arcs within each community."""
    inside = np.zeros(members.row_count)
    _add_inside(_reader(adjacency, members, reading_steps(adjacency, members)), inside)
    return inside


def reading_steps(adjacency: Rows, members: Rows) -> Ints:
    """Return each member's number of arcs, or for a hub that of its fellow members.

    Those are then looked up. Reading all its arcs for each small community would be quadratic.
    """
    steps, sizes = adjacency.lengths()[members.columns], members.lengths()
    sizes = np.repeat(sizes, sizes)
    if not (is_hub := steps > ARCS_PER_SEARCH * sizes).any():
        return steps
    hubs = adjacency.chosen(np.unique(members.columns[is_hub]))
    are_in_order = ((np.diff(hubs.columns) > 0) | (np.diff(hubs.row_of_entries()) > 0)).all()
    return np.where(is_hub & are_in_order, sizes, steps)


def community_blocks(adjacency: Rows, members: Rows, steps: Ints) -> list[slice]:
    """Cut the communities into runs whose `reading_steps` repay scratch space for every node."""
    work = np.diff(starts_of(steps + 1)[members.starts])
    return blocks_of_work(work, max(adjacency.row_count, _ARCS_PER_BLOCK))


def _reader(adjacency: Rows, members: Rows, steps: Ints) -> _Reader:
    return _Reader(adjacency, members, steps, np.full(adjacency.row_count, -1, np.int32))


@kernel
def _tie_memberships(reader: _Reader, ties: Rows) -> None:
    count = 0
    for community in range(len(reader.members.starts) - 1):
        first, stop = _enter(reader, community)
        for membership in range(first, stop):
            arcs = _arcs(reader, membership)
            for step in range(reader.steps[membership]):
                other, weight = _tie(reader, arcs, first, step)
                # It is kept only if it is counted.
                ties.columns[np.uint64(count)], ties.values[np.uint64(count)] = other, weight
                count += other >= first
            ties.starts[membership + 1] = count


@kernel
def _join_memberships(reader: _Reader, begin: int, end: int, parents: Ints) -> None:
    """Point each membership of some communities at the first of its piece."""
    for community in range(begin, end):
        first, stop = _enter(reader, community)
        pieces = stop - first
        for membership in range(first, stop):
            if pieces == 1:
                break
            arcs = _arcs(reader, membership)
            for step in range(reader.steps[membership]):
                other, _ = _tie(reader, arcs, first, step)
                if other >= first:
                    pieces -= unite(parents, membership, other)
        for membership in range(first, stop):
            parents[membership] = parents[parents[membership]]  # A parent is lower.


@kernel
def _add_inside(reader: _Reader, inside: Floats) -> None:
    for community in range(len(inside)):
        (first, stop), total = _enter(reader, community), 0.0
        for membership in range(first, stop):
            arcs = _arcs(reader, membership)
            for step in range(reader.steps[membership]):
                other, weight = _tie(reader, arcs, first, step)
                total += weight * (other >= first)
        inside[community] = total


@helper
def _enter(reader: _Reader, community: int) -> tuple[int, int]:
    first, stop = reader.members.starts[community], reader.members.starts[community + 1]
    for membership in range(first, stop):
        reader.latest[reader.members.columns[membership]] = membership
    return first, stop


@helper
def _arcs(reader: _Reader, membership: int) -> tuple[Ints, Array, bool]:
    """Return a member's neighbours and weights, and whether to search. Load the coming ones."""
    (starts, columns, values), nodes = reader.adjacency, reader.members.columns
    prefetch(starts, nodes[min(membership + 8, len(nodes) - 1)])
    coming = starts[nodes[min(membership + 4, len(nodes) - 1)]]
    prefetch(columns, coming)
    prefetch(values, coming)
    own = slice(starts[nodes[membership]], starts[nodes[membership] + 1])
    return columns[own], values[own], reader.steps[membership] < own.stop - own.start


@helper
def _tie(
    reader: _Reader, arcs: tuple[Ints, Array, bool], first: int, step: int
) -> tuple[int, float]:
    """Return a tied membership and the weight. One below the community's `first` is none."""
    neighbors, weights, is_searched = arcs
    if not is_searched:
        return int(reader.latest[np.uint32(neighbors[np.uint64(step)])]), weights[np.uint64(step)]
    fellow = reader.members.columns[first + step]
    place = place_in_order(neighbors, fellow)
    return first + step if place >= 0 else -1, weights[place]
