"""NetworkX's k-cores: what is left when nodes with fewer than k neighbours are peeled off."""

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.graph import Graph, as_graph, as_networkx
from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel


def core_number(G: nx.Graph | Graph) -> dict[Node, int]:
    return _core_numbers(G)


def k_core(
    G: nx.Graph | Graph, k: int | None = None, core_number: dict[Node, int] | None = None
) -> nx.Graph:
    cores = _core_numbers(G) if core_number is None else core_number
    least = max(cores.values()) if k is None else k
    return _copied_subgraph(as_networkx(G), [node for node in cores if cores[node] >= least])


def _copied_subgraph(G: nx.Graph, nodes: list[Node]) -> nx.Graph:
    """Return ``G.subgraph(nodes).copy()``, order included, without a view's cost for each edge."""
    view = G.subgraph(nodes)
    copy, open_ends = type(view)(), set(view)
    copy.graph.update(G.graph)
    copy.add_nodes_from(view.nodes(data=True))
    for node in view._adj:
        around = G._adj[node].items()
        copy.add_edges_from((node, end, data) for end, data in around if end in open_ends)
        if not G.is_directed():  # Its edges are in, and need not come again from their other ends.
            open_ends.remove(node)
    return copy


def _core_numbers(G: nx.Graph | Graph) -> dict[Node, int]:
    graph = as_graph(G, None)
    if graph._has_self_loops:
        raise nx.NetworkXNotImplemented(
            "Input graph has self loops which is not permitted; "
            "Consider using G.remove_edges_from(nx.selfloop_edges(G))."
        )
    ties = graph._arc_rows()
    if graph.is_directed():  # An edge each way counts twice.
        both_ways = graph._matrix.ewise_add(graph._matrix.T, algebra.binary.plus)
        ties = algebra.to_rows(algebra.evaluate(both_ways, order_free=True))
    degrees = sums_by(ties.row_of_entries(), ties.values, len(graph))
    _peel(ties, degrees, np.arange(len(graph), dtype=np.int32), np.empty(len(graph), np.int32))
    return dict(zip(graph, degrees.astype(np.int64).tolist()))


@kernel
def _peel(ties: Rows, degrees: Floats, left: Ints, stack: Ints) -> None:
    """Turn degrees into core numbers. A node outlasts no more levels than its degree."""
    count = len(left)
    while count:
        level, waiting = np.inf, 0
        for node in left[:count]:
            level = min(level, degrees[node])
        for node in left[:count]:
            if degrees[node] == level:
                stack[waiting], waiting = node, waiting + 1
        while waiting:
            node, waiting = stack[waiting - 1], waiting - 1
            for entry in range(ties.starts[node], ties.starts[node + 1]):
                other = ties.columns[entry]
                if degrees[other] > level:
                    degrees[other] = max(degrees[other] - ties.values[entry], level)
                    if degrees[other] == level:
                        stack[waiting], waiting = other, waiting + 1
        before, count = count, 0
        for node in left[:before]:
            left[count] = node
            count += degrees[node] > level
