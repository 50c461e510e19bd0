"""The one score: the log chance of the graph and of a cover, in nats. `docs/model.md` has it whole.

Every move's gain is a difference of this total, made from the same helpers.
"""

import math

import numpy as np

from nx_linkcomm.inference.model import links, weights
from nx_linkcomm.inference.model.memberships import node_score, picks_score, present_score
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.runtime.arrays import Array, Floats
from nx_linkcomm.runtime.compiling.kernels import helper, kernel

_MIXINGS, _BISECTIONS, _BISECTED_ARCS = (0.01, 100.0), 14, 8000


def scores(state: State) -> Floats:
    """Return each realm's score at the parameters of `state`."""
    result = np.zeros(len(state.realms))
    _add_scores(state, result)
    return result


def undivided_scores(state: State) -> Floats:
    """Return each realm's score as one community. That needs no rate: chance makes its links."""
    result = np.zeros(len(state.realms))
    _add_undivided_scores(state, result)
    return result


@kernel
def _add_scores(state: State, result: Floats) -> None:
    for label in range(len(state.communities)):
        if state.communities[label]["members"]:
            result[state.accounts[label]["realm"]] += present_score(state, label)
    for number in range(len(result)):
        realm = state.realms[number]
        score = links.total(state, realm, realm["mixing"], True)
        score += weights.total(state, realm, state.grade_table[number], True)
        for index in range(realm["first"], realm["stop"]):
            node = state.nodes[index]
            score += node_score(state, index, int(node["size"]), int(node["known"]), 1.0)
        result[number] += score - picks_score(realm, -realm["memberships"]) - realm["cost"]


@kernel
def _add_undivided_scores(state: State, result: Floats) -> None:
    for number in range(len(result)):
        realm = state.realms[number]
        result[number] += links.total(state, realm, mixing_alone(state, realm), False)
        result[number] += weights.total(state, realm, state.grade_table[number], False)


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
        if slope / count * (stop_arc - first_arc) > realm["expected"] * (1 - 1e-6):
            low = mixing
        else:
            high = mixing
    return math.sqrt(low * high)
