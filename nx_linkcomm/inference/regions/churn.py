"""How much changed at each node between two graphs."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.labels import UNKNOWN
from nx_linkcomm.core.relations import Edges
from nx_linkcomm.runtime.arrays import Floats, sums_by


def churn_between(earlier: Edges, later: Edges) -> Floats:
    """Count the links that came or went at each node. A new weight counts as a share of one.

    Both are `merged`. A link that changes its kind goes and comes.
    """
    before, now = earlier.links, later.links
    if before.is_directed != now.is_directed:
        raise ValueError("one graph is directed and the one before it is not, or the reverse")
    positions, gone = now.labels.positions_of(before.labels.nodes), now.node_count
    positions[positions == UNKNOWN] = gone  # One place for all nodes that have left.
    tails, heads = positions[before.tails], positions[before.heads]
    old = np.where(
        np.maximum(tails, heads) == gone, before.weights != 0, -before.weights * before.scale
    )
    if not now.is_directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    tails, heads = np.append(tails, now.tails), np.append(heads, now.heads)

    # A column stands for a head and a kind.
    number_of = {name: kind for kind, name in enumerate(dict.fromkeys(earlier.names + later.names))}
    head_of, columns = np.arange(gone + 1), heads
    if len(number_of) > 1:
        kinds = np.append(
            earlier.kinds, np.array([number_of[name] for name in later.names], int)[later.kinds]
        )
        keys, columns = np.unique(kinds.astype(np.int64) << 31 | heads, return_inverse=True)
        head_of = keys & (2**31 - 1)

    terms, shape = np.append(old, now.weights * now.scale), (gone + 1, len(head_of))
    larger = algebra.from_entries(tails, columns, np.abs(terms), shape, algebra.binary.max)
    tails, columns, changes = algebra.entries(algebra.from_entries(tails, columns, terms, shape))
    changed = np.flatnonzero(changes)
    shares = np.abs(changes[changed]) / algebra.entries(larger)[2][changed]
    ends = np.append(tails[changed], head_of[columns[changed]])
    return sums_by(ends, np.tile(shares, 2), gone + 1)[:-1]
