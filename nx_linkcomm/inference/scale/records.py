"""From a cover of members and records to the communities of the members."""

from typing import cast

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.engines.covers.pieces import joined
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.records import staples
from nx_linkcomm.inference.scale.samples import without_needless_loners
from nx_linkcomm.runtime.arrays import Ints, Rows, renumbered, sums_by
from nx_linkcomm.runtime.checks import LARGEST_COUNT


def members_cover(observed: Observed, found: Matrix) -> Matrix:
    """Return members by communities, for a result on `observe_records`."""
    links, leaders = observed.links, cast(Ints, observed.leaders)
    count = len(leaders)
    rows = _with_staples(links, _without_single_records(links, found, count), count)
    homes, own = rows.largest_columns()[leaders], rows.part(slice(0, count))
    is_apart = homes < 0  # Its component is a tree, and so one community.
    homes[is_apart] = found.ncols + renumbered(leaders[is_apart])[0]
    followers = np.flatnonzero(own.lengths() == 0)
    shape = count, max(found.ncols, int(homes.max(initial=-1)) + 1)
    nodes, labels = (
        np.append(own.row_of_entries(), followers),
        np.append(own.columns, homes[followers]),
    )
    every = algebra.to_rows(algebra.from_entries(nodes, labels, 1.0, shape))
    return algebra.from_rows(without_needless_loners(every), shape[1])


def _with_staples(links: Links, found: Matrix, member_count: int) -> Rows:
    """Put each staple wherever it is in at least half of the records, and nowhere else."""
    rows = algebra.to_rows(found)
    if not len(famous := staples(links, member_count)):
        return rows
    held = algebra.pattern(algebra.from_rows(links.neighbors().chosen(famous), links.node_count))
    ties = algebra.product_rows(held, algebra.pattern(found))
    record_counts = np.bincount(rows.columns[rows.starts[member_count] :])
    ties = ties.only(2 * ties.values >= record_counts[ties.columns])
    rows = rows.only(~np.isin(rows.row_of_entries(), famous))
    nodes = np.append(rows.row_of_entries(), famous[ties.row_of_entries()])
    labels, values = np.append(rows.columns, ties.columns), np.append(rows.values, ties.values)
    return algebra.summed_rows(nodes, labels, values, found.shape)


def _without_single_records(links: Links, found: Matrix, member_count: int) -> Matrix:
    """Dissolve each community of under two records. Nodes with no other home join a neighbour."""
    members = members_of(found)
    labels = members.row_of_entries()
    is_single = sums_by(labels, members.columns >= member_count, members.row_count) < 2
    if not is_single[labels].any():
        return found
    has_home = sums_by(members.columns, ~is_single[labels], links.node_count) > 0
    members = members.only(~(is_single[labels] & has_home[members.columns]))
    least = is_single * (members.lengths() + 1)
    fewer = joined(links.adjacency(), members, least, LARGEST_COUNT)
    return cover_of(fewer or members, links.node_count)
