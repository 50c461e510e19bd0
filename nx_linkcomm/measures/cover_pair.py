"""Two covers over one universe of nodes."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.given_tables import is_pandas
from nx_linkcomm.core.groups import Flattened, InvalidCommunities, flatten
from nx_linkcomm.core.labels import UNKNOWN, Labels
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.engines.covers.hub_products import HubCover
from nx_linkcomm.engines.covers.matching import members_of
from nx_linkcomm.runtime.arrays import Floats, renumbered
from nx_linkcomm.runtime.cautions import caution


class CoverPair(NamedTuple):
    """Two nodes-by-communities matrices of ones."""

    first: Matrix
    second: Matrix
    #: Of each cover's communities. They name the columns if the empty ones are kept.
    ids: tuple[Sequence[Any], Sequence[Any]]

    @property
    def node_count(self) -> int:
        return self.first.nrows

    def sizes(self) -> tuple[Floats, Floats]:
        return algebra.column_sums(self.first), algebra.column_sums(self.second)

    def swapped(self) -> "CoverPair":
        return CoverPair(self.second, self.first, self.ids[::-1])

    def best_scores(self, score: Callable[[Floats, Floats, Floats], Floats]) -> list[Floats]:
        """Return, for both covers, each community's best score with one that shares a node, or 0.

        ``score(shared nodes, size, other size)`` must not depend on which of the two is first.
        """
        best = [np.zeros(self.first.ncols), np.zeros(self.second.ncols)]
        for pair, (forward, backward) in ((self, best), (self.swapped(), best[::-1])):
            second = HubCover(pair.second, algebra.column_sums(pair.second))
            for shared, _ in second.shared_with(members_of(pair.first)):
                scores = score(shared.counts, shared.first_sizes, shared.second_sizes)
                np.maximum.at(forward, shared.firsts, scores)
                np.maximum.at(backward, shared.seconds, scores)
            if not second.is_abridged:  # Then no pair was left out.
                break
        return best


def read_pair(
    a: Groups, b: Groups, nodes: Iterable[Node] | None = None, *, keep_empty: bool = False
) -> CoverPair:
    """Read two covers, cut down to `nodes`. By default the universe is every node of either."""
    covers = [flatten(cover, "a cover") for cover in (a, b)]
    first, second = (cover.members for cover in covers)
    if nodes is not None and (not isinstance(nodes, Iterable) or is_pandas(nodes, "DataFrame")):
        raise TypeError(f"nodes must be an iterable of nodes, such as a graph; got {nodes!r}")
    labels = Labels(list(dict.fromkeys(chain(first, second) if nodes is None else nodes)))
    labels.caution_if_missing()
    one, other = (_within(labels, cover, keep_empty) for cover in covers)
    pair = CoverPair(one, other, (covers[0].ids, covers[1].ids))
    if first and second and set(first).isdisjoint(second):
        caution(
            f"the two covers have no node in common: one has {first[0]!r}, and the other "
            f"{second[0]!r}. Were nodes read as text in one, and as numbers in the other?"
        )
    elif (first or second) and not (pair.first.nvals or pair.second.nvals):
        raise InvalidCommunities(
            f"nodes holds no node of either cover, so nothing is left to compare: they have "
            f"{(first or second)[0]!r}, and nodes starts with {labels.nodes[:1]!r}"
        )
    return pair


def _within(labels: Labels, cover: Flattened, keep_empty: bool) -> Matrix:
    positions = labels.positions_of(cover.members)
    is_known = positions != UNKNOWN
    group_of, count = cover.group_of[is_known], cover.group_count
    if not keep_empty:
        group_of, count = renumbered(group_of)
    return algebra.from_entries(positions[is_known], group_of, 1.0, (len(labels), count))
