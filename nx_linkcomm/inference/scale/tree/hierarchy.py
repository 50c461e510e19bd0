"""The tree as arrays: parents above the default result, and parts and pieces below it."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.trees import ROOT
from nx_linkcomm.engines.covers.agreement import FOUND
from nx_linkcomm.engines.covers.membership_graph import membership_graph
from nx_linkcomm.engines.covers.pieces import pieces_of, rows_of
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.scale.fitting import Fit, communities_of
from nx_linkcomm.inference.scale.samples import likely_memberships
from nx_linkcomm.inference.scale.tree.constants import DWARFING
from nx_linkcomm.inference.scale.tree.inside import groups_inside
from nx_linkcomm.inference.scale.tree.joins import dendrogram
from nx_linkcomm.inference.scale.tree.parents import worthy_branches
from nx_linkcomm.inference.scale.tree.parts import parts_of
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, stacked
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.randomness import Generator


class Hierarchy(NamedTuple):
    """Communities, of which the first is the root. That lists no members, and is its own parent."""

    members: Rows
    parents: Ints
    #: The sibling that a community joins, with all that have joined it, and at which step from 1
    #: on. The one that the others join in the end has its parent, and step 0.
    partners: Ints
    steps: Ints
    is_default: Array

    def leaves(self) -> Ints:
        return np.flatnonzero(np.bincount(self.parents, minlength=len(self.parents)) == 0)

    def depths(self) -> Ints:
        depths, above = np.zeros(len(self.parents), np.int64), np.arange(len(self.parents))
        while above.any():
            depths += above != ROOT
            above = self.parents[above]
        return depths

    def groups_after(self, step: int) -> Ints:
        """Label the communities by the group that each has joined, or that carries it on."""
        joined = np.flatnonzero((self.steps <= step) & (self.partners != ROOT))
        return components(len(self.parents), joined, self.partners[joined])[0]

    def unions(self, communities: Ints, group_of: Ints, node_count: int) -> Rows:
        """Return the members of groups of some communities."""
        rows = self.members.chosen(communities)
        labels = renumbered(group_of)[0][rows.row_of_entries()]
        return rows_of(labels, rows.columns, rows.values, node_count)


def bare_root() -> Hierarchy:
    zero = np.zeros(1, np.int64)
    nobody = Rows(np.zeros(2, np.int64), np.empty(0, np.int32), np.empty(0))
    return Hierarchy(nobody, zero, zero, zero, zero > 0)


def upper_tree(network: Network, default: Rows, agreement: Floats | None) -> Hierarchy:
    """Return the `default` communities, as numbers 1 and up, and their parents."""
    owners = network.component_of[default.columns[default.starts[:-1]]]
    # One that other runs do not find may be a tile, whose links still speak for a parent.
    is_trusted = np.ones(default.row_count, bool) if agreement is None else agreement >= FOUND
    branches = dendrogram(network.holding_arcs(), default, owners, is_trusted)
    is_kept, is_top = worthy_branches(branches), branches["above"] < 0
    # A component is a parent too, unless it is the graph but for some strays.
    is_main = branches["volume"] > DWARFING * np.sort(np.append(0, branches["volume"][is_top]))[-2]
    is_end = is_top & is_main & (branches["major"] >= 0)
    tree = _grafted(
        bare_root(), default, branches, is_kept, np.where(is_end, ROOT, -1), len(network)
    )
    tree.is_default[1 : 1 + default.row_count] = True
    return tree


def whole_tree(fitted: Fit) -> Hierarchy:
    """Return `upper_tree` with the parts of its leaves. This samples from the finest chain."""
    network = fitted.chain.network
    tree, arcs = upper_tree(network, fitted.communities, fitted.agreement), network.holding_arcs()
    if fitted.tiles is not None:
        tree = _with_parts(tree, arcs, fitted.tiles)
    inside = groups_inside(arcs, tree.members.chosen(tree.leaves()), fitted.finest.rng)
    tree = _with_parts(tree, arcs, inside)
    return _with_parts(tree, arcs, communities_of(likely_memberships(fitted.finest, brief=True)))


def _with_parts(tree: Hierarchy, arcs: Rows, finer: Rows) -> Hierarchy:
    leaves = tree.leaves()
    wholes = tree.members.chosen(leaves)
    return _divided(tree, arcs, leaves, wholes, parts_of(arcs, wholes, finer))


def with_small_leaves(tree: Hierarchy, arcs: Rows, max_size: int, rng: Generator) -> Hierarchy:
    leaves = tree.leaves()
    leaves = leaves[tree.members.lengths()[leaves] > max_size]
    if not len(leaves):
        return tree
    wholes = tree.members.chosen(leaves)
    return _divided(tree, arcs, leaves, wholes, pieces_of(arcs, wholes, max_size, rng))


def _divided(tree: Hierarchy, arcs: Rows, leaves: Ints, wholes: Rows, parts: Rows) -> Hierarchy:
    """Hang `parts`, which list places in `wholes`, below the leaves that have those members."""
    if not parts.row_count:
        return tree
    owners = leaves[wholes.row_of_entries()[parts.columns[parts.starts[:-1]]]]
    branches = dendrogram(membership_graph(arcs, wholes), parts, owners, np.ones(len(owners), bool))
    is_top = branches["above"] < 0
    first_parts = _followed(branches["major"], branches["major"] < 0)
    ends = np.where(is_top, owners[first_parts], -1)
    parts = parts._replace(columns=wholes.columns[parts.columns])
    return _grafted(tree, parts, branches, worthy_branches(branches), ends, arcs.row_count)


def _grafted(
    tree: Hierarchy, items: Rows, branches: Array, is_kept: Array, ends: Ints, node_count: int
) -> Hierarchy:
    """Add the kept branches of a dendrogram of `items`, whose joins come before all others.

    Where `ends` is not -1, a top is that community of the tree. Other tops go below the root.
    """
    above, new = branches["above"], np.flatnonzero(is_kept & (ends < 0))
    numbers = ends.copy()
    numbers[new] = len(tree.parents) + np.arange(len(new))
    around = np.where(above < 0, -1, _followed(above, is_kept)[above])
    parents = np.where(around < 0, ROOT, numbers[around])
    # A union that is not kept goes by the name of the kept branch that the others joined.
    heads, unions = _followed(branches["major"], is_kept), branches[items.row_count :]
    partners, steps = parents.copy(), np.zeros(len(branches), np.int64)
    partners[heads[unions["minor"]]] = numbers[heads[unions["major"]]]
    steps[heads[unions["minor"]]] = 1 + np.arange(len(unions))
    holders = _holders(around, items.row_count, new)
    members = algebra.evaluate(
        holders.mxm(algebra.from_rows(items, node_count), "max_second"), order_free=True
    )
    return Hierarchy(
        stacked([tree.members, algebra.to_rows(members)]),
        np.append(tree.parents, parents[new]),
        np.append(tree.partners, partners[new]),
        np.append(tree.steps + len(unions) * (tree.steps > 0), steps[new]),
        np.append(tree.is_default, np.zeros(len(new), bool)),
    )


def _holders(around: Ints, item_count: int, chosen: Ints) -> Matrix:
    """Return which items each of the chosen branches holds."""
    pairs = [np.tile(np.arange(item_count), (2, 1))]
    while pairs[-1].size:
        holders, items = around[pairs[-1][0]], pairs[-1][1]
        pairs.append(np.array([holders, items])[:, holders >= 0])
    holders, items = np.hstack(pairs)
    every = algebra.from_entries(holders, items, 1.0, (len(around), item_count))
    return algebra.evaluate(every[chosen, :], order_free=True)


def _followed(pointers: Ints, is_end: Array) -> Ints:
    """Return where following the pointers from each place first meets an end."""
    reached = np.where(is_end, np.arange(len(pointers)), pointers)
    while not is_end[reached].all():
        reached = reached[reached]
    return reached
