"""The base of the score: the log chance of the links and of a cover, in nats.

Every move's gain is a difference of this total and the terms', made from the same helpers.
"""

import math

from nx_linkcomm.inference.model.state import State
from nx_linkcomm.inference.terms import links
from nx_linkcomm.inference.terms.memberships import node_score, picks_score, present_score
from nx_linkcomm.runtime.arrays import Array, Floats
from nx_linkcomm.runtime.compiling.kernels import helper, kernel

_MIXINGS, _BISECTIONS, _BISECTED_ARCS = (0.01, 100.0), 14, 8000


@kernel
def add_link_scores(
    state: State, first: int, stop: int, mixings: Floats, with_communities: bool, result: Floats
) -> None:
    """Add, by realm, the share of the score that the links of some nodes give."""
    while first < stop:
        number = state.realm_of[first]
        realm = state.realms[number]
        nodes = first, min(stop, realm["stop"])
        result[number] += links.total(state, realm, nodes, mixings[number], with_communities)
        first = nodes[1]


@kernel
def add_cover_scores(state: State, result: Floats) -> None:
    """Add, by realm, the share of the score that reads no link."""
    for label in range(len(state.communities)):
        if state.communities[label]["members"]:
            result[state.accounts[label]["realm"]] += present_score(state, label)
    for number in range(len(result)):
        realm, score = state.realms[number], 0.0
        for index in range(realm["first"], realm["stop"]):
            node = state.nodes[index]
            if node["size"]:
                score += node_score(state, index, int(node["size"]), int(node["known"]), 1.0)
        result[number] += score - picks_score(realm, -realm["memberships"]) - realm["cost"]


@helper
def mixing_alone(state: State, realm: Array) -> float:
    """Return the mixing at which chance alone best explains a realm: 1 if it is sparse, or more."""
    first_arc, stop_arc = state.starts[realm["first"]], state.starts[realm["stop"]]
    stride, (low, high) = 1 + (stop_arc - first_arc) // _BISECTED_ARCS, _MIXINGS
    for _ in range(_BISECTIONS):
        mixing, slope, count, index = math.sqrt(low * high), 0.0, 1e-9, realm["first"]
        for arc in range(first_arc, stop_arc, stride):
            while state.starts[index + 1] <= arc:
                index += 1
            other = state.neighbors[arc]
            chance = links.chance_of_link(state, realm, index, other, mixing)
            slope += links.expected_by_chance(state, realm, index, other) / chance
            count += 1
        if slope / count * (stop_arc - first_arc) > realm["chance_links"] * (1 - 1e-6):
            low = mixing
        else:
            high = mixing
    return math.sqrt(low * high)
