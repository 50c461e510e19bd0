"""The evidence of negative links: a community pays for each one between two of its members.

They are links too, of the lightest grades. Otherwise the bare sign of a faint correlation would
make the difference between a link and none.
"""

from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.model.constants import CONFLICT_COST
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.runtime.arrays import Array, Floats, Rows
from nx_linkcomm.runtime.compiling.kernels import helper


def with_conflicts(links: Links, conflicts: Links | None) -> Links:
    """Add the negative links, but for those of nodes that have no other, and so stand alone."""
    if not conflicts:
        return links
    has_friend = links.degrees > 0
    conflicts = conflicts.only(
        np.flatnonzero(has_friend[conflicts.tails] & has_friend[conflicts.heads])
    )
    both = links.tails_by_heads(), conflicts.tails_by_heads(-conflicts.weights)
    tails, heads, weights = algebra.entries(algebra.evaluate(both[0].ewise_add(both[1])))
    return replace(links, tails=tails, heads=heads, weights=weights)


def costs_of(conflicts: Links, positive: Links) -> Links:
    """Return undirected links with their costs in nats: more, the more links they outweigh."""
    conflicts = conflicts.either_way()
    sizes = np.sort(np.append(conflicts.weights, positive.weights))
    ranks = np.searchsorted(sizes, conflicts.weights, side="right") / max(len(sizes), 1)
    return conflicts.reweighted(CONFLICT_COST * ranks)


def totals(costs: Matrix, cover: Matrix) -> Floats:
    """Return what each community pays."""
    cover = algebra.pattern(cover)
    return algebra.column_sums(algebra.product(costs, cover, mask=cover.S)) / 2


def merge_gains(costs: Matrix, cover: Matrix, merges: Array) -> Floats:
    """Only the smaller sides are read, as many of them may choose one large community."""
    cover = algebra.pattern(cover)
    small = algebra.transposed(algebra.evaluate(algebra.transposed(cover)[merges["small"], :]))
    large = algebra.indicator(merges["large"], cover.ncols).T
    shared = algebra.product(cover, large, mask=small.S)
    added = algebra.evaluate(small.apply(algebra.unary.identity), mask=~shared.S)
    rivals = algebra.product(costs, added)
    across = algebra.elementwise(rivals, algebra.product(cover, large, mask=rivals.S))
    return totals(costs, small) - totals(costs, added) - algebra.column_sums(across)


@helper
def add_node_costs(state: State, costs: Rows, entry: int, rival: Array, candidates: Array) -> None:
    """Charge a negative link to each community of its far end that the visited node may join."""
    for slot in range(rival["start"], rival["start"] + rival["known"]):
        place = state.communities[state.slots[slot]["community"]]["place"]
        if place >= 0:
            candidates[place]["cost"] += costs.values[entry]
