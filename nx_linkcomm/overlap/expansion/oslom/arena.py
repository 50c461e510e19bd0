"""Where OSLOM looks for clusters: the graph, or many of its subgraphs side by side."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.covers.membership_graph import membership_graph
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of, sums_by


class Arena(NamedTuple):
    """Graphs with no link between them, each with a configuration model of its own."""

    neighbors: Rows
    degrees: Floats
    #: For each node, the number of nodes in its graph, and of link ends.
    node_counts: Ints
    stub_counts: Floats


def whole_graph(neighbors: Rows) -> Arena:
    return _arena(neighbors, np.zeros(neighbors.row_count, np.int32))


def subgraphs(arena: Arena, clusters: Rows) -> Arena:
    """Return each cluster as a graph. Its nodes are numbered by their places in `clusters`."""
    return _arena(membership_graph(arena.neighbors, clusters), clusters.row_of_entries())


def _arena(neighbors: Rows, graph_of: Ints) -> Arena:
    degrees = neighbors.lengths().astype(float)
    node_counts = np.bincount(graph_of, degrees > 0).astype(np.int64)
    return Arena(neighbors, degrees, node_counts[graph_of], sums_by(graph_of, degrees)[graph_of])


def chosen(clusters: Rows, indices: Ints) -> Rows:
    """Return some rows, in the given order."""
    sizes = clusters.lengths()[indices]
    starts = starts_of(sizes)
    places = np.arange(starts[-1]) + np.repeat(clusters.starts[indices] - starts[:-1], sizes)
    return Rows(starts, clusters.columns[places], clusters.values[places])


def as_clusters(nodes: Ints, cluster_of: Ints, count: int) -> Rows:
    in_order = nodes[np.argsort(cluster_of, kind="stable")].astype(np.int32)
    return Rows(starts_of(np.bincount(cluster_of, minlength=count)), in_order, np.ones(len(nodes)))
