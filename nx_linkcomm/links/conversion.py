"""From a partition of the links to communities of nodes."""

from collections.abc import Callable

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import read_link_partition
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Groups, Seed, Weight
from nx_linkcomm.engines.modularity.local_moving import move_items
from nx_linkcomm.engines.modularity.network import node_network
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.scale.fitting import fit, no_memberships
from nx_linkcomm.runtime.arrays import TOLERANCE, Floats, Ints
from nx_linkcomm.runtime.checks import check_choice
from nx_linkcomm.runtime.randomness import Generator, generator


@dispatchable
def link_partition_to_communities(
    G: nx.Graph | Graph,
    link_partition: Groups,
    *,
    method: str = "modularity",
    weight: Weight = "weight",
    seed: Seed = None,
) -> Communities:
    """Turn a partition of the links of `G` into communities of its nodes.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    link_partition : iterable of collections of edges
        Every link once. An undirected one may be given either way.
    method : {"modularity", "union", "disjoint", "inference"}
        - "union": a node is in the community of each of its links. Every stray link makes an
          overlap.
        - "modularity": it keeps those where it has more ties than chance would give to the
          nodes that belong there alone (Algorithm 3 of the reference).
        - "disjoint": it keeps one, chosen to raise modularity (Algorithm 2).
        - "inference": the link communities are the start of the model behind
          `overlapping_communities`, which may move, merge, split and drop them. This is the
          most accurate by far.
    weight : str or None
        The edge attribute that holds the weights. A link of weight 0 counts for nothing.
    seed : int, random generator or None
        For "disjoint" and "inference", which visit the nodes in random order.

    Returns
    -------
    list of sets of nodes
        Largest first. A node without links stands alone.

    Raises
    ------
    NetworkXError
        If an edge is missing, repeated or unknown. The error is a `ValueError` too.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> triangles = [{(1, 2), (1, 3), (2, 3)}, {(3, 4), (3, 5), (4, 5)}]
    >>> nx.community.link_partition_to_communities(bow_tie, triangles)
    [{1, 2, 3}, {3, 4, 5}]

    References
    ----------
    Tautenhain and Nascimento, "Spectral algorithm for line graphs to find overlapping
    communities in social networks", 2019.
    """
    convert, links = converter(method, "method"), as_links(G, weight, directed=True)
    return convert(links, read_link_partition(links, link_partition), generator(seed))


def converter(
    method: str, option: str = "conversion"
) -> Callable[[Links, Ints, Generator], Communities]:
    """Check the name of a conversion before any work is done, and return the conversion."""
    memberships = _METHODS[check_choice(option, method, _METHODS)]

    def convert(links: Links, community_of: Ints, rng: Generator) -> Communities:
        # Ties go to the lower label, so labels must not depend on who numbered them.
        community_of = results.in_result_order(community_of)
        return results.node_cover(links.labels, memberships(links, community_of, rng))

    return convert


def _held(links: Links, community_of: Ints) -> Matrix:
    """Return, nodes by communities, the weight that each holds, where there is any."""
    return algebra.positive_part(links.held_by(community_of, int(community_of.max(initial=0)) + 1))


def _by_union(links: Links, community_of: Ints, rng: Generator) -> Matrix:
    return _held(links, community_of)


def _by_inference(links: Links, community_of: Ints, rng: Generator) -> Matrix:
    observed = Observed(links.positive())
    if observed.is_empty():
        return no_memberships(observed)
    return fit(observed, rng, link_labels=community_of[links.weights > 0]).memberships


def _by_modularity(links: Links, community_of: Ints, rng: Generator) -> Matrix:
    held = _held(links, community_of)
    options = algebra.to_rows(held)
    nodes, communities = options.row_of_entries(), options.columns
    is_sole = (options.lengths() == 1)[nodes]
    sole_members = algebra.from_entries(nodes[is_sole], communities[is_sole], 1.0, held.shape)

    nodes, communities, ties = algebra.entries(
        algebra.product(links.adjacency(), sole_members, mask=held.S, order_free=links.adds_exactly)
    )
    kept = ties * (1 - TOLERANCE) > _chance_ties(links, sole_members, nodes, communities)
    nodes, communities = nodes[kept], communities[kept]

    # This covers the nodes with one label, and those that the rule stripped of all.
    modes = options.largest_columns()
    modes[nodes] = -1
    rest = np.flatnonzero(modes >= 0)
    return algebra.from_entries(
        np.concatenate([nodes, rest]), np.concatenate([communities, modes[rest]]), 1.0, held.shape
    )


def _chance_ties(links: Links, members: Matrix, nodes: Ints, communities: Ints) -> Floats:
    """Return the weight that chance puts between each node and a community's members."""
    by_community = algebra.transposed(members)

    def one_way(leaving: Floats, entering: Floats) -> Floats:
        volumes = algebra.times_vector(by_community, entering)
        return leaving[nodes] * (volumes[communities] / (entering.sum() or 1))

    if not links.is_directed:
        return one_way(links.strengths, links.strengths)
    outs, ins = links.out_strengths(), links.in_strengths()
    return one_way(outs, ins) + one_way(ins, outs)


def _disjoint(links: Links, community_of_link: Ints, rng: Generator) -> Matrix:
    held = _held(links, community_of_link)
    options = algebra.to_rows(held)
    community_of = options.largest_columns()
    placed = np.flatnonzero(community_of >= 0)
    # A node without options has no ties and no mass, so any label will do for it.
    community_of = np.maximum(community_of, 0)
    move_items(
        node_network(links), community_of, rng, until_stable=True, new_communities=False,
        is_movable=options.lengths() > 1, options=options,
    )  # fmt: skip
    return algebra.from_entries(placed, community_of[placed], 1.0, held.shape)


_METHODS = {
    "modularity": _by_modularity,
    "union": _by_union,
    "disjoint": _disjoint,
    "inference": _by_inference,
}
