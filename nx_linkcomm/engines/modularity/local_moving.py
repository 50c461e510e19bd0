"""Moving single items to the community that gains most: the step that all optimisers share.

The kernels serve listed and factored ties alike. `holdings` is None for listed ties, and numba
then compiles that branch alone.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.modularity.blocks import Blocks
from nx_linkcomm.engines.modularity.holdings import (
    holdings_of,
    leaders_of,
    look_ahead,
    tally_ties,
    transfer,
)
from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.engines.modularity.slots import Holdings
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, prefetch, slices
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers import unused_labels
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.randomness import Generator, gumbel, new_stream, shuffled

_ITEMS_PER_CALL = 1 << 16
#: With fewer items the communities stay in the cache, and looking ahead only costs.
_ITEMS_IN_CACHE = 50_000
#: Ruling items out reads them all, which pays if this share of them would be visited.
_MANY = 1 / 16
#: If more than this share may gain, their moves unsettle many of the others.
_FEW = 1 / 6


class _Partition(NamedTuple):
    community_of: Ints
    sizes: Ints
    masses: Floats
    unused: Ints


class _Waiting(NamedTuple):
    """Columns (for listed ties, the items themselves) near which something has changed."""

    is_listed: Array
    columns: Ints


def move_items(
    network: Network,
    community_of: Ints,
    rng: Generator,
    *,
    one_pass: bool = False,
    until_stable: bool = False,
    settled_share: float = 0.0,
    sift: bool = False,
    new_communities: bool = True,
    is_movable: Array | None = None,
    options: Rows | None = None,
) -> float:
    """Improve `community_of` in place, and return the gain in `Network.quality`.

    Its labels must be below the number of items.

    Unless `one_pass`, items next to a move are visited again. `until_stable` repeats all that
    until no item can gain by a move that `tally_ties` shows, or a pass changes under
    `settled_share` of the columns. With `sift`, a pass over a nearly settled factor leaves out the
    items that cannot gain when it begins.

    An item may go to a community that it has ties to or, with `new_communities`, to one of its own.
    With `options`, it goes only to those in its row, whose labels may be of any size.
    """
    label_count = len(network)
    if options is not None:
        label_count = max(label_count, int(options.columns.max(initial=0)) + 1)
    partition = _partition(network, community_of, label_count)
    holdings, tally = holdings_of(network, community_of), new_tally(label_count)
    waiting = _Waiting(
        np.zeros(network.column_count, bool), np.empty(network.column_count + 1, np.int32)
    )
    everyone = queue = visiting_order(len(network), rng)
    is_queued, gained = np.zeros(len(network), bool), 0.0
    while len(queue):
        count, visited = 0, queue if is_movable is None else queue[is_movable[queue]]
        if (until_stable or sift) and holdings is not None and len(visited) > _MANY * len(network):
            may_gain = _may_gain(network, holdings, partition)
            if until_stable or np.count_nonzero(may_gain) < _FEW * len(network):
                visited = visited[may_gain[visited]]
        for part in slices(len(visited), _ITEMS_PER_CALL):
            count, gain = _move(
                network.rows, network.masses, holdings, partition, tally, visited[part],
                new_communities, options, waiting, count,
            )  # fmt: skip
            gained += gain
        if one_pass or count < settled_share * network.column_count:
            break
        if not count:
            queue = everyone if until_stable and queue is not everyone else queue[:0]
            continue
        columns = waiting.columns[:count]
        waiting.is_listed[columns] = False
        if network.factored:
            columns ^= network.paired
            queue = np.empty(len(network) + 1, np.int32)
            count = _items_in(
                columns, network.column_starts, network.column_items, is_queued, queue
            )
            queue = queue[:count]
        else:
            queue = columns.copy()
    return 2 * gained


def merge_within(
    network: Network, community_of: Ints, part_of: Ints, rng: Generator, randomness: float = 0.0
) -> None:
    """Leiden's refinement: each item that is alone in `part_of` may join a part of its community.

    With `randomness`, the odds of a part that gains are ``exp(gain / randomness)``; without, the
    best one wins.
    """
    if not network.factored:
        _merge_within(network, community_of, part_of, rng, randomness)
        return
    # With columns of its own, a community does not read the parts of the others.
    blocks = Blocks.of_labels(network, community_of)
    parts = part_of[blocks.items]
    _merge_within(blocks.side_by_side(), blocks.block_of_items(), parts, rng, randomness)
    part_of[blocks.items] = parts


def _merge_within(
    network: Network, community_of: Ints, part_of: Ints, rng: Generator, randomness: float
) -> None:
    community_of_part = np.empty(len(network), np.int32)
    community_of_part[part_of] = community_of
    parts = _partition(network, part_of, len(network))
    holdings, tally = holdings_of(network, part_of), new_tally(len(network))
    stream = new_stream(rng)
    order = visiting_order(len(network), rng)
    order = order[(parts.sizes == 1)[part_of][order]]
    for piece in slices(len(order), _ITEMS_PER_CALL):
        _merge(
            network.rows, network.masses, holdings, parts, tally, order[piece], community_of_part,
            randomness, stream,
        )  # fmt: skip


def visiting_order(count: int, rng: Generator) -> Ints:
    """Return a random order. In a large network, short runs stay together to spare the cache."""
    run = min(1 + count // 4096, 64)
    order = (shuffled(-(-count // run), rng)[:, None] * run + shuffled(run, rng)).ravel()
    return order[order < count]


def _may_gain(network: Network, holdings: Holdings, partition: _Partition) -> Array:
    """Rule out the items that hold on to their community by more than any other could offer."""
    leaders, may_gain = leaders_of(holdings), np.empty(len(network), bool)
    _compare_with_leaders(network.rows, network.masses, holdings, leaders, partition, may_gain)
    return may_gain


@kernel
def _compare_with_leaders(
    rows: Rows,
    masses: Floats,
    holdings: Holdings,
    leaders: Array,
    partition: _Partition,
    may_gain: Array,
) -> None:
    last = len(rows.columns) - 1
    for item, own in enumerate(partition.community_of):
        prefetch(partition.masses, partition.community_of[min(item + 16, len(may_gain) - 1)])
        margin = _chance_tie(masses, item, masses, item)
        margin -= _chance_tie(masses, item, partition.masses, own)
        if holdings.paired:
            margin -= holdings.diagonal[item]
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            prefetch(leaders, rows.columns[min(entry + 32, last)])
            leader, value = leaders[rows.columns[entry] ^ holdings.paired], rows.values[entry]
            if leader["community"] == own:
                own_part = 0.0 if holdings.paired else value
                margin += value * (leader["amount"] - own_part - leader["next_amount"])
            else:
                margin -= value * leader["amount"]
        may_gain[item] = margin < 0


def _partition(network: Network, community_of: Ints, label_count: int) -> _Partition:
    sizes, masses = network.totals_by(community_of, label_count)
    in_use = sizes[: community_of.max(initial=-1) + 1]
    return _Partition(community_of, sizes, masses, unused_labels.stack_of(in_use, label_count))


@kernel
def _move(
    rows: Rows,
    masses: Floats,
    holdings: Holdings | None,
    partition: _Partition,
    tally: Tally,
    queue: Ints,
    new_communities: bool,
    options: Rows | None,
    waiting: _Waiting,
    waiting_count: int,
) -> tuple[int, float]:
    gained = 0.0
    for place, item in enumerate(queue):
        _look_ahead(rows, holdings, partition, tally, queue, place)
        own = partition.community_of[item]
        count, all_ties = _tally_ties(rows, holdings, partition.community_of, tally, item)
        chance = _chance_tie(masses, item, partition.masses, own)
        staying = tally.sums[own] - chance + _chance_tie(masses, item, masses, item)
        best, best_value = own, staying + TOLERANCE * (all_ties + abs(chance))
        if new_communities and best_value < 0 and partition.sizes[own] > 1:
            best, best_value = unused_labels.top(partition.unused), 0.0
        if options is None:
            candidates, first, stop = tally.met, 0, count
        else:
            candidates = options.columns
            first, stop = options.starts[item], options.starts[item + 1]
        for index in range(first, stop):
            community = np.uint32(candidates[index])
            value = tally.sums[community] - _chance_tie(masses, item, partition.masses, community)
            if value > best_value and community != own:
                best, best_value = np.int32(community), value
        tallies.clear(tally, count)
        if best == own:
            continue
        gained += best_value - staying
        _reassign(rows, masses, holdings, partition, item, best)
        if partition.sizes[best] == 1:
            unused_labels.pop(partition.unused)
        if partition.sizes[own] == 0:
            unused_labels.push(partition.unused, own)
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            column = rows.columns[entry]
            if holdings is None and partition.community_of[column] == best:
                continue
            waiting.columns[waiting_count] = column
            waiting_count += not waiting.is_listed[column]
            waiting.is_listed[column] = True
    return waiting_count, gained


@kernel
def _merge(
    rows: Rows,
    masses: Floats,
    holdings: Holdings | None,
    parts: _Partition,
    tally: Tally,
    order: Ints,
    community_of_part: Ints,
    randomness: float,
    stream: Array,
) -> None:
    for place, item in enumerate(order):
        _look_ahead(rows, holdings, parts, tally, order, place)
        own = parts.community_of[item]
        if parts.sizes[own] > 1:
            continue
        count, all_ties = _tally_ties(rows, holdings, parts.community_of, tally, item)
        best, best_value = own, -np.inf
        for index in range(count):
            part = tally.met[index]
            if part == own or community_of_part[part] != community_of_part[own]:
                continue
            value = tally.sums[part] - _chance_tie(masses, item, parts.masses, part)
            if value > TOLERANCE * all_ties:
                if randomness > 0:
                    value += randomness * gumbel(stream)
                if value > best_value:
                    best, best_value = part, value
        tallies.clear(tally, count)
        if best != own:
            _reassign(rows, masses, holdings, parts, item, best)


@helper
def _look_ahead(
    rows: Rows,
    holdings: Holdings | None,
    partition: _Partition,
    tally: Tally,
    queue: Ints,
    place: int,
) -> None:
    if place + 12 >= len(queue):
        return
    if holdings is None:
        if len(partition.sizes) < _ITEMS_IN_CACHE:
            return
        later, item = queue[place + 4], queue[place + 2]
        prefetch(rows.starts, queue[place + 12])
        prefetch(rows.columns, rows.starts[queue[place + 8]])
        prefetch(rows.values, rows.starts[queue[place + 8]])
        for entry in range(rows.starts[later], rows.starts[later + 1]):
            prefetch(partition.community_of, rows.columns[entry])
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            _load_community(partition, tally, partition.community_of[rows.columns[entry]])
    else:
        look_ahead(rows, holdings, queue[place + 6], queue[place + 12])
        if len(partition.sizes) < _ITEMS_IN_CACHE:
            return
        item = queue[place + 2]
        for entry in range(rows.starts[item], rows.starts[item + 1]):
            span = holdings.spans[rows.columns[entry] ^ holdings.paired]
            for index in range(span["start"], min(span["stop"], span["start"] + np.uint32(8))):
                _load_community(partition, tally, holdings.slots[index]["community"])


@helper
def _load_community(partition: _Partition, tally: Tally, community: int) -> None:
    prefetch(tally.sums, community)
    prefetch(tally.is_met, community)
    prefetch(partition.masses, community)


@helper
def _tally_ties(
    rows: Rows, holdings: Holdings | None, community_of: Ints, tally: Tally, item: int
) -> tuple[int, float]:
    """Sum the item's ties by community. Also return the size of what was summed, for rounding."""
    if holdings is not None:
        return tally_ties(rows, holdings, tally, item, community_of[item])
    count, all_ties = 0, 0.0
    for entry in range(np.uint64(rows.starts[item]), np.uint64(rows.starts[item + 1])):
        community = np.uint32(community_of[np.uint32(rows.columns[entry])])
        count = tallies.add(tally, count, community, rows.values[entry])
        all_ties += rows.values[entry]
    return count, all_ties


@helper
def _chance_tie(masses: Floats, item: int, other_masses: Floats, other: int) -> float:
    return masses[item, 0] * other_masses[other, 1] + masses[item, 1] * other_masses[other, 0]


@helper
def _reassign(
    rows: Rows,
    masses: Floats,
    holdings: Holdings | None,
    partition: _Partition,
    item: int,
    target: int,
) -> None:
    source = partition.community_of[item]
    if holdings is not None:
        transfer(rows, holdings, item, source, target)
    partition.community_of[item] = target
    partition.sizes[source] -= 1
    partition.sizes[target] += 1
    for side in range(2):
        partition.masses[source, side] -= masses[item, side]
        partition.masses[target, side] += masses[item, side]
        if partition.sizes[source] == 0:
            partition.masses[source, side] = 0.0


@kernel
def _items_in(columns: Ints, starts: Ints, items: Ints, is_queued: Array, queue: Ints) -> int:
    count = 0
    for column in columns:
        for entry in range(starts[column], starts[column + 1]):
            queue[count] = items[entry]
            count += not is_queued[items[entry]]
            is_queued[items[entry]] = True
    for index in range(count):
        is_queued[queue[index]] = False
    return count
