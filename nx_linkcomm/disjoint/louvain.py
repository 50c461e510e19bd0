"""NetworkX's Louvain and Leiden functions, on the shared optimiser."""

import inspect
from collections import deque
from collections.abc import Iterator
from itertools import islice

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.links import power_of_two_near
from nx_linkcomm.core.types import Communities, Seed, Weight
from nx_linkcomm.engines.modularity.leiden import leiden, leiden_levels, louvain_levels
from nx_linkcomm.engines.modularity.network import Network, modularity_masses
from nx_linkcomm.runtime.arrays import Ints, sums_by
from nx_linkcomm.runtime.randomness import Generator, generator


def louvain_communities(
    G: nx.Graph | Graph,
    weight: Weight = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Seed = None,
) -> Communities:
    graph = as_graph(G, weight)
    return _last(graph, _louvain(graph, resolution, threshold, generator(seed)), max_level)


def louvain_partitions(
    G: nx.Graph | Graph,
    weight: Weight = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    seed: Seed = None,
) -> Iterator[Communities]:
    graph = as_graph(G, weight)
    return _each(graph, _louvain(graph, resolution, threshold, generator(seed)))


def leiden_communities(
    G: nx.Graph | Graph,
    weight: Weight = "weight",
    resolution: float = 1,
    max_level: int | None = None,
    seed: Seed = None,
    *,
    metric: str | None = None,
    theta: float = 0.01,
) -> Communities:
    graph = as_graph(G, weight)
    return _last(graph, _leiden(graph, resolution, metric, theta, generator(seed)), max_level)


def leiden_partitions(
    G: nx.Graph | Graph,
    weight: Weight = "weight",
    resolution: float = 1,
    seed: Seed = None,
    *,
    metric: str | None = None,
    theta: float = 0.01,
) -> Iterator[Communities]:
    graph = as_graph(G, weight)
    return _each(graph, _leiden(graph, resolution, metric, theta, generator(seed)))


def _each(graph: Graph, levels: Iterator[Ints]) -> Iterator[Communities]:
    return (results.sets_by_label(graph._labels, level) for level in levels)


def _last(graph: Graph, levels: Iterator[Ints], max_level: int | None) -> Communities:
    if max_level is not None and max_level <= 0:
        raise ValueError("max_level argument must be a positive integer or None")
    return results.sets_by_label(graph._labels, deque(islice(levels, max_level), maxlen=1).pop())


def _louvain(graph: Graph, resolution: float, threshold: float, rng: Generator) -> Iterator[Ints]:
    network = tie_network(graph, "modularity", float(resolution))
    twice_the_weight = network.masses[:, 0].sum() * (2 if graph.is_directed() else 1)
    quality, found_any = _quality_apart(network), False
    for level, communities in louvain_levels(network, rng):
        yield level
        before, quality, found_any = quality, _quality_apart(communities), True
        if quality - before <= threshold * twice_the_weight:
            return
    if not found_any:
        yield np.arange(len(graph))


def _quality_apart(network: Network) -> float:
    """Return the quality with each item alone, up to a constant that grouping does not change."""
    return -float(network.rows.values.sum() + 2 * network.masses.prod(axis=1).sum())


def _leiden(
    graph: Graph, resolution: float, metric: str | None, theta: float, rng: Generator
) -> Iterator[Ints]:
    if metric is None:  # NetworkX 3.7 brought the option, and made "cpm" the default.
        option = inspect.signature(nx.community.leiden_partitions).parameters.get("metric")
        metric = "modularity" if option is None else option.default
    if metric not in ("cpm", "modularity") and graph.number_of_edges():
        if metric == "barber_modularity":
            where = "DiGraph" if graph.is_directed() else "leiden"
            raise nx.NetworkXError(f"barber_modularity not implemented for {where}")
        raise nx.NetworkXError(
            f'leiden only supports metrics "cpm" and "modularity". Got: {metric}'
        )
    network = tie_network(graph, metric, float(resolution))
    # The levels are those of the last of several runs, each of which starts from the one before.
    start = leiden(network, rng, fewest_runs=1)
    for level in leiden_levels(network, rng, start, randomness=float(theta)):
        yield level
    if len(level) and level.max() + 1 < len(level):
        yield level  # NetworkX also yields the level that found nothing more to merge.


def tie_network(graph: Graph, metric: str, resolution: float) -> Network:
    """Return any kind of graph as symmetric ties. Self-loops count in the degrees alone."""
    arcs, count = graph._arc_rows(), len(graph)
    scale = power_of_two_near(arcs.values) if metric == "modularity" else 1.0
    sources, weights = arcs.row_of_entries(), arcs.values / scale
    ties, out_degrees = arcs._replace(values=weights), sums_by(sources, weights, count)
    if graph.is_directed() or graph.is_multigraph() or graph._has_self_loops:
        matrix = algebra.off_diagonal(
            algebra.from_entries(sources, arcs.columns, weights, (count, count))
        )
        if graph.is_directed():
            matrix = algebra.evaluate(matrix.ewise_add(matrix.T), order_free=True)
        ties = algebra.to_rows(matrix)
    if metric != "modularity":
        masses = np.tile([1.0, resolution if graph.is_directed() else resolution / 2], (count, 1))
    elif graph.is_directed():
        in_shares = sums_by(arcs.columns, weights, count) / (weights.sum() or 1)
        masses = np.column_stack([out_degrees, resolution * in_shares])
    else:
        loops = np.flatnonzero(sources == arcs.columns)
        degrees = out_degrees + sums_by(sources[loops], weights[loops], count)
        masses = modularity_masses(degrees, resolution)
    return Network(ties, count, False, masses)
