"""The two methods of Kulkarni and others, which tell strong ties by `neighborhood_overlap`."""

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Seed
from nx_linkcomm.engines import dendrogram
from nx_linkcomm.engines.dendrogram import Dendrogram
from nx_linkcomm.engines.modularity.leiden import louvain
from nx_linkcomm.engines.modularity.network import node_network
from nx_linkcomm.measures.neighborhoods import overlaps
from nx_linkcomm.runtime.arrays import Floats, Ints, renumbered
from nx_linkcomm.runtime.checks import check_resolution
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.randomness import generator


@dispatchable
def nover_louvain_communities(
    G: nx.Graph | Graph, *, resolution: float = 1, seed: Seed = None
) -> Communities:
    """Partition the nodes with Louvain, after weighting each link by its `neighborhood_overlap`.

    Nodes in no triangle have no such weight. They are placed afterwards by plain modularity,
    which leaves the other communities apart. The method has no weighted form.

    Parameters
    ----------
    G : graph
        An undirected graph.
    resolution : float
        Above 1 gives smaller communities, below 1 larger ones.
    seed : int, random generator or None

    Returns
    -------
    list of sets of nodes
        A partition, largest first.

    Examples
    --------
    >>> nx.community.nover_louvain_communities(nx.barbell_graph(4, 0), seed=1)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]

    References
    ----------
    Kulkarni, Pagourtzis, Potika, Potikas and Souliou, "Community detection via neighborhood
    overlap and spanning tree computations", 2019, Algorithm 1.
    """
    resolution, links, rng = check_resolution(resolution), _unweighted(G), generator(seed)
    embedded = links.reweighted(overlaps(links))
    group_of, count = renumbered(louvain(node_network(embedded, resolution), rng))
    is_anchor = np.bincount(group_of[embedded.strengths > 0], minlength=count) > 0
    groups = node_network(links, resolution).grouped(group_of, count)
    return results.node_partition(links.labels, louvain(groups, rng, is_anchor)[group_of])


@dispatchable
def nover_spanning_tree_communities(G: nx.Graph | Graph, *, resolution: float = 1) -> Communities:
    """Partition the nodes by cutting a maximum spanning forest of `neighborhood_overlap`.

    The forest's edges are removed in order of their betweenness in it, and the pieces with the
    highest modularity on `G` are returned. Nothing is random, and there is no weighted form.

    Parameters
    ----------
    G : graph
        An undirected graph, connected or not.
    resolution : float
        That of the modularity: above 1 gives smaller communities, below 1 larger ones.

    Returns
    -------
    list of sets of nodes
        A partition, largest first.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> communities = nx.community.nover_spanning_tree_communities(G)
    >>> len(communities), round(nx.community.modularity(G, communities, weight=None), 2)
    (3, 0.37)

    References
    ----------
    Kulkarni, Pagourtzis, Potika, Potikas and Souliou, "Community detection via neighborhood
    overlap and spanning tree computations", 2019, Algorithm 2.
    """
    resolution, links = check_resolution(resolution), _unweighted(G)
    strongest_first = links.only(np.argsort(-overlaps(links), kind="stable"))
    spanning = dendrogram.merge_in_order(
        links.node_count, strongest_first.tails, strongest_first.heads
    )
    forest = strongest_first.only(spanning.pairs)
    # Merging in the reverse order of removal passes through every cut, and scores all at once.
    betweenness = _betweenness_in_forest(forest)
    order = np.argsort(betweenness, kind="stable")
    _, gains = _merge_along(forest.only(order), links, resolution)
    order = order[np.lexsort((-gains, betweenness[order]))]  # Of tied edges, the best goes last.
    tree, gains = _merge_along(forest.only(order), links, resolution)
    scores = np.append(0, np.cumsum(gains))
    is_merged = np.arange(len(forest)) < np.flatnonzero(scores == scores.max())[-1]
    return results.node_partition(links.labels, dendrogram.cut(tree, is_merged))


def _merge_along(forest: Links, links: Links, resolution: float) -> tuple[Dendrogram, Floats]:
    """Return the merges and their gains in modularity, times 2m squared to keep the sums exact."""
    tree = dendrogram.merge_in_order(links.node_count, forest.tails, forest.heads)
    joins = dendrogram.joining_merges(tree, links.tails, links.heads)
    volumes = dendrogram.cluster_sums(tree, np.append(links.degrees, np.zeros(len(forest))))
    chance = resolution * volumes[tree.children].prod(axis=1)
    return tree, 2 * len(links) * np.bincount(joins, minlength=len(forest)) - chance


def _unweighted(G: nx.Graph | Graph) -> Links:
    """Count parallel edges once, which ``weight=None`` alone does not."""
    links = as_links(G, None)
    return links.reweighted(np.ones(len(links)))


def _betweenness_in_forest(forest: Links) -> Ints:
    """An edge of a tree lies between the nodes on one side of it and those on the other."""
    count = forest.node_count
    edges_at = np.zeros(count, np.int64)
    for ends in (forest.tails, forest.heads):
        np.bitwise_xor.at(edges_at, ends, np.arange(len(forest)))
    beyond = np.empty(len(forest), np.int64)
    _peel_leaves(
        forest.tails,
        forest.heads,
        forest.degrees.copy(),
        edges_at,
        np.ones(count, np.int64),
        beyond,
    )
    tree_of = components(count, forest.tails, forest.heads)[0]
    return beyond * (np.bincount(tree_of)[tree_of[forest.tails]] - beyond)


@kernel
def _peel_leaves(
    tails: Ints, heads: Ints, degrees: Ints, edges_at: Ints, sizes: Ints, beyond: Ints
) -> None:
    """Count the nodes beyond each edge. `edges_at` XORs a node's edges: for a leaf, its one."""
    for start in range(len(degrees)):
        node = start
        while degrees[node] == 1:
            edge = edges_at[node]
            parent = tails[edge] + heads[edge] - node
            beyond[edge] = sizes[node]
            sizes[parent] += sizes[node]
            edges_at[parent] ^= edge
            degrees[node] -= 1
            degrees[parent] -= 1
            node = parent
