"""Records as the model reads them: a two-mode graph of what is evidence of communities.

Its first nodes are the members, and the others are records.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.attributes.kinds import Attribute, Vectors
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.evidence.attributes import of_nodes, telling, warn_of_ignored
from nx_linkcomm.inference.evidence.observed import Observed, RecordFacts
from nx_linkcomm.inference.model.constants import STAPLE_DEGREES, USUAL_LIFT
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.union_find import components


def observe_records(rows: Rows, members: Labels, attributes: Sequence[Attribute] = ()) -> Observed:
    """Leave out what is no evidence.

    A member of one record shows nothing, so it is taken out and follows that record. So, in turn,
    is a record that is left with one member. Attributes are evidence, and keep all members in.
    A staple is taken out either way.
    """
    rows, count = rows.chosen(_counted_records(rows, len(members))), len(members)
    every, is_staple = two_mode_links(rows, count), staples(rows, count)
    links, staple_links = (every.only(is_staple[every.tails] == each) for each in (False, True))
    if attributes and len(links):
        pairs = companions(rows.only(~is_staple[rows.columns]), members)
        warn_of_ignored(attributes, kept := telling(attributes, pairs))
        if kept:
            padded = [_of_linked(each, links.degrees > 0) for each in attributes]
            facts = RecordFacts(np.arange(count), staple_links, replace(pairs, labels=links.labels))
            return Observed(links, padded, of_records=facts)
    is_left = _after_peeling(links)
    is_kept = is_left[links.tails] & is_left[links.heads]
    tree_of, tree_count = components(links.node_count, links.tails[~is_kept], links.heads[~is_kept])
    roots = np.full(tree_count, -1)
    roots[tree_of[is_left]] = np.flatnonzero(is_left)
    leaders = np.where(roots[tree_of[:count]] < 0, np.arange(count), roots[tree_of[:count]])
    return Observed(links.only(is_kept), of_records=RecordFacts(leaders, staple_links))


def observe_all(rows: Rows, member_count: int) -> Observed:
    """Keep every record, and every member."""
    links = two_mode_links(rows, member_count)
    facts = RecordFacts(np.arange(member_count), staple_links=links.only(np.arange(0)))
    return Observed(links, of_records=facts)


def two_mode_links(rows: Rows, member_count: int) -> Links:
    by_member = algebra.to_rows(algebra.transposed(algebra.from_rows(rows, member_count)))
    nodes = Labels(range(member_count + rows.row_count))
    ends = by_member.row_of_entries(), by_member.columns + np.int32(member_count)
    return Links(nodes, *ends, by_member.values)


def staples(rows: Rows, member_count: int) -> Array:
    """Mark the members that are in most records, where each of the others is in few."""
    degrees = np.bincount(rows.columns, minlength=member_count)
    mean = len(rows.columns) / max(int(np.count_nonzero(degrees)), 1)
    return degrees > max(rows.row_count / 2, STAPLE_DEGREES * mean)


def companions(rows: Rows, members: Labels) -> Links:
    """Draw pairs that share a record: two for each entry, or all if fewer."""
    records, rng = rows.row_of_entries(), np.random.default_rng(0)
    ring = rows.columns[np.argsort(records + rng.random(len(records)) / 2)]
    firsts, sizes = rows.starts[records], rows.lengths()[records]
    others = np.concatenate([ring[firsts + (rows.places() + step) % sizes] for step in (1, 2)])
    ring = np.tile(ring, 2)
    tails, heads = np.sort([ring, others], axis=0)[:, ring != others]
    pairs = algebra.from_entries(tails, heads, np.ones(len(tails)), (len(members), len(members)))
    return Links(members, *algebra.entries(pairs))


def _counted_records(rows: Rows, member_count: int) -> Ints:
    """Return those of two members or more, less most copies of one that repeats.

    A team that meets again is little news, so its copies count by their logarithm. But where there
    are few members to choose from, chance repeats records too, and then all copies count.
    """
    sizes = rows.lengths()
    codes = np.random.default_rng(0).integers(2**64, size=member_count, dtype=np.uint64)
    sums = np.add.reduceat(codes[rows.columns], rows.starts[:-1]) if len(sizes) else codes[:0]
    order = np.argsort(sums, kind="stable")
    times = np.unique(sums, return_counts=True)[1]
    copy = np.arange(len(order)) - np.repeat(starts_of(times)[:-1], times)
    copies = np.repeat(times, times)
    is_habit = copy > USUAL_LIFT * _expected_copies(rows)[order]
    is_of_few = 2 * np.count_nonzero(is_habit) < np.count_nonzero(copy)
    is_counted = is_of_few | (copy < np.log1p(copies))
    return np.sort(order[is_counted & (sizes[order] > 1)])


def _expected_copies(rows: Rows) -> Floats:
    """Return how often each record would occur if all drew their members by popularity."""
    sizes, records = rows.lengths(), rows.row_of_entries()
    shares = np.bincount(rows.columns)[rows.columns] / len(rows.columns)
    in_any_order = sums_by(records, np.log(shares * (rows.places() + 1)), len(sizes))
    return np.exp(in_any_order) * np.bincount(sizes)[sizes].astype(float)


def _after_peeling(links: Links) -> Array:
    """Mark the nodes that are left when those with one link are taken out, again and again."""
    degrees, neighbor_sums = links.degrees.copy(), np.zeros(links.node_count, np.int64)
    np.add.at(neighbor_sums, links.tails, links.heads)
    np.add.at(neighbor_sums, links.heads, links.tails)
    _peel(degrees, neighbor_sums)
    return degrees > 0


@kernel
def _peel(degrees: Ints, neighbor_sums: Ints) -> None:
    """With one link left, the sum of a node's neighbours is that neighbour."""
    for start in range(len(degrees)):
        leaf = start
        while degrees[leaf] == 1:
            neighbor, degrees[leaf] = neighbor_sums[leaf], 0
            degrees[neighbor] -= 1
            neighbor_sums[neighbor] -= leaf
            leaf = neighbor


def _of_linked(attribute: Attribute, is_linked: Array) -> Attribute:
    """Return the members' attribute for all nodes. Nothing is known of records, or of loners."""
    if isinstance(attribute, Vectors):
        added = len(is_linked) - len(attribute.values)
        is_known = np.pad(attribute.is_known, (0, added)) & is_linked
        values = np.pad(attribute.values, ((0, added), (0, 0))) * is_known[:, None]
        return attribute._replace(values=values, is_known=is_known)
    rows = attribute.rows.only(is_linked[attribute.rows.row_of_entries()])
    rows = rows._replace(starts=np.pad(rows.starts, (0, len(is_linked) - rows.row_count), "edge"))
    padded = attribute._replace(rows=rows, is_known=rows.lengths() > 0)
    return of_nodes(padded, np.arange(len(is_linked)))
