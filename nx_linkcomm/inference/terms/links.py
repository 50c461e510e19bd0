"""The evidence of links: each is made by a community that its nodes share, or else by chance.

Moves read links only through these helpers, which take in each term that changes a link's worth.
"""

import math

import numpy as np

from nx_linkcomm.inference.model.constants import DENSEST, RARE_TRY, RATE_PRIOR_STRENGTH
from nx_linkcomm.inference.model.state import NO_MARK, State, look_ahead, shared_rate
from nx_linkcomm.inference.terms.lifts import chance_lift, foreseen_lift, mark_lift, union_mark_lift
from nx_linkcomm.runtime.arrays import Array, Floats
from nx_linkcomm.runtime.compiling.kernels import helper, prefetch
from nx_linkcomm.runtime.fast_math import fast_expm1

#: A group's sums over its members: of activity, and of activity times lean.
Group = tuple[float, float]


@helper
def try_share(state: State) -> float:
    """Return the share of a pair's rate that goes to the try which made its link."""
    return RARE_TRY if state.has_records else 1.0


@helper
def pair_activity(state: State, node: Array, other: Array) -> float:
    """Return the mean, over both directions, of outgoing times incoming activity, for one try."""
    activity = float(node["activity"]) * other["activity"] * (1 - node["lean"] * other["lean"])
    return activity * try_share(state)


@helper
def group_of(community: Array) -> Group:
    return float(community["activity"]), float(community["lean"])


@helper
def with_activity(group: Group, node: Array, added: float) -> Group:
    return group[0] + added, group[1] + added * node["lean"]


@helper
def activity_towards(node: Array, group: Group) -> float:
    """Return `pair_activity` for all tries with a group's members, per unit of the node's own."""
    return max(group[0] - node["lean"] * group[1], 0.0)


@helper
def activity_towards_itself(node: Array) -> float:
    return float(node["activity"]) * (1 - node["lean"] ** 2)


def trust_table(state: State) -> Floats:
    """Return, by realm, a row for `trust`."""
    return state.grade_table["odds"] / (1 + state.grade_table["odds"])


@helper
def trust(state: State, table_row: Floats, arc: int) -> float:
    """Return how much a link says about who belongs together. A light one says less."""
    return table_row[state.grades[np.uint64(arc)]]


@helper
def counted_share(state: State, realm: Array, first: int, second: int) -> float:
    """Return how far a link tells where its ends belong. Everyone points to a celebrity.

    A mail to all staff tells no more than a record of usual size.
    """
    if state.has_records:
        size = state.degrees[first if state.nodes[first]["lean"] > 0 else second]
        return min(realm["volume"] / (realm["stop"] - realm["first"]) / size, 1.0)
    if not realm["fame"]:
        return 1.0
    degrees, fame = state.degrees, state.fame
    with_fame = (degrees[first] + fame[first]) * (degrees[second] + fame[second])
    return degrees[first] * degrees[second] / with_fame


@helper
def expected_by_chance(state: State, realm: Array, first: int, second: int) -> float:
    """Return the links between two nodes that chance expects at mixing 1."""
    facing = 1 - state.nodes[first]["lean"] * state.nodes[second]["lean"]
    return (
        state.degrees[first] * state.degrees[second] * facing / realm["volume"] * try_share(state)
    )


@helper
def chance_of_link(state: State, realm: Array, first: int, second: int, mixing: float) -> float:
    odds = fast_expm1(mixing * expected_by_chance(state, realm, first, second))
    chance = odds / (1 + odds)
    if realm["fame"] and state.fame[first] + state.fame[second] > 0:
        by_fame = state.degrees[first] * (1 + state.nodes[first]["lean"]) * state.fame[second]
        by_fame += state.degrees[second] * (1 + state.nodes[second]["lean"]) * state.fame[first]
        chance += (1 - chance) * min(by_fame / realm["sent"], 1.0)
    return chance


@helper
def pair_rate(state: State, node: Array, other: Array) -> float:
    """Return the number of times that two nodes' communities are expected to link them."""
    return pair_activity(state, node, other) * shared_rate(state, node, other)


@helper
def link_terms(odds: float, rate: float) -> tuple[float, float]:
    """Return the factor by which communities of a total `rate` make a link likelier, and the
    number of times that they are expected to have made it, per unit of rate.

    The factor is against an absent link: every pair of a community pays for its rate.
    """
    gain = odds * fast_expm1(rate)
    return 1 + gain, (gain + odds) / (1 + gain)


@helper
def joined_link_terms(
    odds: float, other_rate: float, other_lift: float, rate: float, lift: float
) -> tuple[float, float]:
    """Return a link's factor under others and one community, and the times that it made it."""
    mean, share = lift, 1.0
    if lift != other_lift:
        mean = (other_rate * other_lift + rate * lift) / (other_rate + rate)
        share = lift / mean
    factor, links_per_rate = link_terms(odds * mean, other_rate + rate)
    return factor, rate * links_per_rate * share


@helper
def mark_shares(
    state: State, arc: int, mark: int, node: Array, other: Array, rates: Floats
) -> tuple[float, float]:
    """Return the probability that chance made the link with one mark of an arc, if it has any;
    and that a community of both ends did, per unit of its rate times its `foreseen_lift`.

    `rates` are those of `node`, spread.
    """
    rate = lifted = 0.0
    for slot in range(np.uint64(other["start"]), np.uint64(other["start"] + other["known"])):
        label = state.slots[slot]["community"]
        if rates[label]:
            rate += rates[label]
            lifted += rates[label] * foreseen_lift(state.marks, arc, mark, label)
    odds = state.odds[arc] * fast_expm1(pair_activity(state, node, other) * rate) / max(rate, 1e-30)
    if mark != NO_MARK:
        odds *= chance_lift(state, arc) / state.marks.table[mark]["chance_lift"]
    by_chance = 1 / (1 + odds * lifted)
    return by_chance, odds * by_chance


@helper
def lift_gain(
    state: State, arc: int, node: Array, other: Array, rates: Floats, small: int, large: int
) -> float:
    """Return what the larger community's share of a link gains by the lifts of their union."""
    marks, gain = state.marks, 0.0
    own_marks = marks.of_arcs[marks.starts[arc] : marks.starts[arc + 1]]
    for mark in own_marks:
        _, per_rate = mark_shares(state, arc, mark, node, other, rates)
        share = per_rate * rates[large] * foreseen_lift(marks, arc, mark, large)
        ratio = union_mark_lift(marks, mark, small, large) / mark_lift(marks, mark, large)
        gain += share * math.log(ratio)
    return gain / len(own_marks)


@helper
def exposure(node: Array, community: Array) -> float:
    """Return the links that `node` expects in a community without it, per unit of its activity."""
    return community["rate"] * activity_towards(node, group_of(community))


@helper
def usual_rate(state: State, realm: Array, members: int, volume: float, activity: float) -> float:
    """Return the rate at which a community would get an even share of its members' links."""
    density = realm["inside"] * volume / (members * max(members - 1, 1)) * try_share(state)
    return -np.log1p(-min(density, DENSEST)) * (members / activity) ** 2 / try_share(state)


@helper
def best_rate(usual: float, expected_links: float, pairs: float) -> float:
    return (expected_links + RATE_PRIOR_STRENGTH) / (pairs + RATE_PRIOR_STRENGTH / usual)


@helper
def rate_cost(rate: float, usual: float, expected_links: float) -> float:
    """Return the nats that a rate takes to state: more if it is unusual, or has to be precise."""
    ratio = rate / usual
    of_rarity = RATE_PRIOR_STRENGTH * (ratio - 1 - math.log(ratio))
    return of_rarity + math.log1p(expected_links / RATE_PRIOR_STRENGTH) / 2


@helper
def total(
    state: State, realm: Array, nodes: tuple[int, int], mixing: float, with_communities: bool
) -> float:
    """Return how much likelier the links of a run of nodes, to earlier ones, are than no links."""
    score, factor, last = 0.0, 1.0, len(state.neighbors) - 1
    for index in range(*nodes):
        for arc in range(state.starts[index], state.starts[index + 1]):
            other = np.uint32(state.neighbors[arc])
            look_ahead(state, arc)
            prefetch(state.degrees, state.neighbors[np.uint64(min(arc + 24, last))])
            if other < index:
                chance = chance_of_link(state, realm, index, other, mixing)
                if with_communities:
                    chance += fast_expm1(pair_rate(state, state.nodes[index], state.nodes[other]))
                score += mixing * expected_by_chance(state, realm, index, other)
                factor *= chance
                if not 1e-150 < factor < 1e150:  # One logarithm serves many links.
                    score, factor = score + math.log(factor), 1.0
    return score + math.log(factor)
