"""How much of each column of a factor each community holds, kept current as items move.

For links, this is the nodes-by-communities matrix K. A link's ties to all communities are the
two rows at its ends, and moving it changes only those rows.
"""

import numpy as np

from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.engines.modularity.slots import (
    SLOT,
    SPAN,
    Holdings,
    deposit,
    hashed,
    is_crowded,
    slot_of,
    start_table,
    withdraw,
)
from nx_linkcomm.runtime.arrays import Array, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, prefetch
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally

#: Reading all the communities of a hub for each of its items would take quadratic time. A column
#: with more than these is crowded: it suggests only a few, and the others are looked up.
CROWDED = 256
_SUGGESTIONS = 8
_LEADER = np.dtype([("community", np.int64), ("amount", np.float64), ("next_amount", np.float64)])


def holdings_of(network: Network, community_of: Ints) -> Holdings | None:
    """Return the holdings, or None for a network whose ties are listed."""
    if not network.factored:
        return None
    starts = network.column_starts
    spans = np.empty(len(starts), SPAN)
    spans["start"] = spans["stop"] = starts
    slots, cells = np.empty(starts[-1], SLOT), np.zeros(2 * starts[-1], np.uint32)
    diagonal = network.paired_diagonal if network.paired else np.empty(0)
    holdings = Holdings(spans, slots, cells, CROWDED, network.paired, diagonal)
    _give_each_entry_a_slot(network.rows, community_of, holdings)
    _join_slots(holdings, np.zeros(int(community_of.max(initial=0)) + 1, np.uint32))
    return holdings


def leaders_of(holdings: Holdings) -> Array:
    """Return the community that holds most of each column, its amount, and the next largest."""
    leaders = np.zeros(len(holdings.spans), _LEADER)
    _find_leaders(holdings, leaders)
    return leaders


def main_communities(links: Links, community_of: Ints) -> Ints:
    """Return the community that holds most of each node's weight, the lowest of equals, or -1."""
    ends = Network(links.incidence_rows(), links.node_count, True, np.empty((0, 2)))
    holdings = holdings_of(ends, community_of.astype(np.int32, copy=False))
    assert holdings is not None
    del ends
    return np.where(links.degrees > 0, leaders_of(holdings)["community"][:-1], -1).astype(np.int32)


@kernel
def _find_leaders(holdings: Holdings, leaders: Array) -> None:
    for column in range(len(leaders)):
        span, leader = holdings.spans[column], leaders[column]
        for index in range(span["start"], span["stop"]):
            slot = holdings.slots[index]
            leader["next_amount"] = max(
                leader["next_amount"], min(slot["amount"], leader["amount"])
            )
            is_lower = slot["community"] < leader["community"] or index == span["start"]
            if slot["amount"] > leader["amount"] or (
                slot["amount"] == leader["amount"] and is_lower
            ):
                leader["community"], leader["amount"] = slot["community"], slot["amount"]


@kernel
def _give_each_entry_a_slot(rows: Rows, community_of: Ints, holdings: Holdings) -> None:
    spans, slots, last = holdings.spans, holdings.slots, len(rows.columns) - 1
    for item, community in enumerate(community_of):
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            prefetch(spans, rows.columns[min(entry + 32, last)])
            prefetch(slots, spans[np.uint32(rows.columns[min(entry + 16, last)])]["stop"])
            span = spans[np.uint32(rows.columns[entry])]
            slot = slots[span["stop"]]
            slot["community"], slot["items"], slot["amount"] = community, 1, rows.values[entry]
            span["stop"] += 1


@kernel
def _join_slots(holdings: Holdings, stop_after: Ints) -> None:
    """Leave one slot a community. `stop_after` needs no clearing, as slots' numbers only rise."""
    slots = holdings.slots
    for column in range(len(holdings.spans) - 1):
        span = holdings.spans[column]
        stop = span["start"]
        for index in range(span["start"], span["stop"]):
            community = np.uint32(slots[index]["community"])
            if stop_after[community] > span["start"]:
                slot = slots[stop_after[community] - np.uint32(1)]
                slot["items"] += 1
                slot["amount"] += slots[index]["amount"]
            else:
                slots[stop] = slots[index]
                stop = stop_after[community] = np.uint32(stop + 1)
        span["stop"] = stop
        if is_crowded(holdings, column):
            start_table(holdings, column)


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
def tally_ties(
    rows: Rows, holdings: Holdings, tally: Tally, item: int, own: int
) -> tuple[int, float]:
    """Sum the item's ties by community. Also return the size of what was summed, for rounding.

    Every sum is exact, but a community that the item meets only in crowded columns may be missing.
    """
    count, all_ties, tie_to_itself, meets_crowd = 0, 0.0, 0.0, False
    for entry in range(rows.starts[item], rows.starts[item + 1]):
        column, value = rows.columns[entry] ^ holdings.paired, rows.values[entry]
        tie_to_itself += value * value
        if is_crowded(holdings, column):
            count, meets_crowd = _suggest(holdings, column, item, tally, count), True
            continue
        span = holdings.spans[np.uint32(column)]
        for index in range(span["start"], span["stop"]):
            slot = holdings.slots[index]
            count = tallies.add(tally, count, np.uint32(slot["community"]), value * slot["amount"])
            all_ties += value * slot["amount"]
    if meets_crowd:
        count = tallies.add(tally, count, own, 0.0)
        all_ties += _add_crowded_ties(rows, holdings, tally, count, item)
    tally.sums[own] -= holdings.diagonal[item] if holdings.paired else tie_to_itself
    return count, all_ties


@helper
def _suggest(holdings: Holdings, column: int, item: int, tally: Tally, count: int) -> int:
    """Meet the community in the first slot, which tends to hold most, and a few that vary."""
    start, stop = (
        np.int64(holdings.spans[column]["start"]),
        np.int64(holdings.spans[column]["stop"]),
    )
    first = start + hashed(item, stop - start)
    count = tallies.add(tally, count, holdings.slots[start]["community"], 0.0)
    for index in range(first, min(first + _SUGGESTIONS, stop)):
        count = tallies.add(tally, count, holdings.slots[index]["community"], 0.0)
    return count


@helper
def _add_crowded_ties(rows: Rows, holdings: Holdings, tally: Tally, count: int, item: int) -> float:
    """Add the ties in crowded columns to the communities met, and return their sum."""
    total = 0.0
    for entry in range(rows.starts[item], rows.starts[item + 1]):
        column, value = rows.columns[entry] ^ holdings.paired, rows.values[entry]
        if not is_crowded(holdings, column):
            continue
        span = holdings.spans[column]
        if 4 * count > span["stop"] - span["start"]:  # Reading them all is quicker.
            for index in range(span["start"], span["stop"]):
                slot = holdings.slots[index]
                tie = value * slot["amount"] * tally.is_met[np.uint32(slot["community"])]
                tally.sums[np.uint32(slot["community"])] += tie
                total += tie
            continue
        for community in tally.met[:count]:
            place = slot_of(holdings, column, community)
            if place < span["stop"]:
                tally.sums[community] += value * holdings.slots[place]["amount"]
                total += value * holdings.slots[place]["amount"]
    return total


@helper
def transfer(rows: Rows, holdings: Holdings, item: int, source: int, target: int) -> None:
    for entry in range(rows.starts[item], rows.starts[item + 1]):
        withdraw(holdings, np.int64(rows.columns[entry]), source, rows.values[entry])
        deposit(holdings, np.int64(rows.columns[entry]), np.int32(target), rows.values[entry])
