"""Which communities of one cover became which of another."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.engines.covers.hub_products import (
    HubCover,
    are_largest,
    check_pairs_of_communities,
)
from nx_linkcomm.engines.covers.matching import members_of
from nx_linkcomm.measures.cover_pair import CoverPair, read_pair
from nx_linkcomm.runtime.checks import check_number


@dispatchable
def match_communities(
    before: Groups, after: Groups, *, min_shared: float = 0.5, nodes: Iterable[Node] | None = None
) -> list[tuple[Any, Any, float]]:
    """Pair each community with the one most like it in the other cover.

    Both covers choose, so a community can be in several pairs. Two communities that merely
    overlap are not paired while each has a better match. Read the pairs ``(i, j)`` like this:

    - `i` and `j` are in no other pair: the community continues.
    - `i` is in several pairs: it split. `j` is in several: it is a merger.
    - `i` is in no pair: it vanished. `j` is in none: it is new.

    Parameters
    ----------
    before, after : iterables of collections of nodes
    min_shared : float
        Two communities can be paired only if they share at least this part of the smaller one.
    nodes : iterable, optional
        Compare on these nodes only, such as those that the network had at both times.

    Returns
    -------
    list of (i, j, similarity)
        In the order of `before`, then of `after`. `i` and `j` are places in a list, or keys of a
        dict. The similarity is Jaccard's: the number of nodes in both communities, divided by the
        number in either. Equally good matches are all listed.

    Raises
    ------
    NetworkXError
        If there are more matches than ``nx.config.backends.linkcomm.max_line_graph_pairs``.

    Examples
    --------
    >>> before = [{1, 2, 3, 4}, {4, 5, 6}, {7, 8}]
    >>> after = [{4, 5, 6, 9}, {1, 2}, {3, 4}]
    >>> nx.community.match_communities(before, after)  # 0 split, 1 continues, 2 vanished.
    [(0, 1, 0.5), (0, 2, 0.5), (1, 0, 0.75)]
    """
    min_shared = check_number("min_shared", min_shared, 0, 1)
    pair = read_pair(before, after, nodes, keep_empty=True)
    matches = set(_best_matches(pair, min_shared))
    matches.update((i, j, value) for j, i, value in _best_matches(pair.swapped(), min_shared))
    ids_before, ids_after = pair.ids
    return [(ids_before[i], ids_after[j], similarity) for i, j, similarity in sorted(matches)]


def _best_matches(pair: CoverPair, min_shared: float) -> Iterator[tuple[int, int, float]]:
    """Return those that the communities of the first cover choose."""
    second, chosen = HubCover(pair.second, algebra.column_sums(pair.second)), []
    for shared, is_stand_in in second.shared_with(members_of(pair.first)):
        is_fit = shared.counts / np.minimum(shared.first_sizes, shared.second_sizes) >= min_shared
        values = shared.jaccard()
        is_best = is_fit & are_largest(shared.rows._replace(values=values * is_fit))
        chosen.append([c[is_best] for c in (shared.firsts, shared.seconds, values, is_stand_in)])
    firsts, seconds, values, is_stand_in = map(np.concatenate, zip(*chosen))

    # If one that shares only hubs is best, so are all of its kind.
    kinds = second.kind_of[seconds]
    counts = np.where(is_stand_in, second.kinds.lengths()[kinds], 1)
    check_pairs_of_communities(int(counts.sum()), "The list of equally good matches")
    firsts, seconds, values = (np.repeat(column, counts) for column in (firsts, seconds, values))
    seconds[np.repeat(is_stand_in, counts)] = second.kinds.chosen(kinds[is_stand_in]).columns
    return zip(firsts.tolist(), seconds.tolist(), values.tolist())
