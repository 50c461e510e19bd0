"""What lies below the default result: the finer communities that the search itself found."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import best_matches, places_in_matches
from nx_linkcomm.engines.covers.membership_graph import membership_graph
from nx_linkcomm.engines.covers.pieces import connected, distinct, rows_of
from nx_linkcomm.inference.scale.tree import constants
from nx_linkcomm.runtime.arrays import Rows, stacked, sums_by


def parts_of(arcs: Rows, wholes: Rows, finer: Rows) -> Rows:
    """Cover some of the `wholes` with two or more parts each, made from the `finer` communities.

    A part lists memberships, which are places in `wholes`.
    """
    whole_of, sizes = wholes.row_of_entries(), wholes.lengths()
    hosts, _ = best_matches(finer, wholes, arcs.row_count, containment=2.0)
    places, is_inside = places_in_matches(finer, wholes, hosts)
    parts = finer._replace(columns=places.astype(np.int32)).only(is_inside)
    inside = parts.lengths()
    is_part = (inside > constants.LEAST_INSIDE * finer.lengths()) & (hosts >= 0)
    is_part &= (inside >= constants.SMALLEST_PART) & (
        inside <= constants.LARGEST_CHILD * sizes[hosts]
    )
    parts = distinct(parts.chosen(np.flatnonzero(is_part)))
    if not parts.row_count:
        return parts
    ties = membership_graph(arcs, wholes)
    parts = _large_pieces(ties, _without_weak_members(ties, parts))
    parts = distinct(_with_the_rest(ties, wholes, parts))
    parts = parts._replace(values=wholes.values[parts.columns])
    hosts = whole_of[parts.columns[parts.starts[:-1]]]
    # The rest can make a part a near copy of its whole, beside which the others are crumbs.
    is_spoilt = sums_by(hosts, parts.lengths() > constants.LARGEST_CHILD * sizes[hosts]) > 0
    return parts.chosen(np.flatnonzero(~is_spoilt[hosts]))


def _without_weak_members(ties: Rows, parts: Rows) -> Rows:
    """The search knew no parent, so it explained some of the parent's links by overlap."""
    inner, sizes = membership_graph(ties, parts), parts.lengths()[parts.row_of_entries()]
    density = sums_by(inner.row_of_entries(), inner.values, inner.row_count) / (sizes - 1)
    highest = np.zeros(ties.row_count)
    np.maximum.at(highest, parts.columns, density)
    return parts.only(density >= constants.LEAST_TIE * highest[parts.columns])


def _large_pieces(ties: Rows, parts: Rows) -> Rows:
    pieces = connected(ties, parts)
    return pieces.chosen(np.flatnonzero(pieces.lengths() >= constants.SMALLEST_PART))


def _with_the_rest(ties: Rows, wholes: Rows, parts: Rows) -> Rows:
    """Place the members that no part has: together if they are many, or else where they link."""
    whole_of, count = wholes.row_of_entries(), len(wholes.columns)
    places = wholes._replace(columns=np.arange(count, dtype=np.int32))
    is_left = np.isin(whole_of, whole_of[parts.columns]) & ~np.isin(places.columns, parts.columns)
    has_rest = sums_by(whole_of, is_left) >= constants.LEAST_REST * wholes.lengths()
    parts = stacked([parts, _large_pieces(ties, places.only(is_left & has_rest[whole_of]))])
    labels, placed = parts.row_of_entries(), parts.columns
    is_left[placed] = False
    for _ in range(constants.FARTHEST_REST):
        asking = algebra.from_rows(ties.only(is_left[ties.row_of_entries()]), count)
        holders = algebra.from_entries(placed, labels, 1.0, (count, parts.row_count))
        best = algebra.to_rows(algebra.product(asking, holders)).largest_columns()
        reached = np.flatnonzero(best >= 0)
        labels, placed = np.append(labels, best[reached]), np.append(placed, reached)
        is_left[reached] = False
        if not len(reached) or not is_left.any():
            break
    parts = rows_of(labels, placed, np.ones(len(placed)), count)
    return stacked([parts, connected(ties, places.only(is_left))])
