"""What each community saves, and removing those that cost more than they explain."""

import numpy as np

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.state import State, is_crowded, look_ahead, rate_with, spread_rates
from nx_linkcomm.inference.terms.lifts import has_lifts, lift, lifted_rate_with, mean_lift
from nx_linkcomm.inference.terms.links import link_terms, pair_activity
from nx_linkcomm.inference.terms.memberships import (
    community_score,
    leaving_score,
    picks_score,
    present_score,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, best_first
from nx_linkcomm.runtime.compiling.kernels import kernel
from nx_linkcomm.runtime.fast_math import fast_log


def savings(chain: Chain, labels: Ints) -> Floats:
    """Return what the score would lose without each of some communities.

    A member that is in no other would stand alone.
    """
    saved = link_savings(chain)
    _add_membership_savings(chain.state, np.zeros(len(saved), np.int32), saved)
    return (saved + sum(term.savings(chain) for term in chain.terms()))[labels]


@reads_links
def link_savings(cover: CoverView) -> Floats:
    """Return what the links that are present gain from each community, beside all the others."""

    def add_up(first: int, stop: int) -> Floats:
        rates, saved = np.zeros((2, cover.label_count))
        _add_link_savings(cover.state, first, stop, rates, saved)
        return saved

    return np.sum(cover.stretches.map(add_up), axis=0)


def remove_worthless(chain: Chain) -> int:
    labels = np.flatnonzero(chain.state.communities["members"] > 1)
    return remove_losers(chain, labels, savings(chain, labels))


def remove_losers(chain: Chain, labels: Ints, saved: Floats) -> int:
    """Remove the communities that save under 0, worst first. Return how many.

    Two that meet may each be worthless only beside the other, so one of those stays.
    """
    worst_first = labels[best_first(-saved)]
    if not len(worst_first):
        return 0
    is_gone, is_touched = np.zeros(chain.label_count, bool), np.zeros(len(chain.network), bool)
    _choose_apart(chain.members(), worst_first, is_gone, is_touched)
    remove(chain, is_gone)
    return int(is_gone.sum())


def remove(chain: Chain, is_gone: Array) -> None:
    """Remove communities, of which each node is in at most one."""
    rows, count = chain.memberships(), chain.label_count
    is_lost, nodes = is_gone[rows.columns], rows.row_of_entries()
    is_last = is_lost & (rows.lengths() == 1)[nodes]
    rows.columns[is_last], rows.values[is_last] = count + np.arange(is_last.sum()), 0
    rates = np.append(chain.state.communities["rate"], np.zeros(is_last.sum()))
    chain.assign(rows.only(is_last | ~is_lost), rates)
    chain.pace.wake(nodes[is_lost])


@kernel
def _choose_apart(members: Rows, labels: Ints, is_chosen: Array, is_touched: Array) -> None:
    for label in labels:
        nodes = members.columns[members.starts[label] : members.starts[label + 1]]
        is_chosen[label] = True
        for node in nodes:
            is_chosen[label] &= not is_touched[node]
        for node in nodes:
            is_touched[node] |= is_chosen[label]


@kernel
def _add_link_savings(state: State, first: int, stop: int, rates: Floats, saved: Floats) -> None:
    for index in range(first, stop):
        node = state.nodes[index]
        spread_rates(state, node, rates, 1.0)
        for arc in range(np.uint64(state.starts[index]), np.uint64(state.starts[index + 1])):
            look_ahead(state, arc)
            neighbor = np.uint32(state.neighbors[arc])
            other, odds = state.nodes[neighbor], state.odds[arc]
            # A link is read once: from a crowded end, or else from its later one.
            if is_crowded(other) if is_crowded(other) != is_crowded(node) else neighbor > index:
                continue
            activity, rate = pair_activity(state, node, other), rate_with(state, node, other, rates)
            if not rate:
                continue
            lifted = lifted_rate_with(state, arc, other, rates) if has_lifts(state) else rate
            with_all = link_terms(odds * (lifted / rate), activity * rate)[0]
            for slot in range(other["start"], other["start"] + other["known"]):
                label = state.slots[np.uint64(slot)]["community"]
                if rates[label]:
                    rest, rest_lift = max(rate - rates[label], 0.0), 1.0
                    if has_lifts(state) and rest:
                        rest_lift = mean_lift(lifted - rates[label] * lift(state, arc, label), rest)
                    without = link_terms(odds * rest_lift, activity * rest)[0]
                    saved[label] += fast_log(with_all / without)
        spread_rates(state, node, rates, 0.0)


@kernel
def _add_membership_savings(state: State, leavers: Ints, saved: Floats) -> None:
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        if node["known"] > 1:
            by_leaving = leaving_score(state, index, 1.0)
            for slot in range(node["start"], node["start"] + node["known"]):
                saved[state.slots[slot]["community"]] -= by_leaving
                leavers[state.slots[slot]["community"]] += 1
    for label in range(len(saved)):
        members = state.communities[label]["members"]
        if members:
            realm = state.realms[state.accounts[label]["realm"]]
            without = (members - leavers[label]) * community_score(realm, 1, 0.0, 0.0, 0.0)
            without += picks_score(realm, -leavers[label])
            saved[label] += present_score(state, label) - without
