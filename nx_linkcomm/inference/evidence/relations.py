"""Several relations as one graph: which of them show groups, and which show the same ones.

Both are judged on links that are held out. A quick partition is made from the others, once for all
relations together and once for each alone. A relation's *excess* under a partition is the share of
its held-out links that lie inside groups, less the share that chance would put there.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.engines.modularity.leiden import louvain
from nx_linkcomm.engines.modularity.network import modularity_network
from nx_linkcomm.inference.evidence.ranks import ranks_within
from nx_linkcomm.inference.model.constants import (
    CLEAR_AGREEMENT,
    HELD_OUT,
    MOST_LAYERS,
    SAME_GROUPS,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.containers.union_find import components

#: The layer of a relation that shows no groups.
_IDLE = -1


class _Excess(NamedTuple):
    """By kind."""

    share: Floats
    #: `CLEAR_AGREEMENT` standard errors, if the relation were random.
    margin: Floats


def flattened(edges: Edges) -> Links:
    """Return one link for each pair. Relations have their own units, so they add up by rank."""
    links = edges.links
    ranks = ranks_within(np.abs(links.weights), edges.kinds)
    weights = np.copysign(np.where(ranks < 1, 2 * ranks, 1), links.weights)  # Each has mean 1.
    summed = algebra.from_entries(links.tails, links.heads, weights, (links.node_count,) * 2)
    tails, heads, weights = algebra.entries(summed)
    return replace(links, tails=tails, heads=heads, weights=weights, scale=1.0)


def screened(edges: Edges) -> tuple[Array, list[Array]]:
    """Mark the kinds that show groups; and those of each layer, if they do not all show the same.

    Kinds are numbered from the commonest. Nothing here depends on the search's seed.
    """
    layer_of = _layers_of(edges)
    layers = [layer_of == layer for layer in np.unique(layer_of[layer_of != _IDLE])]
    return layer_of != _IDLE, layers if len(layers) > 1 else []


def _layers_of(edges: Edges) -> Ints:
    count, is_positive = len(edges.names), edges.links.weights > 0
    one_layer, is_held = np.zeros(count, np.int32), _is_held_out(edges.links)
    known, held = edges.only(is_positive & ~is_held), edges.only(is_positive & is_held)
    if not len(known.links) or not len(held.links) or (edges.kinds == edges.kinds[0]).all():
        return one_layer
    own_groups = _Groups(known, known.kinds)
    together = _Groups(known, np.zeros_like(known.kinds)).excess(held, one_layer)
    alone = own_groups.excess(held, np.arange(count))
    is_idle = _is_idle(together, alone, np.bincount(held.kinds, minlength=count))
    is_idle[edges.kinds[~is_positive]] = False
    if is_idle.any():  # The rest are judged again, as if those had never been there.
        return np.where(is_idle, _IDLE, _layers_of(edges.only(~is_idle[edges.kinds])))
    leaders = np.flatnonzero(alone.share - together.share > alone.margin)[:MOST_LAYERS]
    if not len(leaders):
        return one_layer
    excesses = [own_groups.excess(held, np.full(count, leader)) for leader in leaders]
    layer_of = _joined(leaders, excesses, np.maximum(alone.share, together.share))
    is_used = np.bincount(edges.kinds[is_positive], minlength=count) > 0
    return np.where(is_used, layer_of, layer_of[leaders[0]])


def _joined(leaders: Ints, excesses: list[_Excess], best_shares: Floats) -> Ints:
    """Join each kind to the other leader whose groups suit it best, if they do well enough.

    Those that no leader suits, and that are none themselves, stay together.
    """
    count = len(best_shares)
    shares = np.array([np.where(each.share > each.margin, each.share, 0) for each in excesses])
    shares[np.arange(len(leaders)), leaders] = 0
    partners = np.full(count, count)
    partners[leaders] = leaders
    is_suited = shares.max(axis=0) > SAME_GROUPS * best_shares.clip(0)
    partners[is_suited] = leaders[shares.argmax(axis=0)][is_suited]
    return components(count + 1, np.arange(count), partners)[0][:count]


def _is_held_out(links: Links) -> Array:
    """Choose by pair, or a link's twin in another relation would give it away."""
    low, high = np.sort([links.tails, links.heads], axis=0).astype(np.uint64)
    mixed = (low << np.uint64(32) | high) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return mixed < np.uint64(HELD_OUT * 2**64)


def _is_idle(together: _Excess, alone: _Excess, held_counts: Ints) -> Array:
    """Mark the kinds that show nothing, and have the links to prove it against those that do."""
    shows = (together.share > together.margin) | (alone.share > alone.margin)
    if not shows.any():
        return shows
    usual = np.average(np.maximum(together.share, alone.share)[shows], weights=held_counts[shows])
    most = np.maximum(together.share + together.margin, alone.share + alone.margin)
    return ~shows & (most < usual / 2)


class _Groups:
    """Louvain's partition of each of some sets of links, all found in one run on copies of nodes."""

    def __init__(self, edges: Edges, set_of_link: Ints) -> None:
        links, self._set_count = edges.links, len(edges.names)
        ends = np.append(links.tails, links.heads)
        keys = np.tile(set_of_link, 2).astype(np.int64) << 31 | ends
        self._keys, copies = np.unique(keys, return_inverse=True)
        count, set_of = len(self._keys), self._keys >> 31
        arcs = algebra.summed_rows(
            copies, np.roll(copies, len(links)), np.ones(len(ends)), (count, count)
        )
        ties = modularity_network(arcs, count, False, 1.0)
        ties.masses[:, 1] *= len(ends) / sums_by(set_of, ties.masses[:, 0])[set_of]
        self._group_of = louvain(ties, np.random.default_rng(0))
        # Random links may pick their ends by degree, or evenly.
        degrees, nodes = links.degrees, self._keys & (2**31 - 1)
        by_node = degrees[nodes] / len(ends), np.full(count, 1 / np.count_nonzero(degrees))
        self._by_chance = np.maximum(
            *(
                sums_by(
                    set_of,
                    shares * sums_by(self._group_of, shares)[self._group_of],
                    self._set_count,
                )
                for shares in by_node
            )
        )

    def excess(self, edges: Edges, set_of_kind: Ints) -> _Excess:
        """Judge each kind of some links by the partition of one set."""
        sets = set_of_kind[edges.kinds].astype(np.int64) << 31
        firsts, seconds = (
            self._group_at(sets | ends) for ends in (edges.links.tails, edges.links.heads)
        )
        counts = np.bincount(edges.kinds, minlength=self._set_count)
        inside = sums_by(edges.kinds, (firsts == seconds) & (firsts >= 0), self._set_count)
        chance = self._by_chance[set_of_kind]
        # One link more, so that a few are never proof.
        margin = CLEAR_AGREEMENT * np.sqrt(counts * chance * (1 - chance) + 1)
        return _Excess(*np.array([inside - counts * chance, margin]) / np.maximum(counts, 1))

    def _group_at(self, keys: Ints) -> Ints:
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._group_of[places], -1)
