"""A cover as moves and scores read it, with the forms of it that are worth keeping."""

from functools import singledispatch
from typing import Protocol

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain.stretches import Stretches
from nx_linkcomm.inference.model.constants import MOST_MEMBERSHIPS
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.inference.terms.term import Term
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.randomness import Generator

#: Marks the steps that read links. For a graph in shards, `shards/steps.py` spreads each of them.
reads_links = singledispatch


class NetworkView(Protocol):
    """What those steps read of a `Network`. A shard has this much, for the links that it holds."""

    degrees: Floats
    terms: tuple[Term, ...]
    realm_of: Ints

    def __len__(self) -> int: ...

    @property
    def arcs(self) -> Rows: ...

    @property
    def link_counts(self) -> Ints: ...

    def expected_links_in(self, cover: Matrix) -> Matrix: ...


class CoverView:
    """All that it takes to propose and score a move. Only a `Chain` can make one."""

    def __init__(
        self,
        network: NetworkView,
        state: State,
        stretches: Stretches,
        rng: Generator,
        members: Rows | None = None,
    ) -> None:
        """`members` are those of `state`, if the caller has them."""
        self.network, self.state, self.stretches, self.rng = network, state, stretches, rng
        self._matrix: Matrix | None = None
        self._members = members
        self._volumes: Ints | None = None
        self._terms, self._is_counted = network.terms, False

    @property
    def count(self) -> int:
        """The number of communities that have members."""
        return int(np.count_nonzero(self.state.communities["members"]))

    @property
    def label_count(self) -> int:
        return len(self.state.communities)

    def memberships(self) -> Rows:
        """Return each node's communities, with the links that each accounts for."""
        starts = starts_of(self.state.nodes["known"])
        slots = self.state.slots[: starts[-1]]
        return Rows(
            starts, slots["community"].astype(np.int32), slots["expected_links"].astype(float)
        )

    def matrix(self) -> Matrix:
        """Return `memberships` as a nodes-by-communities matrix."""
        if self._matrix is None:
            self._matrix = algebra.from_rows(self.memberships(), self.label_count)
        return self._matrix

    def members(self) -> Rows:
        """Return each community's nodes, with the links that it accounts for."""
        if self._members is None:
            self._members = _by_community(self.state)
        return self._members

    def volumes(self) -> Ints:
        """Return the number of arcs that each community's members have."""
        if self._volumes is None:
            self._volumes = self._over_members(self.network.link_counts)
        return self._volumes

    def arcs_read(self) -> Ints:
        """Return `volumes`, less the arcs of crowded members."""
        if not (are_crowded := self.state.nodes["known"] > MOST_MEMBERSHIPS).any():
            return self.volumes()
        return self._over_members(np.where(are_crowded, 1, self.network.link_counts))

    def _over_members(self, counts: Ints) -> Ints:
        starts, nodes, _ = self.members()
        return np.diff(starts_of(counts[nodes])[starts])

    def terms(self) -> tuple[Term, ...]:
        """Return the network's terms, with their parameters and sums for the present cover."""
        if not self._is_counted:
            self._terms = tuple(term.counted(self) for term in self._terms)
            self._is_counted = True
        return self._terms

    def lookalikes(self) -> Ints:
        """Draw, for each node, a few whose communities it may join without a link, if any."""
        drawn = [term.lookalikes(self.rng) for term in self._terms]
        none = np.empty((len(self.network), 0), np.int32)
        return np.hstack([none, *(each for each in drawn if each is not None)])

    def _forget(self) -> None:
        """Drop all that was kept, as the memberships have changed."""
        self._matrix = self._members = self._volumes = None
        self._is_counted = False


def _by_community(state: State) -> Rows:
    """The sizes are known, so one pass does what would take GraphBLAS three copies and a sort."""
    starts = starts_of(state.communities["members"])
    members = Rows(starts, np.empty(starts[-1], np.int32), np.empty(starts[-1]))
    _list_members(state, starts[:-1].copy(), members)
    return members


@kernel
def _list_members(state: State, places: Ints, members: Rows) -> None:
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        for slot in state.slots[node["start"] : node["start"] + node["known"]]:
            place = places[slot["community"]]
            members.columns[place], members.values[place] = index, slot["expected_links"]
            places[slot["community"]] += 1
