"""Reading the arguments that name some of a graph's nodes, as NetworkX does."""

from typing import Any

import networkx as nx

from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.labels import UNKNOWN
from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.arrays import Ints


def chosen_nodes(graph: Graph, nodes: Any) -> tuple[list[Node], Ints | None]:
    """Return the nodes that ``G.nbunch_iter(nodes)`` yields, and their positions; None for all."""
    if nodes is None:
        return list(graph), None
    try:
        listed = [nodes] if nodes in graph else list(nodes)
        positions = graph._labels.positions_of(listed)
    except TypeError:
        list(nx.Graph().nbunch_iter(nodes))  # It raises NetworkX's own error, but for an iterator.
        raise nx.NetworkXError(
            f"{nodes!r} is not in the graph, and is no collection of nodes"
        ) from None
    is_known = positions != UNKNOWN
    return [node for node, known in zip(listed, is_known.tolist()) if known], positions[is_known]
