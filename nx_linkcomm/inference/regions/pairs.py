"""A cover as a list of memberships, which is cheap to change in a few places."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import heirs_of
from nx_linkcomm.runtime.arrays import Array, Ints


class Pairs(NamedTuple):
    """Memberships, in any order."""

    nodes: Ints
    labels: Ints

    @staticmethod
    def of(cover: Matrix) -> "Pairs":
        return Pairs(*algebra.entries(cover)[:2])

    def only(self, kept: Array) -> "Pairs":
        return Pairs(self.nodes[kept], self.labels[kept])

    def plus(self, other: "Pairs") -> "Pairs":
        return Pairs(np.append(self.nodes, other.nodes), np.append(self.labels, other.labels))

    def keys(self) -> Ints:
        return self.nodes.astype(np.int64) << 32 | self.labels

    def distinct(self) -> "Pairs":
        return self.only(np.unique(self.keys(), return_index=True)[1])

    def without(self, other: "Pairs") -> "Pairs":
        return self.only(~np.isin(self.keys(), other.keys(), assume_unique=True))


def with_fixed_intact(before: Pairs, after: Pairs, is_fixed: Array, node_count: int) -> Pairs:
    """Mend each fixed community that nodes have merged with another by moving one at a time.

    That shows as most of one community's former members being new to the other. A fixed community
    takes over a larger newborn one. Between two old ones, the moves are undone.
    """
    joined, shape = after.without(before), (node_count, len(is_fixed))
    former, newcomers = (algebra.from_entries(*pairs, 1.0, shape) for pairs in (before, joined))
    origins, goals, counts = algebra.entries(algebra.product(former.T, newcomers))
    sizes = np.bincount(before.labels, minlength=len(is_fixed))
    is_merger = (2 * counts > sizes[origins]) & (is_fixed[origins] | is_fixed[goals])
    is_born, sizes_now = sizes[goals] == 0, np.bincount(after.labels, minlength=len(sizes))
    is_taken_over = is_merger & is_born & (sizes_now[goals] > sizes_now[origins])
    is_undone = is_merger & ~is_born & (counts > 1)
    mergers = algebra.from_entries(origins[is_undone], goals[is_undone], 1.0, (len(sizes),) * 2)
    undone = algebra.product(former, mergers, mask=newcomers.S)
    restored = algebra.product(undone, mergers.T, mask=former.S)
    after = after.without(Pairs.of(undone)).plus(Pairs.of(restored))
    heirs = heirs_of(zip(origins[is_taken_over].tolist(), goals[is_taken_over].tolist()))
    label_of = np.arange(len(sizes))
    label_of[list(heirs.values())] = list(heirs)
    return Pairs(after.nodes, label_of[after.labels]).distinct()
