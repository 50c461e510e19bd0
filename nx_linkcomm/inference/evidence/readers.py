"""Reading the links of some nodes, at a cost that does not depend on the rest of the graph."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np

from nx_linkcomm.core.arcs import as_weights, negative_weight
from nx_linkcomm.core.attributes.kinds import Attribute
from nx_linkcomm.core.attributes.reading import read_attributes
from nx_linkcomm.core.graph import Graph, as_graph, labels_of
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.relations import Edges, check_first_edges, numbered_kinds
from nx_linkcomm.core.subclasses import has_own_edges
from nx_linkcomm.core.types import Node
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, row_of_entries, starts_of, sums_by
from nx_linkcomm.runtime.checks import check_flag

#: By directed graph: its arcs by their targets, as positions among the arcs and as sources.
_INCOMING: WeakKeyDictionary[Graph, tuple[Ints, Ints, Ints]] = WeakKeyDictionary()
_ALL = 2**31


class Side(NamedTuple):
    """The outgoing, or the incoming, edges of some nodes. An undirected graph has one side."""

    #: The numbers of each node's neighbours, once for each kind, with the summed weights.
    rows: Rows
    #: By node: the neighbours that were not read.
    unread: Ints
    #: By entry of `rows`, if edges have kinds.
    kinds: Ints | None = None


class ArrayReader:
    """Reads a `Graph`. A node's number is its position."""

    def __init__(self, G: Graph, attributes: Sequence[Attribute]) -> None:
        self._graph, self._weights, self.is_directed = G, G._weights, G.is_directed()
        self.labels, self.attributes = G._labels, attributes
        if self.is_directed and G not in _INCOMING:
            starts, targets = G._arcs[1:]
            arcs = np.argsort(targets, kind="stable")
            by_target = starts_of(np.bincount(targets, minlength=len(G)))
            _INCOMING[G] = by_target, arcs, row_of_entries(starts)[arcs]

    def volume(self) -> int:
        """Count the ends of all edges."""
        return len(self._graph._arcs.targets) * (1 + self.is_directed)

    def all_edges(self) -> Edges:
        return Options(signed=True).edges_of(self._graph)

    def kind_names(self) -> list[Hashable]:
        return [None]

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
    """Reads a NetworkX graph. Nodes are numbered as they are met, after any in `labels`."""

    def __init__(
        self, G: nx.Graph, options: Options, labels: Labels, attributes: Sequence[Attribute]
    ) -> None:
        as_graph(nx.Graph(), options.weight)  # Checks the kind of `weight`.
        self._graph, self._options, self.labels = G, options, labels
        self._weight, self._signed = options.weight, check_flag("signed", options.signed)
        self._relation, self._is_multigraph = options.relation, G.is_multigraph()
        self.attributes, self.is_directed = attributes, G.is_directed()
        self._adjacencies = [G._adj, G._pred] if self.is_directed else [G._adj]
        self._nodes, self._numbers = list(labels.nodes), dict(labels.position)
        self._kind_numbers: dict[Hashable, int] = {}

    def volume(self) -> int:
        return int(self.degrees(np.arange(len(self.labels))).sum())

    def all_edges(self) -> Edges:
        return self._options.edges_of(self._graph)

    def kind_names(self) -> list[Hashable]:
        return list(self._kind_numbers) or [None]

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

        rows = Rows(
            starts_of(copies)[starts], self._numbered(ends)[arc_of], self._weights_of(data, edge_at)
        )
        unread = np.where(np.diff(starts) < most, 0, _lengths(whole) - most)
        if self._relation is None:
            return Side(_summed(rows) if self._is_multigraph else rows, unread)
        values = [edge.get(self._relation) for edge in data]
        kinds = numbered_kinds(values, self._kind_numbers, edge_at)
        keys = arc_of.astype(np.int64) << 31 | kinds
        _, firsts, group_of = np.unique(keys, return_index=True, return_inverse=True)
        weights = sums_by(group_of, rows.values, len(firsts))
        starts = np.searchsorted(arc_of[firsts], starts)
        return Side(Rows(starts, rows.columns[firsts], weights), unread, kinds[firsts])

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


def reader_of(G: nx.Graph | Graph, options: Options, *, by_position: bool = False) -> Reader:
    """Return one that reads no more than it is asked for, if the graph and the options allow.

    With `by_position`, a node's number is its position in `G`.
    """
    if options.relation is not None:
        check_first_edges(G, options.relation)
    elif by_position or not _has_plain_dicts(G):
        graph = as_graph(G, options.weight, allow_negative=check_flag("signed", options.signed))
        return ArrayReader(graph, read_attributes(G, graph._labels, options.attributes))
    labels = labels_of(G) if by_position or options.attributes is not None else Labels([])
    attributes = read_attributes(G, labels, options.attributes)
    return DictReader(G if _has_plain_dicts(G) else _plain_copy(G), options, labels, attributes)


def _has_plain_dicts(G: nx.Graph | Graph) -> bool:
    """In a graph that keeps its edges its own way, their ends may disagree."""
    if not isinstance(G, nx.Graph) or has_own_edges(G):
        return False
    is_of_some_nodes = getattr(G._adj, "EDGE_OK", None) is nx.filters.no_filter
    return isinstance(G._adj._atlas if is_of_some_nodes else G._adj, dict)


def _plain_copy(G: nx.Graph) -> nx.Graph:
    copy = nx.MultiDiGraph() if G.is_directed() else nx.MultiGraph()
    copy.add_nodes_from(G)
    copy.add_edges_from(G.edges(data=True))
    return copy


def ties_of(
    reader: Reader, numbers: Ints, most: int = _ALL, *, signed: bool = False
) -> tuple[Ints, Ints]:
    """Return the links of some nodes, in and out: a place in `numbers`, and the other end."""
    sides = [
        rows.only(rows.values != 0 if signed else rows.values > 0)
        for rows, *_ in reader.sides(numbers, most)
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
