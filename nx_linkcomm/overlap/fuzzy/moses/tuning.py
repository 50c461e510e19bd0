"""The fine-tuning of MOSES: each node leaves its communities, and joins those that gain most."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.covers.matching import CROWDED
from nx_linkcomm.overlap.fuzzy.moses.model import Model, cost_of_joining, share
from nx_linkcomm.runtime.arrays import Array, Ints, Rows, starts_of
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel
from nx_linkcomm.runtime.containers import heap as heaps
from nx_linkcomm.runtime.containers.ordered import place_in_order

_WORK_PER_CALL = 2_000_000
#: A community's list of arcs ends in `_END`. One that has not been met has `_NONE`.
_NONE, _END = -1, -2
#: A hub offers a neighbour so many of its communities, beside those that it has or is offered.
_OFFERS_OF_HUB = 8


class _Memberships(NamedTuple):
    """Each node's communities. It has room for as many as it had, or as it has links.

    Those of a hub are in order.
    """

    starts: Ints
    counts: Ints
    communities: Ints
    sizes: Ints


class _Offers(NamedTuple):
    """The communities of one node's neighbours, each with a linked list of the arcs into it."""

    met: Ints
    latest: Ints
    arcs: Ints
    earlier: Ints
    heap: Array


def fine_tuned(model: Model, cover: Rows, order: Ints) -> Rows:
    """Place the nodes anew, one by one in the given order."""
    count, degrees = cover.row_count, model.neighbors.lengths()
    held = algebra.to_rows(algebra.transposed(algebra.from_rows(cover, len(degrees))))
    starts = starts_of(np.maximum(degrees, held.lengths()))
    state = _Memberships(starts, held.lengths(), np.empty(starts[-1], np.int32), cover.lengths())
    state.communities[_places_in_use(state)] = held.columns
    offers = _Offers(
        np.empty(count, np.int32), np.full(count, _NONE), np.empty(starts[-1], np.int64),
        np.empty(starts[-1], np.int64), heaps.new_heap(count),
    )  # fmt: skip
    for block in blocks_of_work(degrees[order] * (1.0 + state.counts[order]), _WORK_PER_CALL):
        _place_nodes(model, state, offers, order[block])
    communities = state.communities[_places_in_use(state)]
    held = Rows(starts_of(state.counts), communities, np.ones(len(communities)))
    return algebra.to_rows(algebra.transposed(algebra.from_rows(held, count)))


def _places_in_use(state: _Memberships) -> Ints:
    gaps = state.starts - starts_of(state.counts)
    return np.arange(state.counts.sum()) + np.repeat(gaps[:-1], state.counts)


@kernel
def _place_nodes(model: Model, state: _Memberships, offers: _Offers, nodes: Ints) -> None:
    for node in nodes:
        met = offers.met[: _gather_offers(model, state, offers, node)]
        first, room = state.starts[node], state.starts[node + 1] - state.starts[node]
        for community in state.communities[_held_by(state, node)]:
            _enter(model, state, offers, community, -1)
        state.counts[node] = 0
        heaps.empty(offers.heap)
        for community in met:
            gain = _gain(model, state, offers, community)
            if gain > 0:
                heaps.push(offers.heap, -gain, community)
        # Joining one community can only lower what others gain, so old gains are upper bounds.
        while heaps.size(offers.heap) and state.counts[node] < room:
            key, best = heaps.pop(offers.heap)
            gain = _gain(model, state, offers, best)
            if gain >= -key:
                _enter(model, state, offers, best, 1)
                state.communities[first + state.counts[node]] = best
                state.counts[node] += 1
            elif gain > 0:
                heaps.push(offers.heap, -gain, best)
        for community in met:
            offers.latest[community] = _NONE
        if state.counts[node] > CROWDED:
            _sort(state.communities[_held_by(state, node)], offers.heap)


@helper
def _held_by(state: _Memberships, node: int) -> slice:
    return slice(state.starts[node], state.starts[node] + state.counts[node])


@helper
def _sort(communities: Ints, heap: Array) -> None:
    heaps.empty(heap)
    for community in communities:
        heaps.push(heap, float(community), community)
    for place in range(len(communities)):
        communities[place] = heaps.pop(heap)[1]


@helper
def _gather_offers(model: Model, state: _Memberships, offers: _Offers, node: int) -> int:
    """If each of a hub's neighbours went through all its communities, that would be quadratic."""
    first, stop = model.neighbors.starts[node], model.neighbors.starts[node + 1]
    met_count, entry, has_hubs = 0, 0, False
    for arc in range(first, stop):
        held = state.communities[_held_by(state, model.neighbors.columns[arc])]
        if len(held) > CROWDED:
            has_hubs = True
            for turn in range(_OFFERS_OF_HUB):
                met_count = _meet(offers, held[(node + turn) % len(held)], met_count)
        else:
            for community in held:
                met_count = _meet(offers, community, met_count)
                entry = _offer(offers, community, arc, entry)
    if has_hubs:
        for community in state.communities[_held_by(state, node)]:
            met_count = _meet(offers, community, met_count)
        for arc in range(first, stop):
            held = state.communities[_held_by(state, model.neighbors.columns[arc])]
            for community in offers.met[: met_count if len(held) > CROWDED else 0]:
                if place_in_order(held, community) >= 0:
                    entry = _offer(offers, community, arc, entry)
    return met_count


@helper
def _meet(offers: _Offers, community: int, met_count: int) -> int:
    if offers.latest[community] != _NONE:
        return met_count
    offers.met[met_count], offers.latest[community] = community, _END
    return met_count + 1


@helper
def _offer(offers: _Offers, community: int, arc: int, entry: int) -> int:
    offers.arcs[entry], offers.earlier[entry] = arc, offers.latest[community]
    offers.latest[community] = entry
    return entry + 1


@helper
def _gain(model: Model, state: _Memberships, offers: _Offers, community: int) -> float:
    gain, entry = -cost_of_joining(model, state.sizes[community]), offers.latest[community]
    while entry >= 0:
        gain += model.neighbors.values[offers.arcs[entry]]
        entry = offers.earlier[entry]
    return gain


@helper
def _enter(model: Model, state: _Memberships, offers: _Offers, community: int, sign: int) -> None:
    state.sizes[community] += sign
    entry = offers.latest[community]
    while entry >= 0:
        share(model, offers.arcs[entry], sign)
        entry = offers.earlier[entry]
