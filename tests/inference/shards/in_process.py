"""The shards' tasks, run one after another in this process."""

import numpy as np

from nx_linkcomm.inference.shards.fitting import fit_shards
from nx_linkcomm.runtime.progress import silent


class InProcess:
    """Stands in for `Cluster`. A future is its value."""

    def each(self, function, *columns):
        return list(map(function, *columns))

    def delivered(self, dealt, shards):
        return [dealt] * shards

    def share(self, value):
        return value

    def gather(self, values):
        return values


def arcs_of(G, weight="weight"):
    """Return the edges of a graph on the nodes 0, 1, ..., as one partition."""
    tails, heads, weights = zip(*G.edges(data=weight, default=1))
    return [(np.int32(tails), np.int32(heads), np.float64(weights))]


def communities(G, shards, seed=1):
    rows = fit_shards(arcs_of(G), G.size(), len(G), shards, seed, InProcess(), silent)
    return [set(nodes.tolist()) for nodes in np.split(rows.columns, rows.starts[1:-1])]
