"""One more start of the search: the named communities first, and then those that nobody named."""

from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import best_matches, cover_of, members_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.judging.description import network_of
from nx_linkcomm.inference.model.constants import QUICK_FITTING_STEPS
from nx_linkcomm.inference.scale.fitting import Fit
from nx_linkcomm.inference.scale.revising.constants import MARGIN
from nx_linkcomm.inference.scale.samples import sampled_memberships
from nx_linkcomm.inference.search.start import chain_from_cover
from nx_linkcomm.inference.seeded.naming import named_members
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, stacked, sums_by
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.randomness import Generator


def seeded_cover(observed: Observed, known: Matrix, default: Fit, rng: Generator) -> Matrix:
    """Return nodes by communities: first a column for each of `known`, and then the unnamed ones.

    A node that the model does not describe is only where it is known to be.
    """
    network = default.chain.network

    def in_graph_order(members: Rows) -> Matrix:
        return network.in_graph_order(cover_of(members, len(network)))

    described = members_of(network.in_own_order(known))
    if not len(names := np.flatnonzero(described.lengths())):
        unnamed = algebra.entries(default.memberships)
        return _beside(known, unnamed[0], known.ncols + unnamed[1])
    described = described.chosen(names)
    named, is_picked = named_members(default, described, rng)
    start = stacked([named, _unnamed(default.communities, named, is_picked, len(network))])
    pinned = replace(observed, known=in_graph_order(described))
    cover = in_graph_order(start)
    joined = network_of(pinned, _joined_by(cover, observed.all_links()))
    chain = chain_from_cover(joined, joined.in_own_order(cover), rng)
    chain.fit_parameters(QUICK_FITTING_STEPS)
    chain.advance = default.chain.advance
    swept = chain.network.in_graph_order(sampled_memberships(chain, brief=True, inertia=MARGIN))
    # Two names may pick one community. The model needs it once, and would let the copies wither.
    picked = in_graph_order(named.only(is_picked[named.row_of_entries()]))
    nodes, labels = np.hstack([algebra.entries(cover)[:2] for cover in (swept, picked)])
    columns = np.append(names, known.ncols + np.arange(swept.ncols - len(names)))
    return _beside(known, nodes, columns[labels])


def _unnamed(communities: Rows, named: Rows, is_picked: Array, node_count: int) -> Rows:
    """Return the communities that no name accounts for, and what is left of the others."""
    labels, nodes = communities.row_of_entries(), communities.columns
    is_claimed, is_placed = np.zeros((2, node_count), bool)
    is_claimed[named.columns[~is_picked[named.row_of_entries()]]] = True
    is_replaced = 2 * sums_by(labels, is_claimed[nodes]) > communities.lengths()
    is_replaced |= best_matches(communities, named, node_count)[1] > 1 / 2
    is_placed[named.columns] = is_placed[nodes[~is_replaced[labels]]] = True
    return communities.only(~is_replaced[labels] | ~is_placed[nodes])


def _beside(known: Matrix, nodes: Array, columns: Array) -> Matrix:
    known_nodes, names, _ = algebra.entries(known)
    shape = known.nrows, max(known.ncols, int(columns.max(initial=-1)) + 1)
    return algebra.from_entries(
        np.append(nodes, known_nodes), np.append(columns, names), 1.0, shape
    )


def _joined_by(cover: Matrix, links: Links) -> Ints:
    """Return realms that keep each community whole, as known members may be in any components."""
    nodes, labels, _ = algebra.entries(cover)
    is_linked, count = links.degrees[nodes] > 0, links.node_count
    firsts = np.append(links.tails, nodes[is_linked])
    seconds = np.append(links.heads, count + labels[is_linked])
    return components(count + cover.ncols, firsts, seconds)[0][:count]
