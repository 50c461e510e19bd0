"""Letting hubs into many communities at once, as no single one would repay its cost."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.constants import FEWEST_HUB_TIES, HUB_SURPLUS
from nx_linkcomm.inference.terms.memberships import most_memberships_of_all
from nx_linkcomm.runtime.arrays import Ints, Rows, sums_by


class Admission(NamedTuple):
    #: Of all nodes.
    memberships: Rows
    hubs: Ints


def admit_hubs(chain: Chain) -> bool:
    """Return whether any hub joined a community. Sweeps then judge that."""
    admission = with_hubs(chain)
    if admission:
        chain.assign(admission.memberships, chain.state.communities["rate"])
        chain.pace.wake(admission.hubs)
    return admission is not None


@reads_links
def with_hubs(cover: CoverView) -> Admission | None:
    """Put each hub wherever it has as many links as the members do, unless that is nowhere new."""
    network, rows, count = cover.network, cover.memberships(), cover.label_count
    degrees = network.degrees
    unexplained = degrees - sums_by(rows.row_of_entries(), rows.values)
    has_uncounted = degrees < network.arcs.lengths()
    realms = cover.state.realms
    mean_degrees = realms["volume"] / (realms["stop"] - realms["first"])
    is_hub = unexplained > HUB_SURPLUS * mean_degrees[network.realm_of]
    hubs = np.flatnonzero(is_hub & ~has_uncounted)
    if not len(hubs):
        return None
    links = algebra.from_rows(network.arcs.chosen(hubs), len(degrees))
    ties = algebra.to_rows(algebra.product(*map(algebra.pattern, (links, cover.matrix()))))
    ties = ties.only(ties.values >= FEWEST_HUB_TIES)
    tried = rows.only(np.isin(rows.columns, ties.columns, kind="table"))
    inside = algebra.to_rows(network.expected_links_in(algebra.from_rows(tried, count)))
    # Members count by their links, or the leaves of a star would let in any passer-by.
    squares, sums = (sums_by(inside.columns, inside.values**power, count) for power in (2, 1))
    usual = squares / np.maximum(sums, 1)
    ties = ties.only(ties.values >= usual[ties.columns])
    room = most_memberships_of_all(cover.state)[hubs] - rows.lengths()[hubs]
    ties = ties.only(ties.places() < room[ties.row_of_entries()])
    added = algebra.from_entries(
        hubs[ties.row_of_entries()], ties.columns, ties.values, (len(degrees), count)
    )
    joined = algebra.evaluate(cover.matrix().ewise_add(added, algebra.binary.first))
    return Admission(algebra.to_rows(joined), hubs) if joined.nvals > len(rows.columns) else None
