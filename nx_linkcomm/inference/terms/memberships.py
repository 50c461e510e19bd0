"""What the cover takes to state: each node's memberships and activity, and each community."""

import math

import numpy as np

from nx_linkcomm.inference.model.constants import ACTIVITY_PRIOR_STRENGTH
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.inference.terms.links import rate_cost
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.fast_math import fast_exp, fast_log


@helper
def is_record(state: State, index: int) -> bool:
    """A record belongs to one community, so its number of memberships is never stated."""
    return state.has_records and state.nodes[index]["lean"] > 0


@helper
def most_memberships(state: State, index: int) -> int:
    return 1 if is_record(state, index) else state.realms[state.realm_of[index]]["most"]


def most_memberships_of_all(state: State) -> Ints:
    are_records = (state.nodes["lean"] > 0) & state.has_records
    return np.where(are_records, 1, state.realms["most"][state.realm_of])


@helper
def node_score(state: State, index: int, size: int, known: int, growth: float) -> float:
    """Return a node's own share of the score, with these memberships and its activity grown."""
    realm = state.realms[state.realm_of[index]]
    terms, activity = state.sizes[realm["sizes"] + size], state.nodes[index]["activity"] * growth
    log_usual = realm["specialisation"] * fast_log(state.degrees[index]) - terms["log_divisor"]
    score = fast_log(activity) - log_usual - activity * fast_exp(-log_usual) + 1
    of_size = 0.0 if is_record(state, index) else realm["price"] * terms["score"]
    score = ACTIVITY_PRIOR_STRENGTH * score + of_size
    for unknown in range(1, size - known + 1):  # They have no order, and none made a link.
        score -= math.log(unknown) + activity * realm["usual_exposure"]
    return score


@helper
def leaving_score(state: State, index: int, growth: float) -> float:
    """Return the change in `node_score` with one known membership fewer."""
    size, known = int(state.nodes[index]["size"]), int(state.nodes[index]["known"])
    after = node_score(state, index, size - 1, known - 1, growth)
    return after - node_score(state, index, size, known, 1.0)


@helper
def joining_score(state: State, index: int) -> float:
    """Return the change in `node_score` with one more."""
    size, known = int(state.nodes[index]["size"]), int(state.nodes[index]["known"])
    after = node_score(state, index, size + 1, known + 1, 1.0)
    return after - node_score(state, index, size, known, 1.0)


@helper
def community_score(realm: Array, members: int, rate: float, pairs: float, cost: float) -> float:
    """Return a community's own share of the score. A membership picks one by its size."""
    picks = math.log(realm["concentration"]) + math.lgamma(members)
    return realm["price"] * picks - rate * pairs - cost


@helper
def present_score(state: State, label: int) -> float:
    """Return `community_score` for a community as it is."""
    community, account = state.communities[label], state.accounts[label]
    return community_score(
        state.realms[account["realm"]],
        community["members"],
        community["rate"],
        account["pairs"],
        rate_cost(community["rate"], account["usual"], account["expected_links"]),
    )


@helper
def cost_of_number(state: State, realm: Array) -> float:
    """Return the nats that it takes to state one of a realm's parameters."""
    arcs = state.starts[realm["stop"]] - state.starts[realm["first"]]
    return realm["price"] * math.log(arcs + 1) / 2


@helper
def picks_score(realm: Array, added: float) -> float:
    """Return the change in the score of all picks' denominators, with `added` memberships more."""
    choices = realm["memberships"] + realm["concentration"]
    return realm["price"] * (math.lgamma(choices) - math.lgamma(choices + added))
