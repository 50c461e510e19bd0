"""Finding, filling and emptying the slot that a community has in a column of the holdings.

Most columns have few slots, which are searched in turn. A crowded one has a hash table.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper

# Records, so that what is read together shares a cache line.
SPAN = np.dtype([("start", np.uint32), ("stop", np.uint32)])
SLOT = np.dtype([("community", np.int32), ("items", np.int32), ("amount", np.float64)])


class Holdings(NamedTuple):
    """Column v uses the slots from ``spans[v].start`` to ``stop``, and has room for one an item."""

    spans: Array
    slots: Array
    #: While a column is crowded, a hash table of its communities, with two cells for each slot that
    #: it has room for. A cell holds a slot's number plus one, or 0.
    cells: Ints
    #: A column with more communities than this is crowded.
    crowded: int
    #: As in `Network`: an entry in column c has its ties in column ``c ^ paired``.
    paired: int
    #: `Network.paired_diagonal`, or empty if the factor is not directed.
    diagonal: Floats


@helper
def deposit(holdings: Holdings, column: int, community: int, amount: float) -> None:
    span, index = holdings.spans[column], slot_of(holdings, column, community)
    slot = holdings.slots[index]
    if index < span["stop"]:
        slot["items"] += 1
        slot["amount"] += amount
    else:
        slot["community"], slot["items"], slot["amount"] = community, 1, amount
        span["stop"] += 1
        if span["stop"] - span["start"] == holdings.crowded + 1:
            start_table(holdings, column)
            return
    if is_crowded(holdings, column):
        _enter(holdings, column, index)


@helper
def withdraw(holdings: Holdings, column: int, community: int, amount: float) -> None:
    span, index = holdings.spans[column], slot_of(holdings, column, community)
    slot, last = holdings.slots[index], np.int64(span["stop"]) - 1
    slot["items"] -= 1
    slot["amount"] -= amount
    if slot["items"]:
        return
    if is_crowded(holdings, column):
        _leave_table(holdings, column, index)
    holdings.slots[index], span["stop"] = holdings.slots[last], last


@helper
def is_crowded(holdings: Holdings, column: int) -> bool:
    span = holdings.spans[np.uint32(column)]
    return span["stop"] - span["start"] > np.uint64(holdings.crowded)


@helper
def slot_of(holdings: Holdings, column: int, community: int) -> int:
    """Return the community's slot, or the first free one if it has none."""
    index, stop = (
        np.int64(holdings.spans[column]["start"]),
        np.int64(holdings.spans[column]["stop"]),
    )
    if is_crowded(holdings, column):
        after = np.int64(holdings.cells[_cell_of(holdings, column, community)])
        return int(after - 1 if after else stop)
    while index < stop and holdings.slots[np.uint32(index)]["community"] != community:
        index += 1
    return int(index)


@helper
def start_table(holdings: Holdings, column: int) -> None:
    for index in range(holdings.spans[column]["start"], holdings.spans[column]["stop"]):
        _enter(holdings, column, np.int64(index))


@helper
def _enter(holdings: Holdings, column: int, index: int) -> None:
    """Put a slot in the table. If it holds more than the first, the two change places."""
    start = np.int64(holdings.spans[column]["start"])
    slot, first = holdings.slots[index], holdings.slots[start]
    cell = _cell_of(holdings, column, slot["community"])
    holdings.cells[cell] = index + 1
    if slot["amount"] > first["amount"]:
        holdings.cells[_cell_of(holdings, column, first["community"])] = index + 1
        holdings.cells[cell] = start + 1
        slot["community"], first["community"] = first["community"], slot["community"]
        slot["items"], first["items"] = first["items"], slot["items"]
        slot["amount"], first["amount"] = first["amount"], slot["amount"]


@helper
def _leave_table(holdings: Holdings, column: int, index: int) -> None:
    """Prepare for the last slot to replace this one. A table that ends is left empty."""
    start, last = (
        np.int64(holdings.spans[column]["start"]),
        np.int64(holdings.spans[column]["stop"]) - 1,
    )
    ends = last - start == holdings.crowded
    for each in range(start if ends else index, (last if ends else index) + 1):
        _forget(holdings, column, holdings.slots[each]["community"])
    if index < last and not ends:
        holdings.cells[_cell_of(holdings, column, holdings.slots[last]["community"])] = index + 1


@helper
def _forget(holdings: Holdings, column: int, community: int) -> None:
    """Empty a community's cell, and place those after it anew, since a search stops at a gap."""
    cells, cell = holdings.cells, _cell_of(holdings, column, community)
    cells[cell] = 0
    cell = _next_cell(holdings, column, cell)
    while cells[cell]:
        after, cells[cell] = np.int64(cells[cell]), 0
        cells[_cell_of(holdings, column, holdings.slots[after - 1]["community"])] = after
        cell = _next_cell(holdings, column, cell)


@helper
def _cell_of(holdings: Holdings, column: int, community: int) -> int:
    """Return the community's cell, or the empty one where it belongs."""
    start, end = (
        np.int64(holdings.spans[column]["start"]),
        np.int64(holdings.spans[column + 1]["start"]),
    )
    cell = 2 * start + hashed(community, 2 * (end - start))
    while holdings.cells[cell]:
        if holdings.slots[np.int64(holdings.cells[cell]) - 1]["community"] == community:
            break
        cell = _next_cell(holdings, column, cell)
    return cell


@helper
def _next_cell(holdings: Holdings, column: int, cell: int) -> int:
    if cell + 1 < 2 * np.int64(holdings.spans[column + 1]["start"]):
        return cell + 1
    return int(2 * np.int64(holdings.spans[column]["start"]))


@helper
def hashed(key: int, limit: int) -> int:
    """Spread keys over ``range(limit)``, by the fractional part of their golden multiples."""
    return int((np.int64(key) * 0x4F1BBCDD & 0x7FFFFFFF) * np.int64(limit) >> 31)
