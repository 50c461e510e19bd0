"""The neighbours that the page lists for each community."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from nx_linkcomm.drawing.layout.nested import TOP
from nx_linkcomm.export.contacts import crossing, sharing
from nx_linkcomm.export.overview import Overview
from nx_linkcomm.runtime.arrays import Array, Ints, Rows

#: Of all communities together. Each has an equal claim, and none needs more than it has.
_MOST_NEIGHBORS = 150_000


def neighbor_contents(shown: Overview, parents: Ints) -> dict[str, Any]:
    """List each community's neighbours, closest first, with shared members and links between.

    In a tree, those are among its siblings and its ancestors' siblings. Around a hub all are
    neighbours, so each list is cut as it is made.
    """
    links, members = shown.links, shown.members
    per_member = len(links) + 1  # So one number holds both counts, and ranks by members first.
    between = crossing(links, members, np.ones(len(links))).either_way()
    blocks = sharing(members, per_member).plus(between).map_rows(lambda span, rows: (span, rows))
    counts, closest = np.zeros(len(parents), np.int64), list[tuple[Ints, Ints]]()
    for span, rows in blocks:
        rows = rows.only(_are_beside(span, rows, parents) & (rows.values > 0))
        counts[span] = rows.lengths()
        most = _equal_share(counts, _MOST_NEIGHBORS)  # Later blocks can only lower it.
        closest += _closest(rows, most)
    listed = [
        np.column_stack([others[:most], *np.divmod(closeness[:most], per_member)]).tolist()
        for others, closeness in closest
    ]
    return {"neighbors": listed, "neighborCount": counts.tolist()}


def _are_beside(span: slice, rows: Rows, parents: Ints) -> Array:
    """Mark the entries that are a sibling of their row's community, or of one of its ancestors."""
    lengths, of_others = rows.lengths(), parents[rows.columns]
    ancestors, is_beside = np.arange(span.start, span.stop), np.zeros(len(rows.columns), bool)
    while (is_live := ancestors != TOP).any():
        above = np.where(is_live, parents[ancestors], TOP)
        is_sibling = np.repeat(is_live, lengths) & (np.repeat(above, lengths) == of_others)
        is_beside |= is_sibling & (np.repeat(ancestors, lengths) != rows.columns)
        ancestors = above
    return is_beside


def _closest(rows: Rows, most: int) -> Iterator[tuple[Ints, Ints]]:
    """Yield the columns and values of each row's highest entries. Ties go by column."""
    for start, stop in pairwise(rows.starts.tolist()):
        others, closeness = rows.columns[start:stop], rows.values[start:stop]
        order = np.lexsort((others, -closeness))[:most]
        yield others[order], closeness[order].astype(np.int64)


def _equal_share(wishes: Ints, total: int) -> int:
    """Return the highest limit on each wish with which they add up to no more than `total`."""
    with_more = len(wishes) - np.cumsum(np.bincount(wishes))
    return int(np.searchsorted(np.cumsum(with_more), total, "right"))
