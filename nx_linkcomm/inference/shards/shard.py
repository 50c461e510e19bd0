"""What one shard sees during a step: its own links and its guests', under the leader's cover."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain.stretches import Stretches
from nx_linkcomm.inference.chain.view import CoverView
from nx_linkcomm.inference.model.state import State, copied, slots_for_a_sweep
from nx_linkcomm.inference.shards.blocks import Block, joined, ranks_by_grade
from nx_linkcomm.inference.terms.term import Term
from nx_linkcomm.inference.terms.weights import Weights
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of


class SharedCover(NamedTuple):
    """The leader's state without its links. Many tasks read it, so none may change it."""

    state: State
    top_grade: int


class Shard(CoverView):
    """Its one stretch is the run of nodes that it owns."""

    def __init__(
        self,
        own: Block,
        guests: list[Block],
        degrees: Floats,
        cover: SharedCover,
        members: Rows | None,
        seed: int,
    ) -> None:
        self.own = slice(int(own.nodes[0]), int(own.nodes[-1]) + 1)
        state = with_links(cover.state, joined([own, *guests]), degrees)
        network, stretches = (
            _ShardNetwork(state, cover.top_grade),
            Stretches([self.own.start, self.own.stop]),
        )
        super().__init__(network, state, stretches, np.random.default_rng(seed), members)

    def copy_for_a_sweep(self) -> None:
        """Copy what a sweep changes, with room for its new slots."""
        state, used = self.state, len(self.state.slots)
        slots = slots_for_a_sweep(used, len(state.nodes))
        slots[:used].view(np.uint8)[:] = state.slots.view(np.uint8)
        self.state = state._replace(nodes=copied(state.nodes), slots=slots)


class _ShardNetwork:
    """A `NetworkView` whose only term is that of weights."""

    def __init__(self, state: State, top_grade: int) -> None:
        self._state, self._top_grade = state, top_grade
        self.degrees, self.realm_of = state.degrees, state.realm_of
        self.terms: tuple[Term, ...] = (Weights(),) if top_grade else ()

    def __len__(self) -> int:
        return len(self.degrees)

    @property
    def link_counts(self) -> Ints:
        return self.degrees.astype(np.int32)

    @property
    def arcs(self) -> Rows:
        state = self._state
        return Rows(state.starts, state.neighbors, ranks_by_grade(self._top_grade)[state.grades])

    def expected_links_in(self, cover: Matrix) -> Matrix:
        """Most members' links are elsewhere, so the cover's own values have to stand in."""
        return cover


def with_links(state: State, block: Block, degrees: Floats) -> State:
    """Nodes outside the block have no links. Zeros take no memory until they are written."""
    count = len(degrees)
    gaps = np.diff(block.nodes, prepend=-1, append=count)
    return state._replace(
        starts=np.repeat(starts_of(block.lengths), gaps),
        neighbors=block.neighbors,
        grades=block.grades,
        odds=block.odds,
        degrees=degrees,
        fame=np.zeros(count),
        realm_of=np.zeros(count, np.int32),
    )
