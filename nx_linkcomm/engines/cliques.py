"""Cliques, by Bron and Kerbosch's search with pivots, on bit sets."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import Links
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, starts_of
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices
from nx_linkcomm.runtime.containers.bits import bit_count
from nx_linkcomm.runtime.threads import in_threads

_STEPS_PER_CALL = 300_000
_MEMBERS_PER_CALL = 1 << 20
#: A search can explode and list nothing, so its steps are limited in proportion to the members.
_STEPS_PER_MEMBER = 10
# The three sets of a level of the search: who may extend the clique, who did, and who is next.
_OPEN, _DONE, _NEXT = 0, 1, 2


def upward_neighbors(links: Links) -> Rows:
    """Point each link to its end of higher degree, which keeps rows short. Values are links."""
    is_upward = links.degrees[links.tails] <= links.degrees[links.heads]
    lower = np.where(is_upward, links.tails, links.heads)
    higher = np.where(is_upward, links.heads, links.tails)
    shape = links.node_count, links.node_count
    return algebra.to_rows(
        algebra.from_entries(lower, higher, np.arange(len(links), dtype=float), shape)
    )


class _Search(NamedTuple):
    """The search among the upward neighbours of one root, which can stop and go on."""

    #: The root, and the depth, which is -1 between roots.
    cursor: Ints
    place_of: Ints
    #: Row i is the bit set of the neighbours of the root's i-th neighbour.
    adjacent: Array
    levels: Array
    path: Ints


def spanning_cliques(links: Links, smallest: int) -> Rows:
    """Return, as rows, every maximal clique of at least `smallest` nodes, and some cliques in them.

    Each is maximal among the nodes above its lowest. That spares hubs the long lists of their
    lower neighbours.
    """
    batches = list(_batches(upward_neighbors(links), min(smallest, links.node_count + 1)))
    members = np.concatenate([np.empty(0, np.int32), *(members for members, _ in batches)])
    sizes = np.concatenate([np.empty(0, np.int32), *(sizes for _, sizes in batches)])
    return Rows(starts_of(sizes), members, np.empty(0))


def running_counts(links: Links, smallest: int) -> Iterator[int]:
    """Go through the spanning cliques without keeping any. Yield now and then how many so far."""
    batches = _batches(upward_neighbors(links), min(smallest, links.node_count + 1))
    return accumulate(len(sizes) for _, sizes in batches)


def _batches(upward: Rows, smallest: int) -> Iterator[tuple[Ints, Ints]]:
    longest = int(upward.lengths().max(initial=0))
    words = longest // 64 + 1
    search = _Search(
        np.array([-1, -1]),
        np.full(upward.row_count, -1, np.int32),
        np.empty((longest, words), np.int64),
        np.empty((longest + 2, 3, words), np.int64),
        np.empty(longest + 1, np.int32),
    )
    members, sizes = np.empty((2, _MEMBERS_PER_CALL + longest + 1), np.int32)
    limit, listed, steps = nx.config.backends.linkcomm.max_clique_members, 0, 0
    while search.cursor[0] < upward.row_count:
        count = _search(upward, smallest, search, members, sizes)
        written = int(sizes[:count].sum())
        listed += written
        if listed > limit or steps > _STEPS_PER_MEMBER * limit:
            raise nx.NetworkXError(
                f"this graph has too many cliques to go through within the limit of {limit:,} "
                "members. Raise nx.config.backends.linkcomm.max_clique_members, or use a method "
                "that lists no cliques, such as overlapping_communities"
            )
        steps += _STEPS_PER_CALL
        yield members[:written].copy(), sizes[:count].copy()


@kernel
def _search(upward: Rows, smallest: int, search: _Search, members: Ints, sizes: Ints) -> int:
    """Go on for a bounded time. Return the number of cliques written."""
    root, depth = search.cursor[0], search.cursor[1]
    levels, written, count = search.levels, 0, 0
    for _ in range(_STEPS_PER_CALL):
        if depth < 0:
            root += 1
            if root == len(upward.starts) - 1:
                break
            if _load_root(upward, root, search) + 1 >= smallest:
                depth = 0
                _choose_branches(search, 0, _words(upward, root))
            continue
        words = _words(upward, root)
        chosen = _take_first(levels[depth, _NEXT], words)
        if chosen < 0:
            depth -= 1
            continue
        search.path[depth] = upward.columns[upward.starts[root] + chosen]
        open_count = any_done = 0
        for word in range(words):
            levels[depth + 1, _OPEN, word] = (
                levels[depth, _OPEN, word] & search.adjacent[chosen, word]
            )
            levels[depth + 1, _DONE, word] = (
                levels[depth, _DONE, word] & search.adjacent[chosen, word]
            )
            open_count += bit_count(levels[depth + 1, _OPEN, word])
            any_done |= levels[depth + 1, _DONE, word]
        levels[depth, _OPEN, chosen >> 6] ^= 1 << (chosen & 63)
        levels[depth, _DONE, chosen >> 6] |= 1 << (chosen & 63)
        if depth + 2 + open_count < smallest:
            continue
        if open_count:
            depth += 1
            _choose_branches(search, depth, words)
        elif not any_done:
            members[written], sizes[count] = root, depth + 2
            for step in range(depth + 1):
                members[written + 1 + step] = search.path[step]
            written, count = written + depth + 2, count + 1
            if written >= _MEMBERS_PER_CALL:
                break
    search.cursor[0], search.cursor[1] = root, depth
    return count


@helper
def _words(upward: Rows, root: int) -> int:
    return (upward.starts[root + 1] - upward.starts[root]) // 64 + 1


@helper
def _load_root(upward: Rows, root: int, search: _Search) -> int:
    neighbors = upward.columns[upward.starts[root] : upward.starts[root + 1]]
    for word in range(_words(upward, root)):
        search.levels[0, _OPEN, word] = search.levels[0, _DONE, word] = 0
        for place in range(len(neighbors)):
            search.adjacent[place, word] = 0
    for place in range(len(neighbors)):
        search.place_of[neighbors[place]] = place
        search.levels[0, _OPEN, place >> 6] |= 1 << (place & 63)
    for place in range(len(neighbors)):
        for arc in range(upward.starts[neighbors[place]], upward.starts[neighbors[place] + 1]):
            other = search.place_of[upward.columns[arc]]
            if other >= 0:
                search.adjacent[place, other >> 6] |= 1 << (other & 63)
                search.adjacent[other, place >> 6] |= 1 << (place & 63)
    for neighbor in neighbors:
        search.place_of[neighbor] = -1
    return len(neighbors)


@helper
def _choose_branches(search: _Search, depth: int, words: int) -> None:
    """Branch on the open nodes that are not next to the pivot: the node next to most of them."""
    level, pivot, most = search.levels[depth], 0, -1
    for word in range(words):
        level[_NEXT, word] = level[_OPEN, word] | level[_DONE, word]
    node = _take_first(level[_NEXT], words)
    while node >= 0:
        reach = 0
        for word in range(words):
            reach += bit_count(level[_OPEN, word] & search.adjacent[node, word])
        if reach > most:
            pivot, most = node, reach
        node = _take_first(level[_NEXT], words)
    if most >= 0:
        for word in range(words):
            level[_NEXT, word] = level[_OPEN, word] & ~search.adjacent[pivot, word]


@helper
def _take_first(bits: Array, words: int) -> int:
    for word in range(words):
        if bits[word]:
            lowest = bits[word] & -bits[word]
            bits[word] ^= lowest
            return 64 * word + bit_count(lowest - 1)
    return -1


def maximal_cliques(links: Links, smallest: int) -> Rows:
    """Return, as rows, the maximal cliques of at least `smallest` nodes."""
    cliques, neighbors = spanning_cliques(links, smallest), links.arcs()
    is_maximal = np.ones(cliques.row_count, bool)

    def mark(part: slice) -> None:
        _mark_extendable(cliques, part.start, part.stop, neighbors, is_maximal)

    list(in_threads(mark, slices(cliques.row_count, 20_000)))
    sizes = cliques.lengths()
    return Rows(
        starts_of(sizes[is_maximal]), cliques.columns[np.repeat(is_maximal, sizes)], np.empty(0)
    )


@kernel
def _mark_extendable(
    cliques: Rows, first: int, stop: int, neighbors: Rows, is_maximal: Array
) -> None:
    for clique in range(first, stop):
        root = cliques.columns[cliques.starts[clique]]
        root_degree = neighbors.starts[root + 1] - neighbors.starts[root]
        for outsider in neighbors.columns[neighbors.starts[root] : neighbors.starts[root + 1]]:
            if neighbors.starts[outsider + 1] - neighbors.starts[outsider] > root_degree:
                continue  # It is above the root, where the search has looked.
            place = cliques.starts[clique] + 1
            while place < cliques.starts[clique + 1] and _are_adjacent(
                neighbors, outsider, cliques.columns[place]
            ):
                place += 1
            if place == cliques.starts[clique + 1]:
                is_maximal[clique] = False
                break


@helper
def _are_adjacent(neighbors: Rows, node: int, other: int) -> bool:
    low, high = neighbors.starts[node], neighbors.starts[node + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if neighbors.columns[middle] < other:
            low = middle + 1
        else:
            high = middle
    return neighbors.columns[low] == other
