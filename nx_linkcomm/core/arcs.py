"""Reading a NetworkX graph into arrays, with its loops per edge running in C."""

from collections.abc import Iterable, Iterator
from itertools import chain
from operator import is_, methodcaller
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.subclasses import has_own_edges
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.runtime.arrays import Floats, Ints, starts_of
from nx_linkcomm.runtime.checks import as_float, is_number_type

_CACHE_KEY = "linkcomm_arcs"


class BadWeight(ValueError):
    """An edge's weight is not a number that the call can use."""


class Arcs(NamedTuple):
    """Who is next to whom, in NetworkX's own order, on which its tie-breaking depends.

    An undirected edge is an arc at each end, a self-loop one arc, a parallel edge another arc.
    """

    labels: Labels
    starts: Ints
    targets: Ints

    def edge_at(self, arc: int) -> tuple[Node, Node]:
        source = int(np.searchsorted(self.starts, arc, side="right")) - 1
        return self.labels.nodes[source], self.labels.nodes[self.targets[arc]]


class _Cached:
    """Arcs in a graph's cache. They are left out when the graph is pickled or deep-copied."""

    def __init__(self, arcs: Arcs) -> None:
        self.arcs = arcs

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return tuple, ()


def read_arcs(G: nx.Graph) -> Arcs:
    """Return the arcs of `G`, from its cache where that can be trusted.

    NetworkX empties the cache when nodes or edges change. A view, which is frozen, is not told.
    Nor is anyone when an edit fails halfway, but then the degrees differ.
    """
    cache = getattr(G, "__networkx_cache__", None)
    if cache is None or not nx.config.cache_converted_graphs or nx.is_frozen(G) or has_own_edges(G):
        return _read_arcs(G)
    cached = cache.get(_CACHE_KEY)
    if not cached or not np.array_equal(cached.arcs.starts, _starts(G, _neighborhoods(G))):
        cached = cache[_CACHE_KEY] = _Cached(_read_arcs(G))
    return cached.arcs


def _read_arcs(G: nx.Graph) -> Arcs:
    labels, neighborhoods = Labels(list(G)), _neighborhoods(G)
    starts = _starts(G, neighborhoods)
    neighbors = chain.from_iterable(neighborhoods)
    if not G.is_multigraph():
        return Arcs(labels, starts, _positions(labels, neighbors, int(starts[-1])))
    copies = _copies(neighborhoods)
    return Arcs(labels, starts, np.repeat(_positions(labels, neighbors, len(copies)), copies))


def _starts(G: nx.Graph, neighborhoods: list[Any]) -> Ints:
    starts = starts_of(np.fromiter(map(len, neighborhoods), np.int64, len(neighborhoods)))
    return starts_of(_copies(neighborhoods))[starts] if G.is_multigraph() else starts


def _copies(neighborhoods: list[Any]) -> Ints:
    """Count a multigraph's parallel edges, for each node and neighbour."""
    return np.fromiter(map(len, _values_of(neighborhoods)), np.int64)


def _positions(labels: Labels, nodes: Iterable[Node], count: int) -> Ints:
    if set(map(type, labels.nodes)) == {int}:
        low, high = min(labels.nodes), max(labels.nodes)
        if low >= 0 and high <= 8 * len(labels):  # A table is thrice as fast as a dict.
            table = np.empty(high + 1, np.int32)
            table[np.array(labels.nodes)] = np.arange(len(labels))
            return table[np.fromiter(nodes, np.int64, count)]
    return np.fromiter(map(labels.position.__getitem__, nodes), np.int32, count)


def read_weights(G: nx.Graph, arcs: Arcs, weight: Weight) -> Floats | None:
    """Return the weight of each arc, 1 where it is missing, or None if no edge has any data.

    Weights are never cached: NetworkX cannot see ``G[u][v]["weight"] = x``.
    """
    if weight is None or not any(edge_data(G)):
        return None
    return as_weights(given_weights(G, weight), arcs.edge_at)


def given_weights(G: nx.Graph, weight: Weight) -> list[Any]:
    """Return each arc's weight as the user's own object."""
    return list(map(methodcaller("get", weight, 1), edge_data(G)))


def as_weights(values: list[Any], edge_at: Any) -> Floats:
    """Return `values` as floats, or name the first edge whose weight is not a finite number."""
    try:
        numeric = all(map(is_number_type, set(map(type, values))))
        weights = np.fromiter(values if numeric else map(as_float, values), float, len(values))
    except (OverflowError, ValueError):
        weights = np.fromiter(map(as_float, values), float, len(values))
    finite = np.isfinite(weights)
    if not finite.all():
        first = int(np.argmin(finite))
        raise bad_weight(edge_at(first), values[first])
    return weights


def bad_weight(edge: tuple[Node, Node], value: Any) -> ValueError:
    return BadWeight(f"edge {edge!r} has weight {value!r}; weights must be finite numbers >= 0")


def negative_weight(edge: tuple[Node, Node], value: float) -> ValueError:
    return BadWeight(
        f"{bad_weight(edge, value)}. To take a negative one as evidence against sharing a "
        "community, pass signed=True, also to whatever makes a Graph. "
        "A function without that option needs just the positive edges"
    )


def overflowing_weight(edge: tuple[Node, Node]) -> ValueError:
    return BadWeight(f"edge {edge!r} is listed with weights whose sum is too large for a float")


def _neighborhoods(G: nx.Graph) -> list[Any]:
    adjacency = G if has_own_edges(G) else G._adj
    if type(adjacency) is dict and all(map(is_, adjacency, G)):
        return list(adjacency.values())
    # Views and subclasses may list the adjacency in another order than the nodes, and the `len`
    # of a filtered mapping may count what it hides.
    neighborhoods = map(adjacency.__getitem__, G)
    if G.is_multigraph():
        return [{end: dict(keys.items()) for end, keys in each.items()} for each in neighborhoods]
    return [each if type(each) is dict else dict(each.items()) for each in neighborhoods]


def _values_of(mappings: Iterable[Any], plain: bool = False) -> Iterator[Any]:
    return chain.from_iterable(map(dict.values if plain else methodcaller("values"), mappings))


def arc_keys(G: nx.MultiGraph) -> list[Any]:
    return list(chain.from_iterable(_values_of(_neighborhoods(G))))


def edge_data(G: nx.Graph) -> Iterator[Any]:
    """Yield the attributes of each arc."""
    neighborhoods = _neighborhoods(G)
    data = _values_of(neighborhoods, plain=set(map(type, neighborhoods)) == {dict})
    return _values_of(data) if G.is_multigraph() else data
