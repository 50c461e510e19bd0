"""Covering a graph with one community after another, each from a node that has none yet."""

from collections.abc import Callable

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, starts_of
from nx_linkcomm.runtime.progress import progress_bar


def cover_from_seeds(
    strengths: Floats, community_of: Callable[[int], Ints], title: str, progress: bool | None
) -> Matrix:
    """Return the nodes-by-communities matrix. The strongest node without a community goes next.

    A node is a seed at most once, even if its community leaves it out.
    """
    is_covered = strengths == 0
    distinct: dict[bytes, None] = {}
    with progress_bar(progress, title, "nodes", len(strengths)) as advance:
        for seed in np.argsort(-strengths, kind="stable").tolist():
            if not is_covered[seed]:
                members = np.sort(community_of(seed)).astype(np.int32, copy=False)
                is_covered[members] = True
                distinct[members.tobytes()] = None
            advance()
    members = np.frombuffer(b"".join(distinct), np.int32)
    starts = starts_of(np.fromiter(map(len, distinct), np.int64) // members.itemsize)
    communities = Rows(starts, members, np.ones(len(members)))
    return algebra.transposed(algebra.from_rows(communities, len(strengths)))
