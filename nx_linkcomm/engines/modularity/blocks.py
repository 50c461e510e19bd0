"""Groups of a network's items, to be worked on side by side as the blocks of one matrix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from nx_linkcomm.engines.modularity.network import Network
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, row_of_entries, starts_of
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, kernel, prefetch
from nx_linkcomm.runtime.containers.buckets import by_label
from nx_linkcomm.runtime.threads import largest_first, thread_count

#: In a slab of fewer entries, the calls cost as much as the work in them.
_ENTRIES_PER_SLAB = 1 << 16
_MOST_SLABS = 32
#: Memory that a thread frees stays with it, so other threads divide this share of the whole.
_SHARE_FOR_OTHER_THREADS = 0.4

Result = TypeVar("Result")


@dataclass(eq=False, frozen=True)
class Blocks:
    """Block b is ``items[starts[b]:starts[b + 1]]`` of `whole`. None is empty."""

    whole: Network
    items: Ints
    starts: Ints

    @classmethod
    def of_all(cls, whole: Network, starts: Ints) -> "Blocks":
        """Return all the items, in their own order, cut at `starts`."""
        return cls(whole, np.arange(len(whole), dtype=np.int32), starts)

    @classmethod
    def of_labels(cls, whole: Network, labels: Ints) -> "Blocks":
        """Return a block for each label in use, with its items in their own order."""
        return cls(whole, *_by_used_label(labels))

    @property
    def count(self) -> int:
        return len(self.starts) - 1

    def sizes(self) -> Ints:
        return np.diff(self.starts)

    def block_of_items(self) -> Ints:
        return row_of_entries(self.starts)

    def only(self, is_kept: Array) -> "Blocks":
        sizes = self.sizes()
        return Blocks(self.whole, self.items[np.repeat(is_kept, sizes)], starts_of(sizes[is_kept]))

    def halved(self, side_of: Array) -> "Blocks":
        """Return the two sides of each block, with their items in the same order as before."""
        order, starts = _by_used_label(2 * self.block_of_items() + side_of)
        return Blocks(self.whole, self.items[order], starts)

    def side_by_side(self) -> Network:
        """Return the network of `items` without the ties between blocks.

        In a factor, each block gets columns of its own.
        """
        whole, room = self.whole, _count_entries(self.whole.rows.starts, self.items)
        starts = np.zeros(len(self.items) + 1, np.int64)
        rows = Rows(starts, np.empty(room, np.int32), np.empty(room))
        numbers = np.zeros(whole.column_count, np.int32)
        column_count = _extract(
            whole.rows, whole.factored, whole.paired, self.items, self.starts, numbers, rows
        )
        rows = Rows(starts, rows.columns[: starts[-1]], rows.values[: starts[-1]])
        masses = whole.masses.take(self.items, axis=0)
        return replace(whole, rows=rows, column_count=column_count, masses=masses)

    def map_slabs(self, work: "Callable[[Blocks, slice, bool], Result]") -> list[Result]:
        """Return ``work(slab, its place in items, whether it may use threads)`` for each slab.

        A slab is a run of whole blocks. This thread takes the largest, with the cores that the
        other slabs leave idle.
        """
        entry_count = len(self.whole.rows.columns)
        entries = self.sizes() * (entry_count / len(self.whole))
        slabs = blocks_of_work(entries, max(_ENTRIES_PER_SLAB, entry_count / _MOST_SLABS))

        def run(index: int, threaded: bool) -> Result:
            starts = self.starts[slabs[index].start : slabs[index].stop + 1]
            place = slice(starts[0], starts[-1])
            return work(Blocks(self.whole, self.items[place], starts - starts[0]), place, threaded)

        sizes = [entries[slab].sum() for slab in slabs]
        share = max(_SHARE_FOR_OTHER_THREADS / max(thread_count() - 1, 1), 2 / _MOST_SLABS)
        return largest_first(run, sizes, entry_count * share)


def _by_used_label(labels: Ints) -> tuple[Ints, Ints]:
    """Return the positions in order of label, and where each label in use starts."""
    order, starts = by_label(labels)
    return order, starts[np.append(True, np.diff(starts) > 0)]


def breadth_first(network: Network) -> tuple[Ints, Ints]:
    """Return the items in an order that keeps tied ones close, and where each component starts."""
    order, starts = np.empty(len(network), np.int32), np.zeros(len(network) + 1, np.int64)
    if network.factored:
        by_column = network.column_starts, network.column_items
    else:
        by_column = np.arange(len(network) + 1), np.arange(len(network), dtype=np.int32)
    is_reached = np.zeros(len(network), bool), np.zeros(network.column_count, bool)
    count = _search(network.partner_rows(), by_column, is_reached, order, starts)
    return order, starts[: count + 1].copy()


def connected_parts(network: Network, community_of: Ints) -> Ints:
    """Label the items by the pieces that ties within their communities hold together."""
    blocks, part_of = Blocks.of_labels(network, community_of), np.empty(len(network), np.int32)
    order, starts = breadth_first(blocks.side_by_side())
    part_of[blocks.items[order]] = row_of_entries(starts)
    return part_of


@kernel
def _count_entries(starts: Ints, items: Ints) -> int:
    count = 0
    for item in items:
        count += starts[item + 1] - starts[item]
    return count


@kernel
def _extract(
    rows: Rows, factored: bool, paired: int, items: Ints, starts: Ints, numbers: Ints, result: Rows
) -> int:
    """Copy rows into `result`, numbering the columns afresh in each block. Return their count.

    `numbers` holds each column's latest number plus one, so an earlier block's need no clearing.
    Paired columns are numbered together.
    """
    column_count = size = 0
    for block in range(len(starts) - 1):
        first_column = column_count
        if not factored:
            for row in range(starts[block], starts[block + 1]):
                numbers[items[row]] = row + 1
            column_count = starts[block + 1]
        for row in range(starts[block], starts[block + 1]):
            if row + 24 < len(items):
                prefetch(rows.starts, items[row + 24])
                prefetch(rows.columns, rows.starts[items[row + 12]])
                prefetch(rows.values, rows.starts[items[row + 12]])
            item = np.uint32(items[row])
            for entry in range(np.uint64(rows.starts[item]), np.uint64(rows.starts[item + 1])):
                column = np.uint32(rows.columns[entry] >> paired)
                side, number = rows.columns[entry] & paired, int(numbers[column])
                # A branch on this would often be mispredicted.
                is_new = factored & (number <= first_column)
                column_count += int(is_new)
                numbers[column] = number = number + is_new * (column_count - number)
                result.columns[np.uint64(size)] = (number - 1) << paired | side
                result.values[np.uint64(size)] = rows.values[entry]
                size += number > first_column
            result.starts[row + 1] = size
    return column_count << paired


@kernel
def _search(
    rows: Rows,
    by_column: tuple[Ints, Ints],
    is_reached: tuple[Array, Array],
    order: Ints,
    starts: Ints,
) -> int:
    (column_starts, column_items), (has_item, has_column) = by_column, is_reached
    count = found = visited = 0
    for root in range(len(order)):
        if has_item[root]:
            continue
        order[found], has_item[root] = root, True
        found += 1
        while visited < found:
            for entry in range(rows.starts[order[visited]], rows.starts[order[visited] + 1]):
                column = rows.columns[entry]
                if has_column[column]:
                    continue
                has_column[column] = True
                for place in range(column_starts[column], column_starts[column + 1]):
                    if not has_item[column_items[place]]:
                        order[found], has_item[column_items[place]] = column_items[place], True
                        found += 1
            visited += 1
        count += 1
        starts[count] = found
    return count
