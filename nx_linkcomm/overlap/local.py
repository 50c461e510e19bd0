"""The communities of one node, or of a few, without reading the whole graph."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.types import Communities, Node, Seed, Weight
from nx_linkcomm.inference.evidence.observed import Options
from nx_linkcomm.inference.evidence.readers import reader_of
from nx_linkcomm.inference.regions.nearby import communities_of
from nx_linkcomm.runtime.randomness import generator


@dispatchable
def local_communities(
    G: nx.Graph | Graph,
    node: Node | Iterable[Node],
    *,
    weight: Weight = "weight",
    attributes: Any = None,
    signed: bool = False,
    relation: Hashable = None,
    seed: Seed = None,
) -> Communities:
    """Find all the communities of one node, or those that several share, from the graph nearby.

    This fits the model of `overlapping_communities` to a region, which grows until the members of
    the node's communities have nearly all their neighbours in it. The rest of the graph is not
    read, so the time does not depend on its size.

    A region has at most 256,000 ends of links, and at most 2,000 of any node's links are read. So
    a hub's communities, or very large ones, may be incomplete. For many nodes, one run of
    `overlapping_communities` is faster, and its answers agree with each other.

    The answer is at the fine scale, that of ``overlapping_communities(G, runs=1)``. On a graph of
    nearest neighbours it gives tiles of a cloud of points, and not the cloud.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    node : node, or collection of nodes
        A tuple that is a node of `G` counts as one.
    weight, attributes, signed, relation, seed
        As for `overlapping_communities`. Attributes are read for all nodes, and count only among
        those that links lead to.

    Returns
    -------
    list of sets of nodes
        Largest first. Each holds all of the nodes, and there is at least one.

    Raises
    ------
    NodeNotFound
        If a node is not in `G`.

    Warns
    -----
    UserWarning
        If no community holds all of the nodes. The result is then one set: the nodes, with the
        communities that suit them best.

    Examples
    --------
    >>> G = nx.ring_of_cliques(1000, 5)
    >>> G.add_edges_from((2, other) for other in range(50, 55))
    >>> [sorted(community) for community in nx.community.local_communities(G, 2, seed=1)]
    [[2, 50, 51, 52, 53, 54], [0, 1, 2, 3, 4]]
    >>> [sorted(community) for community in nx.community.local_communities(G, [2, 3], seed=1)]
    [[0, 1, 2, 3, 4]]
    """
    reader, rng = reader_of(G, Options(weight, attributes, signed, relation)), generator(seed)
    numbers = np.fromiter(map(reader.number_of, _listed(G, node)), np.int32)
    found = communities_of(reader, numbers, len(G), rng)
    distinct = {np.sort(members).tobytes(): members for members in found}.values()
    return [set(reader.nodes_at(members)) for members in sorted(distinct, key=len, reverse=True)]


def _listed(G: nx.Graph | Graph, given: Any) -> list[Node]:
    is_one = given in G or isinstance(given, str | bytes) or not isinstance(given, Iterable)
    nodes = [given] if is_one else given.tolist() if hasattr(given, "tolist") else list(given)
    if not nodes:
        raise ValueError("node is an empty collection; give at least one node")
    for node in nodes:
        if node not in G:
            missing = given if isinstance(given, tuple) else node
            raise nx.NodeNotFound(f"node {missing!r} is not in the graph")
    return list(dict.fromkeys(nodes))
