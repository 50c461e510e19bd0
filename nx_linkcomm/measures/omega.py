"""The Omega index, counted over classes of nodes with equal memberships instead of over pairs."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.types import Groups, Node
from nx_linkcomm.engines.covers.hub_products import row_kinds
from nx_linkcomm.engines.covers.matching import CROWDED
from nx_linkcomm.measures.cover_pair import read_pair
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, row_of_entries, starts_of
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, slices

_PAIRS_PER_BLOCK = 4_000_000


@dispatchable
def omega_index(a: Groups, b: Groups, *, nodes: Iterable[Node] | None = None) -> float:
    """Return the Omega index of two covers: 1 if they are equal, near 0 if they are unrelated.

    Two covers agree on a pair of nodes if it shares as many communities in one as in the other.
    The index is the share of such pairs, corrected for chance. On partitions it is the adjusted
    Rand index. Only pairs of `nodes` count, by default of every node of either cover: pass the
    labelled nodes if only some are.

    Examples
    --------
    >>> round(nx.community.omega_index([{1, 2, 3}, {1, 2, 4}], [{1, 2, 3}, {3, 4}]), 3)
    -0.333

    References
    ----------
    Collins and Dent, "Omega", Multivariate Behavioral Research 23, 1988.
    """
    pair = read_pair(a, b, nodes)
    all_pairs = pair.node_count * (pair.node_count - 1) // 2
    first, second = algebra.to_rows(pair.first), algebra.to_rows(pair.second)
    first_classes, second_classes = row_kinds(first), row_kinds(second)
    first_counts = _pairs_by_shared_count(pair.first, first_classes)
    second_counts = _pairs_by_shared_count(pair.second, second_classes)
    joint_classes = np.unique(first_classes * pair.node_count + second_classes, return_inverse=True)
    together_in_both, agreed = _pairs_together_in_both(pair.first, pair.second, joint_classes[1])

    together = first_counts.total(), second_counts.total()
    agreed += all_pairs - sum(together) + together_in_both
    by_chance = (all_pairs - together[0]) * (all_pairs - together[1])
    by_chance += sum(count * second_counts[shared] for shared, count in first_counts.items())
    if by_chance == all_pairs**2:
        return 1.0
    return (agreed * all_pairs - by_chance) / (all_pairs**2 - by_chance)


def _by_class(memberships: Matrix, class_of: Ints) -> Matrix:
    representatives = np.unique(class_of, return_index=True)[1]
    return algebra.product(algebra.indicator(representatives, memberships.nrows), memberships)


def _pairs_by_shared_count(memberships: Matrix, class_of: Ints) -> Counter[int]:
    """Count the pairs of nodes that share one community, two, and so on."""
    counts: Counter[int] = Counter()
    for _, _, shared, pairs in _sharing(_by_class(memberships, class_of), np.bincount(class_of)):
        totals = np.zeros(int(shared.max(initial=0)) + 1, np.int64)
        np.add.at(totals, shared.astype(np.int64), pairs)
        counts.update(dict(enumerate(totals.tolist())))
    return counts


def _pairs_together_in_both(first: Matrix, second: Matrix, class_of: Ints) -> tuple[int, int]:
    """Count the pairs that share communities in both covers, and those that share equally many.

    Such pairs lie in the intersection of two communities, which is far smaller than either. A
    pair with j and k shared communities lies in j * k intersections.
    """
    covers, sizes = [_by_class(cover, class_of) for cover in (first, second)], np.bincount(class_of)
    is_hub = np.minimum(*map(algebra.row_sums, covers)) > CROWDED
    together, agreed = _pairs_with_hubs(covers, sizes, is_hub) if is_hub.any() else (0, 0)
    first, second = (algebra.evaluate(cover[np.flatnonzero(~is_hub), :]) for cover in covers)
    for rows, columns, shared, pairs in _sharing(_cells(first, second), sizes[~is_hub]):
        mask = algebra.from_entries(rows, columns, 1.0, (first.nrows, first.nrows))
        in_first = algebra.to_rows(algebra.product(first, first.T, mask=mask.S, order_free=True))
        together += int(pairs.sum())
        agreed += int(pairs[in_first.values**2 == shared].sum())
    return together, agreed


def _pairs_with_hubs(covers: list[Matrix], sizes: Ints, is_hub: Array) -> tuple[int, int]:
    """A hub is in too many intersections, so its pairs are listed for each cover by itself."""
    hubs, by_column = np.flatnonzero(is_hub), list(map(algebra.transposed, covers))
    together = agreed = 0
    for block in slices(len(hubs), 1 + _PAIRS_PER_BLOCK // len(sizes)):
        first, second = (
            algebra.product(algebra.evaluate(cover[hubs[block], :]), members, order_free=True)
            for cover, members in zip(covers, by_column)
        )
        gaps = algebra.evaluate(first.ewise_mult(second, algebra.binary.minus))
        places, columns, differences = algebra.entries(gaps)
        rows = hubs[block][places]
        pairs = _pair_counts(sizes, rows, columns) * (~is_hub[columns] | (rows <= columns))
        together += int(pairs.sum())
        agreed += int(pairs[differences == 0].sum())
    return together, agreed


def _cells(first: Matrix, second: Matrix) -> Matrix:
    """Return the memberships of the intersections of a first and a second community."""
    owners, first_columns, _ = algebra.entries(first)
    others = algebra.to_rows(second)
    starts = starts_of(others.lengths()[owners])
    entry = row_of_entries(starts)
    second_columns = others.columns[
        others.starts[owners[entry]] + np.arange(starts[-1]) - starts[entry]
    ]
    keys = first_columns[entry].astype(np.int64) << 31 | second_columns
    distinct, cells = np.unique(keys, return_inverse=True)
    return algebra.from_entries(owners[entry], cells, 1.0, (first.nrows, len(distinct)))


def _sharing(memberships: Matrix, class_sizes: Ints) -> Iterator[tuple[Ints, Ints, Floats, Ints]]:
    """Yield, block by block, the pairs of classes that share columns: both classes, the number
    of columns, and the number of pairs of nodes."""
    by_column = algebra.transposed(memberships)
    reach = algebra.times_vector(memberships, algebra.row_sums(by_column))
    for block in blocks_of_work(reach, _PAIRS_PER_BLOCK):
        part = algebra.evaluate(memberships[block, :])
        shared = algebra.product(part, by_column, order_free=True)
        rows, columns, counts = algebra.entries(
            algebra.evaluate(shared.select("triu", block.start))
        )
        rows = rows + block.start
        yield rows, columns, counts, _pair_counts(class_sizes, rows, columns)


def _pair_counts(class_sizes: Ints, firsts: Ints, seconds: Ints) -> Ints:
    sizes = class_sizes[firsts]
    return np.where(firsts == seconds, sizes * (sizes - 1) // 2, sizes * class_sizes[seconds])
