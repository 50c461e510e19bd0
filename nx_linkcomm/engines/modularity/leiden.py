"""Louvain and Leiden on any `Network`: move items, group them, and go on with the groups."""

from collections.abc import Iterator

import numpy as np

from nx_linkcomm.engines.modularity.blocks import connected_parts
from nx_linkcomm.engines.modularity.hubs import HUB_SIZE, apart, apart_but_for_hubs, hub_groups
from nx_linkcomm.engines.modularity.local_moving import merge_within, move_items
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered, sums_by
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator

# Luck matters most in small networks, where runs are cheap, so effort is counted in entries.
_ENTRIES_FOR_RESTARTS, _MOST_RESTARTS = 100_000, 8
_ENTRIES_FOR_RERUNS = 2_000_000
#: Leiden is not run again on a result whose last run added less modularity than this.
_WORTHWHILE_GAIN = 5e-4
#: `brief_leiden` does not refine a level that adds less than this. Coarser ones add less still.
_WORTHWHILE_LEVEL = 1e-3


def louvain_levels(
    network: Network, rng: Generator, is_anchor: Array | None = None
) -> Iterator[tuple[Ints, Network]]:
    """Yield ever coarser partitions of the items, each with the network of its communities.

    Others may join an anchor, but an anchor never moves, so no two end up together.
    """
    group_of, room = apart(network), len(network.rows.columns)
    community_of = apart_but_for_hubs(network, np.zeros(len(network), np.int32), HUB_SIZE)
    while True:
        move_items(network, community_of, rng, is_movable=None if is_anchor is None else ~is_anchor)
        community_of, count = renumbered(community_of)
        if count == len(network):
            return
        if is_anchor is not None:
            is_anchor = np.bincount(community_of[is_anchor], minlength=count) > 0
        group_of, network = community_of[group_of], network.grouped(community_of, count, room)
        yield group_of, network
        community_of = apart(network)


def leiden_levels(
    network: Network,
    rng: Generator,
    start: Ints | None = None,
    *,
    randomness: float = 0.0,
    hub_sizes: Ints | int = HUB_SIZE,
    least_gain: float = 0.0,
) -> Iterator[Ints]:
    """Yield the refined partition at each level of one run. Every community is connected.

    A level of groups whose moves gain less than `least_gain` in quality is not refined.
    """
    finest, group_of = network, apart(network)
    if start is None:
        community_of = apart_but_for_hubs(network, np.zeros(len(network), np.int32), hub_sizes)
    else:
        community_of = start.copy()
    while True:
        # In a factor one move wakes whole columns, and later runs do that work for less.
        gain = move_items(network, community_of, rng, one_pass=network.factored, sift=True)
        if gain < least_gain and network is not finest:
            part_of, count = renumbered(connected_parts(network, community_of))
        else:
            first_hubs = hub_sizes if network is finest else None
            part_of, count = _refined(network, community_of, rng, randomness, first_hubs)
        if count == len(network):
            if network is finest:
                yield group_of
            return
        group_of = part_of[group_of]
        yield group_of
        community_of_part = np.empty(count, np.int32)
        community_of_part[part_of] = community_of
        network = network.grouped(part_of, count, len(finest.rows.columns))
        community_of = renumbered(community_of_part)[0]


def _refined(
    network: Network,
    community_of: Ints,
    rng: Generator,
    randomness: float,
    hub_sizes: Ints | int | None,
) -> tuple[Ints, int]:
    """Divide each community into connected parts. With `hub_sizes`, those at hubs come first."""
    part_of = apart(network)
    if hub_sizes is not None:
        part_of, count = renumbered(apart_but_for_hubs(network, community_of, hub_sizes))
        if 2 * count < len(network):  # The few items left alone can wait for the next level.
            return part_of, count
    merge_within(network, community_of, part_of, rng, randomness)
    return renumbered(part_of)


def louvain(network: Network, rng: Generator, is_anchor: Array | None = None) -> Ints:
    """Return Louvain's last level."""
    community_of = apart(network)
    for level, _ in louvain_levels(network, rng, is_anchor):
        community_of = level
    return community_of


def leiden(
    network: Network,
    rng: Generator,
    advance: Advance = silent,
    *,
    fewest_runs: int = 2,
) -> Ints:
    """Return the best partition that repeated runs of Leiden find, from several starts.

    The starts run together, on copies of the network. A level of a small network costs little
    beyond its calls to NumPy and GraphBLAS, and the copies share those.
    """
    entries = len(network.rows.columns) + 1
    start_count = max(min(_ENTRIES_FOR_RESTARTS // entries, _MOST_RESTARTS), 1)
    most_runs = max(_ENTRIES_FOR_RERUNS // entries, fewest_runs)
    found = np.empty((start_count, len(network)), np.int32)
    modularities, unsettled = np.full(start_count, -np.inf), np.arange(start_count)
    for run in range(most_runs):
        copies = network.copies(len(unsettled))
        community_of = renumbered(found[unsettled].ravel())[0] if run else apart(copies)
        hub_sizes = np.repeat((HUB_SIZE << unsettled).astype(np.int32), len(network))
        for level in leiden_levels(copies, rng, community_of if run else None, hub_sizes=hub_sizes):
            community_of = level
            advance()
        found[unsettled] = community_of.reshape(len(unsettled), -1)
        if most_runs > 2:  # A gain shows after the second run at the earliest.
            before = modularities[unsettled]
            modularities[unsettled] = _modularities(network, copies, found[unsettled])
            unsettled = unsettled[modularities[unsettled] - before >= _WORTHWHILE_GAIN]
            if not len(unsettled):
                break
    return renumbered(found[np.argmax(modularities)])[0]


def is_large(network: Network) -> bool:
    """Tell whether `leiden` could afford no more than its two runs."""
    return 3 * len(network.rows.columns) >= _ENTRIES_FOR_RERUNS


def brief_leiden(network: Network, rng: Generator, advance: Advance) -> Ints:
    """Run Leiden once from a rough partition, for a factor whose items keep to their hubs."""
    least_gain = _WORTHWHILE_LEVEL * float(network.degrees.sum())
    del network.degrees  # They would add to the peak of memory.
    community_of = _rough_partition(network, rng, advance)
    for level in leiden_levels(network, rng, community_of, least_gain=least_gain):
        community_of = level
        advance()
    return renumbered(community_of)[0]


def _rough_partition(network: Network, rng: Generator, advance: Advance) -> Ints:
    """Louvain from the groups at hubs, with one pass over each level that is a factor."""
    room = len(network.rows.columns)
    community_of = apart_but_for_hubs(network, np.zeros(len(network), np.int32), HUB_SIZE)
    move_items(network, community_of, rng, one_pass=True, sift=True)
    group_of, network, community_of = hub_groups(network, community_of, room)
    while True:
        move_items(network, community_of, rng, one_pass=network.factored, sift=True)
        advance()
        community_of, count = renumbered(community_of)
        if count == len(network):
            return group_of
        group_of, network = community_of[group_of], network.grouped(community_of, count, room)
        community_of = apart(network)


def _modularities(network: Network, copies: Network, partitions: Ints) -> Floats:
    """Return the modularity of each copy's partition; no two copies share a label."""
    qualities = copies.qualities(partitions.ravel())
    copy_of = np.zeros(len(qualities), np.int32)
    copy_of[partitions] = np.arange(len(partitions))[:, None]
    return sums_by(copy_of, qualities, len(partitions)) / (float(network.degrees.sum()) or 1)
