"""Only the order of the weights matters, so they are read as ranks."""

from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.runtime.arrays import Array, Floats, Ints


def levels_of(weights: Floats) -> Array:
    """Return what positive weights are ranked by."""
    return _logs(weights).astype(np.float32)


def _logs(weights: Floats) -> Floats:
    """In single precision, these are equal for weights that differ by rounding alone."""
    logs = np.log2(weights)
    logs[np.abs(logs) < 1e-13] = 0  # So near 0, single precision would keep the rounding.
    return logs


def ranks_within(weights: Floats, group_of_link: Ints) -> Floats:
    """Return each weight's rank in its group, from 0 to 1. Where all are equal, they get 1."""
    if (weights == weights[:1]).all():
        return weights if (weights[:1] == 1).all() else np.ones(len(weights))
    logs = _logs(np.maximum(np.abs(weights), 5e-324))
    signed = np.where(weights < 0, -2200 - logs, logs)  # No logarithm is below -1100.
    levels = np.unique(signed.astype(np.float32), return_inverse=True)[1]
    keys, inverse, counts = np.unique(
        group_of_link.astype(np.int64) << 32 | levels, return_inverse=True, return_counts=True
    )
    sizes = np.bincount(group_of_link)
    before, size = (np.cumsum(sizes) - sizes)[keys >> 32], sizes[keys >> 32]
    return np.where(counts == size, 1, (np.cumsum(counts) - counts / 2 - before) / size)[inverse]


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
