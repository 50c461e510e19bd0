"""Whole communities in MOSES: growing them from links, and deleting those that no longer pay."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.engines.growth import growing
from nx_linkcomm.engines.growth.growing import Growth, Shelf
from nx_linkcomm.overlap.fuzzy.moses.model import (
    Model,
    cost_of_community,
    cost_of_joining,
    link_gain,
    share,
)
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, stacked
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers.ordered import ARCS_PER_SEARCH, place_in_order
from nx_linkcomm.runtime.progress import Advance

#: Growth ends when this many nodes in a row have each lowered the objective.
_LOOKAHEAD = 2
#: A hub would be read once for each of its links, in quadratic time. When this many of a node's
#: arcs have been read in one round, growth passes it over; fine-tuning still places it.
_READS_PER_NODE = 1_000_000


class _Round(NamedTuple):
    #: The ends of each seed.
    seeds: Ints
    reads_left: Ints
    community_count: Ints
    is_patient: bool


def expanded(
    model: Model, cover: Rows, seeds: Ints, advance: Advance, is_patient: bool = False
) -> Rows:
    """Grow a community from each pair in `seeds`, and add those that raise the objective.

    Patient growth goes on while each node loses less than the last, and only by the prior.
    """
    count = model.neighbors.row_count
    growth = growing.new_growth(model.neighbors, np.zeros(count))
    state = _Round(seeds, np.full(count, _READS_PER_NODE), np.array([cover.row_count]), is_patient)
    new = growing.collect(
        lambda shelf: _expand_seeds(model, growth, state, shelf), len(seeds), count, advance
    )
    return stacked([cover, new])


def needs_patience(model: Model) -> bool:
    """Tell whether links say so little, as in a dense graph, that not even a clique can grow."""
    size = 1 + _LOOKAHEAD
    if model.neighbors.row_count <= size:
        return False
    link_odds = size * (model.neighbors.values.max() - model.rates[0])
    return bool(link_odds < math.log((model.neighbors.row_count - size) / (size + 1)))


def pruned(model: Model, cover: Rows) -> Rows:
    """Delete, in order, each community without which the objective is higher."""
    count = model.neighbors.row_count
    is_member, left = np.zeros(count, bool), np.array([cover.row_count])
    arcs = np.empty(len(model.twins) // 2 + 1, np.int64)
    return growing.collect(
        lambda shelf: _keep_useful(model, cover, is_member, arcs, left, shelf),
        cover.row_count,
        count,
    )


@kernel
def _expand_seeds(model: Model, growth: Growth, state: _Round, shelf: Shelf) -> None:
    work, starts = 0, model.neighbors.starts
    while growing.may_go_on(shelf, work):
        seed = state.seeds[shelf.counts[1]]
        shelf.counts[1] += 1
        if min(state.reads_left[seed[0]], state.reads_left[seed[1]]) < 0:
            continue
        growing.restart(growth, seed)
        size = _grow(model, growth, state)
        work += growth.counts[0] * growth.counts[1]
        for node in growth.nodes[: growth.counts[0]]:
            state.reads_left[node] -= starts[node + 1] - starts[node]
        if size:
            growing.shelve(shelf, growth.nodes[:size])
            state.community_count[0] += 1
            for node in growth.nodes[:size]:
                for arc in range(starts[node], starts[node + 1]):
                    if growth.place_of[model.neighbors.columns[arc]] < growth.place_of[node]:
                        share(model, arc, 1)


@helper
def _grow(model: Model, growth: Growth, state: _Round) -> int:
    """Add the best node again and again. Return the size that gained most, or 0 if none did."""
    gain = growth.totals[0] / 2 - cost_of_community(model, 2, state.community_count[0])
    best_size, best_gain, failures = 2 * int(gain > 0), max(gain, 0.0), 0
    last_step = -np.inf
    while failures < _LOOKAHEAD:
        best, most_ties = -1, 0.0
        for node in growth.nodes[growth.counts[0] : growth.counts[1]]:
            if growth.ties[node] > most_ties and state.reads_left[node] >= 0:
                best, most_ties = node, growth.ties[node]
        if best < 0:
            break
        step = most_ties - cost_of_joining(model, growth.counts[0])
        is_recovering = step > last_step and most_ties > model.rates[0] * growth.counts[0]
        growing.move(growth, best, 1)
        failures = 0 if step > 0 or (state.is_patient and is_recovering) else failures + 1
        gain, last_step = gain + step, step
        if gain > best_gain:
            best_size, best_gain = growth.counts[0], gain
    return best_size


@kernel
def _keep_useful(
    model: Model, cover: Rows, is_member: Array, arcs: Ints, left: Ints, shelf: Shelf
) -> None:
    work, starts = 0, model.neighbors.starts
    while growing.may_go_on(shelf, work):
        nodes = cover.columns[cover.starts[shelf.counts[1]] : cover.starts[shelf.counts[1] + 1]]
        shelf.counts[1] += 1
        for node in nodes:
            work += min(starts[node + 1] - starts[node], ARCS_PER_SEARCH * len(nodes))
        inside = arcs[: _list_inner_arcs(model.neighbors, nodes, is_member, arcs)]
        gain = -cost_of_community(model, len(nodes), left[0] - 1)
        for arc in inside:
            gain += link_gain(model, model.shared[arc] - 1)
        if gain > 0 and len(nodes) > 1:
            growing.shelve(shelf, nodes)
        else:
            left[0] -= 1
            for arc in inside:
                share(model, arc, -1)


@helper
def _list_inner_arcs(neighbors: Rows, nodes: Ints, is_member: Array, arcs: Ints) -> int:
    """List an arc of each link among some nodes. A hub's arcs are searched, not read."""
    count = 0
    for place, node in enumerate(nodes):
        first, stop = neighbors.starts[node], neighbors.starts[node + 1]
        if stop - first > ARCS_PER_SEARCH * len(nodes):
            for other in nodes[:place]:
                found = place_in_order(neighbors.columns[first:stop], other)
                arcs[count] = first + found
                count += found >= 0
        else:
            for arc in range(first, stop):
                arcs[count] = arc
                count += is_member[neighbors.columns[arc]]
        is_member[node] = True
    for node in nodes:
        is_member[node] = False
    return count
