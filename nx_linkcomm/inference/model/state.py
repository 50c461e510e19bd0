"""The model's state as kernels see it, and the formulas that all moves share."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.fast_math import fast_expm1, fast_log

MOST_MEMBERSHIPS = 1000
#: The Gamma priors on a node's activity and a community's rate weigh as much as this many links.
ACTIVITY_FIRMNESS, RATE_FIRMNESS = 8.0, 32.0
#: The prior expects no greater density: a sure link would take an infinite rate.
_DENSEST = 0.9

#: A node has `size` memberships. `known` of them are in the slots from `start` on; no link of the
#: node tells which the others are. `lean` runs from -1, all links in, to 1, all links out.
NODE = np.dtype(
    [("start", np.uint32), ("known", np.uint16), ("size", np.uint16)]
    + [(field, np.float32) for field in ("activity", "lean")]
)
#: One membership, and how many of the node's links it accounts for.
SLOT = np.dtype([("community", np.uint32), ("hits", np.float32)])
#: `activity` and `lean` are sums over the members. `place` is scratch space, else -1.
COMMUNITY = np.dtype(
    [(field, np.float64) for field in ("rate", "activity", "lean")]
    + [("members", np.int32), ("place", np.int32)]
)


class State(NamedTuple):
    """The graph and the cover."""

    starts: Ints
    neighbors: Ints
    #: By arc: how much likelier the link is if a community makes it than by chance.
    odds: Array
    degrees: Floats
    nodes: Array
    slots: Array
    communities: Array


class Priors(NamedTuple):
    #: The logarithm of the chance of each number of memberships, times their number of orders.
    sizes: Floats
    #: Activity is expected to grow as this power of a node's degree per membership.
    division: float
    #: The share of links that communities make.
    inside: float
    #: The links that a node of activity 1 expects in a typical community.
    usual_exposure: float
    #: The number of known memberships of all nodes.
    memberships: float


@helper
def link_terms(odds: float, rate: float) -> tuple[float, float]:
    """Return the factor by which communities of a total `rate` make a link likelier, and the
    number of times that they are expected to have made it, per unit of rate."""
    gain = odds * fast_expm1(rate)
    return 1 + gain, (gain + odds) / (1 + gain)


@helper
def pair_activity(node: Array, other: Array) -> float:
    """Return the mean, over both directions, of outgoing times incoming activity."""
    return float(node["activity"]) * other["activity"] * (1 - node["lean"] * other["lean"])


@helper
def exposure(node: Array, community: Array) -> float:
    """Return the links that `node` expects in a community without it, per unit of its activity."""
    return community["rate"] * max(community["activity"] - node["lean"] * community["lean"], 0.0)


@helper
def count_member(node: Array, community: Array, times: int) -> None:
    community["members"] += times
    community["activity"] += times * node["activity"]
    community["lean"] += times * node["activity"] * node["lean"]


@helper
def shared_rate(state: State, node: Array, other: Array) -> float:
    """Add up the rates of the communities of both nodes, whose slots are in order."""
    slot, stop = int(node["start"]), int(node["start"]) + int(node["known"])
    rate = 0.0
    for other_slot in range(int(other["start"]), int(other["start"]) + int(other["known"])):
        community = state.slots[other_slot]["community"]
        while slot < stop - 1 and state.slots[slot]["community"] < community:
            slot += 1
        if state.slots[slot]["community"] == community:
            rate += state.communities[community]["rate"]
    return rate


@helper
def usual_rate(priors: Priors, members: int, volume: float, activity: float) -> float:
    """Return the rate at which a community would get an even share of its members' links."""
    density = min(priors.inside * volume / (members * max(members - 1, 1)), _DENSEST)
    return -np.log1p(-density) * (members / activity) ** 2


@helper
def best_rate(usual: float, hits: float, pairs: float) -> float:
    return (hits + RATE_FIRMNESS) / (pairs + RATE_FIRMNESS / usual)


@helper
def rate_score(rate: float, usual: float, hits: float) -> float:
    """Return the log prior of a community's rate, less the cost of stating it precisely."""
    ratio = rate / usual
    return RATE_FIRMNESS * (fast_log(ratio) - ratio + 1) - fast_log(1 + hits / RATE_FIRMNESS) / 2
