"""Some nodes of a graph, as a network of their own that knows how much lies outside."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import Attribute
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links, power_of_two_near
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.inference.evidence.attributes import of_nodes
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.readers import Reader
from nx_linkcomm.inference.evidence.relations import screened
from nx_linkcomm.runtime.arrays import Ints


class Region:
    """The links among `nodes`, which are a reader's numbers. Here each goes by its place."""

    def __init__(
        self, nodes: Ints, edges: Edges, unread: Ints, attributes: Sequence[Attribute]
    ) -> None:
        """`edges` are all that touch the nodes, but for the `unread` ones of each."""
        self.nodes, self._edges, self._unread = nodes, edges, unread
        count, links = len(nodes), edges.links
        inner = edges.only(np.maximum(links.tails, links.heads) < count)
        weights = inner.links.weights / power_of_two_near(inner.links.weights)
        inner.links = replace(inner.links, labels=Labels(range(count)), weights=weights)
        self._inner, self.observed = inner, Observed.of(inner, attributes)
        is_new_pair = (np.diff(links.tails, prepend=-1) | np.diff(links.heads, prepend=-1)) != 0
        #: One link of weight 1 for each pair, of which the far end may lie outside.
        self.touching = links.reweighted(np.ones(len(links))).only(np.flatnonzero(is_new_pair))
        self.ties = self.touching.either_way()
        #: In the whole graph. Negative links count, as they do in the model.
        self.degrees = self.ties.degrees[:count] + unread

    @staticmethod
    def read(reader: Reader, nodes: Ints, most: int = 2**31) -> "Region":
        """Read at most `most` of each node's neighbours."""
        attributes = [of_nodes(attribute, nodes) for attribute in reader.attributes]
        return Region(nodes, *_touching(reader, nodes, most), attributes)

    def for_search(self) -> list["Region"]:
        """Return a region for each layer, as `Observed.for_search` finds them."""
        if self.observed.edges is None:
            return [self]
        is_kept, layers = screened(self._inner)
        edges, attributes = self._edges, self.observed.attributes
        return [
            Region(self.nodes, edges.only(layer[edges.kinds]), self._unread, attributes)
            for layer in layers or [is_kept]
        ]


def places_in(nodes: Ints, numbers: Ints) -> tuple[Ints, Ints]:
    """Number `nodes` by their places, and other `numbers` after them as they first occur.

    Return the place of each of `numbers`, and the others.
    """
    both = np.concatenate([nodes, numbers])
    by_number = np.sort(both.astype(np.int64) << 32 | np.arange(len(both)))
    is_first, entries = np.diff(by_number >> 32, prepend=-1) > 0, by_number & 0xFFFFFFFF
    is_new, first_of = np.zeros(len(both), bool), np.empty(len(both), np.int64)
    is_new[entries[is_first]], first_of[entries] = True, entries[is_first][np.cumsum(is_first) - 1]
    places = (np.cumsum(is_new, dtype=np.int32) - 1)[first_of]
    return places[len(nodes) :], both[is_new][len(nodes) :]


def _touching(reader: Reader, nodes: Ints, most: int) -> tuple[Edges, Ints]:
    """Return the links that were read at either end, and each node's number of unread ones."""
    sides = reader.sides(nodes, most)
    ends, others = places_in(nodes, np.concatenate([side.rows.columns for side in sides]))
    owners = np.concatenate([side.rows.row_of_entries() for side in sides])
    weights = np.concatenate([side.rows.values for side in sides])
    is_out = np.arange(len(ends)) < len(sides[0].rows.columns)
    is_out = is_out if reader.is_directed else owners < ends
    tails, heads = np.where(is_out, owners, ends), np.where(is_out, ends, owners)
    count, is_link = len(nodes) + len(others), (tails != heads) & (weights != 0)
    tails, heads, weights = tails[is_link], heads[is_link], weights[is_link]
    labels, unread = Labels(range(count)), np.max([side.unread for side in sides], axis=0)
    if sides[0].kinds is None:
        matrix = algebra.from_entries(tails, heads, weights, (count, count), algebra.binary.max)
        links = Links(labels, *algebra.entries(matrix), 1.0, reader.is_directed)
        return Edges.of_one_kind(links), unread
    kinds = np.concatenate([side.kinds for side in sides])[is_link]
    links = Links(labels, tails, heads, weights, 1.0, reader.is_directed)
    twice = Edges(links, kinds, reader.kind_names())
    return twice.only(twice.repeats()[0]).by_size(), unread
