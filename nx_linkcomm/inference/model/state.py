"""The graph, a cover and its parameters, as kernels see them."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.model.constants import MOST_MEMBERSHIPS
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, prefetch


def record(**fields_by_type: str) -> np.dtype:
    """Return a record type from, for instance, ``int32="first second"``."""
    return np.dtype(
        [(field, kind) for kind, fields in fields_by_type.items() for field in fields.split()]
    )


#: A node has `size` memberships. `known` of them are in the slots from `start` on; no link of the
#: node tells which the others are. `lean` runs from -1, all links in, to 1, all links out.
NODE = record(uint32="start", uint16="known size", float32="activity lean")
#: One membership. Its `expected_links` are the times that it is expected to have made one of the
#: links that the node has.
SLOT = record(uint32="community", float32="expected_links")
#: `activity` and `lean` are sums over the members. `place` is scratch space, else -1.
COMMUNITY = record(float64="rate activity lean", int32="members place")
#: What a sweep does not need of a community: the links that it accounts for, the sum of activity
#: over its pairs, its members' degrees per membership, and its usual rate.
ACCOUNT = record(float64="expected_links pairs volume usual", int64="realm")
#: A realm is a run of nodes that is described apart from all others, such as a component.
REALM = record(
    # Its nodes; where its chances of 0, 1, 2, ... memberships start, and the last that it has.
    int64="first stop sizes most",
    float64=(
        # Sums of degrees, outgoing degrees, fame, and the links that chance expects at mixing 1.
        "volume sent fame chance_links "
        # The mixing at which chance alone best explains the realm.
        "mixing_alone "
        # The share of its cost that a membership pays.
        "price "
        # What is learnt: see `docs/model.md`. `cost` is the nats that all of it takes to state.
        "mixing inside specialisation usual_exposure concentration cost "
        # Sums over its communities.
        "communities memberships expected_links "
        # Those of the first two that lie outside, if the nodes are a region of a larger graph.
        "other_communities other_memberships"
    ),
)
#: By realm and number of memberships: the logarithm of its chance times its number of orders, and
#: what a node's usual activity is divided by.
SIZE = record(float64="score divisor log_divisor")
#: By realm and grade of weight: how much likelier the grade is on a community's link than on a
#: chance one, and its share of the chance ones and of all.
GRADE = record(float64="odds of_chance of_all")
#: By mark: its count in each community's prior, 1 over its share of the links, and chance's lift.
MARK = record(float64="prior per_share chance_lift")

NO_MARK = -1
SlotPair = tuple[int, int]


class Marks(NamedTuple):
    """What tells links apart so that communities can favour some. `terms/lifts.py` reads it."""

    #: Each arc's marks. Both are empty if there are none.
    starts: Ints
    of_arcs: Ints
    table: Array
    #: Communities by marks: the links that each has made. A row is a hash table, whose length is 0
    #: or a power of two, and which has `NO_MARK` and 0 in at least half of its places.
    counts: Rows
    #: By community: its counts plus the `strength` of the prior.
    totals: Floats
    strength: float


_NO_ROWS = Rows(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0))
NO_MARKS = Marks(*_NO_ROWS[:2], np.empty(0, MARK), _NO_ROWS, np.empty(0), 1.0)


class State(NamedTuple):
    starts: Ints
    neighbors: Ints
    #: By arc: the grade of its weight, and how much likelier a community makes it than chance.
    grades: Array
    odds: Array
    #: By node. Degrees leave out fame: incoming links that a node could not be expected to return.
    degrees: Floats
    fame: Floats
    realm_of: Ints
    nodes: Array
    slots: Array
    communities: Array
    accounts: Array
    realms: Array
    sizes: Array
    grade_table: Array
    marks: Marks = NO_MARKS
    #: Whether the nodes that lean fully out are records.
    has_records: bool = False


@helper
def arcs_of(state: State, index: int) -> range:
    """Unsigned indices spare numba its check for negative ones."""
    return range(
        np.uint64(state.starts[np.uint32(index)]), np.uint64(state.starts[np.uint32(index + 1)])
    )


@helper
def is_crowded(node: Array) -> bool:
    """Only a given cover has such a hub. No move reads all its links for each community."""
    return int(node["known"]) > MOST_MEMBERSHIPS


@helper
def count_member(node: Array, community: Array, times: int) -> None:
    community["members"] += times
    community["activity"] += times * node["activity"]
    community["lean"] += times * node["activity"] * node["lean"]


@helper
def first_shared(state: State, node: Array, other: Array) -> SlotPair:
    """Return both nodes' slots of their first common community. Both are -1 if there is none."""
    return next_shared(
        state, node, other, (np.int64(node["start"]) - 1, np.int64(other["start"]) - 1)
    )


@helper
def next_shared(state: State, node: Array, other: Array, last: SlotPair) -> SlotPair:
    """Slots are in order, so each side leaps to the other's, and a hub's thousands cost little."""
    slot, stop = last[0] + 1, np.int64(node["start"] + node["known"])
    other_slot, other_stop = last[1] + 1, np.int64(other["start"] + other["known"])
    while slot < stop and other_slot < other_stop:
        label, other_label = state.slots[slot]["community"], state.slots[other_slot]["community"]
        if label == other_label:
            return slot, other_slot
        if label < other_label:
            slot = _seek(state, slot + 1, stop, other_label)
        else:
            other_slot = _seek(state, other_slot + 1, other_stop, label)
    return -1, -1


@helper
def is_member(state: State, node: Array, label: int) -> bool:
    stop = np.int64(node["start"] + node["known"])
    slot = _seek(state, np.int64(node["start"]), stop, label)
    return slot < stop and state.slots[slot]["community"] == label


@helper
def _seek(state: State, low: int, high: int, label: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if state.slots[middle]["community"] < label:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def shared_rate(state: State, node: Array, other: Array) -> float:
    """Add up the rates of the communities of both nodes."""
    rate, shared = 0.0, first_shared(state, node, other)
    while shared[0] >= 0:
        rate += state.communities[state.slots[shared[0]]["community"]]["rate"]
        shared = next_shared(state, node, other, shared)
    return rate


@helper
def look_ahead(state: State, arc: int) -> None:
    """In a pass over all arcs, start loading the far ends of the coming ones."""
    last = len(state.neighbors) - 1
    later, soon = np.uint64(min(int(arc) + 24, last)), np.uint64(min(int(arc) + 12, last))
    prefetch(state.nodes, state.neighbors[later])
    prefetch(state.slots, state.nodes[np.uint32(state.neighbors[soon])]["start"])


@helper
def load_coming_arcs(state: State, nodes: Ints, position: int) -> None:
    """In a pass over scattered nodes, start loading the coming ones and their first arcs."""
    later, soon = nodes[min(position + 8, len(nodes) - 1)], nodes[min(position + 4, len(nodes) - 1)]
    prefetch(state.nodes, later)
    prefetch(state.starts, later)
    prefetch(state.neighbors, state.starts[soon])
    prefetch(state.grades, state.starts[soon])


@helper
def spread_rates(state: State, node: Array, rates: Floats, factor: float) -> None:
    """Write the rates of a node's communities by label. A `factor` of 0 clears them again."""
    for slot in range(np.uint64(node["start"]), np.uint64(node["start"] + node["known"])):
        label = state.slots[slot]["community"]
        rates[label] = factor * state.communities[label]["rate"]


@helper
def rate_with(state: State, node: Array, other: Array, rates: Floats) -> float:
    """Return `shared_rate` for a node whose rates are spread, which is quicker for many."""
    if is_crowded(other):
        return shared_rate(state, node, other)
    rate = 0.0
    for slot in range(np.uint64(other["start"]), np.uint64(other["start"] + other["known"])):
        rate += rates[state.slots[slot]["community"]]
    return rate


def slots_for_a_sweep(memberships: int, nodes: int) -> Array:
    """Return room for the memberships, and behind them for all that one sweep may write."""
    count = 3 * memberships + 2 * nodes
    if count >= 2**32:  # A node's `start` would wrap.
        raise ValueError(f"{nodes:,} nodes with {memberships:,} memberships are too many to fit")
    return np.empty(count, SLOT)


def copied(records: Array) -> Array:
    """NumPy copies records field by field, and plain bytes far faster."""
    return records.view(np.uint8).copy().view(records.dtype)
