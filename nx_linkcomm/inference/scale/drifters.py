"""Leaving a drifter of a two-mode graph in one community: a product that goes with anything.

The model gives chance the same share of every node's links. So it explains a node that has only
chance links by a few of them in each of many communities.
"""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.scale.constants import FAINT_SHARE
from nx_linkcomm.runtime.arrays import Array, Rows, sums_by


def without_drift(network: Network, memberships: Matrix) -> Matrix:
    """Drop a drifter's further memberships, if they have far fewer links than is usual there."""
    if not network.modes.any() or network.outside.memberships:  # A region lacks links to judge by.
        return memberships
    rows, ties = map(algebra.to_rows, (memberships, network.expected_links_in(memberships)))
    nodes = rows.row_of_entries()
    peers = 2 * rows.columns + (network.modes[nodes] > 0)
    usual = sums_by(peers, ties.values)[peers] / np.bincount(peers)[peers]
    is_faint = ties.values < FAINT_SHARE * usual
    is_drift = (_drifts(network, ties) & (network.modes != 0))[nodes] & is_faint
    is_main = rows.columns == ties.largest_columns()[nodes]
    return algebra.from_rows(rows.only(is_main | ~is_drift), memberships.ncols)


def _drifts(network: Network, ties: Rows) -> Array:
    """Mark the nodes whose links favour their communities too little to pay for so many."""
    from scipy.special import gammaln, rel_entr  # Slow to load, and most graphs have one mode.

    nodes, held, degrees = ties.row_of_entries(), ties.lengths(), network.degrees
    realms, count, arcs = network.realm_of[nodes], ties.row_count, network.arcs
    volumes = sums_by(ties.columns, degrees[nodes] / held[nodes])[ties.columns]
    shares = volumes / sums_by(network.realm_of, degrees)[realms]
    by_chance = np.minimum(sums_by(nodes, shares, count), 1)
    # A neighbour goes where one of its links leads, so that link is inside whatever the node does.
    telling = sums_by(arcs.row_of_entries(), 1 - 1 / degrees[arcs.columns], count)
    outside = degrees - sums_by(nodes, ties.values, count)
    inside = np.clip(1 - outside / np.maximum(telling, 1e-9), by_chance, 1)
    saved = telling * (rel_entr(inside, by_chance) + rel_entr(1 - inside, 1 - by_chance))
    firsts = np.unique(ties.columns, return_index=True)[1]
    choices = np.bincount(realms[firsts], minlength=network.realm_count)[network.realm_of]
    naming = gammaln(choices) - gammaln(np.maximum(held, 1)) - gammaln(choices - held + 1)
    # Of two communities, any bridge is in all.
    return (saved <= naming) & (choices > 2)
