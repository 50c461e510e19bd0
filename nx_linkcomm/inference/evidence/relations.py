"""Several relations as one graph: which of them show groups, and which show the same ones.

Both are judged on links that are held out. A quick partition is made from the others, once for all
relations together and once for each alone.
"""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.inference.evidence.held_out import Partitions, folded
from nx_linkcomm.inference.model.constants import (
    CLEAR_AGREEMENT,
    LAYER_CLASH,
    LAYER_LEAD,
    MOST_LAYERS,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered
from nx_linkcomm.runtime.containers.union_find import components

#: The layer of a relation that shows no groups.
_IDLE = -1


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
    known, held, folds = folded(edges.only(edges.links.weights > 0))
    if not len(known.links) or not len(held.links) or (edges.kinds == edges.kinds[0]).all():
        return one_layer
    own_groups, joint = (Partitions(known, folds, sets) for sets in (known.kinds, 0 * known.kinds))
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
    family_of = components(count + 2, np.arange(count), partners)[0][:count]
    return _packed(edges, renumbered(family_of)[0])


def _pool(known: Edges, held: Edges, folds: int, is_faint: Array) -> tuple[Array, Floats]:
    """Find faint kinds that show groups together, which the others drown. Also say how each suits.

    A large kind among them may be what drowns the rest, so those are taken out in turn.
    """
    one_set = np.zeros(len(is_faint), np.int32)
    sizes = np.bincount(known.kinds, minlength=len(is_faint)) * is_faint
    while np.count_nonzero(sizes) > 1:
        own, own_held = (edges.only(sizes[edges.kinds] > 0) for edges in (known, held))
        in_pool = Partitions(own, folds, 0 * own.kinds).suit(own_held, one_set)
        if 2 * sizes[in_pool > CLEAR_AGREEMENT].sum() > sizes.sum():
            return sizes > 0, in_pool
        if sizes.max() < LAYER_CLASH * sizes.sum():
            break
        sizes[sizes.argmax()] = 0
    return one_set > 0, np.zeros(len(sizes))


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
