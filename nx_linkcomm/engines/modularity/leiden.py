"""Louvain and Leiden on any `Network`: move items, group them, and go on with the groups."""

from collections.abc import Iterator

import numpy as np

from nx_linkcomm.engines.modularity.local_moving import merge_within, move_items
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, renumbered, sums_by
from nx_linkcomm.runtime.compiling.kernels import kernel, prefetch
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator

#: A column of a factor with more items than this is a hub. While its items are all apart, each
#: visit to one reads them all, so they start out together.
HUB_SIZE = 2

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
    group_of, room = _apart(network), len(network.rows.columns)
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
    hub_sizes: Ints | int = HUB_SIZE,
) -> Iterator[Ints]:
    """Yield the refined partition at each level of one run. Every community is connected."""
    finest, group_of = network, _apart(network)
    if start is None:
        community_of = _apart_but_for_hubs(network, np.zeros(len(network), np.int32), hub_sizes)
    else:
        community_of = start.copy()
    while True:
        # In a factor one move wakes whole columns, and later runs do that work for less.
        move_items(network, community_of, rng, one_pass=network.factored)
        if network is finest:
            part_of = _apart_but_for_hubs(network, community_of, hub_sizes)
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
        network = network.grouped(part_of, count, len(finest.rows.columns))
        community_of = renumbered(community_of_part)[0]


def small_groups(network: Network, rng: Generator) -> Ints:
    """Return a quick, fine partition: the beginning of Louvain's first level."""
    together = np.zeros(len(network), np.int32)
    community_of = _apart_but_for_hubs(network, together, 16 * HUB_SIZE)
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
        community_of = renumbered(found[unsettled].ravel())[0] if run else _apart(copies)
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


def _modularities(network: Network, copies: Network, partitions: Ints) -> Floats:
    """Return the modularity of each copy's partition; no two copies share a label."""
    qualities = copies.qualities(partitions.ravel())
    copy_of = np.zeros(len(qualities), np.int32)
    copy_of[partitions] = np.arange(len(partitions))[:, None]
    return sums_by(copy_of, qualities, len(partitions)) / (float(network.degrees.sum()) or 1)


def _apart(network: Network) -> Ints:
    return np.arange(len(network), dtype=np.int32)


def _apart_but_for_hubs(network: Network, community_of: Ints, hub_sizes: Ints | int) -> Ints:
    """Keep the items apart, but group those of one community that share their largest hub.

    In a directed factor a hub is a pair of columns, and its size for an item is the partner's.
    """
    if not network.factored:
        return _apart(network)
    starts, items = network.column_starts, network.column_items
    hub_of, labels = np.full(len(network), hub_sizes, np.int32), np.empty(len(network), np.int32)
    count = _find_hubs(network.partner_rows(), np.diff(starts).astype(np.int32), hub_of, labels)
    if network.paired:
        starts, hub_of = starts[::2].copy(), hub_of >> 1
    label_of_community = np.full(int(community_of.max(initial=0)) + 1, -1, np.int32)
    _group_at_hubs(starts, items, hub_of, community_of, label_of_community, count, labels)
    return labels


@kernel
def _find_hubs(rows: Rows, column_sizes: Ints, hub_of: Ints, labels: Ints) -> int:
    """Give each item its largest hub, or else a label of its own. Return the count of those.

    `hub_of` comes with the size that a column must exceed to be that item's hub.
    """
    count = 0
    for item in range(len(hub_of)):
        hub_of[item], largest = -1, hub_of[item]
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            if column_sizes[rows.columns[entry]] > largest:
                hub_of[item], largest = rows.columns[entry], column_sizes[rows.columns[entry]]
        labels[item] = count
        count += hub_of[item] < 0
    return count


@kernel
def _group_at_hubs(
    starts: Ints,
    items: Ints,
    hub_of: Ints,
    community_of: Ints,
    label_of_community: Ints,
    count: int,
    labels: Ints,
) -> None:
    for hub in range(len(starts) - 1):
        first_of_hub = count
        for entry in range(starts[hub], starts[hub + 1]):
            item, later = items[entry], items[min(entry + 32, len(items) - 1)]
            prefetch(hub_of, later)
            prefetch(community_of, later)
            if hub_of[item] == hub:
                if label_of_community[community_of[item]] < first_of_hub:
                    label_of_community[community_of[item]] = count
                    count += 1
                labels[item] = label_of_community[community_of[item]]
