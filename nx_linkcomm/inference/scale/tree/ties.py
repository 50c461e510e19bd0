"""The network of communities: how strongly their members' links, and their overlaps, tie them."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.inference.model.state import record
from nx_linkcomm.inference.scale.tree.constants import MOST_SHARES
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, spans, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, kernel
from nx_linkcomm.runtime.containers.ordered import place_in_order
from nx_linkcomm.runtime.threads import on_all_threads

#: `loose` is the links between two communities that none explains, and their overlaps.
TIE = record(int32="other", float32="strength loose")
#: The strength of a tie that only says that two communities may be joined in the end.
_FAINT = 1e-9
_ARCS_PER_BLOCK = 100_000
#: Reading so many labels takes as long as searching for one.
_SHORT = 16


class Ties(NamedTuple):
    #: A `TIE` to each neighbour, of one community after another, and where those of each start.
    entries: Array
    starts: Ints
    #: By community.
    volumes: Floats
    sizes: Floats


class _Part(NamedTuple):
    """Some communities by all, and what a unit of that adds to a tie."""

    rows: Rows
    strength: float
    loose: float


def ties_between(arcs: Rows, members: Rows, owner_of: Ints, is_trusted: Array) -> Ties:
    """Tie communities by their links, and faintly to others of their owner.

    The products have many times the graph's entries, so they are made in blocks.
    """
    count = arcs.row_count
    arcs = arcs._replace(values=arcs.values * (len(arcs.values) / (arcs.values.sum() or 1.0)))
    cover = algebra.pattern(cover_of(members, count))
    memberships = algebra.to_rows(cover)
    is_explained = _within_any(arcs, memberships.only(is_trusted[memberships.columns]), cover.ncols)
    explained, loose = (
        algebra.from_rows(arcs.only(each), count) for each in (is_explained, ~is_explained)
    )
    shares = _shares([explained, loose], cover)
    overlaps, faint = _overlaps(memberships, cover.ncols), _chained(owner_of)
    by_community = members_of(shares)

    def ties_of(block: slice) -> tuple[Array, Ints]:
        own = algebra.from_rows(by_community.part(block), count, threaded=False)
        parts = (
            _Part(algebra.product_rows(own, explained, shares), 0.5, 0.0),
            _Part(algebra.product_rows(own, loose, shares), 1.0, 1.0),
            _Part(overlaps.part(block), 0.5, 1.0),
            _Part(faint.part(block), 1.0, 0.0),
        )
        entries = np.empty(sum(len(part.rows.columns) for part in parts), TIE)
        starts, places = np.zeros(own.nrows + 1, np.int64), np.full(members.row_count, -1)
        _add_up(parts, places, entries, starts)
        return entries[: starts[-1]], np.diff(starts)

    labels, nodes = by_community.row_of_entries(), by_community.columns
    work = sums_by(labels, arcs.lengths()[nodes] + 1, members.row_count)
    entries, lengths = zip(*on_all_threads(ties_of, blocks_of_work(work, _ARCS_PER_BLOCK)))
    strengths = algebra.row_sums(explained) + algebra.row_sums(loose)
    return Ties(
        np.concatenate([each.view(np.uint8) for each in entries]).view(TIE),
        starts_of(np.concatenate(lengths)),
        sums_by(labels, by_community.values * strengths[nodes], len(work)) + 1,
        sums_by(labels, by_community.values, len(work)) + _FAINT,
    )


def _within_any(arcs: Rows, memberships: Rows, label_count: int) -> Array:
    """Mark the arcs whose ends share a community."""
    is_within = np.zeros(len(arcs.columns), bool)
    _mark_within(arcs, memberships, np.full(label_count, -1, np.int32), is_within)
    return is_within


def _chained(owner_of: Ints) -> Rows:
    by_owner, count = np.argsort(owner_of, kind="stable"), len(owner_of)
    is_pair = np.diff(owner_of[by_owner]) == 0
    ends = by_owner[:-1][is_pair], by_owner[1:][is_pair]
    pairs = np.append(*ends), np.append(*ends[::-1])
    return algebra.to_rows(algebra.from_entries(*pairs, _FAINT, (count, count)))


def _overlaps(memberships: Rows, label_count: int) -> Rows:
    """Count each further membership of a node as a link between its communities.

    Two communities get at most one such link: that they overlap is one fact, however far they do.
    """
    counts = np.repeat(memberships.lengths(), memberships.lengths())
    rows = memberships._replace(values=np.sqrt(2 / counts))
    shared = algebra.from_rows(rows.only((counts > 1) & (counts <= MOST_SHARES)), label_count)
    between = algebra.product_rows(shared.T, shared)
    return between._replace(values=np.minimum(between.values, 1))


def _shares(adjacencies: list[Matrix], cover: Matrix) -> Matrix:
    """Share each node out among its communities, as its links are."""
    rows = algebra.to_rows(cover)
    is_shared = np.repeat(rows.lengths() > 1, rows.lengths())
    shared, inside = algebra.from_rows(rows.only(is_shared), cover.ncols), cover
    for links in adjacencies:
        inside = algebra.evaluate(inside.ewise_add(algebra.product_at(links, cover, shared)))
    rows = algebra.to_rows(inside)
    if len(crowded := np.flatnonzero(rows.lengths() > MOST_SHARES)):
        is_kept, own = np.ones(len(rows.columns), bool), rows.chosen(crowded)
        entries = spans(rows.starts[crowded], own.lengths())
        is_kept[entries[np.lexsort((-own.values, own.row_of_entries()))]] = (
            own.places() < MOST_SHARES
        )
        rows = rows.only(is_kept)
    nodes = rows.row_of_entries()
    shares = rows.values / sums_by(nodes, rows.values)[nodes]
    return algebra.from_rows(rows._replace(values=shares), cover.ncols)


@kernel
def _mark_within(arcs: Rows, memberships: Rows, holders: Ints, is_within: Array) -> None:
    """Each arc goes through the shorter list of communities, as a hub may be in thousands."""
    starts, labels = memberships.starts, memberships.columns
    for node in range(len(starts) - 1):
        own = labels[starts[node] : starts[node + 1]]
        for label in own:
            holders[np.uint32(label)] = node
        for arc in range(np.uint64(arcs.starts[node]), np.uint64(arcs.starts[node + 1])):
            other, is_shared = np.uint32(arcs.columns[arc]), False
            others = labels[starts[other] : starts[other + 1]]
            if len(others) <= _SHORT * len(own):
                for label in others:
                    is_shared |= holders[np.uint32(label)] == node
            else:
                for label in own:
                    is_shared |= place_in_order(others, label) >= 0
            is_within[arc] = is_shared


@kernel
def _add_up(parts: tuple[_Part, ...], places: Ints, entries: Array, starts: Ints) -> None:
    count = 0
    for row in range(len(starts) - 1):
        for rows, strength, loose in parts:
            for entry in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
                other, spare = np.uint32(rows.columns[entry]), entries[np.uint64(count)]
                spare["other"], spare["strength"], spare["loose"] = other, 0.0, 0.0
                is_new = places[other] < starts[row]
                places[other] = count if is_new else places[other]
                tie, count = entries[np.uint64(places[other])], count + is_new
                tie["strength"] += strength * rows.values[entry]
                tie["loose"] += loose * rows.values[entry]
        starts[row + 1] = count
