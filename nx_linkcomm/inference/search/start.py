"""Where a chain starts: from small link communities, or from a cover that is given."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.modularity.leiden import louvain_levels, small_groups
from nx_linkcomm.engines.modularity.network import link_network, node_network
from nx_linkcomm.inference.model.background import Background, Directions
from nx_linkcomm.inference.model.chain import FEWEST_ARCS_TO_DIVIDE, Chain
from nx_linkcomm.inference.model.state import MOST_MEMBERSHIPS
from nx_linkcomm.runtime.arrays import Floats, Ints, renumbered
from nx_linkcomm.runtime.randomness import Generator

#: A node may have this many mean degrees more links in than out. Beyond that, ever more of them
#: are put down to fame: in the end, all.
_USUAL_SURPLUS = 2


def chain_from_links(links: Links, rng: Generator, within: Ints | None = None) -> Chain:
    """Start from small link communities, each inside one of `within`, if that labels the links."""
    ties, directions = _ties(links)
    if within is not None and links.is_directed:
        within, by_arc = np.empty(len(ties), np.int32), within
        within[ties.positions(links.tails, links.heads)] = by_arc
    piece_of = _pieces(ties, directions, within, rng)
    background = Background(ties, directions, _neighbors_together(ties, piece_of, rng), rng)
    labels, count = renumbered(piece_of[background.order])
    return Chain(background, algebra.indicator(labels, count, background.first_hits()), rng)


def chain_from_cover(links: Links, cover: Matrix, rng: Generator, *, is_full: bool) -> Chain:
    """Start from a nodes-by-communities matrix.

    If it `is_full`, the few nodes that it leaves out start alone, and soon join their neighbours.
    Otherwise they start in small link communities.
    """
    ties, directions = _ties(links)
    rows, node_count = algebra.to_rows(cover), links.node_count
    rows = rows.only(rows.places() < MOST_MEMBERSHIPS)
    piece_of = np.arange(node_count) if is_full else _pieces(ties, directions, None, rng)
    left_out = np.flatnonzero((rows.lengths() == 0) & (ties.degrees > 0))
    nodes = np.append(rows.row_of_entries(), left_out)
    labels = np.append(rows.columns, cover.ncols + piece_of[left_out])
    main_label = np.zeros(node_count, np.int64)
    main_label[nodes] = labels
    linked = np.flatnonzero(ties.degrees)
    order = linked[np.argsort(main_label[linked], kind="stable")]
    background = Background(ties, directions, order, rng)
    # Links may have gone, and no community spans two components.
    component_of = np.zeros(node_count, np.int64)
    component_of[order] = background.component_of
    labels = np.unique(component_of[nodes] << 32 | labels, return_inverse=True)[1]
    members = algebra.from_entries(nodes, labels, 1.0, (node_count, int(labels.max()) + 1))
    return Chain(background, background.hits_in(algebra.evaluate(members[order, :])), rng)


def _ties(links: Links) -> tuple[Links, Directions]:
    """Return undirected links whose weights are ranks from 0 to 1, and what direction adds.

    A link that is returned has the weight of both, and so ranks higher.
    """
    ties = links.either_way()
    return ties.reweighted(_ranks(ties.weights)), _directions(links, ties.degrees)


def _ranks(weights: Floats) -> Floats:
    if (weights == weights[0]).all():
        return np.ones(len(weights))
    # Weights that differ by rounding alone, as sums and rescaled ones do, share a rank.
    _, inverse, counts = np.unique(
        np.log2(weights).astype(np.float32), return_inverse=True, return_counts=True
    )
    return ((np.cumsum(counts) - counts / 2) / len(weights))[inverse]


def _directions(links: Links, degrees: Ints) -> Directions:
    if not links.is_directed:
        return Directions(*np.zeros((2, links.node_count)))
    sent, received = (
        np.bincount(ends, minlength=len(degrees)) for ends in (links.tails, links.heads)
    )
    usual = _USUAL_SURPLUS * degrees[degrees > 0].mean()
    surplus = np.maximum(received - sent, usual)
    fame = surplus - usual**2 / surplus
    # One imagined link each way keeps a source or a sink from ruling out any pair.
    return Directions((sent - received + fame) / (sent + received - fame + 2), fame)


def _pieces(ties: Links, directions: Directions, within: Ints | None, rng: Generator) -> Ints:
    """Return the small link community that holds most of each node's links, or -1.

    The chain merges more readily than it splits, so it starts from pieces that are too small.
    """
    weights = np.square(ties.weights)
    if directions.fame.any():
        earned = 1 - directions.fame / np.maximum(ties.degrees, 1)
        weights *= earned[ties.tails] * earned[ties.heads]
    ties = ties.reweighted(weights)
    resolution = float(np.clip(len(ties) / 10, 1, 20))
    parts = small_groups(link_network(ties, "degree", resolution), rng)
    if within is not None:
        parts = np.unique(within.astype(np.int64) << 31 | parts, return_inverse=True)[1]
    return algebra.to_rows(ties.held_by(*renumbered(parts))).largest_columns()


def _neighbors_together(links: Links, piece_of: Ints, rng: Generator) -> Ints:
    """Order the nodes that have links so that neighbours are near, in memory and in a sweep."""
    placed = np.flatnonzero(piece_of >= 0)
    if 2 * len(links) < FEWEST_ARCS_TO_DIVIDE:  # It is one stretch, and fits in the cache.
        return placed[np.argsort(piece_of[placed], kind="stable")]
    group_of, count = renumbered(piece_of + 1)
    groups = node_network(links).grouped(group_of, count)
    levels = [level[group_of[placed]] for level, _ in louvain_levels(groups, rng)]
    return placed[np.lexsort([piece_of[placed], *levels])]
