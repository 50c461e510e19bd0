"""Several relations as one graph: which of them show groups, and which show the same ones.

Both are judged on links that are held out. A quick partition is made from the others, once for all
relations together and once for each alone. A partition *suits* a relation by the standard errors
with which its held-out links lie inside groups more often than chance puts them there.
"""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.engines.modularity.leiden import louvain
from nx_linkcomm.engines.modularity.network import modularity_network
from nx_linkcomm.inference.evidence.ranks import ranks_within
from nx_linkcomm.inference.model.constants import (
    CLEAR_AGREEMENT,
    FOLDS,
    LAYER_CLASH,
    LAYER_LEAD,
    MOST_LAYERS,
    SAMPLED_LINKS,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered, sums_by
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.threads import on_all_threads

#: The layer of a relation that shows no groups.
_IDLE = -1
#: A copy of a node has its number in these bits, and that of its set above them.
_NODE_BITS = 2**31 - 1


def flattened(edges: Edges) -> Links:
    """Return one link for each pair, whose weight adds up those of its kinds.

    Relations have their own units, so each is read by rank: from 0 to 2, with its median at 1.
    """
    links, sizes = edges.links, np.bincount(edges.kinds)
    ranks = ranks_within(np.abs(links.weights), edges.kinds)
    if (ranks < 1).any():
        middles = np.argsort(edges.kinds + ranks / 2)[np.cumsum(sizes) - sizes // 2 - 1]
        median = ranks[middles][edges.kinds]
        ranks = 1 + (ranks - median) / np.where(ranks > median, 1 - median, median)
    weights = np.copysign(ranks, links.weights)
    weights[weights < 0] *= 1 + 2**-10  # So a pair with both signs is never taken for unlinked.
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
    count = len(edges.names)
    one_layer = np.zeros(count, np.int32)
    known, held, folds = _folded(edges.only(edges.links.weights > 0))
    if not len(known.links) or not len(held.links) or (edges.kinds == edges.kinds[0]).all():
        return one_layer
    own_groups, joint = on_all_threads(
        partial(_Partitions, known, folds), [known.kinds, 0 * known.kinds]
    )
    alone, together = own_groups.suit(held, np.arange(count)), joint.suit(held, one_layer)
    best = np.maximum(together, alone)
    is_pooled, in_pool = _pool(known, held, folds, best <= CLEAR_AGREEMENT)
    best = np.maximum(best, in_pool)
    is_idle = _is_idle(best, np.bincount(held.kinds, minlength=count))
    if is_idle.any():  # The rest are judged again, as if those had never been there.
        return np.where(is_idle, _IDLE, _layers_of(edges.only(~is_idle[edges.kinds])))
    # A relation of few nodes has small groups for that reason alone, so cut the joint ones to size.
    on_own_nodes = own_groups.grouped_as(joint).suit(held, np.arange(count))
    is_leader = _is_clearly_above(alone, np.maximum(together, on_own_nodes))
    if not is_leader.any() and not is_pooled.any():
        return one_layer
    # Each leader starts a family. The pool is one more, and all the rest are another.
    partners = np.where(is_leader, np.arange(count), count + is_pooled)
    chiefs = np.flatnonzero(is_leader)[:MOST_LAYERS]
    closest = np.full(count, float(CLEAR_AGREEMENT))
    for chief in chiefs:  # A kind joins a large leader whose groups suit it about as well as any.
        by_chief = own_groups.suit(held, np.full(count, chief))
        follows = (by_chief > closest) & ~_is_clearly_above(best, by_chief)
        follows[chief] = False
        partners[follows], closest[follows] = chief, by_chief[follows]
    return _packed(
        edges, renumbered(components(count + 2, np.arange(count), partners)[0][:count])[0]
    )


def _pool(known: Edges, held: Edges, folds: int, is_faint: Array) -> tuple[Array, Floats]:
    """Find faint kinds that show groups together, which the others drown. Also say how each suits.

    A large kind among them may be what drowns the rest, so those are taken out in turn.
    """
    one_set = np.zeros(len(is_faint), np.int32)
    sizes = np.bincount(known.kinds, minlength=len(is_faint)) * is_faint
    while np.count_nonzero(sizes) > 1:
        own, own_held = (edges.only(sizes[edges.kinds] > 0) for edges in (known, held))
        in_pool = _Partitions(own, folds, 0 * own.kinds).suit(own_held, one_set)
        if 2 * sizes[in_pool > CLEAR_AGREEMENT].sum() > sizes.sum():
            return sizes > 0, in_pool
        if sizes.max() < LAYER_CLASH * sizes.sum():
            break
        sizes[sizes.argmax()] = 0
    return one_set > 0, np.zeros(len(sizes))


def _folded(edges: Edges) -> tuple[Edges, Edges, int]:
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
    copy_of, places = np.divmod(np.arange(folds * len(links)), max(len(links), 1))
    copies, shift = edges.only(places), copy_of * links.node_count
    tails, heads = copies.links.tails + shift, copies.links.heads + shift
    labels = Labels(range(folds * links.node_count))
    copies.links = replace(copies.links, labels=labels, tails=tails, heads=heads)
    is_held = fold_of[places] == copy_of
    return copies.only(~is_held), copies.only(is_held), folds


def _is_clearly_above(one: Floats, other: Floats) -> Array:
    return one > LAYER_LEAD * other + CLEAR_AGREEMENT


def _is_idle(best: Floats, link_counts: Ints) -> Array:
    """Mark the kinds that show nothing, though they have the links to show half what others do."""
    shows = best > CLEAR_AGREEMENT
    if not shows.any():
        return shows
    per_link = np.square(best[shows]).sum() / link_counts[shows].sum()
    return ~shows & (np.square(best + CLEAR_AGREEMENT) < link_counts * per_link / 2)


def _packed(edges: Edges, family_of: Ints) -> Ints:
    """Put each family of kinds in the first layer that has few links at its nodes.

    Families on different nodes cannot hide each other's groups, and one search is quicker than two.
    """
    links, families = edges.links, np.tile(family_of[edges.kinds], 2)
    shape, ends = (family_of.max() + 1, links.node_count), np.append(links.tails, links.heads)
    by_family = algebra.summed_rows(families, ends, np.ones(len(ends)), shape)
    by_family = by_family.only(by_family.values > 1)  # One link at a node is part of no group.
    layer_of, layers = np.zeros(shape[0], np.int32), list[Floats]()
    largest_first = np.argsort(-np.bincount(families, minlength=shape[0]), kind="stable")
    for family in largest_first[by_family.lengths()[largest_first] > 0]:
        _, nodes, degrees = by_family.part(slice(family, family + 1))
        clashes = [np.minimum(degrees, layer[nodes]).sum() / degrees.sum() for layer in layers]
        if min(clashes, default=1) > LAYER_CLASH and len(layers) < MOST_LAYERS:
            layers.append(np.zeros(links.node_count))
            clashes.append(0)
        layer_of[family] = np.argmin(np.maximum(clashes, LAYER_CLASH))
        layers[layer_of[family]][nodes] += degrees
    return layer_of[family_of]


class _Partitions:
    """Louvain's partition of each of some sets of links, from one run on copies of the nodes."""

    def __init__(self, edges: Edges, folds: int, set_of_link: Ints) -> None:
        links, self._kind_count, self._folds = edges.links, len(edges.names), folds
        ends = np.append(links.tails, links.heads)
        keys = np.tile(set_of_link, 2).astype(np.int64) << 31 | ends
        self._keys, copies = np.unique(keys, return_inverse=True)
        count, set_of = len(self._keys), self._keys >> 31
        far_copies = np.roll(copies, len(links))
        arcs = algebra.summed_rows(copies, far_copies, np.ones(len(ends)), (count, count))
        ties = modularity_network(arcs, count, False, folds)
        ties.masses[:, 1] *= len(ends) / sums_by(set_of, ties.masses[:, 0])[set_of]
        self._group_of = louvain(ties, np.random.default_rng(0))
        # Random links may pick their ends by degree, or evenly.
        evenly = np.full(count, 1 / np.count_nonzero(links.degrees))
        self._end_chances = links.degrees[self._keys & _NODE_BITS] / len(ends), evenly

    def grouped_as(self, joint: "_Partitions") -> "_Partitions":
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
