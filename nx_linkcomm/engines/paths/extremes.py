"""The diameter or radius of an undirected graph from few searches (Takes and Kosters, 2011).

A search from v bounds the eccentricity of each node w: it is at least d(v, w) and ecc(v) - d(v, w),
and at most ecc(v) + d(v, w). Nodes whose bounds cannot beat the best so far need no search.
"""

import numpy as np

from nx_linkcomm.engines.paths.distances import WORD_GAIN, distances_from
from nx_linkcomm.engines.paths.search import Paths
from nx_linkcomm.runtime.progress import progress_bar

#: The share by which a sum of lengths may be off, in 32 bits too.
_ROUNDING = 1e-5


def bounded_extreme(paths: Paths, is_largest: bool, progress: bool | None) -> float | None:
    """Return the largest or the least eccentricity, which is infinite if a node is out of reach.

    Return None where bounds rule out so few nodes, as in a ring, that all should be searched.
    """
    count = len(paths)
    lower, upper = np.zeros(count), np.full(count, np.inf)
    degrees, is_open = np.diff(paths.routes.starts), np.ones(count, bool)
    found, node = [], int(np.argmax(degrees))
    # A path's length may round otherwise from its other end, so a close call needs a search.
    lengths = paths.routes.lengths
    slack = 0.0 if (lengths == np.rint(lengths)).all() else _ROUNDING
    with progress_bar(progress, "Bounds", "nodes") as advance:
        for step in range(2 + count // (4 * WORD_GAIN)):
            distances = distances_from(paths, node)
            found.append(eccentricity := float(distances.max()))
            if eccentricity == np.inf:
                return eccentricity
            lower = np.maximum(lower, np.maximum(distances, eccentricity - distances))
            upper = np.minimum(upper, eccentricity + distances)
            best = max(found) if is_largest else min(found)
            is_open &= upper > best * (1 - slack) if is_largest else lower < best * (1 + slack)
            is_open[node] = False
            if not is_open.any():
                return best
            # Far nodes raise the lower bounds, and central ones bring down the upper.
            promise = np.where(is_open, -lower if step % 2 else upper, -np.inf)
            node = int(np.argmax(np.where(promise == promise.max(), degrees, -1)))
            advance()
    return None
