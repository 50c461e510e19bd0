"""From a cover of members and records to the communities of the members."""

from typing import cast

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.engines.covers.pieces import joined
from nx_linkcomm.inference.evidence.observed import Observed, RecordFacts
from nx_linkcomm.inference.scale.samples import without_needless_loners
from nx_linkcomm.runtime.arrays import Ints, Rows, renumbered, sums_by
from nx_linkcomm.runtime.checks import LARGEST_COUNT


def members_cover(observed: Observed, found: Matrix, component_of: Ints) -> Matrix:
    """Return members by communities, for a result on `observe_records`."""
    facts, count = cast(RecordFacts, observed.of_records), len(component_of)
    found = _without_single_records(observed.links, found, count)
    rows = algebra.to_rows(_with_staples(facts.staple_links, found, count))
    homes, own = rows.largest_columns()[facts.leaders], rows.part(slice(0, count))
    homes = np.where(homes < 0, _main_communities(own, found.ncols, component_of), homes)
    followers = np.flatnonzero(own.lengths() == 0)
    nodes = np.append(own.row_of_entries(), followers)
    labels, label_count = renumbered(np.append(own.columns, homes[followers]))
    every = algebra.to_rows(algebra.from_entries(nodes, labels, 1.0, (count, label_count)))
    return algebra.from_rows(without_needless_loners(every), label_count)


def _main_communities(rows: Rows, label_count: int, component_of: Ints) -> Ints:
    """Return, by member, the largest community of its component, or else a new one for that."""
    components = component_of[rows.row_of_entries()]
    shape = int(component_of.max(initial=-1)) + 1, label_count
    sizes = algebra.summed_rows(components, rows.columns, np.ones(len(components)), shape)
    largest = sizes.largest_columns()[component_of]
    return np.where(largest < 0, label_count + component_of, largest)


def _with_staples(staple_links: Links, found: Matrix, member_count: int) -> Matrix:
    """Put each staple wherever it is in at least half of the records."""
    if not len(staple_links):
        return found
    rows = algebra.to_rows(found)
    record_counts = np.bincount(rows.columns[rows.starts[member_count] :], minlength=found.ncols)
    ties = algebra.to_rows(algebra.product(staple_links.tails_by_heads(), algebra.pattern(found)))
    ties = algebra.from_rows(ties.only(2 * ties.values >= record_counts[ties.columns]), found.ncols)
    return algebra.evaluate(found.ewise_add(ties), order_free=True)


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
