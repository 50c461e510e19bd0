"""COPRA: label propagation in which a node holds several labels, each in part."""

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.arrays import Communities, Rows, Seed, Weight, sums_by
from nx_linkcomm.core.checks import check_integer
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import as_links
from nx_linkcomm.core.progress import progress_bar
from nx_linkcomm.core.randomness import Generator, generator
from nx_linkcomm.engines.tidying import connected_pieces, without_nested


@dispatchable
def copra_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    max_memberships: int = 4,
    max_iterations: int = 200,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities with COPRA.

    All nodes at once take the mean of their own and their neighbours' label shares, and drop the
    small ones. This stops when no label has shrunk to a new low. Connected nodes with a label in
    common are a community, and communities within others are dropped.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that weights the mean; None makes every weight 1.
    max_memberships : int
        The paper's v: shares below 1/v are dropped, so a node holds at most v labels.
    max_iterations : int
    seed : int, random generator or None
        Chooses among equal shares when all of a node's are too small.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first.

    Examples
    --------
    >>> nx.community.copra_communities(nx.barbell_graph(4, 0), max_memberships=3, seed=1)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Gregory, "Finding overlapping communities in networks by label propagation", New Journal of
    Physics 12, 2010.
    """
    smallest_share = 1 / check_integer("max_memberships", max_memberships, 1)
    max_iterations = check_integer("max_iterations", max_iterations, 1)
    links, rng = as_links(G, weight), generator(seed)
    neighbors, count = links.neighbors(), links.node_count
    # A node counts as one of its own neighbours. Otherwise labels swap back and forth for ever.
    own, nodes = 1 / (links.degrees + 1), neighbors.row_of_entries()
    means = neighbors.values / links.strengths[nodes] * (1 - own[nodes])
    others = algebra.from_rows(neighbors._replace(values=means), count)
    averaging = algebra.evaluate(others.ewise_add(algebra.diagonal(own)), order_free=True)
    shares, fewest_holders = algebra.diagonal(np.ones(count)), np.ones(count, np.int64)
    with progress_bar(progress, "COPRA", "rounds") as advance:
        for _ in range(max_iterations):
            kept = _large_shares(
                algebra.to_rows(algebra.product(averaging, shares)), smallest_share, rng
            )
            shares, holders = (
                algebra.from_rows(kept, count),
                np.bincount(kept.columns, minlength=count),
            )
            advance()
            if np.array_equal(holders > 0, fewest_holders > 0):
                if (holders >= fewest_holders).all():
                    break
                holders = np.minimum(holders, fewest_holders)
            fewest_holders = holders
    return results.node_cover(links.labels, without_nested(connected_pieces(neighbors, shares)))


def _large_shares(shares: Rows, smallest: float, rng: Generator) -> Rows:
    """Keep the shares that are large enough, or else one of the largest, and scale them to 1."""
    nodes = shares.row_of_entries()
    jittered = shares._replace(values=shares.values * (1 + 1e-9 * rng.random(len(nodes))))
    is_large = shares.values >= smallest * (1 - 1e-9)
    kept = shares.only(is_large | (shares.columns == jittered.largest_columns()[nodes]))
    nodes = kept.row_of_entries()
    return kept._replace(values=kept.values / sums_by(nodes, kept.values)[nodes])
