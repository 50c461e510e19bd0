"""Louvain and Leiden on any `Network`: move items, group them, and go on with the groups."""

from collections.abc import Iterator

import numpy as np

from nx_linkcomm.core.arrays import Array, Ints, renumbered
from nx_linkcomm.core.kernels import kernel
from nx_linkcomm.core.progress import Advance, silent
from nx_linkcomm.core.randomness import Generator
from nx_linkcomm.engines.local_moving import merge_within, move_items
from nx_linkcomm.engines.network import Network

#: A column of a factor with more items than this is a hub. While its items are all apart, each
#: visit to one reads them all, so they start out together.
HUB_SIZE = 2
#: A factor may be multiplied out into this many ties for each entry that it began with.
_ROOM_FOR_TIES = 4

# Luck matters most in small networks, where runs are cheap, so effort is counted in entries.
_ENTRIES_FOR_RESTARTS, _MOST_RESTARTS = 100_000, 8
_ENTRIES_FOR_RERUNS = 2_000_000
#: Leiden is not run again on a result whose last run added less modularity than this.
_WORTHWHILE_GAIN = 5e-4


def louvain_levels(
    network: Network, rng: Generator, is_anchor: Array | None = None
) -> Iterator[tuple[Ints, Network]]:
    """Yield ever coarser partitions of the items, each with the network of its communities.

    Others may join an anchor, but an anchor never moves, so no two end up together.
    """
    group_of, room = _apart(network), _ROOM_FOR_TIES * len(network.rows.columns)
    community_of = _apart_but_for_hubs(network, np.zeros(len(network), np.int32), HUB_SIZE)
    while True:
        move_items(network, community_of, rng, is_movable=None if is_anchor is None else ~is_anchor)
        community_of, count = renumbered(community_of)
        if count == len(network):
            return
        if is_anchor is not None:
            is_anchor = np.bincount(community_of[is_anchor], minlength=count) > 0
        group_of, network = community_of[group_of], network.grouped(community_of, count, room)
        yield group_of, network
        community_of = _apart(network)


def leiden_levels(
    network: Network,
    rng: Generator,
    start: Ints | None = None,
    *,
    randomness: float = 0.0,
    hub_size: int = HUB_SIZE,
) -> Iterator[Ints]:
    """Yield the refined partition at each level of one run. Every community is connected."""
    finest, group_of = network, _apart(network)
    if start is None:
        community_of = _apart_but_for_hubs(network, np.zeros(len(network), np.int32), hub_size)
    else:
        community_of = start.copy()
    while True:
        # In a factor one move wakes whole columns, and later runs do that work for less.
        move_items(network, community_of, rng, one_pass=network.factored)
        if network is finest:
            part_of = _apart_but_for_hubs(network, community_of, hub_size)
        else:
            part_of = _apart(network)
        merge_within(network, community_of, part_of, rng, randomness)
        part_of, count = renumbered(part_of)
        if count == len(network):
            if network is finest:
                yield group_of
            return
        group_of = part_of[group_of]
        yield group_of
        community_of_part = np.empty(count, np.int32)
        community_of_part[part_of] = community_of
        network = network.grouped(part_of, count, _ROOM_FOR_TIES * len(finest.rows.columns))
        community_of = renumbered(community_of_part)[0]


def small_groups(network: Network, rng: Generator) -> Ints:
    """Return a quick, fine partition: the beginning of Louvain's first level."""
    together = np.zeros(len(network), np.int32)
    community_of = _apart_but_for_hubs(network, together, 16 * HUB_SIZE)
    for _ in range(2):
        move_items(network, community_of, rng, one_pass=True)
    return community_of


def louvain(network: Network, rng: Generator, is_anchor: Array | None = None) -> Ints:
    """Return Louvain's last level."""
    community_of = _apart(network)
    for level, _ in louvain_levels(network, rng, is_anchor):
        community_of = level
    return community_of


def leiden(
    network: Network, rng: Generator, advance: Advance = silent, *, fewest_runs: int = 2
) -> Ints:
    """Return the best partition that repeated runs of Leiden find."""
    entries = len(network.rows.columns) + 1
    starts = min(_ENTRIES_FOR_RESTARTS // entries, _MOST_RESTARTS)
    most_runs = max(_ENTRIES_FOR_RERUNS // entries, fewest_runs)
    found = [
        _run_until_settled(network, rng, most_runs, HUB_SIZE << start, advance)
        for start in range(max(starts, 1))
    ]
    return max(found, key=network.quality) if starts > 1 else found[0]


def _run_until_settled(
    network: Network, rng: Generator, most_runs: int, hub_size: int, advance: Advance
) -> Ints:
    modularity, community_of = -np.inf, _apart(network)
    for run in range(most_runs):
        for level in leiden_levels(network, rng, community_of if run else None, hub_size=hub_size):
            community_of = level
            advance()
        if most_runs > 2:  # A gain shows after the second run at the earliest.
            before, modularity = modularity, network.modularity(community_of)
            if not modularity - before >= _WORTHWHILE_GAIN:
                break
    return community_of


def _apart(network: Network) -> Ints:
    return np.arange(len(network), dtype=np.int32)


def _apart_but_for_hubs(network: Network, community_of: Ints, hub_size: int) -> Ints:
    """Label each item by itself, but group those of one community that share their largest hub."""
    labels = _apart(network)
    if network.factored:
        starts, items = network.column_items
        sizes = np.diff(starts)
        hubs = np.flatnonzero(sizes > hub_size)
        largest_first = hubs[np.argsort(-sizes[hubs], kind="stable")]
        is_placed, leaders = np.zeros(len(network), bool), np.full(len(network), -1, np.int32)
        _group_at_hubs(largest_first, starts, items, community_of, is_placed, leaders, labels)
    return labels


@kernel
def _group_at_hubs(
    hubs: Ints,
    starts: Ints,
    items: Ints,
    community_of: Ints,
    is_placed: Array,
    leader_of_community: Ints,
    labels: Ints,
) -> None:
    for hub in hubs:
        for item in items[starts[hub] : starts[hub + 1]]:
            if not is_placed[item]:
                is_placed[item] = True
                if leader_of_community[community_of[item]] < 0:
                    leader_of_community[community_of[item]] = item
                labels[item] = leader_of_community[community_of[item]]
        for item in items[starts[hub] : starts[hub + 1]]:
            leader_of_community[community_of[item]] = -1
