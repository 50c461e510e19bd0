"""What joins two communities: the members that they share, and the links between them."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.hub_products import check_pairs_of_communities
from nx_linkcomm.engines.covers.matching import CROWDED, members_of, shared_memberships, values_at
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked, sums_by

Result = TypeVar("Result")


class Factors(NamedTuple):
    """A matrix of communities by communities as ``left.T @ right``, which may be far smaller."""

    left: Rows
    right: Rows
    community_count: int

    def plus(self, other: "Factors") -> "Factors":
        left, right = stacked([self.left, other.left]), stacked([self.right, other.right])
        return Factors(left, right, self.community_count)

    def transposed(self) -> "Factors":
        return Factors(self.right, self.left, self.community_count)

    def either_way(self) -> "Factors":
        return self.plus(self.transposed())

    def product(self) -> Matrix:
        left, right = self._matrices()
        return algebra.product(algebra.transposed(left), right)

    def map_rows(self, use: Callable[[slice, Rows], Result]) -> Iterator[Result]:
        """Yield `use` of bounded blocks of the product, whose entries are in any order."""
        left, right = self._matrices()
        reach = self.right.lengths()[self.left.row_of_entries()]
        work = 1 + sums_by(self.left.columns, reach, self.community_count)
        return algebra.map_product_blocks(use, members_of(left), right, work=work)

    def _matrices(self) -> list[Matrix]:
        return [algebra.from_rows(rows, self.community_count) for rows in (self.left, self.right)]


def sharing(members: Matrix, each: float = 1.0) -> Factors:
    """Count `each` for a member of both communities. `members` is nodes by communities."""
    rows = algebra.to_rows(members)
    return Factors(rows, rows._replace(values=each * rows.values), members.ncols)


def crossing(links: Links, members: Matrix, values: Floats) -> Factors:
    """Add up the `values` of the links from one community to another that lie inside neither.

    A hub's communities are not listed for each of its links. Its links lead to all of them, and
    then those that they lie inside are taken off. So an entry of the product may be 0.
    """
    own = algebra.to_rows(members)
    inside = shared_memberships(links.tails, links.heads, members)
    at_tails, at_heads = own.lengths()[links.tails], own.lengths()[links.heads]
    # A link crosses nothing if one end has no community that the other lacks.
    crosses = np.flatnonzero(np.minimum(at_tails, at_heads) > algebra.row_sums(inside))
    tails, heads, at_tails, at_heads, values = (
        column[crosses] for column in (links.tails, links.heads, at_tails, at_heads, values)
    )
    shared = algebra.to_rows(inside).chosen(crosses)
    from_hub = at_tails > np.maximum(at_heads, CROWDED)
    to_hub = ~from_hub & (at_heads > CROWDED)

    def outside(ends: Ints, is_hub: Array) -> Rows:
        listed = algebra.indicator(ends, links.node_count, np.where(is_hub, 0.0, 1.0))
        whole = algebra.product(algebra.positive_part(listed), members, order_free=True)
        less = algebra.from_rows(shared._replace(values=-shared.values), members.ncols)
        rows = algebra.to_rows(algebra.evaluate(whole.ewise_add(less), order_free=True))
        return rows.only(rows.values != 0)

    def by_hub(ends: Ints, is_hub: Array, far: Rows) -> tuple[Rows, Rows]:
        hubs, places = np.unique(ends[is_hub], return_inverse=True)
        far = far.chosen(np.flatnonzero(is_hub))
        of_links, shape = far.row_of_entries(), (len(hubs), members.ncols)
        amounts = far.values * values[is_hub][of_links]
        return own.chosen(hubs), algebra.summed_rows(places[of_links], far.columns, amounts, shape)

    left, entered = outside(tails, from_hub), outside(heads, to_hub)
    weighted = entered._replace(values=entered.values * values[entered.row_of_entries()])
    leaving = Factors(*by_hub(tails, from_hub, entered), members.ncols)
    entering = Factors(*by_hub(heads, to_hub, left), members.ncols).transposed()
    return Factors(left, weighted, members.ncols).plus(leaving).plus(entering)


class Contacts(NamedTuple):
    """The pairs of communities that touch, in order. Without directions, the lower is first."""

    firsts: Ints
    seconds: Ints
    shared: Ints
    links: Ints
    weights: Floats


def contacts(links: Links, members: Matrix) -> Contacts:
    counting = crossing(links, members, np.ones(len(links)))
    _check_size(links, members, counting)
    counts, weights = counting.product(), crossing(links, members, links.weights).product()
    if not links.is_directed:
        counts, weights = _plus(counts, counts.T), _plus(weights, weights.T)
    shared = algebra.off_diagonal(sharing(members).product())
    touching = algebra.positive_part(_plus(shared, counts))
    firsts, seconds, _ = algebra.entries(touching)
    if not links.is_directed:
        firsts, seconds = firsts[firsts < seconds], seconds[firsts < seconds]
    both, count, total = (
        values_at(algebra.to_rows(matrix), firsts, seconds) for matrix in (shared, counts, weights)
    )
    total = np.maximum(total, 0) * (count > 0)  # What is taken off at a hub leaves its rounding.
    return Contacts(firsts, seconds, both.astype(int), count.astype(int), total)


def _check_size(links: Links, members: Matrix, counting: Factors) -> None:
    """Count the pairs in blocks, and stop once they are too many."""
    what, orders = "The graph of communities", 1 if links.is_directed else 2
    most = int(algebra.row_sums(members).max(initial=0))
    check_pairs_of_communities(most * (most - 1) // orders, what)
    touching = sharing(members).plus(counting if links.is_directed else counting.either_way())
    entries = touching.map_rows(lambda _, rows: int(np.count_nonzero(rows.values)))
    for count in accumulate(entries, initial=-members.ncols):
        check_pairs_of_communities(count // orders, what)


def _plus(first: Matrix, second: Matrix) -> Matrix:
    return algebra.evaluate(first.ewise_add(second, algebra.binary.plus), order_free=True)
