"""The items of a factor that share a hub, taken together.

A link is held by all the other links at its busier end, so it seldom gains by moving alone.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.modularity.local_moving import move_items
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import Ints, Rows, renumbered
from nx_linkcomm.runtime.compiling.kernels import kernel, prefetch
from nx_linkcomm.runtime.randomness import Generator

#: A column of a factor with more items than this is a hub.
HUB_SIZE = 2


class HubGroups(NamedTuple):
    """What each community has at each hub, as the items of a `network`."""

    group_of: Ints
    network: Network
    #: By group.
    community_of: Ints


def hub_groups(network: Network, community_of: Ints, room: int = 0) -> HubGroups:
    group_of, count = renumbered(apart_but_for_hubs(network, community_of, HUB_SIZE))
    community_of_group = np.empty(count, np.int32)
    community_of_group[group_of] = renumbered(community_of)[0]
    return HubGroups(group_of, network.grouped(group_of, count, room), community_of_group)


def move_hub_groups(network: Network, community_of: Ints, rng: Generator) -> None:
    """Improve `community_of` in place, by moving at once what a community has at each hub."""
    groups = hub_groups(network, community_of)
    move_items(groups.network, groups.community_of, rng, one_pass=True, new_communities=False)
    community_of[:] = groups.community_of[groups.group_of]


def apart(network: Network) -> Ints:
    return np.arange(len(network), dtype=np.int32)


def apart_but_for_hubs(network: Network, community_of: Ints, hub_sizes: Ints | int) -> Ints:
    """Keep the items apart, but group those of one community that share their largest hub.

    In a directed factor a hub is a pair of columns, and its size for an item is the partner's.
    """
    if not network.factored:
        return apart(network)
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
