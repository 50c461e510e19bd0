"""A graph as this package's own methods see it: with parallel edges merged and no self-loops."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Link, Weight
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.checks import check_flag
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, prefetch
from nx_linkcomm.runtime.containers.buckets import rows_by_label


@dataclass(eq=False)
class Links:
    """Links in the order of ``G.edges``.

    A directed link runs from its tail to its head, and the link back is another one. Otherwise
    each tail comes before its head in G. Whatever does not mention direction, such as `degrees`
    and `adjacency`, counts a link at both of its ends.
    """

    labels: Labels
    tails: Ints
    heads: Ints
    #: The user's weights divided by `scale`, so that their products neither overflow nor vanish.
    weights: Floats
    #: A power of two, so the division is exact.
    scale: float = 1.0
    is_directed: bool = False

    def __len__(self) -> int:
        return len(self.tails)

    @property
    def node_count(self) -> int:
        return len(self.labels)

    @cached_property
    def degrees(self) -> Ints:
        count = self.node_count
        return np.bincount(self.tails, minlength=count) + np.bincount(self.heads, minlength=count)

    @cached_property
    def strengths(self) -> Floats:
        return self.out_strengths() + self.in_strengths()

    def out_strengths(self) -> Floats:
        return sums_by(self.tails, self.weights, self.node_count)

    def in_strengths(self) -> Floats:
        return sums_by(self.heads, self.weights, self.node_count)

    @cached_property
    def adds_exactly(self) -> bool:
        """Whether sums of the weights have no rounding, so that their order cannot matter."""
        return bool((self.weights == 1).all())

    @property
    def pair_count(self) -> int:
        """The number of pairs of links that meet: the edges of the line graph."""
        if self.is_directed:
            return int(np.bincount(self.tails, minlength=self.node_count)[self.heads].sum())
        return int((self.degrees * (self.degrees - 1) // 2).sum())

    def tails_by_heads(self, values: Floats | None = None) -> Matrix:
        """Return the nodes-by-nodes matrix with one entry a link, by default its weight."""
        values = self.weights if values is None else values
        starts = starts_of(np.bincount(self.tails, minlength=self.node_count))
        return algebra.from_rows(Rows(starts, self.heads, values), self.node_count)

    def adjacency(self, values: Floats | None = None) -> Matrix:
        """Return `tails_by_heads` plus its transpose, in which opposite links add up."""
        if not self.is_directed:
            return algebra.from_rows(self.arcs(values), self.node_count)
        one_way = self.tails_by_heads(values)
        return algebra.evaluate(one_way.ewise_add(one_way.T, algebra.binary.plus), order_free=True)

    def arcs(self, values: Floats | None = None) -> Rows:
        """Return the rows of `adjacency`, each in order."""
        if self.is_directed:
            return algebra.to_rows(self.adjacency(values))
        starts = starts_of(self.degrees)
        arcs = Rows(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1]))
        ends = (np.ascontiguousarray(each, np.int32) for each in (self.tails, self.heads))
        values = np.ascontiguousarray(self.weights if values is None else values, float)
        _mirror(*ends, values, starts[:-1].copy(), arcs)
        return arcs

    def neighbors(self) -> Rows:
        """Return each node's neighbours in order, with the weights, less links of weight 0."""
        arcs = self.arcs()
        return arcs.only(arcs.values > 0)

    def incidence_rows(self, node_factors: Floats | None = None) -> Rows:
        """Return the links-by-nodes matrix of each link's weight, times a factor for each end."""
        ends = np.column_stack([self.tails, self.heads]).ravel()
        values = np.repeat(self.weights, 2)
        if node_factors is not None:
            values *= node_factors[ends]
        return Rows(np.arange(0, len(ends) + 1, 2), ends, values)

    def incidence(self) -> Matrix:
        return algebra.from_rows(self.incidence_rows(), self.node_count)

    def held_by(self, link_labels: Ints, community_count: int) -> Matrix:
        """Return, nodes by communities, the weight of each node's links that each one holds."""
        held = algebra.from_rows(rows_by_label(link_labels, community_count), len(self))
        return algebra.transposed_product(held, self.incidence(), order_free=self.adds_exactly)

    def reweighted(self, weights: Floats) -> "Links":
        return replace(self, weights=weights, scale=1.0)

    def only(self, chosen: Ints) -> "Links":
        """Return some of the links, on the same nodes."""
        return replace(
            self, tails=self.tails[chosen], heads=self.heads[chosen], weights=self.weights[chosen]
        )

    def either_way(self) -> "Links":
        """Return undirected links. Opposite ones become one, with their summed weight."""
        if not self.is_directed:
            return self
        ends = np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads)
        merged = algebra.from_entries(*ends, self.weights, (self.node_count, self.node_count))
        return Links(self.labels, *algebra.entries(merged), self.scale)

    def positive(self) -> "Links":
        """Return the links less those of weight 0, which tie nothing together."""
        return self if self.weights.all() else self.only(np.flatnonzero(self.weights))

    def positions(self, firsts: Ints, seconds: Ints) -> Ints:
        """Return the link from each first node to its second, or -1. Undirected, either way."""
        if not self.is_directed:
            firsts, seconds = np.minimum(firsts, seconds), np.maximum(firsts, seconds)
        wanted = firsts.astype(np.int64) << 31 | seconds
        keys = self.tails.astype(np.int64) << 31 | self.heads
        by_key = np.argsort(keys)
        sorted_keys = np.append(keys[by_key], np.iinfo(np.int64).max)
        places = np.searchsorted(sorted_keys, wanted)
        return np.where(sorted_keys[places] == wanted, np.append(by_key, -1)[places], -1)

    def named(self, chosen: Ints | slice = slice(None)) -> list[Link]:
        """Return links as pairs of the user's nodes."""
        return self.labels.pairs_at(self.tails[chosen], self.heads[chosen])


@kernel
def _mirror(tails: Ints, heads: Ints, values: Floats, free: Ints, arcs: Rows) -> None:
    """Tails are in order, so their arcs reach each head in order; from those follow the others."""
    for link in range(len(tails)):
        _load_places(heads, link, free, arcs)
        tail, head = tails[link], heads[link]
        _append(max(tail, head), min(tail, head), values[link], free, arcs)
    for head in range(len(free)):
        for arc in range(arcs.starts[head], free[head]):
            _append(arcs.columns[arc], head, arcs.values[arc], free, arcs)


@helper
def _load_places(rows: Ints, position: int, free: Ints, arcs: Rows) -> None:
    prefetch(free, rows[min(position + 32, len(rows) - 1)])
    place = free[np.uint32(rows[min(position + 16, len(rows) - 1)])]
    prefetch(arcs.columns, place)
    prefetch(arcs.values, place)


@helper
def _append(row: int, column: int, value: float, free: Ints, arcs: Rows) -> None:
    place = np.uint64(free[np.uint32(row)])
    arcs.columns[place], arcs.values[place] = column, value
    free[np.uint32(row)] += 1


def as_links(
    G: nx.Graph | Graph, weight: Weight, *, directed: bool = False, signed: bool = False
) -> Links:
    """Return the links of `G`. A direction or a negative weight is refused, unless allowed."""
    read = as_graph if directed else as_undirected
    return _links_of(read(G, weight, allow_negative=check_flag("signed", signed)))


def positive_links(G: nx.Graph | Graph, weight: Weight, signed: bool) -> Links:
    """Return `as_links` for any graph, less the negative links that `signed` allows."""
    links = as_links(G, weight, directed=True, signed=signed)
    return links.only(np.flatnonzero(links.weights >= 0)) if signed else links


def _links_of(graph: Graph) -> Links:
    graph._labels.caution_if_missing()
    if graph.is_multigraph():
        arcs = graph._distinct_arcs()
        tails, heads, weights = arcs.row_of_entries(), arcs.columns, arcs.values
    else:
        tails, heads, weights = graph._edge_list()
    is_link = tails != heads if graph.is_directed() else tails < heads
    if not is_link.all():
        tails, heads, weights = tails[is_link], heads[is_link], weights[is_link]
    scale = power_of_two_near(weights)
    return Links(graph._labels, tails, heads, weights / scale, scale, graph.is_directed())


def links_either_way(G: nx.Graph | Graph, weight: Weight) -> Links:
    """Return `as_links` for any graph. Opposite edges are one link with their summed weight."""
    return as_links(G, weight, directed=True).either_way()


def as_undirected(G: nx.Graph | Graph, weight: Weight, *, allow_negative: bool = False) -> Graph:
    if isinstance(G, nx.Graph | Graph) and G.is_directed():
        raise nx.NetworkXNotImplemented(
            "not implemented for directed graphs; pass G.to_undirected() instead (of two opposite "
            "edges, it keeps the weight of only one), or use a method that takes them: "
            "overlapping_communities, slpa_communities, specdiv_communities, "
            "leiden_link_communities, line_graph_partition or louvain_communities"
        )
    return as_graph(G, weight, allow_negative=allow_negative)


def power_of_two_near(weights: Floats) -> float:
    """Return the power of two that brings the largest weight into [1, 2)."""
    largest = float(np.abs(weights).max(initial=0))
    return math.ldexp(1, math.frexp(largest)[1] - 1) if largest else 1.0
