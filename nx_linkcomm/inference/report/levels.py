"""Fits of one graph at several scales, around the one that the default method reports."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.fitting import Fit
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.report import counts
from nx_linkcomm.inference.report.samples import likely_memberships
from nx_linkcomm.inference.report.scale import without_cores
from nx_linkcomm.inference.search import schedule as search
from nx_linkcomm.runtime.arrays import Ints, sums_by

MOST_LEVELS = 8
#: Two levels are near copies if their communities match with a mean F1 score above this.
_NEAR_COPY = 0.9
#: A grouping is worth a fit if its count differs from those of the others by this factor.
_APART = 1.25


def level_memberships(fitted: Fit) -> list[Matrix]:
    """Return the memberships at each level, fine to coarse."""
    default, base = fitted.memberships, fitted.finest
    in_graph_order = base.network.in_graph_order
    finer = [in_graph_order(level) for level in _finer_levels(base.fork(base.rng))]
    coarser = map(in_graph_order, _coarser_levels(base, MOST_LEVELS - 1 - len(finer)))
    levels = [default]
    for level in [*reversed(finer), *coarser]:
        if all(_likeness(level, other) <= _NEAR_COPY for other in levels):
            levels.append(level)
    return sorted(levels, key=lambda level: -np.count_nonzero(algebra.column_sums(level)))


def _finer_levels(chain: Chain) -> Iterator[Matrix]:
    yield likely_memberships(chain, brief=True)
    search.split(chain, 0.6)
    search.refit(chain, 2)
    yield likely_memberships(chain, brief=True)


def _coarser_levels(chain: Chain, most: int) -> Iterator[Matrix]:
    for group_of in _lasting(chain, list(counts.groupings(chain)), most):
        level = chain.fork(chain.rng)
        counts.regroup(level, group_of)
        yield without_cores(likely_memberships(level, brief=True), level.network.realm_of)


def _lasting(chain: Chain, groupings: list[Ints], most: int) -> list[Ints]:
    """Choose groupings of distinct scales, first those that last over most resolutions."""
    component_count = int(chain.network.component_of.max()) + 1

    def divisions(group_of: Ints) -> int:
        """Count so that small components, which no level can join, do not matter."""
        groups = int(np.count_nonzero(sums_by(group_of, chain.state.accounts["volume"])))
        return max(groups - component_count + 1, 1)

    by_count = {divisions(group_of): group_of for group_of in groupings}
    lives, own = Counter(map(divisions, groupings)), divisions(np.arange(chain.label_count))
    # One community of nearly everything is no division.
    largest = 0.9 * chain.state.accounts["volume"].sum()
    numbers = [
        count
        for count in lives
        if sums_by(by_count[count], chain.state.accounts["volume"]).max() < largest
    ]
    apart = max(_APART, (own / min(numbers, default=own)) ** (1 / (most + 1)))
    chosen: list[int] = []
    for count in sorted(numbers, key=lambda count: (-lives[count], count)):
        if all(max(count / other, other / count) >= apart for other in [own, *chosen]):
            chosen.append(count)
    return [by_count[count] for count in sorted(chosen[:most], reverse=True)]


def _likeness(first: Matrix, second: Matrix) -> float:
    """Return the cover F1 score of two nodes-by-communities matrices."""
    covers = algebra.pattern(first), algebra.pattern(second)
    rows, columns, shared = algebra.entries(
        algebra.product(covers[0].T, covers[1], order_free=True)
    )
    sizes = [algebra.column_sums(cover) for cover in covers]
    scores, total = 2 * shared / (sizes[0][rows] + sizes[1][columns]), 0.0
    for labels, own_sizes in zip((rows, columns), sizes):
        best = np.zeros(len(own_sizes))
        np.maximum.at(best, labels, scores)
        total += best[own_sizes > 0].mean() / 2
    return total
