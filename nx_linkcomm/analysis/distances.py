"""NetworkX's measures of how far nodes are from each other."""

from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.analysis.nodes import chosen_nodes
from nx_linkcomm.core.graph import Graph, as_networkx
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.core.weight_types import declined
from nx_linkcomm.engines.paths.distances import Reach, distances_from, reach_of
from nx_linkcomm.engines.paths.extremes import bounded_extreme
from nx_linkcomm.engines.paths.search import paths_of, with_lengths
from nx_linkcomm.runtime.arrays import Floats, Ints

_METHODS = ("unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")


def closeness_centrality(
    G: nx.Graph | Graph,
    u: Node | None = None,
    distance: Weight = None,
    wf_improved: bool = True,
    *,
    sp: None = None,
    progress: bool | None = None,
) -> float | dict[Node, float]:
    if u is not None and u not in G:
        raise NotImplementedError(f"{u!r} is no node of the graph")
    lengths = _Lengths(G, distance, progress)
    nodes, targets = chosen_nodes(lengths.graph, u)
    reach = lengths.reach(targets=targets)
    others = reach.counts - 1
    values = others / np.where(reach.totals > 0, reach.totals, np.inf)
    if wf_improved:
        values *= others / max(len(G) - 1, 1)
    return dict(zip(nodes, values.tolist())) if u is None else float(values[0])


def harmonic_centrality(
    G: nx.Graph | Graph,
    nbunch: Any = None,
    distance: Weight = None,
    sources: Any = None,
    *,
    progress: bool | None = None,
) -> dict[Node, float]:
    lengths = _Lengths(G, distance, progress)
    # NetworkX lists them in the order of a set, which it fills one by one.
    nodes, targets = chosen_nodes(lengths.graph, set(chosen_nodes(lengths.graph, nbunch)[0]))
    starts = chosen_nodes(lengths.graph, sources)[1]
    sums = lengths.reach(None if starts is None else np.unique(starts), targets).inverses
    return {node: value or 0 for node, value in zip(nodes, sums.tolist())}  # NetworkX's 0 is int.


def eccentricity(
    G: nx.Graph | Graph,
    v: Any = None,
    sp: None = None,
    weight: Weight = None,
    *,
    progress: bool | None = None,
) -> float | dict[Node, float]:
    if not len(G):  # NetworkX's versions differ on it.
        return nx.eccentricity.orig_func(as_networkx(G), v)
    lengths = _Lengths(G, weight, progress)
    nodes = list(dict.fromkeys(chosen_nodes(lengths.graph, v)[0]))
    found = lengths.eccentricities(lengths.graph._labels.positions_of(nodes))
    values = dict(zip(nodes, lengths.as_given(found)))
    return values[v] if v in G else values


def diameter(
    G: nx.Graph | Graph,
    e: dict[Node, float] | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    *,
    progress: bool | None = None,
) -> float:
    return _extreme(max, G, e, usebounds, weight, progress)


def radius(
    G: nx.Graph | Graph,
    e: dict[Node, float] | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    *,
    progress: bool | None = None,
) -> float:
    return _extreme(min, G, e, usebounds, weight, progress)


def average_shortest_path_length(
    G: nx.Graph | Graph,
    weight: Weight = None,
    method: str | None = None,
    *,
    progress: bool | None = None,
) -> float:
    """Every method gives the same lengths, so one search serves all."""
    if method is not None and method not in _METHODS:
        raise ValueError(f"method not supported: {method}")
    if len(G) < 2:
        return nx.average_shortest_path_length.orig_func(as_networkx(G))
    lengths = _Lengths(G, None if method == "unweighted" else weight, progress)
    if not lengths.is_connected():
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    return float(lengths.reach().totals.sum()) / (len(G) * (len(G) - 1))


def global_efficiency(G: nx.Graph | Graph, *, progress: bool | None = None) -> float:
    if len(G) < 2:
        return 0
    return float(_Lengths(G, None, progress).reach().inverses.sum()) / (len(G) * (len(G) - 1))


def _extreme(
    pick: Any, G: nx.Graph | Graph, e: Any, usebounds: bool, weight: Weight, progress: bool | None
) -> float:
    """Bounds give the same answer, so they are used whether or not they were asked for."""
    if e is not None:
        return pick(e.values())
    if not len(G):
        return (nx.diameter if pick is max else nx.radius).orig_func(nx.Graph(), None, usebounds)
    lengths = _Lengths(G, weight, progress)
    found = None if G.is_directed() else bounded_extreme(lengths.paths, pick is max, progress)
    if found == np.inf:
        if usebounds is True:
            raise nx.NetworkXError("Cannot compute metric because graph is not connected.")
        raise _out_of_reach(lengths.graph)
    candidates = lengths.eccentricities(np.arange(len(G))) if found is None else np.array([found])
    return pick(lengths.as_given(candidates))


class _Lengths:
    """The shortest paths of a graph by a call's weights."""

    def __init__(self, G: nx.Graph | Graph, weight: Weight, progress: bool | None) -> None:
        self.graph, given = with_lengths(G, weight)
        if given.is_exact:
            raise declined("NetworkX gives exact distances for exact weights")
        if not self.graph._has_summable_weights(np.float32 if given.adds_in_single else float):
            raise declined("sums of these weights may overflow")
        self._is_weighted = weight is not None and self.graph._weights is not None
        self._is_whole = not self._is_weighted or bool(given.kinds and not given.float_kinds)
        self.paths = paths_of(self.graph, self._is_weighted, given.adds_in_single)
        self._progress = progress

    def reach(self, sources: Ints | None = None, targets: Ints | None = None) -> Reach:
        """None stands for all nodes."""
        everyone = np.arange(len(self.paths))
        sources, targets = (everyone if nodes is None else nodes for nodes in (sources, targets))
        return reach_of(self.paths, sources, targets, self._progress)

    def is_connected(self) -> bool:
        both_ways = {self.paths, self.paths.reversed()}
        return all(distances_from(paths, 0).max() < np.inf for paths in both_ways)

    def eccentricities(self, nodes: Ints) -> Floats:
        # One search spares all the others in a graph that has no answer.
        if len(nodes) == len(self.paths) and not self.is_connected():
            raise _out_of_reach(self.graph)
        everyone = np.arange(len(self.paths))
        reach = reach_of(self.paths.reversed(), everyone, nodes, self._progress)
        if (reach.counts < len(everyone)).any():
            raise _out_of_reach(self.graph)
        return reach.farthest

    def as_given(self, distances: Floats) -> list[float]:
        """Return integers if the weights are."""
        return (distances.astype(np.int64) if self._is_whole else distances).tolist()


def _out_of_reach(graph: Graph) -> nx.NetworkXError:
    what = "digraph is not strongly" if graph.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {what} connected")
