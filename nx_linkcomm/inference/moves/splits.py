"""Splitting communities into halves that may overlap, which single nodes cannot do."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.halving import half_sizes, halves
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.moves.merges import scored_merges
from nx_linkcomm.inference.terms.memberships import most_memberships_of_all
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, stacked


def split(chain: Chain, tolerance: float = 0.0) -> int:
    """Halve the communities whose halves would lose by merging again. Return how many."""
    halves = Halves(chain)
    return halves.keep(
        np.flatnonzero(halves.merges["gain"] < tolerance * np.abs(halves.merges["saving"]))
    )


@reads_links
def shares_in_halves(cover: CoverView) -> Floats:
    return halves(cover.network.arcs, cover.members(), cover.rng)


class Halves:
    """The communities, split in a `trial` chain. `merges` tells what rejoining each would gain."""

    def __init__(self, chain: Chain, is_tried: Array | bool = True) -> None:
        self._chain = chain
        self._members = members = chain.members()
        self._shares = shares_in_halves(chain)
        nodes, most = chain.state.nodes, most_memberships_of_all(chain.state)
        is_full = (nodes["size"] + nodes["known"] > most)[members.columns]
        is_second = (self._shares[1] > self._shares[0])[is_full]
        self._shares[:, is_full] = ~is_second, is_second
        sizes = members.lengths()
        self._halved = np.flatnonzero(
            (half_sizes(members, self._shares).max(axis=0) < sizes) & is_tried
        )
        self.trial = chain.fork(chain.rng)
        self._split(self.trial, self._halved)
        firsts = (np.cumsum(sizes > 0) - 1)[self._halved]
        merges = scored_merges(self.trial, firsts, chain.count + np.arange(len(firsts)))
        self.merges = merges[np.argsort(np.maximum(merges["small"], merges["large"]))]

    def keep(self, positions: Ints) -> int:
        """Make the splits at some positions of `merges` in the chain itself. Return how many."""
        if len(positions):
            self._chain.pace.wake(self._split(self._chain, self._halved[positions]))
        return len(positions)

    def _split(self, chain: Chain, communities: Ints) -> Ints:
        """Return the nodes of the communities, whose second halves get the last labels."""
        members, count = self._members, self._members.row_count
        is_split = np.repeat(
            np.isin(np.arange(count), communities, kind="table"), members.lengths()
        )
        sides = np.where(is_split, self._shares, [[1], [0]])
        both = stacked(
            [members._replace(values=members.values * side).only(side > 0) for side in sides]
        )
        by_node = algebra.transposed(algebra.from_rows(both, len(chain.network)))
        chain.assign(algebra.to_rows(by_node), rescales=True)
        return members.columns[is_split]
