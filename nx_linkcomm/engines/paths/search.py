"""The shortest paths from one source at a time.

Nodes are reached in NetworkX's order, so that sums over them can be the same to the last bit.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Weight
from nx_linkcomm.core.weight_types import GivenWeights
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper
from nx_linkcomm.runtime.containers import heap as heaps
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.threads import in_threads

NO_ARC = -1
_ARCS_PER_BLOCK = 2_000_000


class Routes(NamedTuple):
    """The arcs to follow. Parallel ones make one route, as long as the shortest of them."""

    starts: Ints
    sources: Ints
    targets: Ints
    #: Infinite where a route is closed. Unless `is_weighted`, every other length counts as 1.
    lengths: Floats
    is_weighted: bool
    #: Whether the length of a path is rounded to 32 bits at each step.
    is_single: bool


class Search(NamedTuple):
    """The shortest paths from one source. Each node has a linked list of the arcs that end them."""

    order: Ints
    distances: Floats
    path_counts: Floats
    dependencies: Floats
    is_final: Array
    first_arc_in: Ints
    next_arc_in: Ints
    heap: Array


#: A kernel that searches from some sources, and fills a row for each: the nodes that it reaches,
#: nearest first, with a value for each.
RowKernel = Callable[[Routes, Ints, Search, Rows], None]


class Paths:
    """A graph that is ready to be searched."""

    def __init__(self, routes: Routes, is_directed: bool) -> None:
        self.routes, self.is_directed = routes, is_directed

    def __len__(self) -> int:
        return len(self.routes.starts) - 1

    def reversed(self) -> "Paths":
        if not self.is_directed:
            return self
        routes, order = self.routes, np.argsort(self.routes.targets, kind="stable")
        backward = routes._replace(
            starts=starts_of(np.bincount(routes.targets, minlength=len(self))),
            sources=routes.targets[order],
            targets=routes.sources[order],
            lengths=routes.lengths[order],
        )
        return Paths(backward, True)

    def blocks(self, sources: Ints, sharing: int = 1) -> list[slice]:
        """Cut the sources into tasks, given about how many of them share the cost of one search."""
        # Each task needs scratch space for all nodes, however few it reaches.
        budget = sharing * max(_ARCS_PER_BLOCK, 4 * len(self))
        return blocks_of_work(self._bounds[1][sources], budget)

    def rows_from(
        self, sources: Ints, fill: RowKernel, advance: Advance = silent
    ) -> Iterator[tuple[slice, Rows]]:
        """Yield each block of the sources in order, with its rows, made on all threads."""
        sources, most_reached = sources.astype(np.int32), self._bounds[0]

        def rows_of(block: slice) -> tuple[slice, Rows]:
            own, room = sources[block], most_reached[sources[block]].sum()
            rows = Rows(np.zeros(len(own) + 1, np.int64), np.empty(room, np.int32), np.empty(room))
            fill(self.routes, own, new_search(self.routes), rows)
            return block, rows.part(slice(0, len(own)))

        for block, rows in in_threads(rows_of, self.blocks(sources)):
            yield block, rows
            advance(rows.row_count)

    @cached_property
    def _bounds(self) -> tuple[Ints, Floats]:
        """By source: the most nodes that a search can reach, and the most work that it can take."""
        component_of, _ = components(len(self), self.routes.sources, self.routes.targets)
        work = sums_by(component_of, np.diff(self.routes.starts) + 1)
        return np.bincount(component_of)[component_of], work[component_of]


def with_lengths(G: nx.Graph | Graph, weight: Weight) -> tuple[Graph, GivenWeights]:
    """Return `as_graph`, with weights whose sums tie where they do in NetworkX."""
    given = GivenWeights(G, as_graph(G, weight), weight)
    given.check_sums(followed=np.float32 if given.kinds == {np.float32} else None)
    return given.in_whole_units(len(G)), given


def paths_of(graph: Graph, is_weighted: bool, is_single: bool) -> Paths:
    arcs = graph._arc_rows()
    sources = arcs.row_of_entries()
    if graph.is_multigraph() and len(sources):  # Parallel arcs follow each other.
        is_first = (np.diff(sources, prepend=-1) != 0) | (np.diff(arcs.columns, prepend=-1) != 0)
        shortest = np.minimum.reduceat(arcs.values, np.flatnonzero(is_first))
        arcs, sources = arcs.only(is_first)._replace(values=shortest), sources[is_first]
    routes = Routes(arcs.starts, sources, arcs.columns, arcs.values, is_weighted, is_single)
    return Paths(routes, graph.is_directed())


def new_search(routes: Routes) -> Search:
    count, arc_count = len(routes.starts) - 1, len(routes.targets)
    return Search(
        order=np.empty(count, np.int32),
        distances=np.full(count, np.inf),
        path_counts=np.zeros(count),
        dependencies=np.zeros(count),
        is_final=np.zeros(count, bool),
        first_arc_in=np.full(count, NO_ARC, np.int64),
        next_arc_in=np.empty(arc_count, np.int64),
        heap=heaps.new_heap(arc_count + 1 if routes.is_weighted else 0),
    )


@helper
def search_from(routes: Routes, source: int, search: Search) -> int:
    """Fill a cleared search, and return how many nodes it reached."""
    search.distances[source], search.path_counts[source] = 0.0, 1.0
    if routes.is_weighted:
        return _dijkstra(routes, source, search)
    return _breadth_first(routes, source, search)


@helper
def clear(search: Search, reached: int) -> None:
    for node in search.order[:reached]:
        search.distances[node], search.first_arc_in[node] = np.inf, NO_ARC
        search.path_counts[node] = search.dependencies[node] = 0.0
        search.is_final[node] = False


@helper
def _breadth_first(routes: Routes, source: int, search: Search) -> int:
    search.order[0], reached, visited = source, 1, 0
    while visited < reached:
        node = np.uint32(search.order[visited])
        visited, distance = visited + 1, search.distances[node] + 1
        for arc in range(np.uint64(routes.starts[node]), np.uint64(routes.starts[node + 1])):
            target = np.uint32(routes.targets[arc])
            if search.distances[target] >= distance and routes.lengths[arc] < np.inf:
                if search.distances[target] > distance:
                    search.distances[target], search.order[reached] = distance, target
                    reached += 1
                _add_way_in(search, node, arc, target)
    return reached


@helper
def _dijkstra(routes: Routes, source: int, search: Search) -> int:
    """The heap holds arcs. A node gets the paths of its first arc only when it becomes final."""
    heaps.push(search.heap, 0.0, NO_ARC)
    reached = 0
    while heaps.size(search.heap):
        distance, arc_in = heaps.pop(search.heap)
        node = source if arc_in == NO_ARC else routes.targets[arc_in]
        if search.is_final[node]:
            continue
        if arc_in != NO_ARC:
            search.path_counts[node] += search.path_counts[routes.sources[arc_in]]
        search.is_final[node], search.order[reached] = True, node
        reached += 1
        for arc in range(routes.starts[node], routes.starts[node + 1]):
            target, onward = np.uint32(routes.targets[arc]), distance + routes.lengths[arc]
            if routes.is_single:
                onward = np.float64(np.float32(onward))
            if onward < search.distances[target]:
                search.distances[target], search.path_counts[target] = onward, 0.0
                search.next_arc_in[arc], search.first_arc_in[target] = NO_ARC, arc
                heaps.push(search.heap, onward, arc)
            elif onward == search.distances[target] < np.inf:
                _add_way_in(search, node, arc, target)
    return reached


@helper
def _add_way_in(search: Search, node: int, arc: int, target: int) -> None:
    search.path_counts[target] += search.path_counts[node]
    search.next_arc_in[arc], search.first_arc_in[target] = search.first_arc_in[target], arc
