"""Edges that have kinds. The links of one kind are a relation."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from itertools import chain, compress, islice
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.arcs import Arcs, arc_keys, edge_data, read_arcs
from nx_linkcomm.core.attributes.kinds import is_missing
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.labels import is_hashable
from nx_linkcomm.core.links import Links, as_links, power_of_two_near
from nx_linkcomm.core.types import Link, Weight
from nx_linkcomm.runtime.arrays import Array, Ints, row_of_entries, sums_by
from nx_linkcomm.runtime.checks import check_flag

#: So many kinds may each have a single edge, however small the graph.
_MOST_LONE_KINDS = 20
_FIRST_EDGES = 1000


@dataclass(eq=False)
class Edges:
    """Links of which a pair may have several, each with a kind."""

    links: Links
    #: By link: a place in `names`.
    kinds: Ints
    #: None stands for the edges without a kind.
    names: list[Hashable]

    @staticmethod
    def of_one_kind(links: Links) -> "Edges":
        return Edges(links, np.broadcast_to(np.int32(0), len(links)), [None])

    def only(self, chosen: Array) -> "Edges":
        """Return the links that a mask keeps, or those at some positions."""
        return Edges(self.links.only(chosen), self.kinds[chosen], self.names)

    def merged(self) -> "Edges":
        """Return one link for each pair and kind, in that order, less loops and weights of 0."""
        own = self.only(self.links.tails != self.links.heads)
        links, (firsts, group_of) = own.links, own.repeats()
        weights = sums_by(group_of, links.weights, len(firsts))
        links = replace(links.only(firsts), weights=weights)
        return Edges(links, own.kinds[firsts], self.names).only(weights != 0)

    def repeats(self) -> tuple[Ints, Ints]:
        """Group the links by pair and kind. Return each group's first, and each link's group."""
        pairs = self.links.tails.astype(np.int64) << 31 | self.links.heads
        pair_of = np.unique(pairs, return_inverse=True)[1]
        keys = pair_of * len(self.names) + self.kinds
        return np.unique(keys, return_index=True, return_inverse=True)[1:]

    def by_size(self) -> "Edges":
        """Number the kinds from the commonest, and leave out those that no link has."""
        if len(self.names) == 1:
            return self
        sizes = np.bincount(self.kinds, minlength=len(self.names))
        order = np.argsort(-sizes, kind="stable")
        names = [self.names[kind] for kind in order[: np.count_nonzero(sizes)].tolist()]
        return Edges(self.links, np.argsort(order).astype(np.int32)[self.kinds], names)

    def listed_names(self) -> str:
        return ", ".join(map(repr, self.names[:10])) + ", ..." * (len(self.names) > 10)

    def name_for(self, kind: Any) -> Hashable:
        name = None if is_missing(kind) else kind
        if not is_hashable(name) or name not in set(self.names):
            others = f"; they are of {self.listed_names()}" if len(self.links) else ""
            raise ValueError(f"no link of positive weight is of the kind {kind!r}{others}")
        return name


def read_edges(G: nx.Graph | Graph, weight: Weight, signed: bool, relation: Hashable) -> Edges:
    """Return every edge, in the order of ``G.edges``. Without a `relation`, none has a kind."""
    graph = as_graph(G, weight, allow_negative=check_flag("signed", signed))
    graph._labels.caution_if_missing()
    tails, heads, weights = graph._edge_list()
    scale = power_of_two_near(weights)
    links = Links(graph._labels, tails, heads, weights / scale, scale, graph.is_directed())
    if relation is None:
        return Edges.of_one_kind(links)
    _check_name(G, relation)
    arcs, numbers = read_arcs(G), dict[Hashable, int]()
    values = list(map(methodcaller("get", relation), edge_data(G)))
    kinds = numbered_kinds(values, numbers, arcs.edge_at)[_are_listed(G, arcs)]
    if lone := _lone_kinds(kinds):
        raise ValueError(
            f"the attribute {relation!r} is different on nearly every edge: {lone:,} of "
            f"{len(kinds):,} have a value of their own. As relation, name one that many edges "
            "share; an amount belongs in weight"
        )
    return Edges(links, kinds, list(numbers)).by_size()


def edge_keys(G: nx.Graph | Graph) -> list[Any] | None:
    """Return the key of each edge of `read_edges`, if `G` is a NetworkX multigraph."""
    if not isinstance(G, nx.Graph) or not G.is_multigraph():
        return None
    return list(compress(arc_keys(G), _are_listed(G, read_arcs(G)).tolist()))


def _are_listed(G: nx.Graph, arcs: Arcs) -> Array:
    """Mark one arc for each edge."""
    return (row_of_entries(arcs.starts) <= arcs.targets) | G.is_directed()


def merged_edges(G: nx.Graph | Graph, weight: Weight, signed: bool, relation: Hashable) -> Edges:
    """Return a graph's links, one for each pair and kind."""
    if relation is not None:
        return read_edges(G, weight, signed, relation).merged()
    return Edges.of_one_kind(as_links(G, weight, directed=True, signed=signed))


def positive_edges(G: nx.Graph | Graph, weight: Weight, signed: bool, relation: Hashable) -> Edges:
    edges = merged_edges(G, weight, signed, relation)
    return edges.only(edges.links.weights > 0).by_size()


def _check_name(G: nx.Graph | Graph, relation: Any) -> None:
    """Raise unless some edge has the attribute. This reads only as far as the first that has."""
    if callable(relation) or isinstance(relation, bool) or not is_hashable(relation):
        raise TypeError(f"relation must be the name of an edge attribute or None; got {relation!r}")
    if not isinstance(G, nx.Graph):
        raise ValueError(
            f"an nx_linkcomm.Graph holds no kinds of edge, so it has no {relation!r}; "
            "pass a NetworkX graph, such as combine_relations makes"
        )

    def attributes() -> Any:
        return (data for *_, data in G.edges(data=True))

    if next(attributes(), None) is not None and not any(relation in data for data in attributes()):
        present = ", ".join(map(repr, islice(dict.fromkeys(chain.from_iterable(attributes())), 10)))
        raise ValueError(
            f"relation names {relation!r}, but no edge has the attribute; "
            f"they have {present or 'none'}"
        )


def numbered_kinds(
    values: list[Any], numbers: dict[Hashable, int], edge_at: Callable[[int], Link]
) -> Ints:
    """Return the number of each edge's kind. New kinds are added to `numbers`."""
    try:
        distinct = dict.fromkeys(values)
    except TypeError:
        first = next(place for place, value in enumerate(values) if not is_hashable(value))
        raise TypeError(
            f"edge {edge_at(first)!r} is of the kind {values[first]!r}, which is unhashable; a "
            "kind must be one value, such as text. For a pair with several, use a multigraph"
        ) from None
    for value in distinct:
        distinct[value] = numbers.setdefault(None if is_missing(value) else value, len(numbers))
    return np.fromiter(map(distinct.__getitem__, values), np.int32, len(values))


def check_first_edges(G: nx.Graph, relation: Any) -> None:
    """Raise what `read_edges` would, but read them all only if the first ones give cause."""
    _check_name(G, relation)
    first = list(islice(G.edges(data=True), _FIRST_EDGES))
    values = [data.get(relation) for *_, data in first]
    if _lone_kinds(numbered_kinds(values, {}, lambda place: first[place][:2])):
        read_edges(G, None, False, relation)


def _lone_kinds(kinds: Ints) -> int:
    """Return the number of edges with a kind of their own, if those are too many, or else 0."""
    lone = int(np.count_nonzero(np.bincount(kinds) == 1))
    return lone if lone > max(len(kinds) / 2, _MOST_LONE_KINDS) else 0
