"""Two covers over one universe of nodes."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.arrays import Floats, Groups, Ints, Node, renumbered
from nx_linkcomm.core.groups import Flattened, flatten, read_cover
from nx_linkcomm.core.labels import Labels


class CoverPair(NamedTuple):
    """Two nodes-by-communities matrices of ones, without empty communities."""

    first: Matrix
    second: Matrix

    @property
    def node_count(self) -> int:
        return self.first.nrows

    def sizes(self) -> tuple[Floats, Floats]:
        return algebra.column_sums(self.first), algebra.column_sums(self.second)

    def intersections(self) -> tuple[Ints, Ints, Floats]:
        """Return the pairs of communities that share nodes, and how many."""
        return algebra.entries(algebra.product(self.first.T, self.second))


def read_pair(a: Groups, b: Groups, nodes: Iterable[Node] | None = None) -> CoverPair:
    """Read two covers. The universe is `nodes`, or else every node of either."""
    covers = [_without_empty(flatten(cover, "a cover")) for cover in (a, b)]
    if nodes is None:
        nodes = chain.from_iterable(cover.members for cover in covers)
    elif not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must be an iterable of nodes, such as a graph; got {nodes!r}")
    labels = Labels(list(dict.fromkeys(nodes)))
    return CoverPair(*(read_cover(labels, cover, "nodes") for cover in covers))


def _without_empty(cover: Flattened) -> Flattened:
    group_of, count = renumbered(cover.group_of)
    return cover._replace(group_of=group_of, group_count=count)


def best_of_each(groups: Ints, values: Floats, group_count: int) -> Floats:
    """Return the largest value in each group, or 0."""
    best = np.zeros(group_count)
    np.maximum.at(best, groups, values)
    return best
