"""Quick partitions from most of the links, and how well they foresee the rest.

A partition *suits* a relation by the standard errors with which its held-out links lie inside
groups more often than chance puts them there.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.engines.modularity.leiden import louvain
from nx_linkcomm.engines.modularity.network import modularity_network
from nx_linkcomm.inference.model.constants import (
    FOLDS,
    SAMPLED_LINKS,
)
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by

#: A copy of a node has its number in these bits, and that of its set above them.
_NODE_BITS = 2**31 - 1


def folded(edges: Edges) -> tuple[Edges, Edges, int]:
    """Return the links that are known, those that are held out, and the number of folds.

    Few links prove little, so a small graph is laid out several times, each with another fold held
    out. A hash of the pair chooses the fold, or a link's twin in another relation would tell of it.
    """
    links = edges.links
    low, high = np.minimum(links.tails, links.heads), np.maximum(links.tails, links.heads)
    mixed = (low.astype(np.int64) << 32 | high).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    fold_of = (mixed >> np.uint64(32)).astype(np.int64) % FOLDS
    folds = min(1 + SAMPLED_LINKS // max(len(links), links.node_count, 1), FOLDS)
    if folds == 1:
        return edges.only(fold_of > 0), edges.only(fold_of == 0), folds
    copy_of, places = np.divmod(np.arange(folds * len(links)), max(len(links), 1))
    copies, shift = edges.only(places), copy_of * links.node_count
    tails, heads = copies.links.tails + shift, copies.links.heads + shift
    labels = Labels(range(folds * links.node_count))
    copies.links = replace(copies.links, labels=labels, tails=tails, heads=heads)
    is_held = fold_of[places] == copy_of
    return copies.only(~is_held), copies.only(is_held), folds


class Partitions:
    """Louvain's partition of each of some sets of links, from one run on copies of the nodes."""

    def __init__(self, edges: Edges, folds: int, set_of_link: Ints) -> None:
        links, self._kind_count, self._folds = edges.links, len(edges.names), folds
        self._keys, arcs = _copied(links, set_of_link)
        count, set_of, volume = len(self._keys), self._keys >> 31, 2 * len(links)
        ties = modularity_network(arcs, count, False, folds)
        ties.masses[:, 1] *= volume / sums_by(set_of, ties.masses[:, 0])[set_of]
        self._group_of = louvain(ties, np.random.default_rng(0))
        # Random links may pick their ends by degree, or evenly.
        evenly = np.full(count, 1 / np.count_nonzero(links.degrees))
        self._end_chances = links.degrees[self._keys & _NODE_BITS] / volume, evenly

    def grouped_as(self, joint: "Partitions") -> "Partitions":
        """Return the same sets of nodes, each divided by a partition of all."""
        result, groups = copy(self), joint._group_at(self._keys & _NODE_BITS)
        result._group_of = np.unique(self._keys & ~_NODE_BITS | groups, return_inverse=True)[1]
        return result

    def suit(self, held: Edges, set_of_kind: Ints) -> Floats:
        """Return how well one set's partition suits each kind: the root of a binomial deviance."""
        sets = set_of_kind[held.kinds].astype(np.int64) << 31
        firsts, seconds = (
            self._group_at(sets | end) for end in (held.links.tails, held.links.heads)
        )
        counts = np.bincount(held.kinds, minlength=self._kind_count)
        inside = sums_by(held.kinds, (firsts == seconds) & (firsts >= 0), self._kind_count)
        expected = counts * np.maximum(*map(self._inside, self._end_chances))[set_of_kind]
        # In a small group even one link is unlikely, so the first is no sign.
        inside, deviance = np.maximum(inside - 1, expected), np.zeros(len(counts))
        for seen, by_chance in (inside, expected), (counts - inside, counts - expected):
            deviance[seen > 0] += 2 * seen[seen > 0] * np.log(seen[seen > 0] / by_chance[seen > 0])
        return np.sqrt(np.maximum(deviance, 0))

    def _inside(self, chances: Floats) -> Floats:
        """Return, by set, the chance that both ends of a random link are in one of its groups."""
        with_same = self._folds * chances * sums_by(self._group_of, chances)[self._group_of]
        return sums_by(self._keys >> 31, with_same, self._kind_count).clip(1e-12, 1 - 1e-12)

    def _group_at(self, keys: Ints) -> Ints:
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._group_of[places], -1)


def _copied(links: Links, set_of_link: Ints) -> tuple[Ints, Rows]:
    """Return a key for each node of each set, in order, and the arcs between those copies."""
    sets = set_of_link.astype(np.int64) << 31
    keys = np.sort(np.append(sets | links.tails, sets | links.heads))
    keys = keys[np.diff(keys, prepend=-1) > 0]  # Far quicker than `np.unique`, which hashes.
    tails, heads = (
        np.searchsorted(keys, sets | ends).astype(np.int32) for ends in (links.tails, links.heads)
    )
    one_way = algebra.from_entries(tails, heads, np.ones(len(links)), (len(keys), len(keys)))
    return keys, algebra.to_rows(algebra.evaluate(one_way.ewise_add(one_way.T), order_free=True))
