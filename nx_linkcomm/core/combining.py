"""One multigraph from a graph or a matrix for each relation."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import networkx as nx

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.graph import Graph, as_networkx
from nx_linkcomm.core.types import Node
from nx_linkcomm.runtime.cautions import caution


@dispatchable
def combine_relations(
    relations: Mapping[Hashable, Any], *, nodes: Iterable[Node] | None = None
) -> nx.MultiGraph:
    """Return one multigraph with the edges of several graphs, for ``relation="relation"``.

    Parameters
    ----------
    relations : dict from name to graph or matrix
        A matrix is square: a NumPy array, a SciPy or GraphBLAS matrix, or a DataFrame whose index
        and columns are the nodes. One that is not symmetric is directed.
    nodes : iterable, optional
        The node of each row of the matrices that have no index. By default 0, 1, 2, ...

    Returns
    -------
    networkx.MultiGraph, or MultiDiGraph if any relation is directed
        Each edge has its relation's name as the attribute "relation", and as its key. (One from a
        multigraph has the key ``(name, its own key)``.) Other attributes of edges and nodes are
        copied. In a directed result, an undirected edge points both ways.

    Raises
    ------
    ValueError
        If a matrix is not square, or those without an index differ in size.

    Examples
    --------
    >>> import nx_linkcomm
    >>> relations = {"work": nx.Graph(["ab", "bc"]), "sport": nx.Graph(["ab"])}
    >>> G = nx_linkcomm.combine_relations(relations)
    >>> list(G.edges(data="relation"))
    [('a', 'b', 'work'), ('a', 'b', 'sport'), ('b', 'c', 'work')]
    """
    if not isinstance(relations, Mapping):
        raise TypeError(
            f"relations must be a dict from name to graph or matrix; got {type(relations).__name__}"
        )
    nodes = None if nodes is None else list(nodes)
    graphs = {name: _as_graph(name, given, nodes) for name, given in relations.items()}
    sizes = {name: len(graphs[name]) for name, given in relations.items() if _has_no_nodes(given)}
    if len(set(sizes.values())) > 1:
        raise ValueError(f"the matrices must have a row for each node, but their sizes are {sizes}")
    _caution_if_apart(graphs)
    G = nx.MultiDiGraph() if any(map(nx.is_directed, graphs.values())) else nx.MultiGraph()
    for name, graph in graphs.items():
        if G.is_directed() and not graph.is_directed():
            graph = graph.to_directed(as_view=True)
        if any(
            "relation" in data and data["relation"] != name for *_, data in graph.edges(data=True)
        ):
            caution(f'edges of {name!r} have an attribute "relation", which that name replaces')
        G.add_nodes_from(graph.nodes(data=True))
        edges = (
            graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
        )
        G.add_edges_from(
            (u, v, (name, *key) if key else name, {**data, "relation": name})
            for u, v, *key, data in edges
        )
    return G


def _has_no_nodes(given: Any) -> bool:
    return not isinstance(given, nx.Graph | Graph) and not is_pandas(given, "DataFrame")


def _as_graph(name: Hashable, given: Any, nodes: list[Node] | None) -> nx.Graph:
    if name is None:
        raise ValueError("a relation cannot be named None, which stands for edges without a kind")
    if isinstance(given, nx.Graph | Graph):
        return as_networkx(given)
    if not hasattr(given, "shape"):
        raise TypeError(
            f"relation {name!r} must be a graph or a matrix; got {type(given).__name__}"
        )
    read: Any = Graph.from_pandas
    if _has_no_nodes(given):
        read = partial(
            Graph.from_graphblas if isinstance(given, Matrix) else Graph.from_scipy, nodes=nodes
        )
    try:
        try:
            return read(given, signed=True).to_networkx()
        except ValueError:  # If it was not for want of symmetry, this fails too.
            return read(given, directed=True, signed=True).to_networkx()
    except (TypeError, ValueError) as error:
        raise type(error)(f"relation {name!r}: {error}") from None


def _caution_if_apart(graphs: dict[Hashable, nx.Graph]) -> None:
    """Nodes that are numbers in one relation and text in another would be two sets of nodes."""
    times = Counter(node for graph in graphs.values() for node in graph)
    for name, graph in graphs.items():
        if 0 < len(graph) < len(times) and all(times[node] == 1 for node in graph):
            kinds = set(map(type, graph))
            if any(type(node) not in kinds for node in times):
                caution(
                    f"relation {name!r} has no node in common with the others, "
                    f"{next(iter(graph))!r} for one; check their types, and name a matrix's rows "
                    "with nodes="
                )
                return
