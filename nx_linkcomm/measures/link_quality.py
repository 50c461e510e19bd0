"""The quality of a link partition."""

from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import (
    InvalidCommunities,
    read_link_partition,
    read_node_partition,
)
from nx_linkcomm.core.line_graph import check_weighting, tie_unit
from nx_linkcomm.core.links import as_links
from nx_linkcomm.core.types import Groups, Weight
from nx_linkcomm.engines.modularity.network import link_network
from nx_linkcomm.runtime.arrays import renumbered, sums_by
from nx_linkcomm.runtime.checks import check_number, check_resolution


@dispatchable
def is_link_partition(G: nx.Graph | Graph, link_partition: Groups) -> bool:
    """Tell whether `link_partition` lists every link of `G` once, and nothing else.

    In an undirected graph either direction will do; in a directed one, (u, v) and (v, u) are two
    links. Parallel edges are one link, and a self-loop is none.

    Examples
    --------
    >>> nx.community.is_link_partition(nx.path_graph(3), [{(1, 0)}, {(1, 2)}])
    True
    >>> nx.community.is_link_partition(nx.path_graph(3), [{(0, 1)}])
    False
    """
    try:
        read_link_partition(as_links(G, None, directed=True), link_partition)
    except InvalidCommunities:
        return False
    return True


@dispatchable
def line_graph_modularity(
    G: nx.Graph | Graph,
    link_partition: Groups,
    *,
    weight: Weight = "weight",
    weighting: str = "unit",
    resolution: float = 1,
) -> float:
    """Return the modularity of a link partition on the line graph of `G`.

    It equals ``nx.community.modularity`` on `weighted_line_graph`, which explains `weighting`,
    but builds no line graph unless that is "jaccard". It is 0 if no two links are tied. If `G` is
    directed, so are its line graph and the modularity.

    Raises
    ------
    NetworkXError
        If an edge is missing, repeated or unknown.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> triangles = [{(1, 2), (1, 3), (2, 3)}, {(3, 4), (3, 5), (4, 5)}]
    >>> round(nx.community.line_graph_modularity(bow_tie, triangles), 6)
    0.1
    """
    resolution, links = check_resolution(resolution), as_links(G, weight, directed=True)
    community_of = read_link_partition(links, link_partition)
    return link_network(links, check_weighting(weighting), resolution).modularity(community_of)


@dispatchable
def nonbacktracking_modularity(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    weighting: str = "unit",
    resolution: float = 1,
) -> float:
    """Return the non-backtracking modularity of a partition of the nodes of `G`.

    This is the sum of `line_graph_modularity`, whose options it takes, over the pairs of links
    whose four ends lie in one community. A link between communities adds nothing.

    Raises
    ------
    NetworkXError
        If a node is missing, repeated or unknown.

    Examples
    --------
    >>> G = nx.barbell_graph(4, 0)
    >>> round(nx.community.nonbacktracking_modularity(G, [{0, 1, 2, 3}, {4, 5, 6, 7}]), 6)
    0.395

    References
    ----------
    Tautenhain and Nascimento, "Spectral algorithm for line graphs to find overlapping
    communities in social networks", 2019, Eq. 5.
    """
    resolution, links = check_resolution(resolution), as_links(G, weight)
    community_of_node = read_node_partition(links.labels, communities)
    network = link_network(links, check_weighting(weighting), resolution)
    # A link between communities goes alone and without mass, where it meets no tie of any kind.
    community_of = community_of_node[links.tails]
    between = np.flatnonzero(community_of != community_of_node[links.heads])
    community_of[between] = community_of_node.max(initial=0) + 1 + np.arange(len(between))
    network.masses[between] = 0
    return network.modularity(community_of)


@dispatchable
def partition_density(G: nx.Graph | Graph, link_partition: Groups) -> float:
    """Return the partition density of Ahn, Bagrow and Lehmann, which has no weighted form.

    A community of m links on n nodes has density ``(m - (n - 1)) / (n(n - 1)/2 - (n - 1))``:
    0 for a tree, 1 for a clique, and by convention 0 for a single link. The result is the mean
    over all links, or 0 without links.

    Raises
    ------
    NetworkXError
        If an edge is missing, repeated or unknown.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> triangles = [{(1, 2), (1, 3), (2, 3)}, {(3, 4), (3, 5), (4, 5)}]
    >>> nx.community.partition_density(bow_tie, triangles)
    1.0

    References
    ----------
    Ahn, Bagrow and Lehmann, "Link communities reveal multiscale complexity in networks",
    Nature 466, 2010.
    """
    links = as_links(G, None)
    community_of, count = renumbered(read_link_partition(links, link_partition))
    node_counts = algebra.column_sums(algebra.pattern(links.held_by(community_of, count)))
    return float(density_terms(np.bincount(community_of), node_counts).sum()) / max(len(links), 1)


def density_terms(links: Any, nodes: Any) -> Any:
    """Return density times links, from counts of links and nodes: arrays, or numbers in kernels."""
    return 2.0 * links * (links - nodes + 1) / np.maximum((nodes - 2.0) * (nodes - 1), 1)


@dispatchable
def link_modularity_density(
    G: nx.Graph | Graph,
    link_partition: Groups,
    *,
    weight: Weight = "weight",
    weighting: str = "jaccard",
    lambda_: float = 0.5,
) -> float:
    """Return the modularity density of a link partition on the line graph: Meme-Link's objective.

    Each community adds ``(2 * lambda_ * inside - 2 * (1 - lambda_) * outside) / size``, where
    `inside` sums the ties over ordered pairs of its links and `outside` those to other links.

    Parameters
    ----------
    G : graph
        An undirected graph.
    link_partition : iterable of collections of edges
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    weighting : {"jaccard", "unit", "degree"}
        How strongly two links that meet are tied; see `weighted_line_graph`.
    lambda_ : float
        From 0, which favours large communities, to 1, which favours small ones. 0.5 is the plain
        modularity density D. Meme-Link itself defaults to 0.3.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> triangles = [{(1, 2), (1, 3), (2, 3)}, {(3, 4), (3, 5), (4, 5)}]
    >>> round(nx.community.link_modularity_density(bow_tie, triangles), 6)
    2.4

    References
    ----------
    Li and Liu, "A link clustering based memetic algorithm for overlapping community
    detection", Physica A 503, 2018, Eq. 3.
    """
    lambda_, links = check_number("lambda_", lambda_, 0, 1), as_links(G, weight)
    community_of, count = renumbered(read_link_partition(links, link_partition))
    network = link_network(links, check_weighting(weighting))
    inside = network.ties_inside(community_of, count)
    outside = sums_by(community_of, network.degrees, count) - inside
    terms = (2 * lambda_ * inside - 2 * (1 - lambda_) * outside) / np.bincount(community_of)
    return float(terms.sum()) * tie_unit(links, weighting)
