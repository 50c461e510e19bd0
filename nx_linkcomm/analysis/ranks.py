"""NetworkX's PageRank and eigenvector centrality.

Both take NetworkX's own steps from its own start, so they stop, or fail to, where it does.
"""

from collections.abc import Callable, Mapping
from itertools import repeat

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.core.weight_types import declined
from nx_linkcomm.runtime.arrays import Floats

Values = Mapping[Node, float]


def pagerank(
    G: nx.Graph | Graph,
    alpha: float = 0.85,
    personalization: Values | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Values | None = None,
    weight: Weight = "weight",
    dangling: Values | None = None,
) -> dict[Node, float]:
    if not len(G):
        return {}
    graph = as_graph(G, weight)
    incoming, outflow = _incoming(graph), algebra.row_sums(graph._matrix)
    is_dangling = outflow == 0
    per_outflow = 1 / np.where(is_dangling, np.inf, outflow)
    restarts = _shares(graph, personalization, ZeroDivisionError("personalization adds up to 0"))
    exits = restarts if dangling is None else _shares(graph, dangling, _no_shares("dangling"))

    def step(ranks: Floats) -> Floats:
        walked = algebra.times_vector(incoming, ranks * per_outflow)
        return alpha * (walked + ranks[is_dangling].sum() * exits) + (1 - alpha) * restarts

    start = _shares(graph, nstart, _no_shares("nstart"))
    return dict(zip(graph, _fixed_point(step, start, max_iter, tol).tolist()))


def eigenvector_centrality(
    G: nx.Graph | Graph,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Values | None = None,
    weight: Weight = None,
) -> dict[Node, float]:
    if not len(G):
        raise nx.NetworkXPointlessConcept("cannot compute centrality for the null graph")
    graph = as_graph(G, weight or None, allow_negative=True)
    if nstart is not None:
        if not any(nstart.values()):
            raise nx.NetworkXError("initial vector cannot have all zero values")
        if set(nstart) != set(graph):
            raise NotImplementedError("nstart does not list just the nodes of the graph")
    incoming = _incoming(graph)

    def step(values: Floats) -> Floats:
        # The identity keeps the walk from swinging between the sides of a two-mode graph.
        grown = values + algebra.times_vector(incoming, values)
        grown /= np.abs(grown).max() or 1  # So that no square overflows.
        return grown / (np.sqrt(np.square(grown).sum()) or 1)

    start = _shares(graph, nstart, ZeroDivisionError("nstart adds up to 0"))
    found = dict(zip(graph, _fixed_point(step, start, max_iter, tol).tolist()))
    return found if nstart is None else {node: found[node] for node in nstart}


def _fixed_point(
    step: Callable[[Floats], Floats], values: Floats, max_iter: int, tol: float
) -> Floats:
    for _ in range(max_iter):
        before, values = values, step(values)
        if np.abs(values - before).sum() < len(values) * tol:
            return values
    raise nx.PowerIterationFailedConvergence(max_iter)


def _incoming(graph: Graph) -> Matrix:
    if not graph._has_summable_weights():
        raise declined("sums of these weights may overflow")
    return algebra.transposed(graph._matrix) if graph.is_directed() else graph._matrix


def _shares(graph: Graph, values: Values | None, if_no_total: Exception) -> Floats:
    """Return the nodes' values as shares of their sum; None gives each the same."""
    if values is None:
        return np.full(len(graph), 1 / len(graph))
    given = np.array(list(map(values.get, graph, repeat(0))), float)
    if given.sum() == 0:
        raise if_no_total
    return given / given.sum()


def _no_shares(option: str) -> Exception:
    return NotImplementedError(f"{option} adds up to 0 over the nodes of the graph")
