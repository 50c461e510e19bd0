"""The cut of a tree that other runs find again best."""

import numpy as np

from nx_linkcomm.engines.covers.agreement import FOUND, RECOGNISED
from nx_linkcomm.inference.scale.tree.constants import (
    LEAD,
    TILED_SHARE,
    TILED_WHOLE,
)
from nx_linkcomm.inference.scale.tree.hierarchy import Hierarchy
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by


def stable_cut(tree: Hierarchy, agreement: Floats, node_counts: Ints, component_of: Ints) -> Ints:
    """Return, for each community, the one of the cut that holds it, or -1 above the cut.

    A parent replaces the best cut below it if other runs find it better, by a mean over the
    leaves' members. All arguments are by community, and a node counts in one leaf only.
    """
    count, depths = len(tree.parents), tree.depths()
    levels = [np.flatnonzero(depths == depth) for depth in range(1, depths.max() + 1)]
    sizes = _sums_over_leaves(tree, levels, tree.members.lengths())
    is_candidate = _is_tiled(tree, levels, agreement, node_counts, component_of)
    is_candidate &= agreement >= RECOGNISED
    is_chosen, sums_below = tree.is_default.copy(), np.zeros(count)
    for level in reversed(levels):
        below = sums_below[level] / sizes[level]
        is_chosen[level] |= is_candidate[level] & (agreement[level] > below + LEAD)
        best = np.where(is_chosen[level], agreement[level], below)
        sums_below += sums_by(tree.parents[level], best * sizes[level], count)
    holders = np.full(count, -1)
    for level in levels:
        above = holders[tree.parents[level]]
        holders[level] = np.where((above < 0) & is_chosen[level], level, above)
    return holders


def _is_tiled(
    tree: Hierarchy, levels: list[Ints], agreement: Floats, node_counts: Ints, component_of: Ints
) -> Array:
    """Mark what lies in a parent or component whose leaves are largely not found again.

    Elsewhere the leaves stand: a large parent is easy to find, and would swallow real groups.
    """
    unfound = _sums_over_leaves(tree, levels, tree.members.lengths() * (agreement < FOUND))
    excess, tops = unfound - TILED_SHARE * node_counts, levels[0]
    components, is_tiled = component_of[tops], excess > 0
    is_tiled[tops] |= sums_by(components, excess[tops])[components] > 0
    for level in levels[1:]:
        is_tiled[level] |= is_tiled[tree.parents[level]]
    wholes = tops[np.bincount(components)[components] == 1]
    is_tiled[wholes] = unfound[wholes] > TILED_WHOLE * node_counts[wholes]
    return is_tiled


def _sums_over_leaves(tree: Hierarchy, levels: list[Ints], values: Ints) -> Floats:
    sums = np.where(tree.is_default, values, 0.0)
    for level in reversed(levels):
        sums += sums_by(tree.parents[level], sums[level], len(sums))
    return sums
