"""NetworkX's measures of a cut. For sets marked by s and t, the weight between is ``s @ A @ t``."""

from collections.abc import Collection
from numbers import Integral

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.labels import UNKNOWN
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.core.weight_types import GivenWeights
from nx_linkcomm.runtime.arrays import Array, Floats, Ints

Nodes = Collection[Node]


def cut_size(G: nx.Graph | Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None) -> float:
    _require_both_sides(G, T)
    cut = _Cut(G, S, T, weight)
    return _whole_if_weights_are(cut.size(), G, cut.graph, weight)


def volume(G: nx.Graph | Graph, S: Nodes, weight: Weight = None) -> float:
    cut = _Cut(G, S, None, weight)
    return _whole_if_weights_are(cut.volumes()[0], G, cut.graph, weight)


def normalized_cut_size(
    G: nx.Graph | Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None
) -> float:
    cut = _Cut(G, S, T, weight)
    volume_of_s, volume_of_t = cut.volumes()
    return cut.size() * (1 / volume_of_s + 1 / volume_of_t)


def conductance(
    G: nx.Graph | Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None
) -> float:
    cut = _Cut(G, S, T, weight)
    return cut.size() / min(cut.volumes())


def edge_expansion(
    G: nx.Graph | Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None
) -> float:
    cut = _Cut(G, S, T, weight)
    return cut.size() / min(len(S), int(cut.times_in_t.sum()) if T is None else len(T))


def mixing_expansion(
    G: nx.Graph | Graph, S: Nodes, T: Nodes | None = None, weight: Weight = None
) -> float:
    _require_both_sides(G, T)
    cut = _Cut(G, S, T, weight)
    return cut.size() / (2 * cut.graph.number_of_edges())


def node_expansion(G: nx.Graph | Graph, S: Nodes) -> float:
    graph = as_graph(G, None)
    times_in_s = _times_listed(graph, S)
    if times_in_s.sum() < len(S):
        stranger = next(node for node in S if node not in graph)
        raise nx.NetworkXError(f"The node {stranger} is not in the graph.")
    return len(_neighbors(graph, times_in_s)) / len(S)


def boundary_expansion(G: nx.Graph | Graph, S: Nodes) -> float:
    graph = as_graph(G, None)
    times_in_s = _times_listed(graph, S)
    return int(np.count_nonzero(times_in_s[_neighbors(graph, times_in_s)] == 0)) / len(S)


class _Cut:
    """Two sets, which may overlap. As in NetworkX, a node listed twice adds its volume twice."""

    def __init__(self, G: nx.Graph | Graph, S: Nodes, T: Nodes | None, weight: Weight) -> None:
        self.graph = as_graph(G, weight, allow_negative=True)
        self.times_in_s = _times_listed(self.graph, S)
        self.times_in_t = self.times_in_s == 0 if T is None else _times_listed(self.graph, T)

    def size(self) -> float:
        s, t = self.times_in_s > 0, self.times_in_t > 0
        both, size = s & t, self._between(s & ~t, t)
        if self.graph.is_directed():  # An edge counts once for each of the sets that it leaves.
            return size + self._between(t & ~s, s) + 2 * self._between(both, s | t)
        within_both = self._between(both, both) + float(self_loops(self.graph)[both].sum())
        return size + self._between(both, t & ~s) + within_both / 2

    def volumes(self) -> tuple[float, float]:
        of_nodes = degrees(self.graph)
        of_s, of_t = (  # A degree that overflows must not spoil the sum of a set without it.
            float((of_nodes[times > 0] * times[times > 0]).sum())
            for times in (self.times_in_s, self.times_in_t)
        )
        return of_s, of_t

    def _between(self, is_source: Array, is_target: Array) -> float:
        if not is_source.any():
            return 0.0
        return float(algebra.times_vector(self.graph._matrix, is_target)[is_source].sum())


def degrees(graph: Graph) -> Floats:
    """Return NetworkX's weighted degrees; in a directed graph, those of the edges that leave."""
    sums = algebra.times_vector(graph._matrix, np.ones(len(graph)))
    return sums if graph.is_directed() else sums + self_loops(graph)


def self_loops(graph: Graph) -> Floats:
    """Return the weight of each node's edges to itself."""
    if not graph._has_self_loops:
        return np.zeros(len(graph))
    return algebra.row_sums(algebra.evaluate(graph._matrix.select("diag")))


def _neighbors(graph: Graph, times_listed: Ints) -> Ints:
    """Return the nodes to which an edge leads from those listed."""
    listed = np.flatnonzero(times_listed)
    row = algebra.from_entries(np.zeros_like(listed), listed, 1.0, (1, len(graph)))
    return algebra.product_rows(row, graph._matrix).columns


def _times_listed(graph: Graph, nodes: Nodes) -> Ints:
    # NetworkX reads its sets several times, and sometimes takes a node for the set of itself.
    reason = "S and T must be collections of nodes, such as sets or lists"
    if not isinstance(nodes, Collection) or nodes in graph:
        raise NotImplementedError(reason)
    try:
        positions = graph._labels.positions_of(nodes)
    except TypeError as error:
        raise NotImplementedError(reason) from error
    return np.bincount(positions[positions != UNKNOWN], minlength=len(graph))


def _require_both_sides(G: nx.Graph | Graph, T: Nodes | None) -> None:
    if T is None and G.is_directed():
        raise TypeError("in a directed graph, T must be given")  # NetworkX fails so too.


def _whole_if_weights_are(total: float, G: nx.Graph | Graph, graph: Graph, weight: Weight) -> float:
    if graph._weights is not None:
        kinds = GivenWeights(G, graph, weight).kinds
        if isinstance(G, Graph) or not all(issubclass(kind, Integral) for kind in kinds):
            return total
    return int(total) if abs(total) < 2**53 else total
