"""Where a chain starts: from small pieces, or from a cover that is given."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.modularity.holdings import main_communities
from nx_linkcomm.engines.modularity.local_moving import visiting_order
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Evidence, Network
from nx_linkcomm.inference.chain.stretches import FEWEST_ARCS_TO_DIVIDE
from nx_linkcomm.inference.model.constants import FIRST_INSIDE, START_PASSES
from nx_linkcomm.inference.search.pieces import (
    Pieces,
    move_nodes,
    neighbors_together,
    nodes_apart,
    pulls_of,
)
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, in_order_of_occurrence, renumbered
from nx_linkcomm.runtime.randomness import Generator


def chain_from_links(evidence: Evidence, rng: Generator, within: Ints | None = None) -> Chain:
    """Start from small pieces, on a new network whose order keeps each of them together.

    If `within` labels the ties, no piece mixes its nodes' main ones.
    """
    arcs, placed = evidence.ties.arcs(), evidence.described
    pieces = _pieces(arcs, evidence.counted_shares(), evidence.realm_of, rng)
    piece_of = pieces.best
    if within is not None:
        keys = main_communities(evidence.ties, within).astype(np.int64) << 31 | piece_of
        piece_of = np.unique(keys, return_inverse=True)[1]
    if len(arcs.columns) < FEWEST_ARCS_TO_DIVIDE:  # It is one stretch, and fits in the cache.
        order = placed[np.argsort(piece_of[placed], kind="stable")]
    else:
        order = neighbors_together(pieces, placed, rng)
    network = Network(evidence, order, arcs)
    del arcs
    return chain_from_labels(network, piece_of[network.order], rng)


def chain_from_pieces(network: Network, rng: Generator) -> Chain:
    """Start from new small pieces of a network that exists."""
    pieces = _pieces(network.arcs, network.counted_shares(), network.realm_of, rng)
    return chain_from_labels(network, pieces.best, rng)


def chain_from_cover(network: Network, cover: Matrix, rng: Generator) -> Chain:
    """Start from a matrix of the network's nodes by communities.

    A node that it leaves out stands alone, and a community that spans realms is cut.
    """
    rows = algebra.to_rows(cover)
    left_out = np.flatnonzero(rows.lengths() == 0)
    nodes = np.append(rows.row_of_entries(), left_out)
    labels = np.append(rows.columns, cover.ncols + left_out)
    if network.realm_count > 1:
        labels = np.unique(labels << 32 | network.realm_of[nodes], return_inverse=True)[1]
    labels, count = renumbered(labels)
    members = algebra.from_entries(nodes, labels, 1.0, (len(network), count))
    return Chain(network, network.expected_links_in(members), rng)


def chain_from_labels(network: Network, piece_of: Ints, rng: Generator) -> Chain:
    # Neighbours are near in the network's order, and so their communities will be in memory.
    labels, count = in_order_of_occurrence(piece_of)
    return Chain(network, algebra.indicator(labels, count, FIRST_INSIDE * network.degrees), rng)


def _pieces(arcs: Rows, counted_shares: Floats, realm_of: Ints, rng: Generator) -> Pieces:
    degrees, pulls = arcs.lengths(), arcs.values
    if (pulls != 1).any():
        pulls = pulls_of(pulls, np.repeat(degrees, degrees))
    if (counted_shares < 1).any():
        pulls = pulls * counted_shares[arcs.columns]
    pieces = nodes_apart(degrees, realm_of)
    nodes = pieces.best.copy()
    for _ in range(START_PASSES):
        move_nodes(arcs._replace(values=pulls), nodes, visiting_order(len(nodes), rng), pieces)
    return pieces
