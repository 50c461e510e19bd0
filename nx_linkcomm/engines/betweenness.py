"""Edge betweenness by Brandes's algorithm, on a graph from which edges can be removed.

Sums are taken in NetworkX's order, so that the values, and with them the choice between tied
edges, are the same to the last bit. That order is why one thread does the work.
"""

from itertools import islice
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core.arcs import edge_data
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Weight
from nx_linkcomm.core.weight_types import GivenWeights
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.containers import heap as heaps

_ARCS_PER_CALL = 10_000_000
_NONE = -1


class _Routes(NamedTuple):
    """Parallel edges make one route, as long as the shortest of them; infinite once removed."""

    starts: Ints
    sources: Ints
    targets: Ints
    route_of_arc: Ints
    lengths: Floats
    #: Whether the length of a path is rounded to 32 bits at each step.
    is_single: bool


class _Search(NamedTuple):
    """The shortest paths from one source. Each node has a linked list of the arcs that end them."""

    order: Ints
    distances: Floats
    path_counts: Floats
    dependencies: Floats
    is_final: Array
    first_arc_in: Ints
    next_arc_in: Ints
    heap: Array


def with_lengths(G: nx.Graph | Graph, weight: Weight) -> Graph:
    """Return `as_graph`, with weights whose sums tie where they do in NetworkX."""
    given = GivenWeights(G, as_graph(G, weight), weight)
    given.check_sums(followed=np.float32 if given.kinds == {np.float32} else None)
    return given.in_whole_units(len(G))


def adds_in_single(G: nx.Graph | Graph, weight: Weight) -> bool:
    """Tell whether NetworkX adds 32-bit floats, for weights that `with_lengths` has accepted."""
    if isinstance(G, Graph) or weight is None:
        return False
    # A path starts from the integer 0, which before NumPy 2 widens the sum.
    return any(type(0 + data.get(weight, 1)) is np.float32 for data in islice(edge_data(G), 1))


class Betweenness:
    """Unscaled betweenness, for each edge in the order of ``G.edges``."""

    def __init__(self, graph: Graph, weighted: bool, is_single: bool = False) -> None:
        self.tails, self.heads, self._weights = graph._edge_list()
        self.is_present = np.ones(len(self.tails), bool)
        self._weighted, count = weighted, len(graph)
        arcs = graph._distinct_arcs()
        sources = arcs.row_of_entries()

        def keys(tails: Ints, heads: Ints) -> Ints:
            if not graph.is_directed():
                tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
            return tails.astype(np.int64) * count + heads

        distinct, self._route_of_edge = np.unique(keys(self.tails, self.heads), return_inverse=True)
        route_of_arc = np.searchsorted(distinct, keys(sources, arcs.columns))
        self._routes = _Routes(
            arcs.starts, sources, arcs.columns, route_of_arc, np.empty(len(distinct)), is_single
        )
        self._by_route = np.zeros(len(distinct))
        self._search = _Search(
            np.empty(count, np.int32), np.full(count, np.inf), np.zeros(count), np.zeros(count),
            np.zeros(count, bool), np.full(count, _NONE), np.empty(len(sources), np.int64),
            heaps.new_heap(len(sources) + 1),
        )  # fmt: skip

    def add_paths_from(self, sources: Ints) -> None:
        lengths = self._routes.lengths
        lengths[:] = np.inf
        np.minimum.at(lengths, self._route_of_edge[self.is_present], self._weights[self.is_present])
        sources = sources.astype(np.int32)
        for part in slices(len(sources), _ARCS_PER_CALL // (len(self._routes.targets) + 1) + 1):
            _add_paths(self._routes, sources[part], self._weighted, self._search, self._by_route)

    def recompute(self, is_affected: Array) -> None:
        """Count again within whole components, given by their nodes."""
        self._by_route[self._route_of_edge[is_affected[self.tails]]] = 0
        self.add_paths_from(np.flatnonzero(is_affected))

    def values(self, scale: float) -> Floats:
        """Share each route's value among its shortest edges."""
        routes = self._route_of_edge
        is_used = self.is_present & (self._weights == self._routes.lengths[routes])
        sharers = np.maximum(sums_by(routes, is_used), 1)
        return (self._by_route * scale / sharers)[routes] * is_used


@kernel
def _add_paths(
    routes: _Routes, sources: Ints, weighted: bool, search: _Search, totals: Floats
) -> None:
    for source in sources:
        search.distances[source], search.path_counts[source] = 0.0, 1.0
        reached = (
            _dijkstra(routes, source, search)
            if weighted
            else _breadth_first(routes, source, search)
        )
        for node in search.order[:reached][::-1]:
            per_path = (1 + search.dependencies[node]) / search.path_counts[node]
            arc = search.first_arc_in[node]
            while arc != _NONE:
                flow = search.path_counts[routes.sources[arc]] * per_path
                totals[routes.route_of_arc[arc]] += flow
                search.dependencies[routes.sources[arc]] += flow
                arc = search.next_arc_in[arc]
        for node in search.order[:reached]:
            search.distances[node], search.first_arc_in[node] = np.inf, _NONE
            search.path_counts[node] = search.dependencies[node] = 0.0
            search.is_final[node] = False


@helper
def _breadth_first(routes: _Routes, source: int, search: _Search) -> int:
    search.order[0], reached, visited = source, 1, 0
    while visited < reached:
        node = search.order[visited]
        visited, distance = visited + 1, search.distances[node] + 1
        for arc in range(routes.starts[node], routes.starts[node + 1]):
            target = routes.targets[arc]
            if (
                search.distances[target] >= distance
                and routes.lengths[routes.route_of_arc[arc]] < np.inf
            ):
                if search.distances[target] > distance:
                    search.distances[target], search.order[reached] = distance, target
                    reached += 1
                search.path_counts[target] += search.path_counts[node]
                search.next_arc_in[arc], search.first_arc_in[target] = (
                    search.first_arc_in[target],
                    arc,
                )
    return reached


@helper
def _dijkstra(routes: _Routes, source: int, search: _Search) -> int:
    """The heap holds arcs. A node gets the paths of its first arc only when it becomes final."""
    heaps.push(search.heap, 0.0, _NONE)
    reached = 0
    while heaps.size(search.heap):
        distance, arc_in = heaps.pop(search.heap)
        node = source if arc_in == _NONE else routes.targets[arc_in]
        if search.is_final[node]:
            continue
        if arc_in != _NONE:
            search.path_counts[node] += search.path_counts[routes.sources[arc_in]]
        search.is_final[node], search.order[reached] = True, node
        reached += 1
        for arc in range(routes.starts[node], routes.starts[node + 1]):
            target, onward = (
                routes.targets[arc],
                distance + routes.lengths[routes.route_of_arc[arc]],
            )
            if routes.is_single:
                onward = np.float64(np.float32(onward))
            if onward < search.distances[target]:
                search.distances[target], search.path_counts[target] = onward, 0.0
                search.next_arc_in[arc], search.first_arc_in[target] = _NONE, arc
                heaps.push(search.heap, onward, arc)
            elif onward == search.distances[target] < np.inf:
                search.path_counts[target] += search.path_counts[node]
                search.next_arc_in[arc], search.first_arc_in[target] = (
                    search.first_arc_in[target],
                    arc,
                )
    return reached
