"""Matching the communities of two covers, from the numbers of nodes that they share."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked, sums_by

#: A node in more communities than this does not count in `best_matches`.
CROWDED = 200

Result = TypeVar("Result")


class Shared(NamedTuple):
    """Some communities of the first cover, each paired with those that it shares nodes with."""

    #: The first cover's communities that the block has, and a row of counts for each.
    block: slice
    rows: Rows
    #: By pair, in no order within a row: its first community, and the sizes of both.
    firsts: Ints
    first_sizes: Floats
    second_sizes: Floats

    @property
    def seconds(self) -> Ints:
        return self.rows.columns

    @property
    def counts(self) -> Floats:
        return self.rows.values

    def f1(self) -> Floats:
        return 2 * self.counts / (self.first_sizes + self.second_sizes)

    def jaccard(self) -> Floats:
        return self.counts / (self.first_sizes + self.second_sizes - self.counts)

    def similar(self, least_share: float) -> tuple[Ints, Ints, Floats]:
        """Return the pairs that share this much of the smaller one, with Jaccard's similarity."""
        is_kept = self.counts / np.minimum(self.first_sizes, self.second_sizes) >= least_share
        return self.firsts[is_kept], self.seconds[is_kept], self.jaccard()[is_kept]


def map_shared(use: Callable[[Shared], Result], first: Rows, second: Matrix) -> Iterator[Result]:
    """Yield `use` of each block, in order. All at once, the pairs at a hub would not fit.

    `first` lists each community's nodes, and `second` is a matrix of nodes by communities, in which
    a membership counts as often as its value says.
    """
    first = first._replace(values=np.ones(len(first.columns)))
    sizes, other_sizes = first.lengths().astype(float), algebra.column_sums(second)
    meetings = algebra.row_sums(algebra.pattern(second))[first.columns]

    def of_block(block: slice, rows: Rows) -> Result:
        firsts = rows.row_of_entries() + block.start
        return use(Shared(block, rows, firsts, sizes[firsts], other_sizes[rows.columns]))

    work = sums_by(first.row_of_entries(), meetings + 1, first.row_count)
    return algebra.map_product_blocks(of_block, first, second, work=work)


def members_of(cover: Matrix) -> Rows:
    """List the nodes of each column of a nodes-by-communities matrix."""
    return algebra.to_rows(algebra.transposed(cover))


def cover_of(members: Rows, node_count: int) -> Matrix:
    """Undo `members_of`."""
    return algebra.transposed(algebra.from_rows(members, node_count))


def shared_memberships(firsts: Ints, seconds: Ints, strengths: Matrix) -> Matrix:
    """Return, pairs of nodes by communities, the product of both nodes' strengths."""
    # Only the end with fewer communities is listed in full, as a hub may be in thousands.
    counts = algebra.row_sums(algebra.pattern(strengths))
    first_has_fewer = counts[firsts] <= counts[seconds]
    fewer, more = (
        algebra.indicator(np.where(first_has_fewer, one, other), strengths.nrows)
        for one, other in ((firsts, seconds), (seconds, firsts))
    )
    at_fewer = algebra.product(fewer, strengths)
    at_more = algebra.product_at(more, strengths, at_fewer)
    return algebra.elementwise(at_fewer, at_more)


def best_matches(
    first: Rows, second: Rows, node_count: int, containment: float = 0.0
) -> tuple[Ints, Floats]:
    """Return, for each community of `first`, its best match in `second` or -1, and their F1 score.

    The share of it that lies in a candidate counts too, with the weight `containment`. No hub
    makes the cost quadratic.
    """
    held = [np.bincount(rows.columns, minlength=node_count) for rows in (first, second)]
    is_counted = np.minimum(*held) <= CROWDED
    first, second = (rows.only(is_counted[rows.columns]) for rows in (first, second))

    def best(shared: Shared) -> tuple[Ints, Floats]:
        rows, f1 = shared.rows.row_of_entries(), shared.f1()
        appeal = f1 + containment * shared.counts / shared.first_sizes - 1e-15 * shared.seconds
        matches = shared.rows._replace(values=appeal).largest_columns()
        return matches, sums_by(rows, f1 * (shared.seconds == matches[rows]), len(matches))

    matches, scores = zip(*map_shared(best, first, algebra.pattern(cover_of(second, node_count))))
    return np.concatenate(matches), np.concatenate(scores)


def places_in_matches(first: Rows, second: Rows, matches: Ints) -> tuple[Ints, Array]:
    """Return where `second` has each membership of `first` in its match, and whether it has."""
    keys = entry_keys(second)
    wanted = matches[first.row_of_entries()].astype(np.int64) << 32 | first.columns
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return places, keys[places] == wanted


def values_at(rows: Rows, firsts: Ints, seconds: Ints) -> Floats:
    """Return the entry of sorted rows at each pair of a row and a column, or 0."""
    keys = np.append(entry_keys(rows), np.iinfo(np.int64).max)
    wanted = firsts.astype(np.int64) << 32 | seconds
    places = np.searchsorted(keys, wanted)
    return np.where(keys[places] == wanted, np.append(rows.values, 0)[places], 0)


def entry_keys(rows: Rows) -> Ints:
    """Return a number for each entry, which rises if the rows are in order."""
    return rows.row_of_entries().astype(np.int64) << 32 | rows.columns


def close_pairs(
    communities: Rows, node_count: int, is_close: Callable[[Floats, Floats, Floats], Array]
) -> Rows:
    """List, for each community, those for which ``is_close(shared nodes, size, other size)``."""

    def close_ones(shared: Shared) -> Rows:
        return shared.rows.only(is_close(shared.counts, shared.first_sizes, shared.second_sizes))

    cover = algebra.pattern(cover_of(communities, node_count))
    return stacked(list(map_shared(close_ones, communities, cover)))


def heirs_of(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Give each earlier community at most one later one, and the reverse. The first pair wins."""
    heirs, taken = dict[int, int](), set[int]()
    for earlier, later in pairs:
        if earlier not in heirs and later not in taken:
            heirs[earlier] = later
            taken.add(later)
    return heirs
