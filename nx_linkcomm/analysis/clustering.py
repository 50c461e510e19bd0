"""NetworkX's triangle counts and clustering coefficients.

All follow from the diagonal of ``S @ S @ S``: the walks of three steps that end where they began.
S is the adjacency matrix less its diagonal. With weights it holds their cube roots, and in a
directed graph its transpose is added.
"""

from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.analysis.nodes import chosen_nodes
from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.runtime.arrays import Floats, Ints


def triangles(G: nx.Graph | Graph, nodes: Any = None) -> int | dict[Node, int]:
    if nodes is not None:
        _refuse_multigraph(G)
    graph = as_graph(G, None)
    names, positions = chosen_nodes(graph, nodes)
    walks = _closed_walks(_adjacency(graph), positions, is_pattern=True)
    counts = dict(zip(names, (walks.astype(np.int64) // 2).tolist()))
    return counts[nodes] if nodes in graph else counts


def clustering(
    G: nx.Graph | Graph, nodes: Any = None, weight: Weight = None
) -> float | dict[Node, float]:
    _refuse_multigraph(G)
    graph = as_graph(G, weight, allow_negative=True)
    coefficients = _coefficients(graph, nodes)
    return coefficients[nodes] if nodes in graph else coefficients


def average_clustering(
    G: nx.Graph | Graph, nodes: Any = None, weight: Weight = None, count_zeros: bool = True
) -> float:
    _refuse_multigraph(G)
    graph = as_graph(G, weight, allow_negative=True)
    if nodes in graph:
        raise NotImplementedError("nodes must be a collection of nodes, not one node")
    if not count_zeros and graph._weights is not None and (graph._weights < 0).any():
        raise NotImplementedError("with negative weights, rounding decides which nodes have 0")
    values = [value for value in _coefficients(graph, nodes).values() if count_zeros or value]
    return sum(values) / len(values)


def transitivity(G: nx.Graph | Graph) -> float:
    _refuse_multigraph(G)
    adjacency = _adjacency(as_graph(G, None))
    if G.is_directed():  # NetworkX looks only at the successors of each node.
        closed = algebra.row_sums(algebra.common_neighbors(adjacency, adjacency))
    else:
        closed = _closed_walks(adjacency, None, is_pattern=True)
    degrees = algebra.row_sums(adjacency).astype(np.int64)
    return int(closed.sum()) / int((degrees * (degrees - 1)).sum()) if closed.any() else 0


def _coefficients(graph: Graph, nodes: Any) -> dict[Node, float]:
    adjacency = _adjacency(graph)
    steps = adjacency if graph._weights is None else _cube_roots(graph)
    names, positions = chosen_nodes(graph, nodes)
    degrees = algebra.row_sums(adjacency)
    if graph.is_directed():
        backward = algebra.transposed(adjacency)
        degrees += algebra.row_sums(backward)
        returned = algebra.row_sums(algebra.elementwise(adjacency, backward))
        possible = 2 * (degrees * (degrees - 1) - 2 * returned)
        steps = algebra.evaluate(steps.ewise_add(steps.T, algebra.binary.plus), order_free=True)
    else:
        possible = degrees * (degrees - 1)
    walks = _closed_walks(steps, positions, is_pattern=steps is adjacency)
    shares = walks / np.maximum(possible if positions is None else possible[positions], 1)
    return {name: share or 0 for name, share in zip(names, shares.tolist())}  # NetworkX's 0 is int.


def _closed_walks(steps: Matrix, positions: Ints | None, is_pattern: bool) -> Floats:
    """Return the diagonal of the cube of a symmetric matrix: all of it, or some positions."""
    if positions is None:  # The square is symmetric too, so half of it will do.
        wanted = algebra.evaluate(steps.select("tril"), order_free=True)
    else:
        rows = algebra.from_entries(positions, positions, 1.0, steps.shape)
        wanted = algebra.product(rows, steps, order_free=True)
    if is_pattern:
        through_edges = algebra.common_neighbors(steps, wanted)
    else:
        through_edges = algebra.elementwise(algebra.product(steps, steps.T, mask=wanted.S), wanted)
    walks = algebra.row_sums(through_edges)
    return walks + algebra.column_sums(through_edges) if positions is None else walks[positions]


def _adjacency(graph: Graph) -> Matrix:
    """Return the matrix with a 1 for each pair of neighbours."""
    matrix = algebra.pattern(graph._matrix)
    return algebra.off_diagonal(matrix) if graph._has_self_loops else matrix


def _cube_roots(graph: Graph) -> Matrix:
    """Return those of the weights as shares of the largest, which may be a self-loop's."""
    arcs = graph._arc_rows()
    largest = arcs.values.max(initial=-np.inf)
    if largest == 0:
        raise NotImplementedError("weights are divided by the largest, which is 0")
    roots = arcs._replace(values=np.cbrt(arcs.values / largest))
    return algebra.off_diagonal(algebra.from_rows(roots, len(graph)))


def _refuse_multigraph(G: nx.Graph | Graph) -> None:
    if G.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
