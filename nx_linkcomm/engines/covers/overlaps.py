"""The pairs of communities that have much in common."""

from collections.abc import Callable

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, stacked, sums_by


def close_pairs(
    communities: Rows, node_count: int, is_close: Callable[[Floats, Ints, Ints], Array]
) -> Rows:
    """List, for each community, those for which ``is_close(shared nodes, size, other size)``."""
    sizes, nodes = communities.lengths(), communities.columns

    def close_ones(rows: slice, shared: Rows) -> Rows:
        own_sizes = sizes[shared.row_of_entries() + rows.start]
        return shared.only(is_close(shared.values, own_sizes, sizes[shared.columns]))

    holders = algebra.transposed(algebra.from_rows(communities, node_count))
    work = sums_by(communities.row_of_entries(), np.bincount(nodes)[nodes], len(sizes))
    return stacked(list(algebra.map_product_blocks(close_ones, communities, holders, work=work)))
