"""Fitting the model's parameters to a cover, one step of expectation-maximisation at a time."""

import math
from typing import Any

import numpy as np

from nx_linkcomm.inference.chain.score import mixing_alone
from nx_linkcomm.inference.model.constants import (
    ACTIVITY_PRIOR_STRENGTH,
    FIRST_INSIDE,
    IMAGINED_PAIRS,
    SAMPLED_LINKS,
)
from nx_linkcomm.inference.model.state import (
    State,
    count_member,
    first_shared,
    look_ahead,
    next_shared,
)
from nx_linkcomm.inference.terms.lifts import chance_lift, has_lifts, lifted_rate, shared_lift
from nx_linkcomm.inference.terms.links import (
    best_rate,
    chance_of_link,
    expected_by_chance,
    exposure,
    link_terms,
    pair_activity,
    pair_rate,
    usual_rate,
)
from nx_linkcomm.inference.terms.memberships import cost_of_number, is_record
from nx_linkcomm.inference.terms.weights import GRADE_COUNT, learn_grades
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel, prefetch
from nx_linkcomm.runtime.fast_math import fast_exp, fast_expm1, fast_log
from nx_linkcomm.runtime.threads import on_all_threads

_MOST_MIXING = 100.0
_ARCS_PER_BLOCK = 50_000


def learn_realms(state: State, smoothing: float, *, is_first: bool = False) -> None:
    """Refit what the nodes of each realm share. `smoothing` weighs the broad prior on sizes.

    The first fit guesses, from the graph alone.
    """
    _learn_realms(state, smoothing, is_first, np.empty(state.grade_table.shape[1], GRADE_COUNT))


@kernel
def _learn_realms(state: State, smoothing: float, is_first: bool, counts: Array) -> None:
    for number in range(len(state.realms)):
        realm, grades = state.realms[number], state.grade_table[number]
        if is_first:
            realm["mixing_alone"] = mixing_alone(state, realm)
            realm["mixing"] = (1 - FIRST_INSIDE) * realm["mixing_alone"]
        _learn_mixing(state, realm, counts, is_first)
        pools = learn_grades(counts, grades)
        if not is_first:
            activity = _learn_specialisation(state, realm) if realm["memberships"] else 1.0
            realm["usual_exposure"] = 2 * realm["expected_links"] / activity
        sizes = _learn_sizes(state, realm, smoothing)
        most = realm["stop"] - realm["first"] + realm["other_memberships"]
        realm["concentration"] = best_concentration(
            max(realm["communities"], 1.0), max(realm["memberships"], 1.0), most
        )
        realm["cost"] = (pools + sizes) * cost_of_number(state, realm)  # Chance has only a mixing.


@kernel
def set_odds(state: State, first: int, stop: int) -> None:
    """Bring the odds of some nodes' arcs up to date with their realms."""
    last = len(state.neighbors) - 1
    for index in range(first, stop):
        number = state.realm_of[index]
        realm, grades = state.realms[number], state.grade_table[number]
        is_plain = not (realm["fame"] or state.nodes[index]["lean"])
        pull = realm["mixing"] * state.degrees[index] / realm["volume"]
        for arc in range(np.uint64(state.starts[index]), np.uint64(state.starts[index + 1])):
            other = np.uint32(state.neighbors[arc])
            prefetch(state.degrees, state.neighbors[np.uint64(min(int(arc) + 32, last))])
            if is_plain:  # The same, with one read of memory and one division in place of three.
                per_chance = 1 + 1 / fast_expm1(pull * state.degrees[other])
            else:
                per_chance = 1 / chance_of_link(state, realm, index, other, realm["mixing"])
            if has_lifts(state):
                per_chance /= chance_lift(state, arc)
            state.odds[arc] = grades[state.grades[arc]]["odds"] * per_chance


@helper
def _learn_mixing(state: State, realm: Array, counts: Array, is_first: bool) -> None:
    """Share out a sample of the links between communities and chance, and count them by grade."""
    for grade in range(len(counts)):
        counts[grade]["links"] = counts[grade]["inside"] = 0.0
    first_arc, stop_arc = state.starts[realm["first"]], state.starts[realm["stop"]]
    stride, mixing = _stride(realm, (stop_arc - first_arc) // 2), realm["mixing"]
    links = of_members = inside = by_chance = closed = 0.0
    index = realm["first"]
    for arc in range(first_arc, stop_arc, stride):
        while state.starts[index + 1] <= arc:
            index += 1
        other, count = state.neighbors[arc], counts[state.grades[arc]]
        if other < index:
            links, count["links"] = links + 1, count["links"] + 1
            of_members += (
                min(state.nodes[index]["size"], 1) + min(state.nodes[other]["size"], 1)
            ) / 2
            rate = pair_rate(state, state.nodes[index], state.nodes[other])
            made = 1.0 if rate > 0 else 0.0
            if not is_first:
                lifted = shared_lift(state, arc, state.nodes[index], state.nodes[other])
                made = 1 - 1 / (1 + state.odds[arc] * lifted * fast_expm1(rate))
            expected = expected_by_chance(state, realm, index, other)
            inside, count["inside"] = inside + made, count["inside"] + made
            by_chance += (1 - made) * expected / chance_of_link(state, realm, index, other, mixing)
            closed += made * expected
    if is_first:
        realm["inside"] = realm["usual_exposure"] = FIRST_INSIDE
        return
    arcs_each = (stop_arc - first_arc) / max(links, 1.0)
    open_pairs = max(realm["chance_links"] - closed * arcs_each, by_chance * arcs_each / 4)
    mixing = (mixing * by_chance * arcs_each + 1) / (open_pairs + IMAGINED_PAIRS)
    realm["mixing"], realm["inside"] = min(mixing, _MOST_MIXING), (inside + 1) / (of_members + 1)


@helper
def _stride(realm: Array, count: int) -> int:
    """Return the step of a sample of links or nodes. It is finer where a cover leaves many out."""
    covered_share = min(realm["memberships"] / (realm["stop"] - realm["first"]), 1.0)
    return 1 + int(count * covered_share) // SAMPLED_LINKS


@helper
def _learn_sizes(state: State, realm: Array, smoothing: float) -> int:
    """Fit the chances of 1, 2, ... memberships. Return how many of those numbers occur."""
    sizes = state.sizes[realm["sizes"] : realm["sizes"] + realm["most"] + 1]
    for size in range(len(sizes)):
        sizes[size]["score"] = 0.0
    records = 0
    for index in range(realm["first"], realm["stop"] if state.has_records else 0):
        records += is_record(state, index)
    per_node = 1 / (realm["stop"] - realm["first"] - records)
    for index in range(realm["first"], realm["stop"]):
        sizes[state.nodes[index]["size"]]["score"] += per_node * (not is_record(state, index))
    occurring, log_orders, of_prior = 0, 0.0, smoothing * max(1 - sizes[0]["score"], per_node)
    for size in range(1, len(sizes)):
        terms, log_size, broad = sizes[size], math.log(size), 6 / (math.pi * size) ** 2
        occurring, log_orders = occurring + (terms["score"] > 0), log_orders + log_size
        terms["score"] = math.log((1 - smoothing) * terms["score"] + of_prior * broad) + log_orders
        terms["log_divisor"] = realm["specialisation"] * log_size
        terms["divisor"] = math.exp(terms["log_divisor"])
    return occurring


@helper
def _learn_specialisation(state: State, realm: Array) -> float:
    """Take off 1 the share of the spread in degrees that numbers of memberships account for.

    Return the sum of activity over the memberships, which changes with that.
    """
    first, stop, count = realm["first"], realm["stop"], 0
    sizes = degrees = size_squares = degree_squares = products = surplus = 0.0
    for index in range(first, stop, _stride(realm, stop - first)):
        node = state.nodes[index]
        if not node["size"]:
            continue
        size, degree = fast_log(node["size"]), fast_log(state.degrees[index])
        sizes, degrees, products = sizes + size, degrees + degree, products + size * degree
        size_squares, degree_squares = size_squares + size**2, degree_squares + degree**2
        surplus += node["activity"] * fast_exp(realm["specialisation"] * (size - degree))
        count += 1
    if not count:
        return 1.0
    spreads = (size_squares - sizes**2 / count) * (degree_squares - degrees**2 / count)
    covariance = max(products - sizes * degrees / count, 0.0)
    specialisation = max(1 - covariance**2 / (abs(spreads) + 1e-9 * count**2), 0.0)
    # Activities keep their usual size. Rates make up for any common factor.
    activity, change, common = 0.0, specialisation - realm["specialisation"], count / surplus
    for index in range(np.uint64(first), np.uint64(stop)):
        node = state.nodes[index]
        node["activity"] *= common * fast_exp(
            change * fast_log(state.degrees[index] / max(node["size"], 1))
        )
        activity += node["activity"] * node["known"]
    realm["specialisation"] = specialisation
    return activity


@helper
def best_concentration(communities: Any, memberships: Any, most: float) -> Any:
    """Find the concentration at which the picks are expected to make this many communities.

    Its ``py_func`` takes arrays too.
    """
    concentration = communities
    for _ in range(8):
        concentration = np.minimum(communities / np.log1p(memberships / concentration), most)
    return concentration


def share_links(state: State, nodes: Ints | None = None) -> None:
    """Share out the links of some nodes, or of all, among their memberships."""
    chosen = np.arange(len(state.nodes)) if nodes is None else nodes
    blocks = blocks_of_work(np.diff(state.starts)[chosen], _ARCS_PER_BLOCK)
    on_all_threads(lambda block: _share_links(state, chosen[block]), blocks)


@kernel
def _share_links(state: State, nodes: Ints) -> None:
    for index in nodes:
        node = state.nodes[index]
        for slot in range(node["start"], node["start"] + node["known"]):
            state.slots[slot]["expected_links"] = 0.0
        for arc in range(state.starts[index], state.starts[index + 1] if node["known"] else 0):
            look_ahead(state, arc)
            _share_link(state, arc, node, state.nodes[np.uint32(state.neighbors[arc])])


@helper
def _share_link(state: State, arc: int, node: Array, other: Array) -> None:
    first = shared = first_shared(state, node, other)
    rate, count, activity = 0.0, 0, pair_activity(state, node, other)
    while shared[0] >= 0:
        rate += activity * state.communities[state.slots[shared[0]]["community"]]["rate"]
        shared, count = next_shared(state, node, other, shared), count + 1
    if not rate > 0:
        return
    lifted = shared_lift(state, arc, node, other)
    per_rate = activity * link_terms(state.odds[arc] * lifted, rate)[1] / lifted
    for number in range(count):
        shared = next_shared(state, node, other, shared) if number else first
        slot = state.slots[shared[0]]
        slot["expected_links"] += per_rate * lifted_rate(state, arc, slot["community"])


@kernel
def fit_activities(state: State, nodes: Ints) -> None:
    """Give some nodes, in turn, the activity that suits their expected links."""
    for index in nodes:
        node, realm = state.nodes[index], state.realms[state.realm_of[index]]
        first, stop = int(node["start"]), int(node["start"]) + int(node["known"])
        if first == stop:
            continue
        usual = (state.degrees[index] / node["size"]) ** realm["specialisation"]
        expected_links, exposed = ACTIVITY_PRIOR_STRENGTH, ACTIVITY_PRIOR_STRENGTH / usual
        exposed += (node["size"] - node["known"]) * realm["usual_exposure"]
        for slot in range(first, stop):
            community = state.communities[state.slots[slot]["community"]]
            count_member(node, community, -1)
            expected_links += float(state.slots[slot]["expected_links"])
            exposed += exposure(node, community)
        node["activity"] = expected_links / exposed
        for slot in range(first, stop):
            count_member(node, state.communities[state.slots[slot]["community"]], 1)


@kernel
def recount(state: State, packed: Array, given_rates: Floats) -> None:
    """Copy the slots to `packed` without gaps, add up communities and realms, and fit the rates.

    A community keeps its rate in `given_rates`, if it has one above 0.
    """
    for number in range(len(state.realms)):
        realm = state.realms[number]
        realm["communities"], realm["expected_links"] = realm["other_communities"], 0.0
        realm["memberships"] = realm["other_memberships"]
    for label in range(len(state.communities)):
        community, account = state.communities[label], state.accounts[label]
        community["members"], community["place"] = 0, -1
        community["activity"] = community["lean"] = 0.0
        account["expected_links"] = account["pairs"] = account["volume"] = 0.0
    count = 0
    for index in range(len(state.nodes)):
        node = state.nodes[index]
        start, node["start"] = int(node["start"]), count
        share = state.degrees[index] / max(node["size"], 1)
        for slot in range(start, start + int(node["known"])):
            label = state.slots[slot]["community"]
            expected_links = state.slots[slot]["expected_links"]
            packed[count]["community"], packed[count]["expected_links"] = label, expected_links
            community, account = state.communities[label], state.accounts[label]
            account["expected_links"] += expected_links / 2
            account["realm"] = state.realm_of[index]
            account["volume"] += share
            account["pairs"] += node["activity"] * (
                community["activity"] - node["lean"] * community["lean"]
            )
            count_member(node, community, 1)
            count += 1
    for label in range(len(state.communities)):
        community, account = state.communities[label], state.accounts[label]
        if community["members"]:
            realm, expected_links = state.realms[account["realm"]], account["expected_links"]
            realm["communities"] += 1
            realm["memberships"] += community["members"]
            realm["expected_links"] += expected_links
            usual = usual_rate(
                state, realm, community["members"], account["volume"], community["activity"]
            )
            is_given = label < len(given_rates) and given_rates[label] > 0
            rate = (
                given_rates[label]
                if is_given
                else best_rate(usual, expected_links, account["pairs"])
            )
            community["rate"], account["usual"] = rate, usual
