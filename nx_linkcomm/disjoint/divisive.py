"""NetworkX's methods that divide a graph by edge betweenness."""

from collections.abc import Iterator
from itertools import dropwhile

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.graph import Graph, as_graph, as_networkx
from nx_linkcomm.core.types import Communities, Node, Weight
from nx_linkcomm.engines.paths.betweenness import EdgeBetweenness
from nx_linkcomm.engines.paths.search import with_lengths
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.containers.union_find import components


def girvan_newman(
    G: nx.Graph | Graph, most_valuable_edge: None = None
) -> Iterator[tuple[set[Node], ...]]:
    if G.is_directed() and G.is_multigraph():  # Opposite edges become one if their keys agree.
        directed, G = as_networkx(G), nx.MultiGraph()
        G.add_nodes_from(directed)
        G.add_edges_from(directed.edges(keys=True))
        has_edges, was_directed = G.number_of_edges() > 0, True
    else:
        has_edges, was_directed = G.number_of_edges() > 0, G.is_directed()
    if was_directed and not has_edges:
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    graph = as_graph(G, None)
    levels = _divisions(graph, weighted=False)
    if has_edges:
        next(levels)
    return (tuple(results.sets_by_label(graph._labels, level)) for level in levels)


def edge_betweenness_partition(
    G: nx.Graph | Graph, number_of_sets: int, *, weight: Weight = None
) -> Communities:
    if number_of_sets <= 0:
        raise nx.NetworkXError("number_of_sets must be >0")
    if number_of_sets == 1:
        return [set(G)]
    if number_of_sets == len(G):
        return [{node} for node in G]
    if number_of_sets > len(G):
        raise nx.NetworkXError("number_of_sets must be <= len(G)")
    if G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    graph, given = with_lengths(G, weight)
    levels = _divisions(graph, weight is not None, given.adds_in_single)
    enough = next(dropwhile(lambda level: level.max(initial=-1) + 1 < number_of_sets, levels))
    return results.sets_by_label(graph._labels, enough)


def _divisions(graph: Graph, weighted: bool, is_single: bool = False) -> Iterator[Ints]:
    """Yield the components, and again each time that removing the busiest edge makes one more."""
    count = len(graph)
    betweenness = EdgeBetweenness(_undirected_copy(graph), weighted, is_single)
    tails, heads, is_present = betweenness.tails, betweenness.heads, betweenness.is_present
    component_of, component_count = components(count, tails, heads)
    yield component_of
    is_affected = np.ones(count, bool)
    while component_count < count:
        betweenness.recompute(is_affected)
        values = betweenness.values(1 / (count * (count - 1)))
        busiest = np.argmax(np.where(is_present, values, -1))
        is_present[busiest] = False
        is_affected = component_of == component_of[tails[busiest]]
        before = component_count
        component_of, component_count = components(count, tails[is_present], heads[is_present])
        if component_count > before:
            yield component_of


def _undirected_copy(graph: Graph) -> Graph:
    """NetworkX divides a copy, whose neighbours are in the order that its edges were added."""
    tails, heads, weights = graph._edge_list()
    if graph.is_directed():
        keys = np.minimum(tails, heads).astype(np.int64) * len(graph) + np.maximum(tails, heads)
        firsts = np.sort(np.unique(keys, return_index=True)[1])
        tails, heads, weights = tails[firsts], heads[firsts], weights[firsts]
    return graph._from_edge_list(tails, heads, weights)
