"""How strongly nodes and links belong to communities."""

from collections.abc import Mapping
from itertools import chain

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import (
    Flattened,
    flatten,
    known_positions,
    read_cover,
)
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links, positive_links
from nx_linkcomm.core.types import Groups, Memberships, Weight
from nx_linkcomm.engines.covers.matching import shared_memberships
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.checks import as_float, check_flag


@dispatchable
def membership_strengths(
    G: nx.Graph | Graph,
    communities: Groups,
    *,
    weight: Weight = "weight",
    signed: bool = False,
    normalized: bool = True,
) -> Memberships:
    """Return the share of each node's links that lie in each of its communities.

    Parameters
    ----------
    G : graph
        Any graph. In a directed one, edges count whichever way they point, so one that is
        returned counts twice.
    communities : iterable of collections of nodes
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    signed : bool
        Whether negative weights are allowed. Such links tie nothing together, and are left out.
    normalized : bool
        If True, a node's strengths are scaled to add up to 1, and are equal if it has no link in
        any of its communities. If False, they are plain shares of all its links.

    Returns
    -------
    list of dicts
        For each community, in the order given, ``{node: strength}``.

    Examples
    --------
    >>> G = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4)])
    >>> strengths = nx.community.membership_strengths(G, [{1, 2, 3}, {3, 4}])
    >>> round(strengths[0][3], 3), round(strengths[1][3], 3)
    (0.667, 0.333)
    """
    normalized, links = (
        check_flag("normalized", normalized),
        positive_links(G, weight, signed).either_way(),
    )
    members = read_cover(links.labels, flatten(communities))
    return results.memberships(links.labels, link_shares(links, members, normalized))


def link_shares(links: Links, members: Matrix, normalized: bool = True) -> Matrix:
    """Return `membership_strengths` as a nodes-by-communities matrix."""
    ties = algebra.sums_within(links.adjacency(), members)
    nodes = ties.row_of_entries()
    totals = (np.bincount(nodes, ties.values) if normalized else links.strengths)[nodes]
    shares = 1 / ties.lengths()[nodes] if normalized else np.zeros(len(nodes))
    np.divide(ties.values, totals, out=shares, where=totals > 0)
    return algebra.from_rows(ties._replace(values=shares), members.ncols)


def read_memberships(labels: Labels, cover: Flattened) -> Matrix:
    """Return the given memberships, or equal shares if the communities are not dicts."""
    crisp = read_cover(labels, cover)
    is_fuzzy = [isinstance(group, Mapping) for group in cover.groups]
    if not any(is_fuzzy):
        return algebra.product(algebra.diagonal(1 / np.maximum(algebra.row_sums(crisp), 1)), crisp)
    if not all(is_fuzzy):
        raise TypeError("communities must be all dicts of memberships or all collections of nodes")
    given = list(chain.from_iterable(group.values() for group in cover.groups))
    values = np.fromiter(map(as_float, given), float, len(given))
    valid = (values >= 0) & (values <= 1 + 1e-9)
    if not valid.all():
        first = int(np.argmin(valid))
        raise ValueError(
            f"node {cover.members[first]!r} has membership {given[first]!r}; "
            "memberships must be numbers from 0 to 1"
        )
    positions = known_positions(labels, cover.members)
    return algebra.from_entries(positions, cover.group_of, values, crisp.shape)


def community_of_links(links: Links, strengths: Matrix) -> Ints:
    """Return, for each link, the community that both ends are in most strongly, or -1."""
    return algebra.to_rows(
        shared_memberships(links.tails, links.heads, strengths)
    ).largest_columns()
