"""NetworkX's label propagation functions, and fluid communities, their relative."""

from collections.abc import Iterator, ValuesView

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Node, Seed, Weight
from nx_linkcomm.runtime.arrays import Array, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.containers.union_find import components
from nx_linkcomm.runtime.randomness import generator, new_stream, shuffled

_UNLABELLED = -1


def label_propagation_communities(G: nx.Graph | Graph) -> ValuesView[set[Node]]:
    graph = as_graph(G, None)
    arcs, count = _counted_once(graph), len(graph)
    tails, heads, _ = graph._edge_list()
    degrees = np.bincount(tails, minlength=count) + np.bincount(heads, minlength=count)
    color_of = np.full(count, count)
    _color_greedily(arcs, np.argsort(-degrees, kind="stable"), color_of, np.full(count + 1, -1))
    by_color = np.argsort(color_of, kind="stable")
    label_of, is_stale, tally = (
        np.arange(count, dtype=np.int32),
        np.ones(count, bool),
        new_tally(count),
    )
    while _adopt_highest(arcs, by_color, label_of, is_stale, tally):
        pass
    return dict(enumerate(results.sets_by_first_node(graph._labels, label_of))).values()


def asyn_lpa_communities(
    G: nx.Graph | Graph, weight: Weight = None, seed: Seed = None
) -> Iterator[set[Node]]:
    graph, rng = as_graph(G, weight), generator(seed)
    arcs, count = _counted_once(graph) if weight is None else graph._arc_rows(), len(graph)
    label_of, is_stale, tally = (
        np.arange(count, dtype=np.int32),
        np.ones(count, bool),
        new_tally(count),
    )
    while _adopt_at_random(arcs, shuffled(count, rng), label_of, is_stale, tally, new_stream(rng)):
        is_stale |= graph.is_directed()  # A change cannot tell those who point at it.
    return (group for group in results.sets_by_first_node(graph._labels, label_of))


def fast_label_propagation_communities(
    G: nx.Graph | Graph, *, weight: Weight = None, seed: Seed = None
) -> Iterator[set[Node]]:
    graph, rng = as_graph(G, weight), generator(seed)
    arcs, count = graph._arc_rows(), len(graph)
    if graph.is_directed():
        arcs = algebra.to_rows(algebra.evaluate(graph._matrix.ewise_add(graph._matrix.T)))
    label_of, is_queued, tally = (
        np.arange(count, dtype=np.int32),
        np.ones(count, bool),
        new_tally(count),
    )
    queue, stream = shuffled(count, rng), new_stream(rng)
    while len(queue):
        later = np.empty(count, np.int32)
        queue = later[: _work_off(arcs, queue, later, is_queued, label_of, tally, stream)]
    return (group for group in results.sets_by_first_node(graph._labels, label_of))


def asyn_fluidc(
    G: nx.Graph | Graph, k: int, max_iter: int = 100, seed: Seed = None
) -> Iterator[set[Node]]:
    if not isinstance(k, int):
        raise nx.NetworkXError("k must be an integer.")
    if k <= 0:
        raise nx.NetworkXError("k must be greater than 0.")
    graph, rng = as_graph(G, None), generator(seed)
    arcs, count = graph._arc_rows(), len(graph)
    if not count:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    if components(count, arcs.row_of_entries(), arcs.columns)[1] > 1:
        raise nx.NetworkXError("Fluid Communities require connected Graphs.")
    if count < k:
        raise nx.NetworkXError("k cannot be bigger than the number of nodes.")
    if max_iter <= 0:
        raise ValueError(f"max_iter={max_iter!r} must be greater than 0")
    fluid_of, sizes, tally = (
        np.full(count, _UNLABELLED, np.int32),
        np.ones(int(k), np.int64),
        new_tally(k),
    )
    fluid_of[shuffled(count, rng)[:k]] = np.arange(k)
    rounds = 0
    while rounds < max_iter and _flow(
        arcs, shuffled(count, rng), fluid_of, sizes, tally, new_stream(rng)
    ):
        rounds += 1
    groups = results.sets_by_label(graph._labels, fluid_of + 1)
    return iter(groups[-k:])  # Before them come the nodes that no fluid has reached, if any.


def _counted_once(graph: Graph) -> Rows:
    arcs = graph._distinct_arcs()
    return arcs._replace(values=np.ones(len(arcs.columns)))


@kernel
def _color_greedily(arcs: Rows, order: Ints, color_of: Ints, last_banned_for: Ints) -> None:
    for node in order:
        for neighbor in arcs.columns[arcs.starts[node] : arcs.starts[node + 1]]:
            last_banned_for[color_of[neighbor]] = node
        color_of[node] = 0
        while last_banned_for[color_of[node]] == node:
            color_of[node] += 1


@helper
def _tally_labels(arcs: Rows, node: int, label_of: Ints, tally: Tally) -> int:
    count = 0
    for arc in range(arcs.starts[node], arcs.starts[node + 1]):
        count = tallies.add(tally, count, label_of[arcs.columns[arc]], arcs.values[arc])
    return count


@helper
def _relabel(arcs: Rows, node: int, label: int, label_of: Ints, is_stale: Array) -> None:
    label_of[node] = label
    for neighbor in arcs.columns[arcs.starts[node] : arcs.starts[node + 1]]:
        is_stale[neighbor] = True


@kernel
def _adopt_highest(arcs: Rows, order: Ints, label_of: Ints, is_stale: Array, tally: Tally) -> int:
    """A node whose label is not among its neighbours' commonest takes the highest that is."""
    changes = 0
    for node in order:
        if is_stale[node]:
            is_stale[node] = False
            count = _tally_labels(arcs, node, label_of, tally)
            most, best = tallies.largest(tally, count), -1
            if count and tally.sums[label_of[node]] < most:
                for label in tally.met[:count]:
                    if tally.sums[label] == most:
                        best = max(best, label)
                _relabel(arcs, node, best, label_of, is_stale)
                changes += 1
            tallies.clear(tally, count)
    return changes


@kernel
def _adopt_at_random(
    arcs: Rows, order: Ints, label_of: Ints, is_stale: Array, tally: Tally, stream: Array
) -> int:
    changes = 0
    for node in order:
        if is_stale[node]:
            is_stale[node] = False
            count = _tally_labels(arcs, node, label_of, tally)
            most, own = tallies.largest(tally, count), label_of[node]
            if count and not (tally.is_met[own] and tally.sums[own] == most):
                _relabel(
                    arcs, node, tallies.any_reaching(tally, count, most, stream), label_of, is_stale
                )
                changes += 1
            tallies.clear(tally, count)
    return changes


@kernel
def _work_off(
    arcs: Rows,
    queue: Ints,
    later: Ints,
    is_queued: Array,
    label_of: Ints,
    tally: Tally,
    stream: Array,
) -> int:
    """Relabel the queued nodes. List in `later` the neighbours that a change leaves in doubt."""
    later_count = 0
    for node in queue:
        is_queued[node] = False
        count = _tally_labels(arcs, node, label_of, tally)
        if not count:
            continue
        label = tallies.any_reaching(tally, count, tallies.largest(tally, count), stream)
        tallies.clear(tally, count)
        if label != label_of[node]:
            label_of[node] = label
            for neighbor in arcs.columns[arcs.starts[node] : arcs.starts[node + 1]]:
                if label_of[neighbor] != label and not is_queued[neighbor]:
                    is_queued[neighbor], later[later_count] = True, neighbor
                    later_count += 1
    return later_count


@kernel
def _flow(arcs: Rows, order: Ints, fluid_of: Ints, sizes: Ints, tally: Tally, stream: Array) -> int:
    """Each node joins the fluid that is densest in and around it. A fluid's density is 1 / size."""
    changes = 0
    for node in order:
        own, count = fluid_of[node], 0
        if own != _UNLABELLED:
            count = tallies.add(tally, count, own, 1 / sizes[own])
        for neighbor in arcs.columns[arcs.starts[node] : arcs.starts[node + 1]]:
            if fluid_of[neighbor] != _UNLABELLED:
                count = tallies.add(tally, count, fluid_of[neighbor], 1 / sizes[fluid_of[neighbor]])
        nearly_most = tallies.largest(tally, count) - 0.0001  # NetworkX's margin for a tie.
        if count and (own == _UNLABELLED or tally.sums[own] < nearly_most):
            fluid_of[node] = tallies.any_reaching(tally, count, nearly_most, stream)
            sizes[fluid_of[node]] += 1
            if own != _UNLABELLED:
                sizes[own] -= 1
            changes += 1
        tallies.clear(tally, count)
    return changes
