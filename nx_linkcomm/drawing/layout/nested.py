"""A disc for each community, inside its parent's. Among siblings, area is the number of members.

A node has a *seat* in each innermost disc that holds it, and its *home* is that of its main
community. Nodes in no community, or in none of a community's parts, have plain discs.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.drawing.layout.forces import relax
from nx_linkcomm.drawing.layout.packing import enclosed, evened, packed
from nx_linkcomm.engines.covers.matching import entry_keys
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of
from nx_linkcomm.runtime.randomness import Generator

#: The parent of the top communities.
TOP = -1


class Discs(NamedTuple):
    """Those of the communities, and then the plain ones. All lie between -1 and 1."""

    centers: Floats
    radii: Floats
    parents: Ints
    #: Nodes by discs.
    seats: Rows
    homes: Ints


def nested_discs(links: Links, strengths: Matrix, parents: Ints | None, rng: Generator) -> Discs:
    """`strengths` is nodes by communities. Each comes after its parent; a cover has None."""
    parents = np.full(strengths.ncols, TOP) if parents is None else parents
    given, rows = len(parents), algebra.to_rows(strengths)
    sizes = np.bincount(rows.columns, minlength=given)
    rows = rows.only(sizes[rows.columns] > 1)
    lineage = _lineage(rows, parents)
    seats, homes, parents = _seats(links, rows, lineage, parents)
    areas = np.append(sizes * (sizes > 1), np.bincount(seats.columns)[given:]).astype(float)

    in_plain = np.flatnonzero(homes >= given)
    lives_in, belongs_to = (
        algebra.from_entries(
            np.append(one.row_of_entries(), in_plain),
            np.append(one.columns, homes[in_plain]),
            1.0,
            (links.node_count, len(parents)),
        )
        for one in (lineage, rows)
    )
    wishes = rng.normal(0, 1, (len(parents), 2)) * np.sqrt(areas.sum())
    springs = _ties_of_siblings(links, lives_in, belongs_to, parents)
    relax(wishes, springs, areas + 0.5, np.sqrt(areas.sum()), rng, group_of=parents + 1)
    return Discs(*_pack_families(wishes, areas, parents), parents, seats, homes)


def groups_of(group_of: Ints, chosen: Array) -> list[Ints]:
    """Return the chosen items of each group that has some, in order of group."""
    items = np.flatnonzero(chosen)
    items = items[np.argsort(group_of[items], kind="stable")]
    starts = np.unique(starts_of(np.bincount(group_of[items])))
    return [items[start:stop] for start, stop in pairwise(starts.tolist())]


def _lineage(rows: Rows, parents: Ints) -> Rows:
    """Keep each node's strongest top community, the strongest child of that one, and so on."""
    owners, kept = rows.row_of_entries(), np.zeros(len(rows.columns), bool)
    current = np.full(rows.row_count, TOP)
    while (is_child := parents[rows.columns] == current[owners]).any():
        strongest = rows.only(is_child).largest_columns()
        current = np.where(strongest >= 0, strongest, current)
        kept |= rows.columns == current[owners]
    return rows.only(kept)


def _seats(links: Links, rows: Rows, lineage: Rows, parents: Ints) -> tuple[Rows, Ints, Ints]:
    """Return the seats, the homes, and `parents` with those of the plain discs added."""
    given, has_parts = len(parents), np.isin(np.arange(len(parents)), parents[rows.columns])
    above = entry_keys(rows._replace(columns=parents[rows.columns]))
    innermost = rows.only(~np.isin(entry_keys(rows), above))
    main = lineage._replace(values=lineage.columns * 1.0).largest_columns()
    outside = np.flatnonzero(main == TOP)
    nodes = np.append(innermost.row_of_entries(), outside)
    holders = np.append(innermost.columns, np.full(len(outside), TOP))

    is_stray = np.append(has_parts, True)[holders]
    keys = np.append(innermost.columns, given + _company(links, lineage, outside, given))
    _, firsts, plain = np.unique(keys[is_stray], return_index=True, return_inverse=True)
    discs, homes, is_home = holders.copy(), np.empty(len(main), np.int64), holders == main[nodes]
    discs[is_stray] = given + plain
    homes[nodes[is_home]] = discs[is_home]
    parents = np.append(parents, holders[is_stray][firsts])
    seats = algebra.summed_rows(nodes, discs, np.ones(len(nodes)), (len(main), len(parents)))
    return seats, homes, parents


def _company(links: Links, lineage: Rows, outside: Ints, community_count: int) -> Ints:
    """Label the nodes in no community by the nearest top community, or else by their component."""
    from scipy.sparse import coo_array, csgraph

    if not len(outside):
        return outside
    count = links.node_count
    graph = coo_array((np.ones(len(links)), (links.tails, links.heads)), (count, count)).tocsr()
    component = csgraph.connected_components(graph, directed=False)[1]
    labels = community_count + np.where(links.degrees > 0, 1 + component, 0)[outside]
    if len(housed := np.flatnonzero(lineage.lengths())):
        nearest = csgraph.dijkstra(graph, False, housed, True, min_only=True)[2][outside]
        labels[nearest >= 0] = lineage.columns[lineage.starts[nearest[nearest >= 0]]]
    return labels


def _ties_of_siblings(links: Links, lives_in: Matrix, belongs_to: Matrix, parents: Ints) -> Rows:
    """A shared member counts as much as all the links of an average node."""
    per_link = links.node_count / max(2 * len(links), links.node_count, 1)
    reached = algebra.product(links.adjacency(np.full(len(links), per_link / 2)), lives_in)
    reached = algebra.evaluate(reached.ewise_add(belongs_to, algebra.binary.plus))
    ties = algebra.product(lives_in.T, reached)
    rows = algebra.to_rows(algebra.evaluate(ties.ewise_add(ties.T, algebra.binary.plus)))
    owners = rows.row_of_entries()
    return rows.only((parents[owners] == parents[rows.columns]) & (owners != rows.columns))


def _pack_families(wishes: Floats, sizes: Floats, parents: Ints) -> tuple[Floats, Floats]:
    """Pack each family by itself, and shrink it into its parent, as siblings may share members."""
    centers, radii = np.zeros_like(wishes), np.sqrt(sizes)
    for children in groups_of(parents + 1, sizes > 0):
        parent = parents[children[0]]
        padded = radii[children] * (1.1 if parent == TOP else 1.05) + 0.4
        wanted = evened(wishes[children], np.pi * np.square(padded))
        if parent == TOP:
            spots = packed(1.1 * wanted, padded)
            low, high = (spots - padded[:, None]).min(axis=0), (spots + padded[:, None]).max(axis=0)
            spots, middle, scale = spots - (low + high) / 2, np.zeros(2), 2 / (high - low).max()
        else:
            spots, reach = enclosed(packed(0.8 * wanted, padded), padded)
            middle, scale = centers[parent], radii[parent] / reach
        centers[children] = middle + spots * scale
        radii[children] *= scale
    return centers, radii
