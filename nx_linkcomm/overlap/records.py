"""Communities straight from records: papers, baskets, emails or meetings."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.attributes.of_members import member_attributes
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.records import Records, read_records
from nx_linkcomm.core.types import Communities, Seed
from nx_linkcomm.engines.covers.limits import Limiter, Limits, checked_limits
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.evidence.records import companions, observe_records
from nx_linkcomm.inference.judging.doubts import warn_if_undivided
from nx_linkcomm.inference.scale.records import members_cover
from nx_linkcomm.overlap.default import searched_cover
from nx_linkcomm.runtime.arrays import Array, Ints, renumbered, sums_by
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator


@dispatchable
def record_communities(
    records: Any,
    *,
    record: Hashable = None,
    member: Hashable = None,
    attributes: Any = None,
    n_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    runs: int = 2,
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities of the members of records: authors of papers, items of baskets.

    A record is a link with any number of ends. Like a link it belongs to one community, while its
    members may belong to several. This is `overlapping_communities` with that rule. It never lists
    the pairs of a record, so time and memory follow the number of entries.

    A single record is no evidence of a community, however large: its members go with the records
    that they are tied to. Only a record that shares no member with any other is returned as it is,
    as no community spans two components. A record that repeats counts for more, but less each time.

    Parameters
    ----------
    records : list or dict of collections, or a table
        Each collection holds one record's members. A table has a row for each record and member:
        one of pandas, Polars or Arrow or, with `record` and `member`, a dict of columns or the
        rows of ``csv.DictReader``. A member that is listed twice counts once, and an empty record
        is skipped.
    record, member : column names, optional
        The table's two columns; by default "record" and "member".
    attributes : DataFrame or Series indexed by member, column names, or None
        What is known of the members, as for `overlapping_communities`. A name is a further column
        of a pandas, Polars or Arrow table. The rows of a matrix follow the nodes of `record_graph`,
        which are sorted.
    n_communities, min_size, max_size, runs, seed, progress
        As for `overlapping_communities`. Sizes count members.

    Returns
    -------
    list of sets of members
        Largest first. Every member is in at least one, and one that is seen only alone stands
        alone.

    Raises
    ------
    TypeError
        If a record is text, or no collection.
    ValueError
        If a column is missing, an id is null, or the limits cannot be met.

    Warns
    -----
    UserWarning
        Beginning "doubtful communities", as `overlapping_communities` does, and if the records
        show no groups at all. They are then one community.

    See Also
    --------
    record_table : each record's community.
    record_graph : the graph of members, for tables, pictures and the page.

    Examples
    --------
    >>> papers = ["abc", "abd", "acd", "bcd", "ab", "def", "deg", "dfg", "efg", "fg"]
    >>> found = nx.community.record_communities(map(list, papers), seed=1)
    >>> [sorted(community) for community in found]
    [['a', 'b', 'c', 'd'], ['d', 'e', 'f', 'g']]
    """
    limits, runs = checked_limits(n_communities, min_size, max_size), check_integer("runs", runs, 1)
    read, rng = read_records(records, record, member), generator(seed)
    known = member_attributes(records, member, read.members, attributes)
    observed = observe_records(read.rows, read.members, known)
    component_of, limiter = _components(read, observed), None
    is_stray = is_unlinked = observed.links.degrees == 0
    if limits != Limits():
        ties = companions(read.rows, read.members).adjacency()
        limiter = Limiter(ties, limits, rng, component_of)
        is_stray = is_unlinked | _with_records(observed, limiter.is_stray)
        searched = component_of[~is_unlinked[: len(component_of)]]
        limits = _less_whole_components(limits, component_of[~limiter.is_stray], searched)
    with progress_bar(progress, "Record communities", "sweeps") as advance:
        found = searched_cover(observed, limits, is_stray, runs, rng, advance)
    cover = members_cover(observed, found, component_of)
    if limiter:
        cover = limiter.apply(cover)
    elif read.rows.row_count > 1:
        warn_if_undivided(cover, component_of)
    return results.node_cover(read.members, cover)


def _components(records: Records, observed: Observed) -> Ints:
    """Label the members that one community could hold. Attributes may join any that have a link."""
    count, rows = len(records.members), records.rows
    if observed.joins_any_nodes:
        has_company = sums_by(rows.columns, rows.lengths()[rows.row_of_entries()] > 1, count) > 0
        return renumbered(np.where(has_company, 0, 1 + np.arange(count)))[0]
    return components(count, rows.columns, rows.columns[rows.starts[rows.row_of_entries()]])[0]


def _less_whole_components(limits: Limits, counted: Ints, searched: Ints) -> Limits:
    """Leave the search one community fewer for each `counted` component that it does not see."""
    if limits.n_communities is None:
        return limits
    unseen = len(np.setdiff1d(counted, searched))
    return limits._replace(n_communities=limits.n_communities - unseen)


def _with_records(observed: Observed, of_members: Array) -> Array:
    """Extend a mask of members, which is alike within each component, to the records."""
    links = observed.links
    of_nodes = np.pad(of_members, (0, links.node_count - len(of_members)))
    of_nodes[links.heads] = of_members[links.tails]
    return of_nodes
