"""Letting hubs into many communities at once, as no single one would repay its cost."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.chain import Chain, reads_links
from nx_linkcomm.inference.model.constants import FEWEST_HUB_TIES, HUB_SURPLUS
from nx_linkcomm.runtime.arrays import sums_by


@reads_links
def admit_hubs(chain: Chain) -> bool:
    """Put each hub wherever it has as many links as the members do. Sweeps then judge that.

    Return whether anything changed.
    """
    network, rows, count = chain.network, chain.memberships(), chain.label_count
    degrees = network.degrees
    unexplained = degrees - sums_by(rows.row_of_entries(), rows.values)
    is_famous = degrees < network.arcs.lengths()
    realms = chain.state.realms
    mean_degrees = realms["volume"] / (realms["stop"] - realms["first"])
    hubs = np.flatnonzero((unexplained > HUB_SURPLUS * mean_degrees[network.realm_of]) & ~is_famous)
    if not len(hubs):
        return False
    links = algebra.from_rows(network.arcs.chosen(hubs), len(degrees))
    ties = algebra.to_rows(algebra.product(*map(algebra.pattern, (links, chain.matrix()))))
    ties = ties.only(ties.values >= FEWEST_HUB_TIES)
    tried = rows.only(np.isin(rows.columns, ties.columns, kind="table"))
    inside = algebra.to_rows(network.hits_in(algebra.from_rows(tried, count)))
    # Members count by their links, or the leaves of a star would let in any passer-by.
    squares, sums = (sums_by(inside.columns, inside.values**power, count) for power in (2, 1))
    usual = squares / np.maximum(sums, 1)
    ties = ties.only(ties.values >= usual[ties.columns])
    room = realms["most"][network.realm_of[hubs]] - rows.lengths()[hubs]
    ties = ties.only(ties.places() < room[ties.row_of_entries()])
    added = algebra.from_entries(
        hubs[ties.row_of_entries()], ties.columns, ties.values, (len(degrees), count)
    )
    joined = algebra.evaluate(chain.matrix().ewise_add(added, algebra.binary.first))
    if joined.nvals == len(rows.columns):
        return False
    chain.assign(algebra.to_rows(joined), chain.state.communities["rate"])
    chain.wake(hubs)
    return True
