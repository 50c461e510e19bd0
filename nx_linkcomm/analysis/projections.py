"""NetworkX's projections of a two-mode graph: the chosen rows of ``A @ A``, less the diagonal."""

from collections.abc import Collection

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.labels import UNKNOWN, collector_paused
from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.arrays import Array, Ints


def projected_graph(
    B: nx.Graph | Graph, nodes: Collection[Node], multigraph: bool = False
) -> nx.Graph:
    if B.is_multigraph():
        raise nx.NetworkXError("not defined for multigraphs")
    projection = _Projection(B, nodes, multigraph)
    with collector_paused():
        if multigraph:
            edges = zip(*map(projection.graph._labels.at, projection.walks()))
            projection.G.add_edges_from((u, v, middle, {}) for u, middle, v in edges)
        else:
            projection.G.add_edges_from(projection.graph._labels.pairs_at(*projection.pairs()[:2]))
    return projection.G


def weighted_projected_graph(
    B: nx.Graph | Graph, nodes: Collection[Node], ratio: bool = False
) -> nx.Graph:
    projection = _Projection(B, nodes, False)
    if (others := len(B) - len(nodes)) < 1:
        raise nx.NetworkXAlgorithmError(
            f"the size of the nodes to project onto ({len(nodes)}) is >= the graph size "
            f"({len(B)}), so they repeat a node or are no side of a two-mode graph"
        )
    tails, heads, counts = projection.pairs()
    weights = (counts / others if ratio else counts.astype(np.int64)).tolist()
    at = projection.graph._labels.at
    with collector_paused():
        projection.G.add_weighted_edges_from(zip(at(tails), at(heads), weights))
    return projection.G


class _Projection:
    """`G` starts with the chosen nodes, and their attributes and the graph's."""

    def __init__(self, B: nx.Graph | Graph, nodes: Collection[Node], multigraph: bool) -> None:
        if not isinstance(nodes, Collection):
            raise NotImplementedError("nodes must be a set or a list of nodes")
        self.graph = as_graph(B, None)
        positions = self.graph._labels.positions_of(listed := list(nodes))
        if (positions == UNKNOWN).any():
            raise KeyError(listed[int(np.argmin(positions))])
        self._chosen = np.unique(positions)
        kinds = (nx.MultiGraph, nx.MultiDiGraph) if multigraph else (nx.Graph, nx.DiGraph)
        self.G = kinds[B.is_directed()]()
        if isinstance(B, Graph):
            self.G.add_nodes_from((node, {}) for node in listed)
        else:
            self.G.graph.update(B.graph)
            self.G.add_nodes_from((node, B.nodes[node]) for node in listed)

    def pairs(self) -> tuple[Ints, Ints, Array]:
        """Return the ends of each edge, and the number of nodes between them."""
        first_steps = algebra.from_rows(
            self.graph._arc_rows().chosen(self._chosen), len(self.graph)
        )
        rows, heads, counts = algebra.entries(
            algebra.product(first_steps, self.graph._matrix, order_free=True)
        )
        is_new = self._is_new(tails := self._chosen[rows], heads)
        return tails[is_new], heads[is_new], counts[is_new]

    def walks(self) -> tuple[Ints, Ints, Ints]:
        """Return the three nodes of each walk of two steps."""
        first_steps = self.graph._arc_rows().chosen(self._chosen)
        second_steps = self.graph._arc_rows().chosen(first_steps.columns)
        firsts = second_steps.row_of_entries()
        tails, heads = self._chosen[first_steps.row_of_entries()[firsts]], second_steps.columns
        is_new = self._is_new(tails, heads)
        return tails[is_new], first_steps.columns[firsts[is_new]], heads[is_new]

    def _is_new(self, tails: Ints, heads: Ints) -> Array:
        """Leave out loops, and one of the two ways of an undirected edge."""
        if self.graph.is_directed():
            return tails != heads
        return (tails < heads) | ~np.isin(heads, self._chosen, kind="table")
