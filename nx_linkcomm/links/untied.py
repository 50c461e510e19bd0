"""Placing the directed links that lead nowhere and follow nothing.

A link from a source to a sink has no tie in the line graph, so modularity is the same wherever
it goes. Left to the optimisers, each would be a community of its own.
"""

from collections.abc import Callable

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.network import Network, link_network
from nx_linkcomm.runtime.arrays import Array, Ints, renumbered, sums_by
from nx_linkcomm.runtime.containers.union_find import components

#: More rounds would let one community flood a whole two-mode region that it merely touches.
_ROUNDS = 2


def is_untied(links: Links) -> Array:
    """Mark the links from a source to a sink. Those of weight 0 count for nothing."""
    if not links.is_directed:
        return np.zeros(len(links), bool)
    is_source, is_sink = links.in_strengths() == 0, links.out_strengths() == 0
    return is_source[links.tails] & is_sink[links.heads] & (links.weights > 0)


def network_less_untied(links: Links, weighting: str, resolution: float) -> Network:
    """Return the line graph of all other links, which spares an optimiser the untied ones."""
    network, kept = link_network(links, weighting, resolution), ~is_untied(links)
    if kept.all():
        return network
    items = np.flatnonzero(kept).astype(np.int32)
    return Blocks(network, items, np.array([0, len(items)])).side_by_side()


def connected_links(links: Links) -> Ints:
    return components(links.node_count, links.tails, links.heads)[0][links.tails]


def with_untied_placed(
    links: Links, of_others: Ints, divide: Callable[[Links], Ints] = connected_links
) -> Ints:
    """Give each untied link the community that holds the largest share of its ends' weight.

    `of_others` has the communities of all other links. Those whose ends suggest nothing go to
    `divide`, as undirected links.
    """
    is_waiting = is_untied(links)
    if not is_waiting.any():
        return of_others
    community_of = np.full(len(links), -1, np.int32)
    community_of[~is_waiting] = of_others
    for _ in range(_ROUNDS):
        waiting = np.flatnonzero(is_waiting)
        is_end = np.zeros(links.node_count, bool)
        is_end[links.tails[waiting]] = is_end[links.heads[waiting]] = True
        near = np.flatnonzero((is_end[links.tails] | is_end[links.heads]) & ~is_waiting)
        if not len(near):
            break
        suggested = _suggestions(links.only(near), community_of[near], links.only(waiting))
        placed = waiting[suggested >= 0]
        community_of[placed], is_waiting[placed] = suggested[suggested >= 0], False
    if is_waiting.any():
        waiting = np.flatnonzero(is_waiting)
        ends = links.tails[waiting], links.heads[waiting]
        # No two of them are opposite, and `either_way` lists its links in this order.
        order = np.lexsort((np.maximum(*ends), np.minimum(*ends)))
        divided = divide(links.only(waiting).either_way())
        community_of[waiting[order]] = community_of.max() + 1 + divided
    return renumbered(community_of)[0]


def _suggestions(placed: Links, community_of: Ints, waiting: Links) -> Ints:
    """Return the leading community of each link's tail or head, whichever has more of both.

    Weighing all the communities at a hub for each of its links would take quadratic time.
    """
    count = int(community_of.max(initial=0)) + 1
    held = algebra.to_rows(algebra.positive_part(placed.held_by(community_of, count)))
    nodes, leaders = held.row_of_entries(), held.largest_columns()
    keys = np.append(nodes.astype(np.int64) * count + held.columns, np.iinfo(np.int64).max)
    shares = np.append(held.values / sums_by(nodes, held.values)[nodes], 0.0)

    def share_of_ends(communities: Ints) -> Array:
        wanted = np.array([waiting.tails, waiting.heads], np.int64) * count + communities
        places = np.searchsorted(keys, wanted)
        return (shares[places] * ((keys[places] == wanted) & (communities >= 0))).sum(axis=0)

    at_tails, at_heads = leaders[waiting.tails], leaders[waiting.heads]
    return np.where(share_of_ends(at_tails) >= share_of_ends(at_heads), at_tails, at_heads)
