"""Where a chain starts: from small link communities, or from a cover that is given."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.modularity.holdings import main_communities
from nx_linkcomm.engines.modularity.leiden import louvain_levels, small_groups
from nx_linkcomm.engines.modularity.network import group_network, link_network
from nx_linkcomm.inference.model.chain import FEWEST_ARCS_TO_DIVIDE, Chain
from nx_linkcomm.inference.model.constants import FIRST_INSIDE, HEAVIEST_LINKS, START_RESOLUTION
from nx_linkcomm.inference.model.network import Evidence, Network
from nx_linkcomm.runtime.arrays import Ints, renumbered, sums_by
from nx_linkcomm.runtime.randomness import Generator


def chain_from_links(evidence: Evidence, rng: Generator, within: Ints | None = None) -> Chain:
    """Start from small link communities, each inside one of `within`, if that labels the ties."""
    piece_of = _pieces(evidence, within, rng)
    linkless = evidence.described[piece_of[evidence.described] < 0]
    piece_of[linkless] = piece_of.max() + 1 + np.arange(len(linkless))
    network = Network(evidence, _neighbors_together(evidence, piece_of, rng))
    labels, count = renumbered(piece_of[network.order])
    return Chain(network, algebra.indicator(labels, count, FIRST_INSIDE * network.degrees), rng)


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
    return Chain(network, network.hits_in(members), rng)


def _pieces(evidence: Evidence, within: Ints | None, rng: Generator) -> Ints:
    """Return the small link community that holds most of each node's links, or -1.

    The chain merges more readily than it splits, so it starts from pieces that are too small.
    """
    ties, fame = evidence.ties, evidence.directions.fame
    weights, degrees = ties.weights, ties.degrees
    if not ties.adds_exactly:
        heavier = (1 - weights) * np.minimum(degrees[ties.tails], degrees[ties.heads])
        weights = np.square(weights / (1 + heavier / HEAVIEST_LINKS))
    if fame.any():
        earned = 1 - fame / np.maximum(degrees, 1)
        weights = weights * earned[ties.tails] * earned[ties.heads]
    realm_of_link = evidence.realm_of[ties.tails]
    link_counts = np.bincount(realm_of_link)
    resolutions = np.clip(link_counts / 10, 1, START_RESOLUTION)[link_counts > 0]
    if len(resolutions) > 1:  # Scaled so, each realm is divided as if it were alone.
        realm_of_link = renumbered(realm_of_link)[0]
        weights = weights * (resolutions / sums_by(realm_of_link, weights))[realm_of_link]
    if weights is not ties.weights:
        ties = ties.reweighted(weights)
    parts = small_groups(link_network(ties, "degree", float(resolutions.sum())), rng)
    if within is not None:
        parts = np.unique(within.astype(np.int64) << 31 | parts, return_inverse=True)[1]
    return main_communities(ties, renumbered(parts)[0])


def _neighbors_together(evidence: Evidence, piece_of: Ints, rng: Generator) -> Ints:
    """Order the nodes so that neighbours are near, in memory and in a sweep."""
    placed = evidence.described
    if 2 * len(evidence.ties) < FEWEST_ARCS_TO_DIVIDE:  # It is one stretch, and fits in the cache.
        return placed[np.argsort(piece_of[placed], kind="stable")]
    group_of, count = renumbered(piece_of + 1)
    groups = group_network(evidence.ties, group_of, count)
    levels = [level[group_of[placed]] for level, _ in louvain_levels(groups, rng)]
    return placed[np.lexsort([piece_of[placed], *levels])]
