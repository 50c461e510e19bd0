"""Leaving each core, a denser patch inside a larger community, to that host."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, sums_by


def without_cores(
    memberships: Matrix,
    realm_of: Ints,
    is_record: Array | None = None,
    is_unfound: Array | None = None,
) -> Matrix:
    """Return a nodes-by-communities matrix in which each core is left to its host.

    Most members of a core are in one larger community, its host, and it has under half the usual
    share of members of its own. A group that cuts across several others is no core.
    It is one all the same if it `is_unfound` by other runs. Records do not count as members, as
    none is in two communities.
    """
    rows, count = algebra.to_rows(memberships), memberships.ncols
    nodes = rows.row_of_entries()
    counted = rows if is_record is None else rows.only(~is_record[nodes])
    hosts = _hosts(counted, realm_of, np.zeros(count, bool) if is_unfound is None else is_unfound)
    in_core = hosts[rows.columns] >= 0
    if not in_core.any():
        return memberships
    has_home = sums_by(nodes, ~in_core, rows.row_count) > 0
    kept = ~(in_core & has_home[nodes])
    labels = np.where(in_core, hosts[rows.columns], rows.columns)
    return algebra.from_entries(
        nodes[kept], labels[kept], rows.values[kept], memberships.shape, algebra.binary.max
    )


def _hosts(rows: Rows, realm_of: Ints, is_unfound: Array) -> Ints:
    """Return each community's host, or -1."""
    count = len(is_unfound)
    nodes, sizes = rows.row_of_entries(), np.bincount(rows.columns, minlength=count)
    is_sole = (rows.lengths() == 1)[nodes]
    realms = realm_of[nodes]
    usual = sums_by(realms, is_sole)[realms] / np.bincount(realms)[realms]
    is_overlaid = sums_by(rows.columns, is_sole - usual / 2, count) < 0
    if not is_overlaid.any():
        return np.full(count, -1)
    overlaid, others = (
        algebra.pattern(algebra.from_rows(rows.only(chosen[rows.columns]), count))
        for chosen in (is_overlaid, ~is_overlaid)
    )
    shared = algebra.to_rows(algebra.product(overlaid.T, others, order_free=True))
    own = sizes[shared.row_of_entries()]
    has_enough = (2 * shared.values > own) | is_unfound[shared.row_of_entries()]
    is_host = has_enough & (sizes[shared.columns] > own)
    return shared.only(is_host).largest_columns()
