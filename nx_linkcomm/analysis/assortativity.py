"""NetworkX's degree assortativity: the correlation of the degrees at the two ends of an edge."""

import math
from collections.abc import Collection
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.analysis.nodes import chosen_nodes
from nx_linkcomm.core import algebra
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Weight
from nx_linkcomm.runtime.arrays import Floats, sums_by


def degree_assortativity_coefficient(
    G: nx.Graph | Graph, x: str = "out", y: str = "in", weight: Weight = None, nodes: Any = None
) -> float:
    if G.is_directed() and not all(kind in ("in", "out") for kind in (x, y)):
        raise NotImplementedError('x and y must be "in" or "out"')
    if nodes is not None and (nodes in G or not isinstance(nodes, Collection)):
        raise NotImplementedError("nodes must be a set or a list of nodes")
    graph = as_graph(G, weight, allow_negative=True)._with_summable_weights()
    positions, is_chosen = chosen_nodes(graph, nodes)[1], np.zeros(len(graph))
    is_chosen[slice(None) if positions is None else positions] = 1
    edges = graph._with_weights(None)._matrix
    backward = algebra.transposed(edges) if graph.is_directed() else edges
    leaving, entering = (is_chosen * algebra.times_vector(A, is_chosen) for A in (edges, backward))
    at_tails = _standardised(_degrees(graph, x), leaving)
    at_heads = _standardised(_degrees(graph, y), entering)
    if at_tails is None or at_heads is None:
        return math.nan
    return float((at_tails * algebra.times_vector(edges, at_heads)).sum())


def _degrees(graph: Graph, kind: str) -> Floats:
    """In an undirected graph a self-loop counts twice."""
    arcs = graph._arc_rows()
    tails = arcs.row_of_entries()
    if graph.is_directed():
        return sums_by(tails if kind == "out" else arcs.columns, arcs.values, len(graph))
    degrees, loops = sums_by(tails, arcs.values, len(graph)), tails == arcs.columns
    return degrees + sums_by(tails[loops], arcs.values[loops], len(graph))


def _standardised(degrees: Floats, edge_counts: Floats) -> Floats | None:
    """Return the degrees with a mean of 0 and a norm of 1 over the edges; None if all are equal."""
    counted = degrees[edge_counts > 0]
    if not len(counted) or counted.min() == counted.max():
        return None
    degrees = np.where(edge_counts > 0, degrees, 0) / np.abs(counted).max()
    centred = (degrees - np.average(degrees, weights=edge_counts)) * (edge_counts > 0)
    return centred / np.sqrt((edge_counts * np.square(centred)).sum())
