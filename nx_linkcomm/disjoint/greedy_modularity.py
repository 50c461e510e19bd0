"""NetworkX's greedy modularity (Clauset, Newman and Moore), with its arithmetic and its ties."""

from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.graph import Graph, as_graph
from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.types import Weight
from nx_linkcomm.core.weight_types import GivenWeights
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import heap as heaps

_NONE = -1
_UPDATES_PER_CALL = 2_000_000
#: Two adjacent communities, the gain of merging them, and the gain that the heap lists for them.
_PAIR = np.dtype([("gain", float), ("listed", float), ("low", np.int32), ("high", np.int32)])


class _State(NamedTuple):
    """Communities are named by the rank of a node. Pair p is in a linked list at each of its
    ends, as 2p and 2p + 1; a pair that is gone has no `low`, and is dropped from a list when met.

    Most gains only fall, so the heap hears of a fall only when the pair comes to its top.
    """

    pairs: Array
    heap: Array
    first_end: Ints
    next_end: Ints
    out_shares: Floats
    in_shares: Floats
    merged_into: Ints
    pair_with: Ints
    #: The number of communities.
    counts: Ints


def greedy_modularity_communities(
    G: nx.Graph | Graph,
    weight: Weight = None,
    resolution: float = 1,
    cutoff: int = 1,
    best_n: int | None = None,
) -> list[Any]:
    graph = as_graph(G, weight, allow_negative=True)
    count = len(graph)
    if not graph.number_of_edges():
        return [{node} for node in graph]
    if cutoff < 1 or cutoff > count:
        raise ValueError(f"cutoff must be between 1 and {count}. Got {cutoff}.")
    if best_n is None:
        best_n = count
    elif best_n < 1 or best_n > count:
        raise ValueError(f"best_n must be between 1 and {count}. Got {best_n}.")
    elif best_n < cutoff:
        raise ValueError(f"Must have best_n >= cutoff. Got {best_n} < {cutoff}")
    elif best_n == 1:
        return [set(graph)]

    by_rank = _sorted_positions(graph._labels)
    state = _first_state(graph, by_rank, *_shares(G, graph, weight), float(resolution))
    while _merge_greedily(state, float(resolution), float(cutoff), float(best_n)):
        pass
    survivors = state.merged_into
    while (survivors != survivors[survivors]).any():
        survivors = survivors[survivors]
    community_of = np.empty(count, np.int32)
    community_of[by_rank] = by_rank[survivors]
    found = map(frozenset, results.sets_by_label(graph._labels, community_of))
    communities = sorted(found, key=len, reverse=True)
    surplus = len(communities) - int(best_n)
    if surplus > 0:  # Only separate components are left, and the largest are joined.
        communities[: surplus + 1] = [frozenset().union(*communities[: surplus + 1])]
    return communities


def _sorted_positions(labels: Labels) -> Ints:
    """NetworkX breaks ties by comparing nodes. Where it cannot, it fails, so any order will do."""
    try:
        return np.array(sorted(range(len(labels)), key=labels.nodes.__getitem__), np.int32)
    except TypeError:
        return np.arange(len(labels), dtype=np.int32)


def _shares(G: nx.Graph | Graph, graph: Graph, weight: Weight) -> tuple[Floats, Floats, float]:
    """Return the out-degrees, the in-degrees and 1, each divided by the whole weight."""
    tails, heads, weights = graph._edge_list()
    given = GivenWeights(G, graph, weight)
    given.check_sums()
    if isinstance(G, nx.Graph) and (given.is_exact or (weights != np.rint(weights)).any()):
        # Rounding decides ties, and depends on the types, their order and the Python version.
        views = (G.out_degree, G.in_degree) if G.is_directed() else (G.degree, G.degree)
        unit = 1 / G.size(weight)
        outs, ins = (
            np.array([degree * unit for _, degree in view(weight=weight)], float) for view in views
        )
        return outs, ins, float(unit)
    outs, ins = sums_by(tails, weights, len(graph)), sums_by(heads, weights, len(graph))
    if not graph.is_directed():
        outs = ins = outs + ins
    unit = 1 / float(weights.sum())
    return outs * unit, ins * unit, unit


def _first_state(
    graph: Graph, by_rank: Ints, outs: Floats, ins: Floats, unit: float, resolution: float
) -> _State:
    count, half = len(graph), 1.0 if graph.is_directed() else 0.5
    out_shares, in_shares = outs[by_rank] * half, ins[by_rank] * half
    tails, heads, weights = graph._edge_list()
    rank_of, proper = np.argsort(by_rank), tails != heads
    tails, heads = rank_of[tails[proper]], rank_of[heads[proper]]
    keys, pair_of = np.unique(
        np.minimum(tails, heads) * count + np.maximum(tails, heads), return_inverse=True
    )
    pairs = np.empty(len(keys), _PAIR)
    pairs["low"], pairs["high"] = lows, highs = np.divmod(keys, count)
    chance = out_shares[lows] * in_shares[highs] + in_shares[lows] * out_shares[highs]
    pairs["gain"] = unit * sums_by(pair_of, weights[proper]) - resolution * chance
    state = _State(
        pairs,
        heaps.new_heap(2 * len(pairs) + count),
        np.full(count, _NONE),
        np.empty(2 * len(keys), np.int64),
        out_shares,
        in_shares,
        np.arange(count),
        np.full(count, _NONE),
        np.array([count]),
    )
    _list_ends(state)
    return state


@kernel
def _list_ends(state: _State) -> None:
    for end in range(len(state.next_end)):
        community = state.pairs[end >> 1]["high"] if end & 1 else state.pairs[end >> 1]["low"]
        state.next_end[end], state.first_end[community] = state.first_end[community], end
    _list_afresh(state)


@kernel
def _merge_greedily(state: _State, resolution: float, cutoff: float, best_n: float) -> bool:
    """Merge the best pair again and again. Return True to be called once more."""
    updates = 0
    while heaps.size(state.heap) and state.counts[0] > cutoff:
        if updates > _UPDATES_PER_CALL:
            return True
        if heaps.spare_room(state.heap) < state.counts[0]:
            _list_afresh(state)
            continue
        updates, ticket = updates + 1, heaps.first_ticket(state.heap)
        key, index = heaps.pop(state.heap)
        best = state.pairs[index]
        if best["low"] == _NONE or best["listed"] != -key:
            continue
        if best["gain"] < best["listed"]:
            _list(state, index)
        elif ticket == _ticket(state, index):
            if best["gain"] < 0 and state.counts[0] <= best_n:
                break
            gone, best["low"] = best["low"], _NONE
            updates += _merge(state, gone, best["high"], resolution)
    return False


@kernel
def _list_afresh(state: _State) -> None:
    heaps.empty(state.heap)
    for index in range(len(state.pairs)):
        if state.pairs[index]["low"] != _NONE:
            _list(state, index)


@helper
def _list(state: _State, index: int) -> None:
    pair = state.pairs[index]
    pair["listed"] = pair["gain"]
    heaps.push_with_ticket(state.heap, -pair["gain"], _ticket(state, index), index)


@helper
def _ticket(state: _State, index: int) -> int:
    return np.int64(state.pairs[index]["low"]) << 31 | state.pairs[index]["high"]


@helper
def _merge(state: _State, gone: int, kept: int, resolution: float) -> int:
    """Give `kept` the pairs of `gone`, and bring all their gains up to date."""
    pairs, updates = state.pairs, 0
    end = state.first_end[gone]
    while end != _NONE:
        pair = pairs[end >> 1]
        if pair["low"] != _NONE:
            state.pair_with[pair["low"] + pair["high"] - gone] = end >> 1
        end = state.next_end[end]
    joined = _NONE
    for community in (kept, gone):
        end = state.first_end[community]
        while end != _NONE:
            pair, following = pairs[end >> 1], state.next_end[end]
            if pair["low"] != _NONE:
                other = pair["low"] + pair["high"] - community
                twin, state.pair_with[other] = state.pair_with[other], _NONE
                if community == kept and twin != _NONE:
                    pairs[twin]["low"] = _NONE
                    pair["gain"] += pairs[twin]["gain"]
                else:
                    absent = gone + kept - community
                    pair["gain"] -= resolution * (
                        state.out_shares[absent] * state.in_shares[other]
                        + state.out_shares[other] * state.in_shares[absent]
                    )
                pair["low"], pair["high"] = min(kept, other), max(kept, other)
                if pair["gain"] >= pair["listed"]:
                    _list(state, end >> 1)
                state.next_end[end], joined = joined, end
                updates += 1
            end = following
    state.first_end[kept], state.merged_into[gone] = joined, kept
    state.out_shares[kept] += state.out_shares[gone]
    state.in_shares[kept] += state.in_shares[gone]
    state.counts[0] -= 1
    return updates + 1
