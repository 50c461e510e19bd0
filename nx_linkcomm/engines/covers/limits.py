"""Bringing a cover within limits on the number and the sizes of its communities."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.halving import halves
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, row_of_entries, starts_of
from nx_linkcomm.runtime.checks import LARGEST_COUNT, check_integer
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import components, find, singletons
from nx_linkcomm.runtime.randomness import Generator

#: The value of a membership that only a limit asks for.
_FORCED = 0.5
#: Attempts that bring the number of communities no nearer, before they are laid out afresh.
_PATIENCE = 8


class Limits(NamedTuple):
    n_communities: int | None = None
    min_size: int = 1
    max_size: int = LARGEST_COUNT


def checked_limits(n_communities: object, min_size: object, max_size: object) -> Limits:
    limits = Limits(
        None if n_communities is None else check_integer("n_communities", n_communities, 1),
        1 if min_size is None else check_integer("min_size", min_size, 1),
        LARGEST_COUNT if max_size is None else check_integer("max_size", max_size, 1),
    )
    if limits.min_size > limits.max_size:
        raise ValueError(f"min_size={min_size} conflicts with max_size={max_size}, which is lower")
    return limits


class Limiter:
    """Limits on the covers of one graph. Raises ValueError if no cover can meet them."""

    def __init__(self, adjacency: Matrix, limits: Limits, rng: Generator) -> None:
        self._adjacency, self._arcs = adjacency, algebra.to_rows(adjacency)
        self._limits, self._rng = limits, rng
        ends = self._arcs.row_of_entries(), self._arcs.columns
        self._component_of, _ = components(adjacency.nrows, *ends)
        self._component_sizes = sizes = np.bincount(self._component_of)
        #: By component: the numbers of communities that it can have.
        self._fewest = -(-sizes // limits.max_size)
        self._most = np.maximum(sizes // limits.min_size, self._fewest)
        self._check_count()

    def _check_count(self) -> None:
        wanted, min_size, max_size = self._limits
        sizes = self._component_sizes
        if wanted is None or self._fewest.sum() <= wanted <= self._most.sum():
            return
        if wanted > sizes.sum():
            cause = f"the graph has only {sizes.sum()} nodes"
        elif wanted < len(sizes):
            cause = f"the graph has {len(sizes)} components, and no community spans two"
        elif wanted < self._fewest.sum():
            cause = f"max_size={max_size} calls for at least {self._fewest.sum()} communities"
        else:
            cause = f"min_size={min_size} leaves room for at most {self._most.sum()} communities"
        raise ValueError(f"n_communities={wanted} cannot be met: {cause}")

    def apply(self, cover: Matrix) -> Matrix:
        """Return a nodes-by-communities matrix within the limits, with every node in it."""
        wanted, min_size, max_size = self._limits
        members = self._within_components(results.with_loners(cover))
        nearest, patience = np.inf, _PATIENCE
        while True:
            members = _distinct(members)
            sizes = members.lengths()
            first_nodes = members.columns[members.starts[:-1]]
            least = np.minimum(self._component_sizes[self._component_of[first_nodes]], min_size)
            excess = 0 if wanted is None else len(sizes) - wanted
            if (sizes > max_size).any():
                members = self._split(members, sizes > max_size)
            elif (sizes < least).any():
                may_go = len(sizes) if wanted is None else max(excess, 0)
                joined = self._joined(members, least, may_go)
                members = self._grown(members, least) if joined is None else joined
            elif not excess:
                return self._matrix(members)
            elif not patience:
                return self._laid_out(members)
            else:
                patience -= abs(excess) >= nearest
                nearest = min(nearest, abs(excess))
                if excess < 0:  # The largest come first.
                    members = self._split(members, (np.arange(len(sizes)) < -excess) & (sizes > 1))
                else:
                    everyone = np.full(len(sizes), LARGEST_COUNT)
                    members = self._joined(members, everyone, excess) or members

    def _within_components(self, members: Rows) -> Rows:
        """Cut communities that span components, as those of a user's own method may."""
        labels, component = members.row_of_entries(), self._component_of[members.columns]
        if (component == component[members.starts[labels]]).all():
            return members
        pieces = np.unique(labels.astype(np.int64) << 32 | component, return_inverse=True)[1]
        return self._rows(pieces, members.columns, members.values)

    def _matrix(self, members: Rows) -> Matrix:
        return algebra.transposed(algebra.from_rows(members, self._adjacency.nrows))

    def _rows(self, labels: Ints, nodes: Ints, values: Array) -> Rows:
        """Of a node's memberships that become one, the likeliest stands for all."""
        shape = int(labels.max()) + 1, self._adjacency.nrows
        return algebra.to_rows(
            algebra.from_entries(labels, nodes, values, shape, algebra.binary.max)
        )

    def _split(self, members: Rows, is_chosen: Array) -> Rows:
        labels = members.row_of_entries()
        is_split = is_chosen[labels]
        is_in = np.array([~is_split, np.zeros(len(labels), bool)])
        shares = halves(self._arcs, members.only(is_split), self._rng, must_shrink=True)
        # Only the last cut may leave overlap, or a dense core would be copied again at each.
        is_last = (members.lengths() / 2 <= self._limits.max_size)[labels[is_split]]
        is_in[:, is_split] = np.where(is_last, shares > 0, shares.argmax(axis=0) == [[0], [1]])
        side, entry = np.nonzero(is_in)
        return self._rows(2 * labels[entry] + side, members.columns[entry], members.values[entry])

    def _links_of(self, members: Rows, is_chosen: Array) -> Matrix:
        """Return, communities by nodes, the weight of the links from the chosen communities."""
        chosen = members.only(is_chosen[members.row_of_entries()])
        rows = algebra.pattern(algebra.from_rows(chosen, self._adjacency.nrows))
        return algebra.product(rows, self._adjacency)

    def _joined(self, members: Rows, least: Ints, may_go: int) -> Rows | None:
        """Join communities below their `least` size to close ones, if there are any with room."""
        sizes = members.lengths()
        holders = algebra.pattern(self._matrix(members))
        between = algebra.to_rows(algebra.product(self._links_of(members, sizes < least), holders))
        own, other = between.row_of_entries(), between.columns
        closeness = between._replace(values=between.values / np.sqrt(sizes[other]))
        fits = (own != other) & (sizes[own] + sizes[other] <= self._limits.max_size)
        partners = closeness.only(fits).largest_columns()
        smallest_first = np.flatnonzero(partners >= 0)[::-1].copy()
        roots = singletons(len(sizes))
        if not _join(smallest_first, partners, least, self._limits.max_size, may_go, sizes, roots):
            return None
        return self._rows(roots[members.row_of_entries()], members.columns, members.values)

    def _grown(self, members: Rows, least: Ints) -> Rows:
        """Add, to communities below their `least` size, the outsiders with most links to them."""
        missing = least - members.lengths()
        inside = algebra.from_rows(members, self._adjacency.nrows)
        links = self._links_of(members, missing > 0)
        outside = algebra.to_rows(
            algebra.evaluate(links.apply(algebra.unary.identity), mask=~inside.S)
        )
        labels = outside.row_of_entries()
        best_first = np.lexsort((-outside.values, labels))
        taken = best_first[np.arange(len(labels)) - outside.starts[labels] < missing[labels]]
        return self._rows(
            np.append(members.row_of_entries(), labels[taken]),
            np.append(members.columns, outside.columns[taken]),
            np.append(members.values, np.full(len(taken), _FORCED)),
        )

    def _laid_out(self, members: Rows) -> Matrix:
        """Meet limits that leave no slack: line the nodes up by community, and cut the line."""
        sizes, spare = self._component_sizes, self._most - self._fewest
        takers = row_of_entries(starts_of(spare))
        would_have = self._fewest[takers] + 1 + np.arange(len(takers)) - starts_of(spare)[takers]
        extra = (self._limits.n_communities or 0) - self._fewest.sum()
        taking = takers[np.argsort(would_have / sizes[takers], kind="stable")[:extra]]
        counts = self._fewest + np.bincount(taking, minlength=len(sizes))
        lengths = np.maximum(np.minimum(sizes, self._limits.min_size), -(-sizes // counts))
        component = row_of_entries(starts_of(counts))
        place = np.arange(len(component)) - starts_of(counts)[component]
        offsets = place * (sizes - lengths)[component] // np.maximum(counts - 1, 1)[component]
        starts = starts_of(lengths[component])
        labels = row_of_entries(starts)
        firsts = starts_of(sizes)[component] + offsets - starts[:-1]
        main_label = np.empty(len(self._component_of), np.int32)
        main_label[members.columns] = members.row_of_entries()
        line = np.lexsort((main_label, self._component_of))
        nodes = line[firsts[labels] + np.arange(len(labels))]
        return self._matrix(self._rows(labels, nodes, np.full(len(nodes), _FORCED)))


def _distinct(members: Rows) -> Rows:
    """Drop empty and repeated communities, and put the largest first."""
    kept = np.array(results.cover_order(members.columns, members.starts), np.int64)
    starts = starts_of(members.lengths()[kept])
    entries = (members.starts[kept] - starts[:-1])[row_of_entries(starts)] + np.arange(starts[-1])
    return Rows(starts, members.columns[entries], members.values[entries])


@kernel
def _join(
    asking: Ints, partners: Ints, least: Ints, max_size: int, may_go: int, sizes: Ints, roots: Ints
) -> int:
    gone = 0
    for label in asking:
        own, other = find(roots, label), find(roots, partners[label])
        fits = own != other and sizes[own] + sizes[other] <= max_size
        if fits and sizes[own] < least[label] and gone < may_go:
            roots[own] = other
            sizes[other] += sizes[own]
            gone += 1
    for label in range(len(roots)):
        roots[label] = find(roots, label)
    return gone
