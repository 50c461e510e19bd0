"""NetworkX's edge betweenness, and its methods that divide a graph by it."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.arcs import Arcs
from nx_linkcomm.core.arrays import Communities, Ints, Node, Seed, Weight, starts_of
from nx_linkcomm.core.graph import Graph, as_graph, as_networkx
from nx_linkcomm.engines.betweenness import Betweenness
from nx_linkcomm.engines.union_find import components


def edge_betweenness_centrality(
    G: nx.Graph | Graph,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    seed: Seed = None,
) -> dict[tuple[Any, ...], float]:
    graph = as_graph(G, weight)
    count = len(graph)
    sources = range(count) if k is None else seed.sample(list(range(count)), k)
    betweenness = Betweenness(graph, weighted=weight is not None)
    betweenness.add_paths_from(np.array(sources))
    if count < 2:
        scale = 1.0
    elif normalized:
        scale = 1 / (len(sources) * (count - 1))
    else:
        scale = count / (len(sources) * (1 if graph.is_directed() else 2))
    edges = as_networkx(G).edges if graph.is_multigraph() else graph.edges
    return dict(zip(edges, betweenness.values(scale).tolist()))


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
    graph = as_graph(G, weight)
    levels = _divisions(graph, weighted=weight is not None)
    enough = next(level for level in levels if level.max() + 1 >= number_of_sets)
    return results.sets_by_label(graph._labels, enough)


def _divisions(graph: Graph, weighted: bool) -> Iterator[Ints]:
    """Yield the components, and again each time that removing the busiest edge makes one more."""
    count = len(graph)
    betweenness = Betweenness(_undirected_copy(graph), weighted)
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
    is_arc = np.column_stack([np.ones(len(tails), bool), tails != heads]).ravel()
    sources = np.column_stack([tails, heads]).ravel()[is_arc]
    targets = np.column_stack([heads, tails]).ravel()[is_arc]
    order = np.argsort(sources, kind="stable")
    arcs = Arcs(
        graph._labels, starts_of(np.bincount(sources, minlength=len(graph))), targets[order]
    )
    return Graph(
        arcs, np.repeat(weights, 2)[is_arc][order], directed=False, multigraph=graph.is_multigraph()
    )
