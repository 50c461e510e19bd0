"""Betweenness by Brandes's algorithm: of nodes, and of edges that can be removed.

Sums are taken in NetworkX's order, so that the values, and with them the choice between tied
nodes or edges, are the same to the last bit.
"""

import numpy as np

from nx_linkcomm.core.graph import Graph
from nx_linkcomm.engines.paths.search import (
    NO_ARC,
    Paths,
    Routes,
    Search,
    clear,
    new_search,
    paths_of,
    search_from,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel, slices
from nx_linkcomm.runtime.progress import Advance, silent

_ARCS_PER_CALL = 10_000_000


def node_betweenness(paths: Paths, sources: Ints, endpoints: bool, advance: Advance) -> Floats:
    """Return each node's unscaled share of the shortest paths from the sources."""
    totals = np.zeros(len(paths))
    for _, rows in paths.rows_from(sources, _list_dependencies, advance):
        shares = rows.values + 1 if endpoints else rows.values
        shares[rows.starts[:-1]] = rows.lengths() - 1 if endpoints else 0
        np.add.at(totals, rows.columns, shares)
    return totals


class EdgeBetweenness:
    """Unscaled betweenness, for each edge in the order of ``G.edges``. One thread does the work."""

    def __init__(self, graph: Graph, is_weighted: bool, is_single: bool = False) -> None:
        self.tails, self.heads, self._weights = graph._edge_list()
        self.is_present = np.ones(len(self.tails), bool)
        self._routes = routes = paths_of(graph, is_weighted, is_single).routes

        def keys(tails: Ints, heads: Ints) -> Ints:
            if not graph.is_directed():
                tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
            return tails.astype(np.int64) * len(graph) + heads

        pairs, self._pair_of_edge = np.unique(keys(self.tails, self.heads), return_inverse=True)
        self._pair_of_arc = np.searchsorted(pairs, keys(routes.sources, routes.targets))
        self._shortest, self._by_pair = np.empty(len(pairs)), np.zeros(len(pairs))
        self._search = new_search(routes)

    def add_paths_from(self, sources: Ints, advance: Advance = silent) -> None:
        self._shortest[:] = np.inf
        present = np.flatnonzero(self.is_present)
        np.minimum.at(self._shortest, self._pair_of_edge[present], self._weights[present])
        routes = self._routes._replace(lengths=self._shortest[self._pair_of_arc])
        sources = sources.astype(np.int32)
        for part in slices(len(sources), _ARCS_PER_CALL // (len(routes.targets) + 1) + 1):
            _add_flows(routes, sources[part], self._search, self._pair_of_arc, self._by_pair)
            advance(part.stop - part.start)

    def recompute(self, is_affected: Array) -> None:
        """Count again within whole components, given by their nodes."""
        self._by_pair[self._pair_of_edge[is_affected[self.tails]]] = 0
        self.add_paths_from(np.flatnonzero(is_affected))

    def values(self, scale: float) -> Floats:
        """Share the value of each pair of nodes among its shortest edges."""
        pairs = self._pair_of_edge
        is_used = self.is_present & (self._weights == self._shortest[pairs])
        sharers = np.maximum(sums_by(pairs, is_used), 1)
        return (self._by_pair * scale / sharers)[pairs] * is_used


@kernel
def _list_dependencies(routes: Routes, sources: Ints, search: Search, rows: Rows) -> None:
    for row in range(len(sources)):
        start, reached = rows.starts[row], search_from(routes, sources[row], search)
        for place in range(reached - 1, -1, -1):
            node = np.uint32(search.order[place])
            per_path = (1 + search.dependencies[node]) / search.path_counts[node]
            arc = search.first_arc_in[node]
            while arc != NO_ARC:
                before = np.uint32(routes.sources[np.uint64(arc)])
                search.dependencies[before] += search.path_counts[before] * per_path
                arc = search.next_arc_in[np.uint64(arc)]
            rows.columns[start + place] = node
            rows.values[start + place] = search.dependencies[node]
        rows.starts[row + 1] = start + reached
        clear(search, reached)


@kernel
def _add_flows(
    routes: Routes, sources: Ints, search: Search, pair_of_arc: Ints, totals: Floats
) -> None:
    for source in sources:
        reached = search_from(routes, source, search)
        for node in search.order[:reached][::-1]:
            per_path = (1 + search.dependencies[node]) / search.path_counts[node]
            arc = search.first_arc_in[node]
            while arc != NO_ARC:
                flow = search.path_counts[routes.sources[arc]] * per_path
                totals[pair_of_arc[arc]] += flow
                search.dependencies[routes.sources[arc]] += flow
                arc = search.next_arc_in[arc]
        clear(search, reached)
