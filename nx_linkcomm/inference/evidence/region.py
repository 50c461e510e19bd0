"""Some nodes of a graph, as a network of their own that knows how much lies outside."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes import Attribute
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links, power_of_two_near
from nx_linkcomm.inference.evidence.attributes import of_nodes
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.readers import Reader
from nx_linkcomm.runtime.arrays import Ints


class Region:
    """The links among `nodes`, which are a reader's numbers. Here each goes by its place."""

    def __init__(
        self, reader: Reader, nodes: Ints, attributes: Sequence[Attribute] = (), most: int = 2**31
    ) -> None:
        self.nodes, count = nodes, len(nodes)
        touching, unread = _touching(reader, nodes, most)
        is_inner = np.maximum(touching.tails, touching.heads) < count
        inner = replace(touching.only(np.flatnonzero(is_inner)), labels=Labels(range(count)))
        inner.weights = inner.weights / power_of_two_near(inner.weights)
        conflicts = inner.only(np.flatnonzero(inner.weights < 0))
        self.observed = Observed(
            inner.only(np.flatnonzero(inner.weights > 0)),
            [of_nodes(attribute, nodes) for attribute in attributes],
            replace(conflicts, weights=-conflicts.weights) if len(conflicts) else None,
        )
        self.touching = touching.reweighted(np.abs(np.sign(touching.weights))).positive()
        self.ties = self.touching.either_way()
        #: In the whole graph. Negative links count, as they do in the model.
        self.degrees = self.ties.degrees[:count] + unread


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


def _touching(reader: Reader, nodes: Ints, most: int) -> tuple[Links, Ints]:
    """Return the links that were read at either end, and each node's number of unread ones."""
    sides = reader.sides(nodes, most)
    ends, others = places_in(nodes, np.concatenate([side.rows.columns for side in sides]))
    owners = np.concatenate([side.rows.row_of_entries() for side in sides])
    weights = np.concatenate([side.rows.values for side in sides])
    is_out = np.arange(len(ends)) < len(sides[0].rows.columns)
    is_out = is_out if reader.is_directed else owners < ends
    tails, heads = np.where(is_out, owners, ends), np.where(is_out, ends, owners)
    count, is_link = len(nodes) + len(others), tails != heads
    matrix = algebra.from_entries(
        tails[is_link], heads[is_link], weights[is_link], (count, count), algebra.binary.max
    )
    links = Links(Labels(range(count)), *algebra.entries(matrix), 1.0, reader.is_directed)
    return links, np.max([side.unread for side in sides], axis=0)
