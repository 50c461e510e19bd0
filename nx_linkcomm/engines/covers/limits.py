"""Bringing a cover within limits on the number and the sizes of its communities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import cover_of
from nx_linkcomm.engines.covers.mending import are_connected, mended
from nx_linkcomm.engines.covers.packing import packed
from nx_linkcomm.engines.covers.pieces import (
    distinct,
    halved,
    in_connected_halves,
    joined,
    links_of,
    pieces_of,
    rows_of,
)
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, row_of_entries, stacked, starts_of
from nx_linkcomm.runtime.cautions import caution
from nx_linkcomm.runtime.checks import LARGEST_COUNT, check_integer
from nx_linkcomm.runtime.containers.union_find import components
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


def stray_components(sizes: Ints, room: Ints, wanted: int) -> Array:
    """Mark the components that stand alone, uncounted, if there are more than communities.

    They are those under half the size of a mean community, as long as the others have `room`.
    """
    if wanted >= len(sizes):
        return np.zeros(len(sizes), bool)
    order = np.argsort(-sizes, kind="stable")
    large = int(np.count_nonzero(2 * wanted * sizes >= sizes.sum()))
    needed = np.searchsorted(np.cumsum(room[order]), wanted) + 1
    return np.argsort(order) >= min(max(large, int(needed)), wanted)


def stray_warning(wanted: int, component_count: int, stray_count: int) -> str:
    return (
        f"n_communities={wanted}, but the graph has {component_count} components and no community "
        f"spans two; the smallest {stray_count} stand alone, and are not counted"
    )


class Limiter:
    """Limits on the covers of one graph. Raises ValueError if no cover can meet them.

    A community stays within a component, or within one of `component_of`, which may join those.
    Without `component_of`, every community is connected, or else a warning says that one is not.
    """

    def __init__(
        self, adjacency: Matrix, limits: Limits, rng: Generator, component_of: Ints | None = None
    ) -> None:
        self._must_connect = component_of is None
        if component_of is not None:
            adjacency = _bridged(adjacency, component_of)
        self._adjacency, self._arcs = adjacency, algebra.to_rows(adjacency)
        self._limits, self._rng = limits, rng
        self._component_of = _components(self._arcs)
        self._component_sizes = sizes = np.bincount(self._component_of)
        #: By component: the numbers of communities that it can have, which may overlap.
        self._fewest = -(-sizes // limits.max_size)
        self._most = np.maximum(sizes - limits.min_size + 1, self._fewest)
        self._is_stray = stray_components(sizes, self._most, limits.n_communities or len(sizes))
        self._check_count()
        if self._is_stray.any():
            caution(stray_warning(limits.n_communities or 0, len(sizes), self._is_stray.sum()))

    @property
    def is_stray(self) -> Array:
        """By node: whether its component stands alone, and is not counted."""
        return self._is_stray[self._component_of]

    def _check_count(self) -> None:
        wanted, min_size, max_size = self._limits
        fewest, most = (counts[~self._is_stray].sum() for counts in (self._fewest, self._most))
        if wanted is None or fewest <= wanted <= most:
            return
        if wanted > len(self._component_of):
            cause = f"the graph has only {len(self._component_of)} nodes"
        elif wanted < fewest:
            cause = f"max_size={max_size} calls for at least {fewest} communities"
        else:
            cause = f"min_size={min_size} leaves room for at most {most} communities"
        raise ValueError(f"n_communities={wanted} cannot be met: {cause}")

    def apply(self, cover: Matrix) -> Matrix:
        """Return a nodes-by-communities matrix within the limits, with every node in it."""
        members = self._within_components(results.with_loners(cover))
        if self._must_connect:
            members = mended(self._arcs, members)
        members, excess = self._adjusted(members, self._halved)
        if excess:
            members = self._without_slack(members, excess)
        return cover_of(members, self._adjacency.nrows)

    def _adjusted(
        self, members: Rows, more: Callable[[Rows, Array, int], Rows]
    ) -> tuple[Rows, int]:
        """Meet the limits on sizes, and try for that on the number. Also return the excess.

        ``more(members, is_counted, missing)`` adds communities.
        """
        wanted, min_size, max_size = self._limits
        nearest, patience = np.inf, _PATIENCE
        while True:
            members = distinct(members)
            sizes = members.lengths()
            component = self._component_of[members.columns[members.starts[:-1]]]
            least = np.minimum(self._component_sizes[component], min_size)
            is_counted = ~self._is_stray[component]
            excess = 0 if wanted is None else int(is_counted.sum()) - wanted
            if (sizes > max_size).any():
                members = self._cut(members, sizes > max_size)
            elif (sizes < least).any():
                may_go = len(sizes) if wanted is None else max(excess, 0)
                fewer = joined(self._adjacency, members, least, max_size, may_go)
                members = fewer or self._grown(members, least)
            elif not excess or not patience:
                return members, excess
            else:
                patience -= abs(excess) >= nearest
                nearest = min(nearest, abs(excess))
                if excess < 0:
                    members = more(members, is_counted, -excess)
                else:
                    least = np.where(is_counted, LARGEST_COUNT, 0)
                    members = joined(self._adjacency, members, least, max_size, excess) or members

    def _halved(self, members: Rows, is_counted: Array, missing: int) -> Rows:
        """Halve the largest, which come first. If they are connected, so are their halves."""
        is_chosen = is_counted & (np.cumsum(is_counted) <= missing) & (members.lengths() > 1)
        wholes, others = (members.chosen(np.flatnonzero(side)) for side in (is_chosen, ~is_chosen))
        if is_chosen.any() and are_connected(self._arcs, wholes):
            return stacked([others, in_connected_halves(self._arcs, wholes, self._rng)])
        return halved(self._arcs, members, is_chosen, is_chosen, self._rng)

    def _seeded(self, members: Rows, _is_counted: Array, missing: int) -> Rows:
        """Add random nodes as communities, which will grow to the least size."""
        nodes = self._rng.choice(np.flatnonzero(~self.is_stray), missing, replace=False)
        return stacked([members, self._rows(np.arange(missing), nodes, np.full(missing, _FORCED))])

    def _without_slack(self, members: Rows, excess: int) -> Rows:
        """Meet limits that joining and halving could not: with connected communities, if we can."""
        main_label = np.empty(len(self._component_of), np.int32)
        main_label[members.columns] = members.row_of_entries()
        in_line = self._laid_out(main_label)
        if not self._must_connect or are_connected(self._arcs, in_line):
            return in_line
        if excess > 0:
            members = packed(self._arcs, main_label, self._limits.max_size)
            members = members._replace(values=_FORCED * members.values)
        for more in (self._halved, self._seeded):
            members, excess = self._adjusted(members, more)
            if not excess:
                return members
        limits = zip(Limits._fields, self._limits, Limits())
        named = ", ".join(f"{name}={value}" for name, value, unset in limits if value != unset)
        caution(f"no connected communities were found that meet {named}; some are not connected")
        return in_line

    def _within_components(self, members: Rows) -> Rows:
        """Cut communities that span components, as a user's own method may; make strays whole."""
        labels, component = members.row_of_entries(), self._component_of[members.columns]
        if (component == component[members.starts[labels]]).all() and not self._is_stray.any():
            return members
        labels = np.where(self._is_stray[component], 0, labels)
        pieces = np.unique(labels.astype(np.int64) << 32 | component, return_inverse=True)[1]
        return self._rows(pieces, members.columns, members.values)

    def _rows(self, labels: Ints, nodes: Ints, values: Array) -> Rows:
        return rows_of(labels, nodes, values, self._adjacency.nrows)

    def _cut(self, members: Rows, is_large: Array) -> Rows:
        wholes = members.chosen(np.flatnonzero(is_large))
        pieces = pieces_of(self._arcs, wholes, self._limits.max_size, self._rng)
        others = members.chosen(np.flatnonzero(~is_large))
        return stacked([others, pieces._replace(columns=wholes.columns[pieces.columns])])

    def _grown(self, members: Rows, least: Ints) -> Rows:
        """Add, to communities below their `least` size, the outsiders with most links to them."""
        missing = least - members.lengths()
        inside = algebra.from_rows(members, self._adjacency.nrows)
        links = links_of(self._adjacency, members, missing > 0, most_of_hub=int(least.max()))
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

    def _laid_out(self, main_label: Ints) -> Rows:
        """Line the nodes up by community, and cut the line. This meets any limits."""
        sizes, spare = self._component_sizes, (self._most - self._fewest) * ~self._is_stray
        takers = row_of_entries(starts_of(spare))
        would_have = self._fewest[takers] + 1 + np.arange(len(takers)) - starts_of(spare)[takers]
        extra = (self._limits.n_communities or 0) - self._fewest[~self._is_stray].sum()
        taking = takers[np.argsort(would_have / sizes[takers], kind="stable")[:extra]]
        counts = self._fewest + np.bincount(taking, minlength=len(sizes))
        lengths = np.maximum(np.minimum(sizes, self._limits.min_size), -(-sizes // counts))
        component = row_of_entries(starts_of(counts))
        place = np.arange(len(component)) - starts_of(counts)[component]
        offsets = place * (sizes - lengths)[component] // np.maximum(counts - 1, 1)[component]
        starts = starts_of(lengths[component])
        labels = row_of_entries(starts)
        firsts = starts_of(sizes)[component] + offsets - starts[:-1]
        line = np.lexsort((main_label, self._component_of))
        nodes = line[firsts[labels] + np.arange(len(labels))]
        return self._rows(labels, nodes, np.full(len(nodes), _FORCED))


def _components(arcs: Rows) -> Ints:
    return components(arcs.row_count, arcs.row_of_entries(), arcs.columns)[0]


def _bridged(adjacency: Matrix, component_of: Ints) -> Matrix:
    """Add faint links between the components that have the same label."""
    firsts = np.unique(_components(algebra.to_rows(adjacency)), return_index=True)[1]
    firsts = firsts[np.argsort(component_of[firsts], kind="stable")]
    is_pair = np.diff(component_of[firsts]) == 0
    ends = firsts[:-1][is_pair], firsts[1:][is_pair]
    bridges = algebra.from_entries(np.append(*ends), np.append(*ends[::-1]), 1e-9, adjacency.shape)
    return algebra.evaluate(adjacency.ewise_add(bridges), order_free=True)
