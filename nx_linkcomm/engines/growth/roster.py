"""Who is in which community, for kernels in which communities grow and dissolve."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.growth.growing import SCATTER
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally

NONE = -1
_FIELDS = "node", "community", "next_of_node", "next_of_community", "next_in_bucket"
_ENTRY = np.dtype([(field, np.int32) for field in _FIELDS])


class Roster(NamedTuple):
    """Memberships in the order of their making, each on three linked lists.

    The lists are by node, by community, and by a hash of the two. The number of a community
    that has dissolved is not used again.
    """

    entries: Array
    filled: Ints
    first_of_node: Ints
    first_of_community: Ints
    first_in_bucket: Ints
    sizes: Ints
    #: The most memberships that a kernel makes between two calls of `has_room`.
    step: int


def new_roster(links: Links, community_count: int, step: int) -> Roster:
    lengths = links.node_count, community_count, 4 << len(links).bit_length()
    by_node, by_community, buckets = (np.full(length, NONE, np.int32) for length in lengths)
    entries, sizes = np.empty(0, _ENTRY), np.zeros(community_count, np.int64)
    return Roster(entries, np.zeros(1, np.int64), by_node, by_community, buckets, sizes, step)


def with_room(roster: Roster) -> Roster:
    """Return the roster, with more entries if `has_room` would fail."""
    if len(roster.entries) - roster.filled[0] >= roster.step:
        return roster
    more = np.empty(len(roster.entries) + 2 * roster.step, _ENTRY)
    return roster._replace(entries=np.concatenate([roster.entries, more]))


def members(roster: Roster) -> Matrix:
    """Return the nodes-by-communities matrix."""
    entries = roster.entries[: roster.filled[0]]
    entries = entries[roster.sizes[entries["community"]] > 0]
    standing, communities = np.unique(entries["community"], return_inverse=True)
    shape = len(roster.first_of_node), len(standing)
    return algebra.from_entries(entries["node"].copy(), communities, 1.0, shape)


@helper
def has_room(roster: Roster) -> bool:
    return len(roster.entries) - roster.filled[0] >= roster.step


@helper
def _bucket(roster: Roster, community: int, node: int) -> np.int64:
    return (np.int64(community) * SCATTER + np.int64(node)) & (len(roster.first_in_bucket) - 1)


@helper
def holds(roster: Roster, community: int, node: int) -> bool:
    entry = roster.first_in_bucket[_bucket(roster, community, node)]
    while entry != NONE:
        membership = roster.entries[entry]
        if membership["node"] == node and membership["community"] == community:
            return True
        entry = membership["next_in_bucket"]
    return False


@helper
def add(roster: Roster, community: int, node: int) -> None:
    entry, bucket = roster.filled[0], _bucket(roster, community, node)
    membership = roster.entries[entry]
    membership["node"], membership["community"] = node, community
    membership["next_of_node"] = roster.first_of_node[node]
    membership["next_of_community"] = roster.first_of_community[community]
    membership["next_in_bucket"] = roster.first_in_bucket[bucket]
    roster.first_of_node[node] = roster.first_of_community[community] = entry
    roster.first_in_bucket[bucket] = entry
    roster.filled[0] += 1
    roster.sizes[community] += 1


@helper
def tally_communities(roster: Roster, node: int, tally: Tally, count: int) -> int:
    """Add 1 to each of a node's communities, and return the tally's new count."""
    entry = roster.first_of_node[node]
    while entry != NONE:
        count = tallies.add(tally, count, roster.entries[entry]["community"], 1.0)
        entry = roster.entries[entry]["next_of_node"]
    return count


@helper
def dissolve(roster: Roster, community: int) -> None:
    """Take a community off its members' lists. `holds` must not be asked about it again."""
    entry = roster.first_of_community[community]
    while entry != NONE:
        membership = roster.entries[entry]
        before = roster.first_of_node[membership["node"]]
        if before == entry:
            roster.first_of_node[membership["node"]] = membership["next_of_node"]
        else:
            while roster.entries[before]["next_of_node"] != entry:
                before = roster.entries[before]["next_of_node"]
            roster.entries[before]["next_of_node"] = membership["next_of_node"]
        entry = membership["next_of_community"]
    roster.sizes[community] = 0
