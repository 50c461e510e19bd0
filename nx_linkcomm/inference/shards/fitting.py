"""The leader's task: the default method's search and report, over links that stay in shards."""

import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.inference.scale.finish import finish
from nx_linkcomm.inference.search.schedule import settle
from nx_linkcomm.inference.shards import steps  # noqa: F401 (it registers them)
from nx_linkcomm.inference.shards.chain import ShardedChain
from nx_linkcomm.inference.shards.cluster import Cluster
from nx_linkcomm.inference.shards.placing import placed
from nx_linkcomm.inference.shards.waiting import Remote
from nx_linkcomm.runtime.arrays import Rows
from nx_linkcomm.runtime.progress import Advance


def fit_shards(
    edges: list[Remote],
    edge_count: int,
    node_count: int,
    shards: int,
    seed: int,
    cluster: Cluster,
    advance: Advance,
) -> Rows:
    """Return each community's nodes and their probabilities, largest first. `edges` are `Arcs`."""
    found = algebra.from_entries(np.empty(0), np.empty(0), 1.0, (node_count, 0))
    if edge_count:
        rng = np.random.default_rng(seed)
        graph = placed(cluster, edges, edge_count, node_count, shards, rng, advance)
        chain = ShardedChain(cluster, graph, rng)
        chain.advance = advance
        settle(chain)
        found = finish(chain)
        nodes, labels, values = algebra.entries(found)
        found = algebra.from_entries(graph.order[nodes], labels, values, (node_count, found.ncols))
    rows = results.with_loners(found)
    order = np.array(results.cover_order(rows.columns, rows.starts), np.int64)
    return rows.chosen(order)
