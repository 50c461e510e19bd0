"""The overlapping LFR benchmark: seating nodes in communities, and wiring their edges."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Ints, row_of_entries, starts_of
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.randomness import Generator, below, new_stream

_TRIES = 200
_UNSEATED = -1


class Planted(NamedTuple):
    """Memberships as pairs, and edges, those inside communities first."""

    members: Ints
    communities: Ints
    tails: Ints
    heads: Ints
    inner_edge_count: int


class _Seating(NamedTuple):
    """Node v has the memberships ``starts[v]:starts[v + 1]``."""

    starts: Ints
    node_of: Ints
    community_of: Ints


class _Wiring(NamedTuple):
    """The edges so far. Node v's neighbours are ``neighbors[starts[v]:stops[v]]``."""

    starts: Ints
    stops: Ints
    neighbors: Ints
    tails: Ints
    heads: Ints
    #: The ends that each node has yet to use in the pool that is being wired.
    wanted: Ints
    #: Scratch space: the pool's unused ends.
    ends: Ints


def plant(degrees: Ints, counts: Ints, sizes: Ints, mu: float, rng: Generator) -> Planted | None:
    """Wire nodes with these degrees and membership counts, or return None if they find no seats."""
    # Rounding a running total keeps the mixing of the whole graph exact.
    outer = np.diff(np.floor(np.cumsum(mu * degrees) + 0.5), prepend=0).astype(np.int64)
    starts = starts_of(counts)
    node_of = row_of_entries(starts)
    share, extra = np.divmod(np.maximum(degrees - outer, 0), counts)
    demands = share[node_of] + (np.arange(len(node_of)) - starts[node_of] < extra[node_of])
    seating = _Seating(starts, node_of, np.full(len(node_of), _UNSEATED, np.int32))
    stream, sizes = new_stream(rng), np.sort(sizes)[::-1].copy()
    neediest_first = _descending(demands, rng)
    if not _seat(seating, neediest_first, demands, sizes, row_of_entries(starts_of(sizes)), stream):
        return None

    room = starts_of(degrees)
    neighbors, tails, heads, ends = np.empty((4, room[-1]), np.int32)
    wanted = np.zeros(len(degrees), np.int64)
    wiring = _Wiring(room, room[:-1].copy(), neighbors, tails, heads, wanted, ends)
    by_community = neediest_first[np.argsort(seating.community_of[neediest_first], kind="stable")]
    demands = np.minimum(demands, sizes[seating.community_of] - 1)
    inner = _wire_pools(
        wiring,
        seating,
        node_of[by_community],
        demands[by_community],
        starts_of(sizes),
        False,
        0,
        stream,
    )
    total = inner
    if mu > 0:
        unused = room[1:] - wiring.stops
        nodes = _descending(unused, rng).astype(np.int32)
        everyone = np.array([0, len(nodes)])
        total = _wire_pools(wiring, seating, nodes, unused[nodes], everyone, True, inner, stream)
    return Planted(node_of, seating.community_of, wiring.tails[:total], wiring.heads[:total], inner)


def _descending(values: Ints, rng: Generator) -> Ints:
    order = rng.permutation(len(values))
    return order[np.argsort(-values[order], kind="stable")]


@kernel
def _seat(
    seating: _Seating, order: Ints, demands: Ints, sizes: Ints, seats: Ints, stream: Array
) -> bool:
    """Give each membership a random free seat in a community with room for its edges.

    `seats` lists a community for each seat, largest communities first; the taken ones move to
    the front. Demands fall along `order`, so ever more seats qualify.
    """
    qualified = 0
    for taken in range(len(order)):
        membership = order[taken]
        while qualified < len(seats) and (
            sizes[seats[qualified]] > demands[membership] or qualified <= taken
        ):
            qualified += 1
        node, seat = seating.node_of[membership], taken
        for _ in range(_TRIES):
            seat = taken + below(stream, qualified - taken)
            if not _is_in(seating, node, seats[seat]):
                break
        seats[taken], seats[seat] = seats[seat], seats[taken]
        if not _is_in(seating, node, seats[taken]):
            seating.community_of[membership] = seats[taken]
        elif not _trade_seat(seating, order, taken, seats[taken], demands, sizes, stream):
            return False
    return True


@helper
def _trade_seat(
    seating: _Seating, order: Ints, taken: int, free: int, demands: Ints, sizes: Ints, stream: Array
) -> bool:
    """The free seat is in a community that the node is in already: swap with someone seated."""
    membership = order[taken]
    for attempt in range(50 * _TRIES):
        other = order[below(stream, taken)]
        theirs = seating.community_of[other]
        fits = sizes[free] > demands[other] and sizes[theirs] > demands[membership]
        if (
            (fits or attempt > _TRIES)
            and not _is_in(seating, seating.node_of[membership], theirs)
            and not _is_in(seating, seating.node_of[other], free)
        ):
            seating.community_of[membership], seating.community_of[other] = theirs, free
            return True
    return False


@helper
def _is_in(seating: _Seating, node: int, community: int) -> bool:
    for membership in range(seating.starts[node], seating.starts[node + 1]):
        if seating.community_of[membership] == community:
            return True
    return False


@kernel
def _wire_pools(
    wiring: _Wiring,
    seating: _Seating,
    nodes: Ints,
    demands: Ints,
    pool_starts: Ints,
    outer: bool,
    edge_count: int,
    stream: Array,
) -> int:
    """Join the ends of each pool at random, hubs first, while they have a choice of partners."""
    for pool in range(len(pool_starts) - 1):
        members, end_count = nodes[pool_starts[pool] : pool_starts[pool + 1]], 0
        for index in range(pool_starts[pool], pool_starts[pool + 1]):
            wiring.wanted[nodes[index]] = demands[index]
            for _ in range(demands[index]):
                wiring.ends[end_count] = nodes[index]
                end_count += 1
        first_edge = edge_count
        for node in members:
            # From here on a negative count marks ends that only a swap can still place.
            wiring.wanted[node], failures = -wiring.wanted[node], 0
            while wiring.wanted[node] < 0 and end_count and failures < _TRIES:
                drawn = below(stream, end_count)
                partner = wiring.ends[drawn]
                if wiring.wanted[partner] > 0:
                    if not _may_join(wiring, seating, node, partner, outer):
                        failures += 1
                        continue
                    _join(wiring, edge_count, node, partner)
                    edge_count, failures = edge_count + 1, 0
                    wiring.wanted[node] += 1
                    wiring.wanted[partner] -= 1
                end_count -= 1
                wiring.ends[drawn] = wiring.ends[end_count]
        edge_count = _place_leftovers(
            wiring, seating, members, outer, first_edge, edge_count, stream
        )
    return edge_count


@helper
def _place_leftovers(
    wiring: _Wiring,
    seating: _Seating,
    members: Ints,
    outer: bool,
    first_edge: int,
    edge_count: int,
    stream: Array,
) -> int:
    """Place leftover ends u and v by turning an edge x-y into u-x and v-y. Low degrees go first."""
    waiting, failures = -1, 0
    for node in members[::-1]:
        for _ in range(-wiring.wanted[node]):
            if waiting < 0:
                waiting = node
                continue
            if edge_count == first_edge or failures > _TRIES:
                return edge_count
            failures += 1
            for _ in range(_TRIES):
                edge = first_edge + below(stream, edge_count - first_edge)
                near, far = wiring.tails[edge], wiring.heads[edge]
                if below(stream, 2):
                    near, far = far, near
                if _may_join(wiring, seating, waiting, near, outer) and _may_join(
                    wiring, seating, node, far, outer
                ):
                    _forget(wiring, near, far)
                    _forget(wiring, far, near)
                    _join(wiring, edge, waiting, near)
                    _join(wiring, edge_count, node, far)
                    edge_count, failures = edge_count + 1, 0
                    break
            waiting = -1
    return edge_count


@kernel
def _may_join(wiring: _Wiring, seating: _Seating, node: int, partner: int, outer: bool) -> bool:
    if node == partner:
        return False
    for place in range(wiring.starts[partner], wiring.stops[partner]):
        if wiring.neighbors[place] == node:
            return False
    if outer:
        for membership in range(seating.starts[node], seating.starts[node + 1]):
            if _is_in(seating, partner, seating.community_of[membership]):
                return False
    return True


@helper
def _join(wiring: _Wiring, edge: int, node: int, partner: int) -> None:
    wiring.tails[edge], wiring.heads[edge] = node, partner
    for here, there in ((np.int64(node), np.int64(partner)), (np.int64(partner), np.int64(node))):
        wiring.neighbors[wiring.stops[here]] = there
        wiring.stops[here] += 1


@helper
def _forget(wiring: _Wiring, node: int, neighbor: int) -> None:
    place = wiring.starts[node]
    while wiring.neighbors[place] != neighbor:
        place += 1
    wiring.stops[node] -= 1
    wiring.neighbors[place] = wiring.neighbors[wiring.stops[node]]
