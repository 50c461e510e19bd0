"""CIS: Connected Iterative Scan."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Weight
from nx_linkcomm.engines.cost_limit import check_cost
from nx_linkcomm.engines.growth import growing
from nx_linkcomm.engines.growth.growing import Growth
from nx_linkcomm.engines.growth.uncovered_seeds import cover_from_seeds
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, Rows
from nx_linkcomm.runtime.checks import check_number
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import heap as heaps

_MOST_LINKS = 2_000_000
_VISITS_PER_CALL = 1_000_000


@dispatchable
def cis_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    lambda_: float = 0,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by Connected Iterative Scan.

    A scan goes through the nodes from the lowest degree to the highest, and adds or removes each
    if that raises the community's density::

        inside / (inside + outside) + lambda_ * edge probability

    If the community is then in pieces, the densest is kept. Scans repeat until nothing changes.
    The next community starts from the strongest node that has none. If the scans end in a group
    without it, to most of which it is linked but to none by more than its mean weight, they start
    again from it and the ends of its heavier links. Nothing is random.

    The density favours unions, so where all pairs are linked, small groups can come out joined.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1. The edge
        probability, which is the share of pairs of members that are linked, does not use them.
    lambda_ : float
        Larger gives smaller, denser communities, and keeps long chains out of them.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first. Nodes that no community keeps stand alone.

    Raises
    ------
    NetworkXError
        If the graph has more than 2,000,000 links: each scan may go through much of it.

    Examples
    --------
    >>> nx.community.cis_communities(nx.barbell_graph(4, 0))
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Kelley, "The existence and discovery of overlapping communities in large-scale networks", PhD
    thesis, Rensselaer Polytechnic Institute, 2009.
    """
    lambda_, links = check_number("lambda_", lambda_), as_links(G, weight).positive()
    check_cost("CIS", len(links), _MOST_LINKS, "links")
    scan = _new_scan(links, lambda_)

    def grown(seeds: Ints) -> Ints:
        _start(scan, seeds)
        while not _improve(scan):
            pass
        return scan.growth.nodes[: scan.growth.counts[0]]

    def community_of(seed: int) -> Ints:
        members = grown(np.array([seed], np.int32))
        # A lone seed gains by any neighbour, so many faint ties can lead the scan to another group.
        if seed in members or 2 * scan.links[seed] <= len(members):
            return members
        close = _close_neighbors(scan.growth.neighbors, seed)
        has_strayed = len(close) and not np.isin(close, members).any()
        return grown(np.append(np.int32(seed), close)) if has_strayed else members

    members = cover_from_seeds(links.strengths, community_of, "CIS", progress)
    return results.node_cover(links.labels, members)


class _Scan(NamedTuple):
    """One community. Only its members and their neighbours can change it, so only they queue."""

    growth: Growth
    lambda_: float
    #: Each node's number of links to the members, and the number of links inside.
    links: Ints
    inner_links: Ints
    #: Each node's turn in a scan, and the nodes whose turn is yet to come.
    turns: Floats
    waiting: Array
    is_waiting: Array
    #: The members, piece after piece.
    by_piece: Ints
    is_reached: Array


def _new_scan(links: Links, lambda_: float) -> _Scan:
    neighbors, count = links.neighbors(), links.node_count
    turns = np.argsort(np.argsort(neighbors.lengths(), kind="stable")).astype(float)
    return _Scan(
        growing.new_growth(neighbors, links.strengths), lambda_, np.zeros(count, np.int32),
        np.zeros(1, np.int64), turns, heaps.new_heap(count), np.zeros(count, bool),
        np.empty(count, np.int32), np.zeros(count, bool),
    )  # fmt: skip


def _close_neighbors(neighbors: Rows, seed: int) -> Ints:
    arcs = slice(neighbors.starts[seed], neighbors.starts[seed + 1])
    weights = neighbors.values[arcs]
    return neighbors.columns[arcs][weights > weights.mean() * (1 + TOLERANCE)]


@kernel
def _start(scan: _Scan, seeds: Ints) -> None:
    growth = scan.growth
    for node in growth.nodes[: growth.counts[1]]:
        scan.links[node] = 0
    scan.inner_links[0] = 0
    growing.restart(growth, seeds)
    for seed in seeds:
        _count_links(scan, np.int64(seed), 1, np.inf)


@kernel
def _improve(scan: _Scan) -> bool:
    """Scan for a bounded time. Return whether the community is final."""
    growth, visits = scan.growth, 0
    while visits < _VISITS_PER_CALL:
        before, has_shrunk = _density(scan), False
        for node in growth.nodes[: growth.counts[1]]:
            if scan.links[node] or _is_member(scan, node):
                _line_up(scan, node)
        while heaps.size(scan.waiting):
            turn, node = heaps.pop(scan.waiting)
            scan.is_waiting[node], sign = False, -1 if _is_member(scan, node) else 1
            if _density_after(scan, node, sign) > _density(scan) * (1 + TOLERANCE):
                has_shrunk |= sign < 0
                growing.move(growth, np.int32(node), sign)
                _count_links(scan, node, sign, turn)
            visits += 1
        if has_shrunk:
            _keep_densest_piece(scan)
        if not _density(scan) > before * (1 + TOLERANCE):
            return True
    return False


@helper
def _is_member(scan: _Scan, node: int) -> bool:
    return 0 <= scan.growth.place_of[node] < scan.growth.counts[0]


@helper
def _line_up(scan: _Scan, node: int) -> None:
    scan.is_waiting[node] = True
    heaps.push(scan.waiting, scan.turns[node], node)


@helper
def _formula(lambda_: float, size: float, volume: float, inside: float, links: float) -> float:
    if links == 0 or not 0 < inside < volume:  # Rounding can lose a tiny weight.
        return 0.0
    return inside / (volume - inside) + lambda_ * (2 * links / (size * (size - 1)))


@helper
def _density(scan: _Scan) -> float:
    size, totals = scan.growth.counts[0], scan.growth.totals
    return _formula(scan.lambda_, size, totals[1], totals[0] / 2, scan.inner_links[0])


@helper
def _density_after(scan: _Scan, node: int, sign: int) -> float:
    growth = scan.growth
    return _formula(
        scan.lambda_,
        growth.counts[0] + sign,
        growth.totals[1] + sign * growth.strengths[node],
        growth.totals[0] / 2 + sign * growth.ties[node],
        scan.inner_links[0] + sign * scan.links[node],
    )


@kernel
def _count_links(scan: _Scan, node: int, sign: int, turn: float) -> None:
    """Follow up a node's move. New neighbours that come after `turn` join the present scan."""
    starts, targets, _ = scan.growth.neighbors
    scan.inner_links[0] += sign * scan.links[node]
    for neighbor in targets[starts[node] : starts[node + 1]]:
        scan.links[neighbor] += sign
        if scan.links[neighbor] == 0:
            scan.growth.ties[neighbor] = 0.0  # Not what rounding has left.
        elif scan.turns[neighbor] > turn and not scan.is_waiting[neighbor]:
            _line_up(scan, neighbor)


@helper
def _keep_densest_piece(scan: _Scan) -> None:
    count, best_first, best_stop, highest = 0, 0, 0, -1.0
    for node in scan.growth.nodes[: scan.growth.counts[0]]:
        if not scan.is_reached[node]:
            first = count
            count, density = _gather_piece(scan, node, first)
            if density > highest:
                best_first, best_stop, highest = first, count, density
    for place, node in enumerate(scan.by_piece[:count]):
        scan.is_reached[node] = False
        if not best_first <= place < best_stop:
            growing.move(scan.growth, node, -1)
            _count_links(scan, np.int64(node), -1, np.inf)


@helper
def _gather_piece(scan: _Scan, root: int, first: int) -> tuple[int, float]:
    """List the root's piece from place `first` on. Return where it ends, and its density."""
    starts, targets, _ = scan.growth.neighbors
    scan.by_piece[first], scan.is_reached[root], place, stop = root, True, first, first + 1
    volume = ties = links = 0.0
    while place < stop:
        node, place = scan.by_piece[place], place + 1
        volume += scan.growth.strengths[node]
        ties, links = ties + scan.growth.ties[node], links + scan.links[node]
        for neighbor in targets[starts[node] : starts[node + 1]]:
            if _is_member(scan, neighbor) and not scan.is_reached[neighbor]:
                scan.is_reached[neighbor], scan.by_piece[stop] = True, neighbor
                stop += 1
    return stop, _formula(scan.lambda_, stop - first, volume, ties / 2, links / 2)
