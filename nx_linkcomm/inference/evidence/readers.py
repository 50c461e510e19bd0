"""Reading the links of some nodes, at a cost that does not depend on the rest of the graph."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np

from nx_linkcomm.core.arcs import as_weights, negative_weight
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.subclasses import has_own_edges
from nx_linkcomm.core.types import Node, Weight
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, row_of_entries, starts_of, sums_by

#: By directed graph: its arcs by their targets, as positions among the arcs and as sources.
_INCOMING: WeakKeyDictionary[Graph, tuple[Ints, Ints, Ints]] = WeakKeyDictionary()
_ALL = 2**31


class Side(NamedTuple):
    """The outgoing, or the incoming, edges of some nodes. An undirected graph has one side."""

    #: The numbers of each node's neighbours, once each, with the summed weights.
    rows: Rows
    #: By node: the neighbours that were not read.
    unread: Ints


class ArrayReader:
    """Reads a `Graph`. A node's number is its position."""

    def __init__(self, G: Graph, weight: Weight, signed: bool) -> None:
        self._graph, self._weights = G, as_graph(G, weight, allow_negative=signed)._weights
        self.is_directed = G.is_directed()
        #: The ends of all edges.
        self.volume = len(G._arcs.targets) * (1 + self.is_directed)
        if self.is_directed and G not in _INCOMING:
            starts, targets = G._arcs[1:]
            arcs = np.argsort(targets, kind="stable")
            by_target = starts_of(np.bincount(targets, minlength=len(G)))
            _INCOMING[G] = by_target, arcs, row_of_entries(starts)[arcs]

    def number_of(self, node: Node) -> int:
        return self._graph._labels.position[node]

    def nodes_at(self, numbers: Ints) -> list[Node]:
        return list(map(self._graph._labels.nodes.__getitem__, numbers.tolist()))

    def degrees(self, numbers: Ints) -> Ints:
        """Count edges of any weight, in and out."""
        sides = [
            self._graph._arcs.starts,
            *(_INCOMING[self._graph][:1] if self.is_directed else ()),
        ]
        return np.sum([starts[numbers + 1] - starts[numbers] for starts in sides], axis=0)

    def sides(self, numbers: Ints, most: int = _ALL) -> list[Side]:
        sides = [
            self._side(numbers, most, self._graph._arcs.starts, None, self._graph._arcs.targets)
        ]
        if self.is_directed:
            sides.append(self._side(numbers, most, *_INCOMING[self._graph]))
        return sides

    def _side(self, numbers: Ints, most: int, starts: Ints, arcs: Ints | None, ends: Ints) -> Side:
        lengths = starts[numbers + 1] - starts[numbers]
        read = np.minimum(lengths, most)
        own_starts = starts_of(read)
        places = np.arange(own_starts[-1]) + np.repeat(starts[numbers] - own_starts[:-1], read)
        weights = np.ones(len(places))
        if self._weights is not None:
            weights = self._weights[places if arcs is None else arcs[places]]
        rows = Rows(own_starts, ends[places], weights)
        return Side(_summed(rows) if self._graph.is_multigraph() else rows, lengths - read)


class DictReader:
    """Reads a NetworkX graph. Nodes are numbered as they are met."""

    def __init__(self, G: nx.Graph, weight: Weight, signed: bool) -> None:
        as_graph(nx.Graph(), weight)  # Checks the kind of `weight`.
        self._weight, self._signed, self._is_multigraph = weight, signed, G.is_multigraph()
        self.is_directed = G.is_directed()
        self._adjacencies = [G._adj, G._pred] if self.is_directed else [G._adj]
        self._nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}

    def number_of(self, node: Node) -> int:
        return int(self._numbered([node])[0])

    def nodes_at(self, numbers: Ints) -> list[Node]:
        return list(map(self._nodes.__getitem__, numbers.tolist()))

    def degrees(self, numbers: Ints) -> Ints:
        nodes = self.nodes_at(numbers)
        return np.sum(
            [_lengths(map(side.__getitem__, nodes)) for side in self._adjacencies], axis=0
        )

    def sides(self, numbers: Ints, most: int = _ALL) -> list[Side]:
        return [self._side(self.nodes_at(numbers), most, side) for side in self._adjacencies]

    def _side(self, nodes: list[Node], most: int, adjacency: Any) -> Side:
        whole = list(map(adjacency.__getitem__, nodes))
        read = [
            each if type(each) is dict and len(each) <= most else dict(islice(each.items(), most))
            for each in whole
        ]
        ends, starts = list(chain.from_iterable(read)), starts_of(_lengths(read))
        data = list(chain.from_iterable(map(dict.values, read)))
        copies = _lengths(data) if self._is_multigraph else np.ones(len(ends), np.int64)
        if self._is_multigraph:
            data = [edge for edges in data for edge in edges.values()]
        arc_of = np.repeat(np.arange(len(ends)), copies)

        def edge_at(edge: int) -> tuple[Node, Node]:
            pair = nodes[row_of_entries(starts)[arc_of[edge]]], ends[arc_of[edge]]
            return pair if adjacency is self._adjacencies[0] else pair[::-1]

        weights = sums_by(arc_of, self._weights_of(data, edge_at), len(ends))
        unread = np.where(np.diff(starts) < most, 0, _lengths(whole) - most)
        return Side(Rows(starts, self._numbered(ends), weights), unread)

    def _weights_of(self, data: list[Any], edge_at: Any) -> Floats:
        if self._weight is None or not any(data):
            return np.ones(len(data))
        weights = as_weights([edge.get(self._weight, 1) for edge in data], edge_at)
        if not self._signed and (weights < 0).any():
            first = int(np.argmax(weights < 0))
            raise negative_weight(edge_at(first), float(weights[first]))
        return weights

    def _numbered(self, nodes: list[Node]) -> Ints:
        new = [node for node in dict.fromkeys(nodes) if node not in self._numbers]
        self._numbers.update(zip(new, range(len(self._nodes), _ALL)))
        self._nodes += new
        return np.fromiter(map(self._numbers.__getitem__, nodes), np.int32, len(nodes))


Reader = ArrayReader | DictReader


def reader_of(G: nx.Graph | Graph, weight: Weight, signed: bool) -> Reader:
    """Convert only a graph that keeps its edges its own way, as their ends may then disagree."""
    if isinstance(G, nx.Graph) and not has_own_edges(G):
        adjacency = G._adj
        if getattr(adjacency, "EDGE_OK", None) is nx.filters.no_filter:  # A view of some nodes.
            adjacency = adjacency._atlas
        if isinstance(adjacency, dict):
            return DictReader(G, weight, signed)
    graph = G if isinstance(G, Graph) else as_graph(G, weight, allow_negative=signed)
    return ArrayReader(graph, weight, signed)


def ties_of(
    reader: Reader, numbers: Ints, most: int = _ALL, *, signed: bool = False
) -> tuple[Ints, Ints]:
    """Return the links of some nodes, in and out: a place in `numbers`, and the other end."""
    sides = [
        rows.only(rows.values != 0 if signed else rows.values > 0)
        for rows, _ in reader.sides(numbers, most)
    ]
    places = np.concatenate([rows.row_of_entries() for rows in sides])
    ends = np.concatenate([rows.columns for rows in sides])
    is_link = numbers[places] != ends
    return places[is_link], ends[is_link]


def _lengths(collections: Iterable[Any]) -> Ints:
    return np.fromiter(map(len, collections), np.int64)


def _summed(rows: Rows) -> Rows:
    """Add up parallel edges, which follow each other."""
    is_first = np.diff(rows.columns, prepend=-1) != 0
    is_first[rows.starts[:-1][rows.lengths() > 0]] = True
    return rows.only(is_first)._replace(values=sums_by(np.cumsum(is_first) - 1, rows.values))
