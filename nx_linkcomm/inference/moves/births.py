"""Founding communities on links that none explains: single nodes cannot start one."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.model.state import (
    MOST_MEMBERSHIPS,
    Priors,
    State,
    best_rate,
    link_terms,
    pair_activity,
    rate_score,
    shared_rate,
    usual_rate,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.randomness import below, new_stream, shuffled
from nx_linkcomm.runtime.threads import in_threads

#: A founder's `gain` is what its links gain from the new community.
_FOUNDER = np.dtype([("node", np.int32), ("is_in", np.int32), ("gain", float), ("hits", float)])
_LINK = np.dtype(
    [("first", np.int32), ("second", np.int32)]
    + [(field, np.float64) for field in ("odds", "activity", "old_rate", "old_factor")]
)
#: A community starts from at most this many nodes; the sweeps bring in the others.
_MOST_FOUNDERS = 32


class _Scratch(NamedTuple):
    #: By node: its place among the founders, or -1.
    places: Ints
    founders: Array
    links: Array
    stream: Array


class _Born(NamedTuple):
    """By node: the community that it founded, named by its seed, or -1; its hits; their rate."""

    seeds: Ints
    hits: Floats
    rates: Floats


def found_communities(chain: Chain) -> int:
    """Try, for some nodes, a link and its common neighbours as a community. Return the births."""
    state, node_count = chain.state, len(chain.state.nodes)
    tasks = [
        (first + shuffled(stop - first, chain.rng), new_stream(chain.rng))
        for first, stop in pairwise(chain.bounds.tolist())
    ]

    def found(task: tuple[Ints, Array]) -> tuple[Ints, Ints, Floats, Floats]:
        places, born_of = np.full((2, node_count), -1, np.int32)
        room = np.empty(_MOST_FOUNDERS, _FOUNDER), np.empty(_MOST_FOUNDERS**2 // 2, _LINK)
        born = _Born(born_of, np.empty(node_count), np.empty(node_count))
        # A stretch reads about as many arcs as a sweep does, whatever hubs it meets.
        budget = len(state.neighbors) // len(tasks) + 10_000
        _found(state, chain.priors, task[0], budget, _Scratch(places, *room, task[1]), born)
        nodes = np.flatnonzero(born_of >= 0)
        return nodes, born_of[nodes], born.hits[nodes], born.rates[nodes]

    nodes, born_of, hits, rates = map(np.concatenate, zip(*in_threads(found, tasks)))
    if not len(nodes):
        return 0
    _, firsts, labels = np.unique(born_of, return_index=True, return_inverse=True)
    rows, count = chain.memberships(), len(state.communities)
    shape = node_count, count + len(firsts)
    new = algebra.from_entries(nodes, count + labels, hits, shape)
    both = algebra.evaluate(algebra.from_rows(rows, shape[1]).ewise_add(new), order_free=True)
    chain.assign(both, np.append(state.communities["rate"], rates[firsts]))
    chain.wake(nodes)
    return len(firsts)


@kernel
def _found(
    state: State, priors: Priors, seeds: Ints, budget: int, scratch: _Scratch, born: _Born
) -> None:
    for seed in seeds:
        if budget < 0:
            return
        start, node = state.starts[seed], state.nodes[seed]
        arc = start + below(scratch.stream, state.starts[seed + 1] - start)
        partner = state.neighbors[arc]
        if born.seeds[seed] >= 0 or born.seeds[partner] >= 0:
            continue
        other = state.nodes[partner]
        # A link is explained if its communities make it more likely than not.
        if pair_activity(node, other) * shared_rate(state, node, other) > 0.1:
            continue
        count = _gather_founders(state, seed, partner, scratch, born)
        budget -= state.starts[partner + 1] - state.starts[partner]
        if count < 3:
            continue
        link_count, work = _list_links(state, count, scratch)
        budget -= work
        rate = _keep_the_worthwhile(state, priors, count, link_count, scratch)
        for place in range(count if rate > 0 else 0):
            founder = scratch.founders[place]
            if founder["is_in"]:
                born.seeds[founder["node"]], born.rates[founder["node"]] = seed, rate
                born.hits[founder["node"]] = founder["hits"]


@helper
def _gather_founders(state: State, seed: int, partner: int, scratch: _Scratch, born: _Born) -> int:
    """List two nodes and their common neighbours, and return how many they are."""
    scratch.founders[0]["node"], scratch.founders[1]["node"] = seed, partner
    count, arc, stop = 2, state.starts[partner], state.starts[partner + 1]
    for own_arc in range(state.starts[seed], state.starts[seed + 1]):
        neighbor = state.neighbors[own_arc]
        while arc < stop - 1 and state.neighbors[arc] < neighbor:
            arc += 1
        if state.neighbors[arc] == neighbor and born.seeds[neighbor] < 0 and count < _MOST_FOUNDERS:
            scratch.founders[count]["node"] = neighbor
            count += 1
    return count


@helper
def _list_links(state: State, count: int, scratch: _Scratch) -> tuple[int, int]:
    """List the links among the founders. Return their number, and that of the arcs read."""
    for place in range(count):
        scratch.places[scratch.founders[place]["node"]] = place
    link_count = work = 0
    for place in range(count):
        index = scratch.founders[place]["node"]
        node = state.nodes[index]
        scratch.founders[place]["is_in"] = node["size"] < MOST_MEMBERSHIPS // 2
        scratch.places[index] = -1
        work += state.starts[index + 1] - state.starts[index]
        for arc in range(state.starts[index], state.starts[index + 1]):
            neighbor = np.uint32(state.neighbors[arc])
            if scratch.places[neighbor] >= 0:
                link, other = scratch.links[link_count], state.nodes[neighbor]
                link["first"], link["second"] = place, scratch.places[neighbor]
                link["odds"], link["activity"] = state.odds[arc], pair_activity(node, other)
                link["old_rate"] = link["activity"] * shared_rate(state, node, other)
                link["old_factor"], _ = link_terms(link["odds"], link["old_rate"])
                link_count += 1
    return link_count, work


@helper
def _keep_the_worthwhile(
    state: State, priors: Priors, count: int, link_count: int, scratch: _Scratch
) -> float:
    """Drop the founders that lose by joining. Return the rate, or 0 if the score would not rise."""
    founders, hits = scratch.founders, float(link_count)
    for step in range(5):
        members, activity, lean, pairs, volume = 0, 0.0, 0.0, 0.0, 0.0
        for place in range(count):
            founder = founders[place]
            founder["gain"] = founder["hits"] = 0.0
            if founder["is_in"]:
                node = state.nodes[founder["node"]]
                pairs += node["activity"] * (activity - node["lean"] * lean)
                members, activity = members + 1, activity + node["activity"]
                volume += state.degrees[founder["node"]] / (node["size"] + 1)
                lean += node["activity"] * node["lean"]
        if members < 3:
            return 0.0
        usual = usual_rate(priors, members, volume, activity)
        rate = best_rate(usual, hits, pairs)
        score = math.lgamma(members) - rate * pairs + rate_score(rate, usual, hits)
        for position in range(link_count):
            link = scratch.links[position]
            first, second = founders[link["first"]], founders[link["second"]]
            if first["is_in"] and second["is_in"]:
                own_rate = rate * link["activity"]
                factor, hits_per_rate = link_terms(link["odds"], link["old_rate"] + own_rate)
                gain = math.log(factor / link["old_factor"])
                score += gain
                for founder in (first, second):
                    founder["gain"] += gain
                    founder["hits"] += own_rate * hits_per_rate
        hits, is_settled = 0.0, step > 0
        for place in range(count):
            founder = founders[place]
            if founder["is_in"]:
                node = state.nodes[founder["node"]]
                prior = priors.sizes[node["size"] + 1] - priors.sizes[node["size"]]
                prior -= math.log(priors.memberships)
                score += prior
                cost = rate * node["activity"] * (activity - node["activity"])
                if step and founder["gain"] - cost + prior + math.log(members - 1) < 0:
                    founder["is_in"], is_settled = False, False
                hits += founder["is_in"] * founder["hits"] / 2
        if is_settled:
            return rate if score > 0 else 0.0
    return 0.0
