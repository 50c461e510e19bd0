"""An order of the nodes that follows from the graph's structure, and not from how it was listed."""

import numpy as np

from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.randomness import mixed

#: Nodes that look alike this many steps out are taken as alike.
_MOST_ROUNDS = 8


def structural_order(links: Links) -> Ints:
    """List the nodes by falling degree, then by a hash of their surroundings, then by position.

    The hash is colour refinement: each round, a node's colour takes in those of its neighbours.
    """
    weight_ranks = np.unique(links.weights, return_inverse=True)[1].astype(np.uint64)
    colors, color_count = links.degrees.astype(np.uint64), 0
    for _ in range(_MOST_ROUNDS):
        refined = np.empty_like(colors)
        _refine(links.tails, links.heads, weight_ranks, colors, refined)
        before, color_count = color_count, int(np.count_nonzero(np.diff(np.sort(refined)))) + 1
        if color_count == before:
            break
        colors = refined
    return np.lexsort((colors, -links.degrees))


@kernel
def _refine(tails: Ints, heads: Ints, weight_ranks: Array, colors: Array, refined: Array) -> None:
    for node in range(len(colors)):
        refined[node] = mixed(colors[node])
    for link in range(len(tails)):
        tint = mixed(weight_ranks[link] + np.uint64(1))
        refined[tails[link]] += mixed(colors[heads[link]] ^ tint)
        refined[heads[link]] += mixed(colors[tails[link]] ^ tint)


def reordered(links: Links, order: Ints) -> Links:
    """Return the same links between nodes 0, 1, 2, ..., which stand for those of `order`."""
    place_of = np.argsort(order).astype(np.int32)
    ends = place_of[links.tails], place_of[links.heads]
    tails, heads = np.minimum(*ends), np.maximum(*ends)
    listed = np.argsort(tails.astype(np.int64) << 31 | heads)
    labels = Labels(range(len(order)))
    return Links(labels, tails[listed], heads[listed], links.weights[listed], links.scale)
