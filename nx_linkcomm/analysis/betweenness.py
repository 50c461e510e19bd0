"""NetworkX's betweenness of nodes and of edges."""

import math
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.graph import Graph, as_networkx
from nx_linkcomm.core.types import Node, Seed, Weight
from nx_linkcomm.engines.paths.betweenness import EdgeBetweenness, node_betweenness
from nx_linkcomm.engines.paths.search import paths_of, with_lengths
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.progress import progress_bar


def betweenness_centrality(
    G: nx.Graph | Graph,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    endpoints: bool = False,
    seed: Seed = None,
    *,
    progress: bool | None = None,
) -> dict[Node, float]:
    graph, given = with_lengths(G, weight)
    count, paths = len(graph), paths_of(graph, weight is not None, given.adds_in_single)
    sources = _sources(count, None if k == count else k, seed)
    with progress_bar(progress, "Betweenness", "nodes", len(sources)) as advance:
        totals = node_betweenness(paths, sources, bool(endpoints), advance)
    ends = count if endpoints else count - 1  # The nodes at which a path that counts may end.
    if ends >= 2:
        scales = np.full(count, _scale(len(sources), ends, normalized, graph))
        if not endpoints:  # Paths from a node do not pass through it, so it has a source fewer.
            others = len(sources) - 1
            scales[sources] = _scale(others, ends, normalized, graph) if others else math.nan
        totals *= scales
    return dict(zip(graph, totals.tolist()))


def edge_betweenness_centrality(
    G: nx.Graph | Graph,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    seed: Seed = None,
    *,
    progress: bool | None = None,
) -> dict[tuple[Any, ...], float]:
    graph, given = with_lengths(G, weight)
    count, sources = len(graph), _sources(len(graph), k, seed)
    betweenness = EdgeBetweenness(graph, weight is not None, given.adds_in_single)
    with progress_bar(progress, "Edge betweenness", "nodes", len(sources)) as advance:
        betweenness.add_paths_from(sources, advance)
    scale = 1.0 if count < 2 else _scale(len(sources), count, normalized, graph)
    edges = as_networkx(G).edges if graph.is_multigraph() else graph.edges
    return dict(zip(edges, betweenness.values(scale).tolist()))


def _sources(count: int, k: int | None, seed: Any) -> Ints:
    """NetworkX draws places in the list of nodes, so this is its sample for the seed."""
    return np.array(range(count) if k is None else seed.sample(list(range(count)), k), np.int32)


def _scale(source_count: int, end_count: int, normalized: bool, graph: Graph) -> float:
    if normalized:
        return 1 / (source_count * (end_count - 1))
    return end_count / (source_count * (1 if graph.is_directed() else 2))
