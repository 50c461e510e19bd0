"""A layout in which each community has a disc of its own, inside its parent's.

Every node lives in the disc of its main community, on the side that faces its others. Nodes in no
community live in plain discs, beside the community that is nearest to them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.drawing.layout.forces import relax
from nx_linkcomm.drawing.layout.packing import evened, packed
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.randomness import Generator

#: The parent of the top communities.
TOP = -1
#: A node has an area of pi, of which it keeps a disc of this radius to itself.
_NODE_RADIUS = 0.62
_NODE_STEPS = 60


class Arrangement(NamedTuple):
    """The nodes' positions, and a disc for each community."""

    points: Floats
    centers: Floats
    radii: Floats


def nested_layout(links: Links, strengths: Matrix, parents: Ints, rng: Generator) -> Arrangement:
    """`strengths` is nodes by communities. Each community comes after its parent."""
    given, rows = len(parents), algebra.to_rows(strengths)
    sizes = np.bincount(rows.columns, minlength=given)
    rows = rows.only(sizes[rows.columns] > 1)
    lineage = _lineage(rows, parents)
    home, parents = _with_plain_discs(links, lineage, parents, sizes)
    count = links.node_count
    areas: Floats = np.append(sizes * (sizes > 1), np.bincount(home)[given:]).astype(float)

    in_plain = np.flatnonzero(home >= given)
    shape = count, len(parents)
    lives_in, belongs_to = (
        algebra.from_entries(
            np.append(one.row_of_entries(), in_plain),
            np.append(one.columns, home[in_plain]),
            1.0,
            shape,
        )
        for one in (lineage, rows)
    )
    wishes = rng.normal(0, 1, (len(parents), 2)) * np.sqrt(areas.sum())
    springs = _ties_of_siblings(links, lives_in, belongs_to, parents)
    relax(wishes, springs, areas + 0.5, np.sqrt(areas.sum()), rng, group_of=parents + 1)
    centers, radii = _pack_families(wishes, areas, parents)

    is_leaf = np.bincount(parents + 1, areas, len(parents) + 1)[1:] == 0
    others = rows.only(is_leaf[rows.columns] & (rows.columns != home[rows.row_of_entries()]))
    points = centers[home] + _within_homes(links, home, others, centers, radii, rng)
    scale = np.abs(points).max(initial=0) or 1
    return Arrangement(points / scale, centers[:given] / scale, radii[:given] / scale)


def _lineage(rows: Rows, parents: Ints) -> Rows:
    """Keep each node's strongest top community, the strongest child of that one, and so on."""
    owners, kept = rows.row_of_entries(), np.zeros(len(rows.columns), bool)
    current = np.full(rows.row_count, TOP)
    while (is_child := parents[rows.columns] == current[owners]).any():
        strongest = rows.only(is_child).largest_columns()
        current = np.where(strongest >= 0, strongest, current)
        kept |= rows.columns == current[owners]
    return rows.only(kept)


def _with_plain_discs(links: Links, lineage: Rows, parents: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Return each node's innermost disc, and `parents` with those of the plain discs added."""
    from scipy.sparse import coo_array, csgraph

    count, given = links.node_count, len(parents)
    home = lineage._replace(values=lineage.columns * 1.0).largest_columns().astype(np.int64)
    is_stray = np.isin(home, np.append(parents[sizes > 1], TOP))
    keys = home.copy()  # Strays with one key share a disc.
    if (is_out := home == TOP).any():
        graph = coo_array((np.ones(len(links)), (links.tails, links.heads)), (count, count)).tocsr()
        component = csgraph.connected_components(graph, directed=False)[1]
        keys[is_out] = np.where(links.degrees > 0, 2 * given + component, TOP)[is_out]
        if not is_out.all():
            housed = np.flatnonzero(~is_out)
            nearest = csgraph.dijkstra(graph, False, housed, True, min_only=True)[2]
            is_near = is_out & (nearest >= 0)
            keys[is_near] = given + lineage.columns[lineage.starts[nearest[is_near]]]
    _, firsts, disc_of = np.unique(keys[is_stray], return_index=True, return_inverse=True)
    parents = np.append(parents, home[is_stray][firsts])
    home[is_stray] = given + disc_of
    return home, parents


def _ties_of_siblings(links: Links, lives_in: Matrix, belongs_to: Matrix, parents: Ints) -> Rows:
    """A shared member counts as much as all the links of an average node."""
    per_link = links.node_count / max(2 * len(links), links.node_count, 1)
    reached = algebra.product(links.adjacency(np.full(len(links), per_link / 2)), lives_in)
    reached = algebra.evaluate(reached.ewise_add(belongs_to, algebra.binary.plus))
    ties = algebra.product(lives_in.T, reached)
    rows = algebra.to_rows(algebra.evaluate(ties.ewise_add(ties.T, algebra.binary.plus)))
    owners = rows.row_of_entries()
    return rows.only((parents[owners] == parents[rows.columns]) & (owners != rows.columns))


def _groups(group_of: Ints, chosen: Array) -> list[Ints]:
    """Return the chosen items of each group that has some, in order of group."""
    items = np.flatnonzero(chosen)
    items = items[np.argsort(group_of[items], kind="stable")]
    starts = np.unique(starts_of(np.bincount(group_of[items])))
    return [items[start:stop] for start, stop in pairwise(starts.tolist())]


def _pack_families(wishes: Floats, sizes: Floats, parents: Ints) -> tuple[Floats, Floats]:
    """Pack children from the leaves up, and wrap each parent around its own."""
    centers, radii = np.zeros_like(wishes), np.sqrt(sizes) + _NODE_RADIUS
    families = _groups(parents + 1, sizes > 0)
    for children in reversed(families):
        parent = parents[children[0]]
        padded = radii[children] * (1.1 if parent == TOP else 1.03) + 0.6
        areas = np.pi * np.square(padded)
        spots = packed(evened(wishes[children], areas) * 1.1, padded)
        low, high = (spots - padded[:, None]).min(axis=0), (spots + padded[:, None]).max(axis=0)
        centers[children] = spots - (low + high) / 2
        if parent != TOP:
            radii[parent] = (np.hypot(*centers[children].T) + padded).max()
    for children in families[1:]:
        centers[children] += centers[parents[children[0]]]
    return centers, np.where(sizes > 0, radii, 0)


def _within_homes(
    links: Links, home: Ints, others: Rows, centers: Floats, radii: Floats, rng: Generator
) -> Floats:
    """Return each node's position from the centre of its disc."""
    count, degrees = links.node_count, np.maximum(links.degrees, 1)
    is_inside = home[links.tails] == home[links.heads]
    inside, outside = links.only(np.flatnonzero(is_inside)), links.only(np.flatnonzero(~is_inside))
    pulls = (degrees[inside.tails] * degrees[inside.heads]) ** -0.25
    springs = algebra.to_rows(inside.adjacency(pulls))

    # Other communities, and less so links to them, pull a node towards that side of the rim.
    nodes = np.concatenate([others.row_of_entries(), outside.tails, outside.heads])
    targets = np.concatenate([others.columns, home[outside.heads], home[outside.tails]])
    amounts = np.append(np.ones(len(others.columns)), 0.2 / degrees[nodes[len(others.columns) :]])
    directions = centers[targets] - centers[home[nodes]]
    directions *= (amounts / np.maximum(np.hypot(*directions.T), 1e-9))[:, None]
    totals = sums_by(nodes, amounts, count)
    reach = 2 * np.sqrt(np.bincount(home))[home]
    anchors = np.column_stack([sums_by(nodes, axis, count) for axis in directions.T])
    anchors *= (1.5 * reach / np.maximum(totals, 1e-9))[:, None]
    grip = np.minimum(totals, 1) * (
        0.7 + 0.5 * sums_by(springs.row_of_entries(), springs.values, count)
    )

    points = rng.normal(0, 0.5, (count, 2)) * reach[:, None]
    relax(
        points,
        springs,
        np.ones(count),
        reach.max() / 2,
        rng,
        group_of=home,
        pull=lambda at: grip[:, None] * (anchors - at),
        steps=_NODE_STEPS,
    )
    for residents in _groups(home, np.ones(count, bool)):
        ones, radius = np.ones(len(residents)), radii[home[residents[0]]] - _NODE_RADIUS
        spots = evened(points[residents], np.pi * ones) * radius / np.sqrt(len(residents))
        points[residents] = packed(spots, _NODE_RADIUS * ones, radius + _NODE_RADIUS)
    return points
