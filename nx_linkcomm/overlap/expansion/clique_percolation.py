"""NetworkX's k-clique communities, without pairing up cliques."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import flatten
from nx_linkcomm.core.labels import Labels, sets_of
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.engines.cliques import spanning_cliques, upward_neighbors
from nx_linkcomm.runtime.arrays import Ints, Rows, renumbered, starts_of
from nx_linkcomm.runtime.compiling.kernels import kernel, slices
from nx_linkcomm.runtime.containers.union_find import components, singletons, unite

_VISITS_PER_CALL = 50_000_000
_UNREACHED = -1


def k_clique_communities(
    G: nx.Graph | Graph, k: int, cliques: Groups | None = None
) -> Iterator[frozenset[Node]]:
    if k < 2:
        raise nx.NetworkXError(f"k={k}, k must be greater than 1.")
    k = math.ceil(min(k, 2**31))
    if cliques is not None:
        given = flatten([frozenset(clique) for clique in cliques if len(clique) >= k])  # type: ignore[arg-type]
        labels = Labels(list(dict.fromkeys(given.members)))
        starts = starts_of(np.bincount(given.group_of))
        members = _percolate(
            Rows(starts, labels.positions_of(given.members), np.empty(0)), k, len(labels)
        )
    elif G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    else:
        links = as_links(G, None)
        labels = links.labels
        if k > 3:
            members = _percolate(spanning_cliques(links, k), k, len(labels))
        else:
            members = _joined_by_triangles(links) if k == 3 else _joined_by_nodes(links)
    rows = algebra.to_rows(algebra.transposed(members))
    found = filter(None, map(frozenset, sets_of(labels.at(rows.columns), rows.starts)))
    return (community for community in sorted(found, key=len, reverse=True))


def _joined_by_nodes(links: Links) -> Matrix:
    component_of, count = components(links.node_count, links.tails, links.heads)
    return links.held_by(component_of[links.tails], count)


def _joined_by_triangles(links: Links) -> Matrix:
    """At k = 3, a community is a set of links that triangles join."""
    upward, parents = upward_neighbors(links), singletons(len(links))
    link_to = np.full(links.node_count, -1, np.int32)
    for nodes in slices(links.node_count, 2048):
        _unite_triangles(upward, nodes.start, nodes.stop, link_to, parents)
    group_of = components(len(links), singletons(len(links)), parents)[0]
    in_triangle = np.flatnonzero(np.bincount(group_of)[group_of] > 1)
    return links.only(in_triangle).held_by(*renumbered(group_of[in_triangle]))


@kernel
def _unite_triangles(upward: Rows, first: int, stop: int, link_to: Ints, parents: Ints) -> None:
    starts, columns, link_of_arc = upward
    for node in range(first, stop):
        for arc in range(starts[node], starts[node + 1]):
            link_to[columns[arc]] = link_of_arc[arc]
        for arc in range(starts[node], starts[node + 1]):
            for onward in range(starts[columns[arc]], starts[columns[arc] + 1]):
                closing = link_to[columns[onward]]
                if closing >= 0:
                    unite(parents, closing, np.int32(link_of_arc[arc]))
                    unite(parents, closing, np.int32(link_of_arc[onward]))
        for arc in range(starts[node], starts[node + 1]):
            link_to[columns[arc]] = -1


class _Flood(NamedTuple):
    """A breadth-first search over cliques. Each node lists its cliques that are not yet reached,
    so a large community soon leaves little to compare with."""

    list_starts: Ints
    list_stops: Ints
    lists: Ints
    community_of: Ints
    shared: Ints
    last_compared_with: Ints
    queue: Ints
    #: The queue's head and tail, and the next clique that could begin a community.
    cursor: Ints


def _percolate(cliques: Rows, k: int, node_count: int) -> Matrix:
    """Return the nodes of each set of cliques that are chained by sharing k - 1 nodes."""
    count, clique_of_entry = cliques.row_count, cliques.row_of_entries()
    starts = starts_of(np.bincount(cliques.columns, minlength=node_count))
    lists = clique_of_entry[np.argsort(cliques.columns, kind="stable")]
    community_of, shared, compared, queue = np.full((4, count), _UNREACHED, np.int32)
    cursor = np.zeros(3, np.int64)
    flood = _Flood(starts, starts[1:].copy(), lists, community_of, shared, compared, queue, cursor)
    while flood.cursor[0] < count:
        _spread(cliques, k - 1, flood)
    community_of, community_count = renumbered(flood.community_of)
    return algebra.from_entries(
        cliques.columns, community_of[clique_of_entry], 1.0, (node_count, community_count)
    )


@kernel
def _spread(cliques: Rows, enough: int, flood: _Flood) -> None:
    head, tail, seed, visits = flood.cursor[0], flood.cursor[1], flood.cursor[2], 0
    while head < len(flood.queue) and visits < _VISITS_PER_CALL:
        if head == tail:
            while flood.community_of[seed] != _UNREACHED:
                seed += 1
            flood.community_of[seed], flood.queue[tail] = seed, seed
            tail += 1
        clique, head = flood.queue[head], head + 1
        for node in cliques.columns[cliques.starts[clique] : cliques.starts[clique + 1]]:
            kept = flood.list_starts[node]
            visits += 1 + flood.list_stops[node] - kept
            for other in flood.lists[flood.list_starts[node] : flood.list_stops[node]]:
                if flood.community_of[other] != _UNREACHED:
                    continue
                if flood.last_compared_with[other] != clique:
                    flood.last_compared_with[other], flood.shared[other] = clique, 0
                flood.shared[other] += 1
                if flood.shared[other] >= enough:
                    flood.community_of[other], flood.queue[tail] = flood.community_of[clique], other
                    tail += 1
                else:
                    flood.lists[kept] = other
                    kept += 1
            flood.list_stops[node] = kept
    flood.cursor[0], flood.cursor[1], flood.cursor[2] = head, tail, seed
