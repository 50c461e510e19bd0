"""The quality and the make-up of one cover."""

from typing import Any

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.given_tables import unwrapped
from nx_linkcomm.core.graph import Graph, as_graph, labels_of
from nx_linkcomm.core.groups import InvalidCommunities, flatten, is_cover_by_id, read_cover
from nx_linkcomm.core.labels import UNKNOWN
from nx_linkcomm.core.links import as_undirected
from nx_linkcomm.core.types import Groups, Weight
from nx_linkcomm.measures.memberships import read_memberships
from nx_linkcomm.runtime.arrays import Floats
from nx_linkcomm.runtime.checks import check_number


@dispatchable
def is_cover(G: nx.Graph | Graph, communities: Groups) -> bool:
    """Tell whether every node of `G` is in some community. Other nodes in them do no harm.

    From version 3.7 on, ``nx.community.is_cover`` is NetworkX's own, which gives False for a table
    or a dict of sets. ``nx_linkcomm.is_cover`` takes those with any version.

    Examples
    --------
    >>> nx.community.is_cover(nx.path_graph(3), [{0, 1}, {1, 2}])
    True
    """
    labels = labels_of(G)
    given = unwrapped(communities)
    cover = flatten(given if is_cover_by_id(given) else iter(given), quiet=True)
    positions = labels.positions_of(cover.members)
    return bool(np.bincount(positions[positions != UNKNOWN], minlength=len(labels)).all())


@dispatchable
def overlapping_modularity(
    G: nx.Graph | Graph, communities: Groups, *, weight: Weight = "weight", resolution: float = 1
) -> float:
    """Return Shen's modularity of a cover, in which a node counts 1/n in each of its n communities.

    It is modularity on a partition, and 0 without edges. This is NetworkX's own function from
    version 3.7 on, and like it counts self-loops and takes negative weights. For a table or a dict
    of sets, which NetworkX's does not take, call ``nx_linkcomm.overlapping_modularity``.

    Raises
    ------
    NetworkXError
        If a node of `G` is in no community, or a community has a node that `G` has not.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> round(nx.community.overlapping_modularity(bow_tie, [{1, 2, 3}, {3, 4, 5}]), 6)
    0.166667

    References
    ----------
    Shen, Cheng, Cai and Hu, "Detect overlapping and hierarchical community structure in
    networks", Physica A 388, 2009.
    """
    resolution = check_number("resolution", resolution, -np.inf)
    graph, cover = as_undirected(G, weight, allow_negative=True), flatten(communities, quiet=True)
    positions = graph._labels.positions_of(cover.members)
    counts = np.bincount(positions[positions != UNKNOWN], minlength=len(graph))
    if not counts.all():
        raise InvalidCommunities(
            "`communities` is not a valid cover of the nodes of G: "
            f"node {graph._labels.nodes[int(np.argmin(counts))]!r} is in no community"
        )
    shares = algebra.product(algebra.diagonal(1 / counts), read_cover(graph._labels, cover))
    return fuzzy_modularity(graph, shares, resolution)


def fuzzy_modularity(graph: Graph, shares: Matrix, resolution: float) -> float:
    """Return NetworkX's modularity, for any kind of graph, of nodes-by-communities `shares`."""
    matrix = graph._with_summable_weights()._matrix
    if not graph.is_directed() and graph._has_self_loops:  # They count at both of their ends.
        loops = algebra.evaluate(matrix.select("diag"))
        matrix = algebra.evaluate(matrix.ewise_add(loops, algebra.binary.plus))
    inside, leaving, entering, total = _community_totals(matrix, shares, graph.is_directed())
    return (
        float((inside / total - resolution * (leaving / total) * (entering / total)).sum())
        if total
        else 0.0
    )


def _community_totals(
    matrix: Matrix, shares: Matrix, directed: bool
) -> tuple[Floats, Floats, Floats, float]:
    """Return each community's weight inside, out-degree and in-degree; and the whole weight."""
    out_degrees = algebra.row_sums(matrix)
    to_communities = algebra.product_at(matrix, shares, shares)
    inside = algebra.column_sums(algebra.elementwise(to_communities, shares))
    by_community = algebra.transposed(shares)
    leaving = algebra.times_vector(by_community, out_degrees)
    entering = (
        algebra.times_vector(by_community, algebra.column_sums(matrix)) if directed else leaving
    )
    return inside, leaving, entering, float(out_degrees.sum())


@dispatchable
def nicosia_modularity(
    G: nx.Graph | Graph, communities: Groups, *, weight: Weight = "weight", steepness: float = 30
) -> float:
    """Return the overlapping modularity of Nicosia and others, for crisp or fuzzy memberships.

    An edge between nodes with memberships x and y counts ``g(x) * g(y)`` for the community, where
    ``g(x) = 1 / (1 + exp(-steepness * (2 * x - 1)))``. Self-loops are left out.

    Parameters
    ----------
    G : graph
        Undirected or directed.
    communities : iterable of collections of nodes, or of dicts
        A dict gives each member's membership, from 0 to 1, as `membership_strengths` does.
        Otherwise a node has 1/n in each of its n communities. Nodes may be left out.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    steepness : float
        The paper's p.

    Returns
    -------
    float
        0 without edges.

    Examples
    --------
    >>> G = nx.barbell_graph(4, 0)
    >>> round(nx.community.nicosia_modularity(G, [{0, 1, 2, 3}, {4, 5, 6, 7}]), 3)
    0.798

    References
    ----------
    Nicosia, Mangioni, Carchiolo and Malgeri, "Extending the definition of modularity to directed
    graphs with overlapping communities", Journal of Statistical Mechanics, 2009.
    """
    steepness, graph = check_number("steepness", steepness, above_low=True), as_graph(G, weight)
    memberships = read_memberships(graph._labels, flatten(communities))
    matrix = algebra.off_diagonal(graph._with_summable_weights()._matrix)
    return float(nicosia_terms(matrix, memberships, steepness).sum())


def logistic(memberships: Floats | float, steepness: float) -> Any:
    return 0.5 + 0.5 * np.tanh(steepness * (memberships - 0.5))


def nicosia_terms(matrix: Matrix, memberships: Matrix, steepness: float) -> Floats:
    """Return each community's part of Nicosia's modularity.

    Non-members count a little too, so g is taken as that floor plus a sparse excess.
    """
    rows, floor = algebra.to_rows(memberships), float(logistic(0.0, steepness))
    excess = rows._replace(values=logistic(rows.values, steepness) - floor)
    shares = algebra.from_rows(excess, memberships.ncols)
    inside, leaving, entering, total = _community_totals(matrix, shares, directed=True)
    if not total:
        return np.zeros(memberships.ncols)
    leaving, entering = leaving / total, entering / total
    inside = inside / total + floor * (leaving + entering + floor)
    mean = algebra.column_sums(shares) / matrix.nrows + floor
    return inside - mean**2 * (leaving + floor) * (entering + floor)


@dispatchable
def overlap_summary(G: nx.Graph | Graph, communities: Groups) -> dict[str, Any]:
    """Describe a cover of any graph in a few numbers.

    Returns
    -------
    dict
        - "communities": how many there are.
        - "sizes": their sizes, largest first.
        - "covered_fraction", "overlapping_fraction": the shares of the nodes of `G` that are in
          at least one community, and in several.
        - "overlapping_nodes": the number in several.
        - "mean_memberships": the communities per node.
        - "membership_counts": ``{n: number of nodes in n communities}``.

    Examples
    --------
    >>> summary = nx.community.overlap_summary(nx.path_graph(5), [{0, 1, 2}, {2, 3, 4}])
    >>> summary["sizes"], summary["overlapping_fraction"], summary["membership_counts"]
    ([3, 3], 0.2, {1: 4, 2: 1})
    """
    members = read_cover(labels_of(G), flatten(communities))
    sizes = algebra.column_sums(members).astype(int)
    counts = algebra.row_sums(members).astype(int)
    node_count, overlapping = max(len(counts), 1), int((counts > 1).sum())
    return {
        "communities": int((sizes > 0).sum()),
        "sizes": sorted(sizes[sizes > 0].tolist(), reverse=True),
        "covered_fraction": int((counts > 0).sum()) / node_count,
        "overlapping_nodes": overlapping,
        "overlapping_fraction": overlapping / node_count,
        "mean_memberships": int(counts.sum()) / node_count,
        "membership_counts": {
            n: nodes for n, nodes in enumerate(np.bincount(counts).tolist()) if nodes
        },
    }
