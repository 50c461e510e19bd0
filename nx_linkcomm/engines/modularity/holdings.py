"""How much of each column of a factor each community holds, kept current as items move.

For links, this is the nodes-by-communities matrix K. A link's ties to all communities are the
two rows at its ends, and moving it changes only those rows.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, prefetch

# Records, so that what is read together shares a cache line.
_SPAN = np.dtype([("start", np.uint32), ("stop", np.uint32)])
_SLOT = np.dtype([("community", np.int32), ("items", np.int32), ("amount", np.float64)])
_LEADER = np.dtype([("community", np.int64), ("amount", np.float64), ("next_amount", np.float64)])


class Holdings(NamedTuple):
    """Column v uses the slots from ``spans[v].start`` to ``stop``, and has room for one an item."""

    spans: Array
    slots: Array
    #: As in `Network`: an entry in column c has its ties in column ``c ^ paired``.
    paired: int
    #: `Network.paired_diagonal`, or empty if the factor is not directed.
    diagonal: Floats


def holdings_of(network: Network, community_of: Ints) -> Holdings | None:
    """Return the holdings, or None for a network whose ties are listed."""
    if not network.factored:
        return None
    starts = network.column_starts
    spans = np.empty(network.column_count, _SPAN)
    spans["start"] = spans["stop"] = starts[:-1]
    diagonal = network.paired_diagonal if network.paired else np.empty(0)
    holdings = Holdings(spans, np.empty(starts[-1], _SLOT), network.paired, diagonal)
    _deposit_all(network.rows, community_of, holdings)
    return holdings


def leaders_of(holdings: Holdings) -> Array:
    """Return the community that holds most of each column, its amount, and the next largest."""
    leaders = np.zeros(len(holdings.spans), _LEADER)
    _find_leaders(holdings, leaders)
    return leaders


@kernel
def _find_leaders(holdings: Holdings, leaders: Array) -> None:
    for column in range(len(leaders)):
        span, leader = holdings.spans[column], leaders[column]
        for index in range(span["start"], span["stop"]):
            slot = holdings.slots[index]
            leader["next_amount"] = max(
                leader["next_amount"], min(slot["amount"], leader["amount"])
            )
            if slot["amount"] > leader["amount"]:
                leader["community"], leader["amount"] = slot["community"], slot["amount"]


@kernel
def _deposit_all(rows: Rows, community_of: Ints, holdings: Holdings) -> None:
    last = len(community_of) - 1
    for item in range(len(community_of)):
        look_ahead(rows, holdings, min(item + 8, last), min(item + 16, last))
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            _deposit(holdings, rows.columns[entry], community_of[item], rows.values[entry])


@helper
def look_ahead(rows: Rows, holdings: Holdings, soon: int, later: int) -> None:
    """Start loading what two coming items will read. Large graphs mostly wait for memory."""
    for entry in range(rows.starts[later], rows.starts[later + 1]):
        prefetch(holdings.spans, rows.columns[entry])
    for entry in range(rows.starts[soon], rows.starts[soon + 1]):
        prefetch(holdings.slots, holdings.spans[rows.columns[entry]]["start"])
        if holdings.paired:
            prefetch(holdings.slots, holdings.spans[rows.columns[entry] ^ 1]["start"])


@helper
def transfer(rows: Rows, holdings: Holdings, item: int, source: int, target: int) -> None:
    for entry in range(rows.starts[item], rows.starts[item + 1]):
        _withdraw(holdings, rows.columns[entry], source, rows.values[entry])
        _deposit(holdings, rows.columns[entry], target, rows.values[entry])


@helper
def _deposit(holdings: Holdings, column: int, community: int, amount: float) -> None:
    span = holdings.spans[column]
    for index in range(span["start"], span["stop"]):
        slot = holdings.slots[index]
        if slot["community"] == community:
            slot["items"] += 1
            slot["amount"] += amount
            return
    slot = holdings.slots[span["stop"]]
    slot["community"], slot["items"], slot["amount"] = community, 1, amount
    span["stop"] += 1


@helper
def _withdraw(holdings: Holdings, column: int, community: int, amount: float) -> None:
    span = holdings.spans[column]
    index = np.int64(span["start"])
    while holdings.slots[index]["community"] != community:
        index += 1
    slot = holdings.slots[index]
    slot["items"] -= 1
    slot["amount"] -= amount
    if slot["items"] == 0:
        span["stop"] -= 1
        holdings.slots[index] = holdings.slots[span["stop"]]
