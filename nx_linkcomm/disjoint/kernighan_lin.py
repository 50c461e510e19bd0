"""NetworkX's Kernighan-Lin bisection, with its order of ties and its use of the seed."""

import sys
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.types import Node, Seed, Weight
from nx_linkcomm.core.weight_types import GivenWeights, declined
from nx_linkcomm.measures.partition_quality import is_partition
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, starts_of
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import heap as heaps

#: Python's `sum` carries a correction from 3.12 on, and rounding decides the last swap.
_COMPENSATED_SUMS = sys.version_info >= (3, 12)


class _Pass(NamedTuple):
    """What moving each node would add to the cut, with a heap a side of those not yet moved."""

    costs: Floats
    is_waiting: Array
    heaps: tuple[Array, Array]
    moved: Ints


def kernighan_lin_bisection(
    G: nx.Graph | Graph,
    partition: Any = None,
    max_iter: int = 10,
    weight: Weight = "weight",
    seed: Seed = None,
) -> tuple[set[Node], set[Node]]:
    graph = as_graph(G, weight, allow_negative=True)
    arcs, is_corrected = _terms(graph, GivenWeights(G, graph, weight))
    labels, count = graph._labels, len(graph)
    if partition is None:
        order = list(range(count))
        seed.shuffle(order)
        first_half: Any = order[: count // 2]
    else:
        try:
            first, second = partition
        except (TypeError, ValueError) as error:
            raise nx.NetworkXError("partition must be two sets") from error
        if not is_partition(graph, [first, second]):
            raise nx.NetworkXError("partition invalid")
        first_half = labels.positions_of(first)
    side_of = np.zeros(count, np.int64)
    side_of[first_half] = 1

    room = count + len(arcs.columns)
    state = _Pass(
        np.empty(count), np.empty(count, bool), (heaps.new_heap(room), heaps.new_heap(room)),
        np.empty(count, np.int64),
    )  # fmt: skip
    swaps = min(len(first_half), count - len(first_half))
    for _ in range(max_iter):
        if not swaps:
            raise ValueError("kernighan_lin_bisection needs a node on each side")
        if not _swap_best_prefix(arcs, side_of, swaps, is_corrected, state):
            break
    return set(labels.at(np.flatnonzero(side_of == 0))), set(labels.at(np.flatnonzero(side_of)))


def _terms(graph: Graph, given: GivenWeights) -> tuple[Rows, Array]:
    """Return the distinct arcs, and for each whether Python's `sum` corrects its rounding."""
    given.check_sums()
    if any(issubclass(kind, np.unsignedinteger) for kind in given.kinds):
        raise declined("NetworkX negates weights, which wraps around in an unsigned type")
    most_terms = len(graph._arcs.targets)
    arcs = given.in_whole_units(most_terms)._with_summable_weights()._distinct_arcs()
    if not _COMPENSATED_SUMS or (given.kinds and float not in given.kinds):
        return arcs, np.zeros(len(arcs.columns), bool)
    if not given.kinds <= {float, int, bool}:
        raise declined("Python's floats are mixed with NumPy's numbers, which it sums differently")
    terms = given.values
    if len(terms) != most_terms:  # A `Graph`, or a view that was read as it lists its edges.
        return arcs, np.ones(len(arcs.columns), bool)
    if graph.is_multigraph():
        keys = graph._arc_rows().row_of_entries().astype(np.int64) << 31 | graph._arcs.targets
        bounds = [*np.flatnonzero(np.diff(keys, prepend=-1)).tolist(), len(terms)]
        terms = [sum(terms[start:stop]) for start, stop in pairwise(bounds)]
        if max(map(abs, terms)) < 2.0**900:
            arcs = arcs._replace(values=np.array(terms, float))
    # It corrects the floats that come after the first, and never an integer.
    is_float = np.fromiter(map(isinstance, terms, repeat(float)), bool, len(terms))
    floats_before = starts_of(is_float)
    return arcs, is_float & (floats_before[:-1] > floats_before[arcs.starts[arcs.row_of_entries()]])


@kernel
def _swap_best_prefix(
    arcs: Rows, side_of: Ints, swaps: int, is_corrected: Array, state: _Pass
) -> bool:
    """Swap the cheapest pairs in turn, on paper. Then make the swaps up to the smallest cut."""
    for heap in state.heaps:
        heaps.empty(heap)
    for node in range(len(side_of)):
        state.costs[node] = _cost_of_moving(arcs, side_of, node, is_corrected)
        state.is_waiting[node] = True
        heaps.push(state.heaps[side_of[node]], state.costs[node], node)
    total, best_total, best_length = 0.0, 0.0, 0
    for swap in range(swaps):
        pair_cost = 0.0
        for side in range(2):
            node = state.moved[2 * swap + side] = _move_cheapest(arcs, side_of, side, state)
            pair_cost += state.costs[node]
        total += pair_cost
        if total < best_total:
            best_total, best_length = total, 2 * swap + 2
    for node in state.moved[:best_length]:
        side_of[node] = 1 - side_of[node]
    return best_length > 0


@helper
def _cost_of_moving(arcs: Rows, side_of: Ints, node: int, is_corrected: Array) -> float:
    cost = lost = 0.0
    for arc in range(arcs.starts[node], arcs.starts[node + 1]):
        term = (
            arcs.values[arc] if side_of[arcs.columns[arc]] == side_of[node] else -arcs.values[arc]
        )
        rounded = cost + term
        if is_corrected[arc]:
            lost += (cost - rounded) + term if abs(cost) >= abs(term) else (term - rounded) + cost
        cost = rounded
    return cost + lost


@helper
def _move_cheapest(arcs: Rows, side_of: Ints, side: int, state: _Pass) -> int:
    cost, node = heaps.pop(state.heaps[side])
    while not state.is_waiting[node] or cost != state.costs[node]:  # An entry that is out of date.
        cost, node = heaps.pop(state.heaps[side])
    state.is_waiting[node] = False
    for arc in range(arcs.starts[node], arcs.starts[node + 1]):
        neighbor = arcs.columns[arc]
        change = -2 * arcs.values[arc] if side_of[neighbor] == side else 2 * arcs.values[arc]
        if state.is_waiting[neighbor] and state.costs[neighbor] + change != state.costs[neighbor]:
            state.costs[neighbor] += change
            heaps.push(state.heaps[side_of[neighbor]], state.costs[neighbor], neighbor)
    return node
