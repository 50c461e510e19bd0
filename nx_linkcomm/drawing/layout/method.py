"""The positions that every picture of a graph uses."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.groups import Flattened, flatten
from nx_linkcomm.core.links import Links, links_either_way
from nx_linkcomm.core.trees import ROOT, check_tree
from nx_linkcomm.core.types import Groups, Node, Seed, Weight
from nx_linkcomm.drawing.layout.forces import relax, upright
from nx_linkcomm.drawing.layout.nested import TOP, nested_discs
from nx_linkcomm.drawing.layout.seats import seated
from nx_linkcomm.drawing.signs import Signs
from nx_linkcomm.measures.memberships import community_of_links, link_shares, read_memberships
from nx_linkcomm.runtime.arrays import Floats, Ints
from nx_linkcomm.runtime.randomness import Generator, generator

#: With more nodes than this, free forces tangle the communities, so each gets a disc.
_MOST_FREE_NODES = 500


@dispatchable
def community_layout(
    G: nx.Graph | Graph,
    communities: Groups | nx.DiGraph,
    *,
    seed: Seed = 0,
    weight: Weight = "weight",
    signed: bool = False,
) -> dict[Node, Floats]:
    """Return positions that keep communities together, as every picture of nodes uses them.

    Up to 500 nodes, forces place each node among its neighbours and between its communities. In a
    larger graph, or for a tree, each community has a disc of its own. A node then lies in the disc
    of its main community, on the side that faces its others. Time grows with the number of links.

    Parameters
    ----------
    G : graph
        Any graph. Directions play no part.
    communities : iterable of collections of nodes, a dict of sets, or a tree of communities
    seed : int, random generator or None
    weight, signed
        Only the sign of a weight matters: a negative link is no tie. Without `signed`, one gives a
        warning.

    Returns
    -------
    dict
        ``{node: array([x, y])}``, from -1 to 1, for the ``pos`` of any NetworkX picture too.

    Examples
    --------
    >>> import nx_linkcomm
    >>> pos = nx_linkcomm.community_layout(nx.barbell_graph(5, 1), [range(6), range(5, 11)])
    >>> bool(abs(pos[5][0]) < 0.1)  # The shared node lies between the others.
    True
    """
    links, family = (
        Signs.of(G, weight, signed).ties(links_either_way(G, None)),
        Family.of(communities),
    )
    members = algebra.positive_part(read_memberships(links.labels, family.cover))
    return dict(
        zip(links.labels.nodes, arrange(links, members, generator(seed), family.parents)[0])
    )


class Family(NamedTuple):
    """A cover, or a tree less its root, with each community after its parent."""

    cover: Flattened
    #: The place of each one's parent, or `TOP`. None for a cover.
    parents: Ints | None

    @staticmethod
    def of(communities: Groups | nx.DiGraph) -> "Family":
        if not isinstance(communities, nx.Graph):
            return Family(flatten(communities), None)
        ids: Sequence[Any] = from_the_top(communities)[1:]
        place = {key: at for at, key in enumerate(ids)} | {ROOT: TOP}
        cover = flatten([communities.nodes[key]["members"] for key in ids])._replace(ids=ids)
        return Family(cover, np.array([place[next(iter(communities.pred[k]))] for k in ids], int))


def from_the_top(tree: nx.DiGraph) -> list[int]:
    """Return the communities of a tree by depth, and then largest first."""
    data = tree.nodes if isinstance(tree, nx.Graph) else {}
    return sorted(check_tree(tree), key=lambda k: (data[k]["depth"], -len(data[k]["members"]), k))


class Arrangement(NamedTuple):
    """The nodes' positions, and a disc for each community."""

    points: Floats
    centers: Floats
    radii: Floats


def arrange(
    links: Links, members: Matrix, rng: Generator, parents: Ints | None = None
) -> Arrangement:
    """`members` is nodes by communities, with an entry above 0 for each membership."""
    if not links.node_count:
        return Arrangement(np.zeros((0, 2)), np.zeros((members.ncols, 2)), np.zeros(members.ncols))
    if is_free(links, parents):
        return _with_discs(_free_layout(links, members, rng), members)
    discs = nested_discs(links, leanings(links, members), parents, rng)
    is_home = discs.seats.columns == discs.homes[discs.seats.row_of_entries()]
    points, given = seated(links, discs, is_home, rng)[0], slice(members.ncols)
    scale = np.abs(points).max() or 1
    return Arrangement(points / scale, discs.centers[given] / scale, discs.radii[given] / scale)


def is_free(links: Links, parents: Ints | None = None) -> bool:
    """Tell whether nodes lie among their neighbours, and not in discs."""
    return not links.node_count or (parents is None and links.node_count <= _MOST_FREE_NODES)


def leanings(links: Links, members: Matrix) -> Matrix:
    """Return `members`, with equal memberships told apart by the links into each."""
    rows = algebra.to_rows(members)
    shares = algebra.to_rows(link_shares(links, algebra.pattern(members))).values
    return algebra.from_rows(rows._replace(values=rows.values * (1 + 1e-6 * shares)), members.ncols)


def _free_layout(links: Links, members: Matrix, rng: Generator) -> Floats:
    """Lay out the communities, then the nodes, each drawn to its own in proportion to its entry."""
    count = links.node_count
    totals = algebra.row_sums(members)
    shares = algebra.product(algebra.diagonal(1 / np.where(totals > 0, totals, 1)), members)
    sizes, by_community = algebra.column_sums(shares), algebra.transposed(shares)
    plain = links.adjacency(np.ones(len(links)))
    between = algebra.to_rows(
        algebra.off_diagonal(algebra.product(by_community, algebra.product(plain, shares)))
    )
    springs = between._replace(values=between.values / max(2 * len(links) / count, 1))
    centers = rng.normal(0, math.sqrt(count), (members.ncols, 2))
    relax(centers, springs, sizes + 0.5, math.sqrt(count), rng)

    positions = _times(shares, centers) + rng.normal(0, 1, (count, 2))
    # Where the stray links are many, they would drag all communities into one knot.
    pulls = np.where(community_of_links(links, shares) >= 0, 1, min(0.25, 12 / count))
    pulls /= np.sqrt(np.sqrt(links.degrees[links.tails] * links.degrees[links.heads]))
    to_centers = algebra.product(algebra.diagonal(1 / np.maximum(sizes, 1e-9)), by_community)
    relax(
        positions,
        links.arcs(pulls),
        np.ones(count),
        1 + math.sqrt(count) / 8,
        rng,
        pull=lambda at: 0.3 * (_times(shares, _times(to_centers, at)) - at),
    )
    return upright(positions)


def _with_discs(points: Floats, members: Matrix) -> Arrangement:
    """Put a disc at the middle of each community. Together they cover a part of the picture."""
    by_community = algebra.transposed(members)
    centers = _times(by_community, points)
    centers /= np.maximum(algebra.row_sums(by_community), 1e-300)[:, None]
    sizes = algebra.column_sums(algebra.pattern(members))
    area = 0.22 * np.maximum(np.ptp(points, axis=0), 0.5).prod()
    return Arrangement(points, centers, np.sqrt(area / np.pi * sizes / max(sizes.sum(), 1)))


def _times(matrix: Matrix, points: Floats) -> Floats:
    return np.column_stack([algebra.times_vector(matrix, axis) for axis in points.T])
