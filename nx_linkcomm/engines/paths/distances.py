"""Summaries of the distances between many nodes, without a table of them."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.paths.search import Paths, Routes, Search, clear, search_from
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.containers.bits import WORD, bit_count
from nx_linkcomm.runtime.progress import Advance, progress_bar
from nx_linkcomm.runtime.threads import in_threads

#: Searching from a word of sources at once is about this many times faster than one by one.
WORD_GAIN = 16


class Reach(NamedTuple):
    """By target: how many sources reach it, itself included, and how far away those are."""

    counts: Floats
    totals: Floats
    #: The sum of 1 over each distance that is not 0.
    inverses: Floats
    farthest: Floats


class _Wave(NamedTuple):
    """A breadth-first search from a word of sources, a bit each."""

    #: By node: the sources that have reached it, and those that do so at the next distance.
    seen: Array
    arriving: Array
    #: The nodes that some source has just reached, and which sources those are.
    front: Ints
    front_bits: Array
    #: With a spare place, as a node is written before it is known to be new.
    next_front: Ints
    visited: Ints


def reach_of(paths: Paths, sources: Ints, targets: Ints, progress: bool | None) -> Reach:
    """Search in the way that takes fewest steps. Neither list of nodes may repeat one."""
    by_words = not paths.routes.is_weighted and len(sources) < WORD_GAIN * len(targets)
    forward = by_words or len(sources) < len(targets)
    with progress_bar(progress, "Distances", "nodes", len(sources if forward else targets)) as tick:
        if not forward:
            return _backward_from_each(paths, sources, targets, tick)
        found = (_by_words if by_words else _forward_from_each)(paths, sources, tick)
    return Reach(*(values[targets] for values in found))


def distances_from(paths: Paths, source: int) -> Floats:
    """Return the distance to each node, which is infinite where there is no path."""
    [(_, row)] = paths.rows_from(np.array([source]), _list_distances)
    distances = np.full(len(paths), np.inf)
    distances[row.columns] = row.values
    return distances


def _no_reach(count: int) -> Reach:
    return Reach(*(np.zeros(count) for _ in Reach._fields))


def _add_distances(reach: Reach, targets: Ints, distances: Floats) -> None:
    np.add.at(reach.counts, targets, 1.0)
    np.add.at(reach.totals, targets, distances)
    with np.errstate(over="ignore"):
        np.add.at(reach.inverses, targets, 1 / np.where(distances > 0, distances, np.inf))
    np.maximum.at(reach.farthest, targets, distances)


def _forward_from_each(paths: Paths, sources: Ints, advance: Advance) -> Reach:
    reach = _no_reach(len(paths))
    for _, rows in paths.rows_from(sources, _list_distances, advance):
        _add_distances(reach, rows.columns, rows.values)
    return reach


def _backward_from_each(paths: Paths, sources: Ints, targets: Ints, advance: Advance) -> Reach:
    reach, is_source = _no_reach(len(targets)), np.zeros(len(paths), bool)
    is_source[sources] = True
    for block, rows in paths.reversed().rows_from(targets, _list_distances, advance):
        rows = rows.only(is_source[rows.columns])
        _add_distances(reach, block.start + rows.row_of_entries(), rows.values)
    return reach


def _by_words(paths: Paths, sources: Ints, advance: Advance) -> Reach:
    count, sources = len(paths), sources.astype(np.int32)
    # A task that began within a word would leave bits unused.
    firsts = sorted({block.start // WORD * WORD for block in paths.blocks(sources, WORD_GAIN)})
    tasks = np.split(sources, firsts[1:])

    def reach_from(own: Ints) -> Reach:
        wave = _Wave(
            seen=np.zeros(count, np.int64),
            arriving=np.zeros(count, np.int64),
            front=np.empty(count, np.int32),
            front_bits=np.empty(count, np.int64),
            next_front=np.empty(count + 1, np.int32),
            visited=np.empty(count, np.int32),
        )
        _spread(paths.routes, own, wave, part := _no_reach(count))
        return part

    reach = _no_reach(count)
    for own, part in zip(tasks, in_threads(reach_from, tasks)):
        for combine, whole, values in zip([np.add, np.add, np.add, np.maximum], reach, part):
            combine(whole, values, out=whole)
        advance(len(own))
    return reach


@kernel
def _list_distances(routes: Routes, sources: Ints, search: Search, rows: Rows) -> None:
    for row in range(len(sources)):
        start, reached = rows.starts[row], search_from(routes, sources[row], search)
        for place in range(reached):
            node = rows.columns[start + place] = search.order[place]
            rows.values[start + place] = search.distances[node]
        rows.starts[row + 1] = start + reached
        clear(search, reached)


@kernel
def _spread(routes: Routes, sources: Ints, wave: _Wave, reach: Reach) -> None:
    """A node's arcs are read once for each distance at which it is reached, not for each source."""
    for first in range(0, len(sources), WORD):
        arrivals, visits, distance = min(WORD, len(sources) - first), 0, 0
        for bit in range(arrivals):
            wave.next_front[bit] = sources[first + bit]
            wave.arriving[sources[first + bit]] = 1 << bit
        while arrivals:
            for place in range(arrivals):
                node = np.uint32(wave.next_front[place])
                bits, wave.arriving[node] = wave.arriving[node], 0
                if not wave.seen[node]:
                    wave.visited[visits], visits = node, visits + 1
                wave.seen[node] |= bits
                wave.front[place], wave.front_bits[place] = node, bits
                count = bit_count(bits)
                reach.counts[node] += count
                reach.totals[node] += count * distance
                reach.inverses[node] += count / distance if distance else 0.0
                reach.farthest[node] = max(reach.farthest[node], distance)
            width, arrivals, distance = arrivals, 0, distance + 1
            for place in range(width):
                node, bits = np.uint32(wave.front[place]), wave.front_bits[place]
                for arc in range(
                    np.uint64(routes.starts[node]), np.uint64(routes.starts[node + 1])
                ):
                    target = np.uint32(routes.targets[arc])
                    new, before = bits & ~wave.seen[target], wave.arriving[target]
                    wave.arriving[target] = before | new
                    wave.next_front[np.uint64(arrivals)] = target
                    arrivals += (new != 0) & (before == 0)
        for place in range(visits):
            wave.seen[wave.visited[place]] = 0
