"""Letting hubs into many communities at once, as no single one would repay its cost."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.model.state import MOST_MEMBERSHIPS
from nx_linkcomm.runtime.arrays import sums_by

#: A hub has this many mean degrees more links than its communities account for.
_HUB = 4
#: Fewer links are matched by too many small communities to be worth the sweeps that judge them.
_FEWEST_TIES = 3


def admit_hubs(chain: Chain) -> bool:
    """Put each hub wherever it has as many links as the members do. Sweeps then judge that.

    Return whether anything changed.
    """
    background, rows, count = chain.background, chain.memberships(), len(chain.hits)
    degrees = background.degrees
    unexplained = degrees - sums_by(rows.row_of_entries(), rows.values)
    is_famous = degrees < background.arcs.lengths()
    hubs = np.flatnonzero((unexplained > _HUB * degrees.mean()) & ~is_famous)
    if not len(hubs):
        return False
    links = algebra.pattern(algebra.evaluate(background.adjacency[hubs, :], order_free=True))
    ties = algebra.to_rows(algebra.product(links, algebra.pattern(chain.matrix()), order_free=True))
    inside = algebra.to_rows(background.hits_in(chain.matrix()))
    # Members count by their links, or the leaves of a star would let in any passer-by.
    squares, sums = (sums_by(inside.columns, inside.values**power, count) for power in (2, 1))
    usual = squares / np.maximum(sums, 1)
    ties = ties.only(ties.values >= np.maximum(usual[ties.columns], _FEWEST_TIES))
    room = MOST_MEMBERSHIPS - rows.lengths()[hubs]
    ties = ties.only(ties.places() < room[ties.row_of_entries()])
    added = algebra.from_entries(
        hubs[ties.row_of_entries()], ties.columns, ties.values, (len(degrees), count)
    )
    joined = algebra.evaluate(chain.matrix().ewise_add(added, algebra.binary.first))
    if joined.nvals == len(rows.columns):
        return False
    chain.assign(joined, chain.state.communities["rate"])
    chain.wake(hubs)
    return True
