"""Founding communities on links that none explains: single nodes cannot start one."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.modularity.local_moving import visiting_order
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.constants import (
    BIRTH_BUDGET,
    FOUNDER_LOSS,
    FOUNDING_SLACK,
    LEAST_SURPRISE,
    MOST_FOUNDERS,
    TRIAL_LOSS,
)
from nx_linkcomm.inference.model.state import (
    State,
    arcs_of,
    look_ahead,
    rate_with,
    record,
    spread_rates,
)
from nx_linkcomm.inference.terms.lifts import (
    add_marks,
    has_lifts,
    hoped_lift,
    mix_cost,
    newborn_lift,
    shared_lift,
)
from nx_linkcomm.inference.terms.links import (
    activity_towards,
    best_rate,
    joined_link_terms,
    link_terms,
    pair_activity,
    pair_rate,
    rate_cost,
    usual_rate,
    with_activity,
)
from nx_linkcomm.inference.terms.memberships import (
    community_score,
    joining_score,
    most_memberships,
    picks_score,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, prefetch
from nx_linkcomm.runtime.containers import tally
from nx_linkcomm.runtime.fast_math import fast_expm1, fast_log
from nx_linkcomm.runtime.randomness import below, new_stream
from nx_linkcomm.runtime.threads import on_all_threads

#: The budget counts so many arcs more, and scoring a link as reading so many. Founders are
#: dropped in so many steps.
_FREE_ARCS, _ARCS_PER_LINK, _MOST_STEPS = 10_000, 20, 5
#: A founder's `gain` is what its links gain from the new community.
_FOUNDER = record(int32="node is_in", float64="gain expected_links joining")
_LINK = record(
    int32="first second", int64="arc", float64="odds activity old_rate old_factor old_lift lift"
)
#: By node: its links to the founders that are surprising, and their summed surprise.
_PULL = record(float32="surprise", int32="links")
#: A node of a new community, which is named by the node that it grew from.
BORN = record(int32="node seed", float64="expected_links rate gain")


class _Scratch(NamedTuple):
    #: By node: its place among the founders, or -1; whether it has founded a community.
    places: Ints
    is_taken: Array
    pulls: Array
    #: With one spare place, as a node is written before it is known to be new.
    pulled: Ints
    founders: Array
    links: Array
    #: By mark: the links of the new community.
    made: tally.Tally


def proposed_births(chain: Chain, is_barred: Array | None = None) -> Array:
    """Return, as `BORN`, new communities that are worth a trial.

    Nodes that `is_barred` marks found none.
    """
    born = grown_communities(chain, is_barred)
    if not len(born) or not any(term.judges_births for term in chain.network.terms):
        return born
    trial = chain.fork(chain.rng)
    count, gains = apply_births(trial, born), np.zeros(trial.label_count)
    for term in trial.terms():
        gains += term.savings(trial) if term.judges_births else 0
    born["gain"] += gains[-count:][np.unique(born["seed"], return_inverse=True)[1]]
    return born[born["gain"] > -TRIAL_LOSS]


@reads_links
def grown_communities(cover: CoverView, is_barred: Array | None) -> Array:
    """Grow communities from surprising links, and keep those that the links nearly pay for."""
    state, node_count = cover.state, len(cover.network)
    surprises, stretches = np.empty(len(state.neighbors), np.float32), cover.stretches
    cover.stretches.map(
        lambda *bounds: _measure_surprises(state, *bounds, np.zeros(cover.label_count), surprises)
    )

    def propose(task: tuple[Ints, Array]) -> Array:
        scratch = _Scratch(
            np.full(node_count, -1, np.int32),
            np.zeros(node_count, bool) if is_barred is None else is_barred.copy(),
            np.zeros(node_count, _PULL),
            np.empty(node_count + 1, np.int32),
            np.empty(MOST_FOUNDERS, _FOUNDER),
            np.empty(MOST_FOUNDERS**2 // 2, _LINK),
            tally.new_tally(len(state.marks.table)),
        )
        born = np.empty(node_count, BORN)
        budget = BIRTH_BUDGET * (len(surprises) // len(stretches) + _FREE_ARCS)
        pairs = np.empty((len(task[0]), 2), np.int32)
        pairs = pairs[: _draw_partners(state, surprises, *task, pairs)]
        return born[: _propose(state, surprises, pairs, budget, scratch, born)]

    tasks = [(a + visiting_order(b - a, cover.rng), new_stream(cover.rng)) for a, b in stretches]
    return np.concatenate(on_all_threads(propose, tasks))


def apply_births(chain: Chain, born: Array) -> int:
    """Add the communities, which get the last labels. Return how many they are."""
    if not len(born):
        return 0
    _, firsts, labels = np.unique(born["seed"], return_index=True, return_inverse=True)
    shape = len(chain.network), chain.label_count + len(firsts)
    old = algebra.from_rows(chain.memberships(), shape[1])
    new = algebra.from_entries(
        born["node"], chain.label_count + labels, born["expected_links"], shape
    )
    both = algebra.to_rows(algebra.evaluate(old.ewise_add(new), order_free=True))
    chain.assign(both, np.append(chain.state.communities["rate"], born["rate"][firsts]))
    chain.pace.wake(born["node"])
    return len(firsts)


@kernel
def _measure_surprises(
    state: State, first: int, stop: int, rates: Floats, surprises: Floats
) -> None:
    """Give each link the most that a further community could gain on it."""
    for index in range(first, stop):
        node = state.nodes[index]
        spread_rates(state, node, rates, 1.0)
        for arc in range(np.uint64(state.starts[index]), np.uint64(state.starts[index + 1])):
            look_ahead(state, arc)
            other = state.nodes[np.uint32(state.neighbors[arc])]
            made = fast_expm1(
                pair_activity(state, node, other) * rate_with(state, node, other, rates)
            )
            best = odds = state.odds[arc] * 1.0
            if has_lifts(state):
                best *= hoped_lift(state, arc)
                odds *= shared_lift(state, arc, node, other) if made else 0.0
            surprises[arc] = fast_log(best * (1 + made) / (1 + odds * made))
        spread_rates(state, node, rates, 0.0)


@kernel
def _draw_partners(state: State, surprises: Floats, seeds: Ints, stream: Array, pairs: Ints) -> int:
    """Pair seeds with the end of the more surprising of two links. Return how many have one."""
    count = 0
    for seed in seeds:
        start, degree = state.starts[seed], state.starts[seed + 1] - state.starts[seed]
        if degree > 1:
            arc, rival = start + below(stream, degree), start + below(stream, degree)
            arc = rival if surprises[rival] > surprises[arc] else arc
            pairs[count, 0], pairs[count, 1] = seed, state.neighbors[arc]
            count += surprises[arc] >= LEAST_SURPRISE
    return count


@helper
def _load_coming(state: State, surprises: Floats, coming: Ints, scratch: _Scratch) -> None:
    """Start loading what the next three pairs read. A surprising link leads far away."""
    prefetch(scratch.is_taken, coming[2, 1])
    prefetch(scratch.places, coming[2, 1])
    for end in range(2):
        prefetch(state.starts, coming[2, end])
        prefetch(state.neighbors, state.starts[coming[1, end]])
        prefetch(surprises, state.starts[coming[1, end]])
        for arc in arcs_of(state, coming[0, end]):
            prefetch(scratch.pulls, state.neighbors[arc])


@kernel
def _propose(
    state: State, surprises: Floats, pairs: Ints, budget: int, scratch: _Scratch, born: Array
) -> int:
    born_count = 0
    for position in range(len(pairs)):
        seed, partner = pairs[position, 0], pairs[position, 1]
        if budget < 0:
            break
        if scratch.is_taken[seed] or scratch.is_taken[partner]:
            continue
        if position + 3 < len(pairs):
            _load_coming(state, surprises, pairs[position + 1 : position + 4], scratch)
        count, work = _gather_founders(state, surprises, seed, partner, scratch)
        budget -= work
        if count < 3:
            continue
        link_count, work = _list_links(state, count, scratch)
        budget -= work + _ARCS_PER_LINK * link_count
        rate, gain = _keep_the_worthwhile(state, count, link_count, scratch)
        for place in range(count if gain > -TRIAL_LOSS else 0):
            founder = scratch.founders[place]
            if founder["is_in"]:
                entry, scratch.is_taken[founder["node"]] = born[born_count], True
                entry["node"], entry["seed"] = founder["node"], seed
                entry["expected_links"] = founder["expected_links"]
                entry["rate"] = rate
                entry["gain"] = gain
                born_count += 1
    return born_count


@helper
def _gather_founders(
    state: State, surprises: Floats, seed: int, partner: int, scratch: _Scratch
) -> tuple[int, int]:
    """Add to a link, one by one, the node whose links to the founders are most surprising.

    Return the number of first founders that promise most, or 0, and the number of arcs read.
    """
    realm, pulls = state.realms[state.realm_of[seed]], scratch.pulls
    pick = fast_log(realm["memberships"] + realm["concentration"])
    best, best_count, count, pulled, work = -1e300, 0, 0, 0, 0
    surprise, links, picks, index = 0.0, 0, fast_log(realm["concentration"]), seed
    while index >= 0:
        scratch.founders[count]["node"], scratch.places[index] = index, count
        surprise, links = surprise + pulls[index]["surprise"], links + pulls[index]["links"]
        picks, count = picks + fast_log(max(count, 1)) - pick, count + 1
        if count >= 3:  # The links at their own density, less the memberships.
            pairs = count * (count - 1) / 2
            density = (links + 0.5) / (pairs + 1)
            promise = surprise + links * fast_log(density) + realm["price"] * picks
            promise += (pairs - links) * fast_log(1 - density)
            if promise > best:
                best, best_count = promise, count
            if promise < best - FOUNDING_SLACK or count == MOST_FOUNDERS:
                break
        for arc in arcs_of(state, index):
            neighbor, counts = np.uint32(state.neighbors[arc]), surprises[arc] >= LEAST_SURPRISE
            scratch.pulled[np.uint64(pulled)], pull = neighbor, pulls[neighbor]
            pulled += counts & (pull["links"] == 0)
            pull["surprise"] += counts * surprises[arc]
            pull["links"] += counts
        work += state.starts[index + 1] - state.starts[index] + pulled // 2
        index, strongest = partner if count == 1 else -1, 0.0
        for neighbor in scratch.pulled[: pulled if count > 1 else 0]:
            pull = pulls[neighbor]
            is_stronger = pull["links"] > 1 and pull["surprise"] > strongest
            if is_stronger and scratch.places[neighbor] < 0 and not scratch.is_taken[neighbor]:
                index, strongest = neighbor, pull["surprise"]
    for neighbor in scratch.pulled[:pulled]:
        pulls[neighbor]["surprise"], pulls[neighbor]["links"] = 0.0, 0
    for place in range(count):
        scratch.places[scratch.founders[place]["node"]] = -1
    return best_count if best > -TRIAL_LOSS - FOUNDING_SLACK / 2 else 0, work


@helper
def _list_links(state: State, count: int, scratch: _Scratch) -> tuple[int, int]:
    """List the links among the founders. Return their number, and that of the arcs read."""
    for place in range(count):
        scratch.places[scratch.founders[place]["node"]] = place
    link_count = work = 0
    for place in range(count):
        founder = scratch.founders[place]
        index = founder["node"]
        node = state.nodes[index]
        founder["is_in"] = node["size"] < most_memberships(state, index)
        founder["joining"] = joining_score(state, index) if founder["is_in"] else 0.0
        scratch.places[index] = -1
        work += state.starts[index + 1] - state.starts[index]
        for arc in range(state.starts[index], state.starts[index + 1]):
            neighbor = np.uint32(state.neighbors[arc])
            if scratch.places[neighbor] >= 0:
                link, other = scratch.links[link_count], state.nodes[neighbor]
                link["first"], link["second"] = place, scratch.places[neighbor]
                link["odds"], link["activity"] = state.odds[arc], pair_activity(state, node, other)
                link["old_rate"] = pair_rate(state, node, other)
                link["old_lift"] = shared_lift(state, arc, node, other)
                link["arc"], link["lift"] = arc, 1.0
                link["old_factor"], _ = link_terms(
                    link["odds"] * link["old_lift"], link["old_rate"]
                )
                link_count += 1
    return link_count, work


@helper
def _keep_the_worthwhile(
    state: State, count: int, link_count: int, scratch: _Scratch
) -> tuple[float, float]:
    """Drop the founders that lose by joining. Return the rate, and the gain in the score."""
    founders, expected_links = scratch.founders, float(link_count)
    realm = state.realms[state.realm_of[founders[0]["node"]]]
    for step in range(_MOST_STEPS):
        members, group, pairs, volume = 0, (0.0, 0.0), 0.0, 0.0
        for place in range(count):
            founder = founders[place]
            founder["gain"] = founder["expected_links"] = 0.0
            if founder["is_in"]:
                node = state.nodes[founder["node"]]
                pairs += node["activity"] * activity_towards(node, group)
                members, group = members + 1, with_activity(group, node, node["activity"])
                volume += state.degrees[founder["node"]] / (node["size"] + 1)
        if members < 3:
            break
        activity = group[0]
        usual = usual_rate(state, realm, members, volume, activity)
        rate, gain, expected_links = best_rate(usual, expected_links, pairs), 0.0, 0.0
        if has_lifts(state):
            gain -= _fit_lifts(state, link_count, scratch)
        for position in range(link_count):
            link = scratch.links[position]
            first, second = founders[link["first"]], founders[link["second"]]
            if first["is_in"] and second["is_in"]:
                factor, made = joined_link_terms(
                    link["odds"],
                    link["old_rate"],
                    link["old_lift"],
                    rate * link["activity"],
                    link["lift"],
                )
                link_gain = fast_log(factor / link["old_factor"])
                gain, expected_links = gain + link_gain, expected_links + made
                for founder in (first, second):
                    founder["gain"] += link_gain
                    founder["expected_links"] += made
        gain += community_score(realm, members, rate, pairs, rate_cost(rate, usual, expected_links))
        gain += picks_score(realm, members)
        pick = realm["price"] * math.log((members - 1) / (realm["memberships"] + members))
        is_settled = step > 0
        for place in range(count):
            founder = founders[place]
            if founder["is_in"]:
                own = state.nodes[founder["node"]]["activity"]
                gain += founder["joining"]
                worth = founder["gain"] - rate * own * (activity - own) + founder["joining"] + pick
                if step and worth < -FOUNDER_LOSS:
                    founder["is_in"], is_settled = False, False
                    expected_links -= founder["expected_links"] / 2
        if is_settled:
            return rate, gain
    return 0.0, -1e300


@helper
def _fit_lifts(state: State, link_count: int, scratch: _Scratch) -> float:
    """Suit the new community to the links that chance has now. Return what that costs."""
    founders, made, count, total = scratch.founders, scratch.made, 0, 0.0
    for link in scratch.links[:link_count]:
        if founders[link["first"]]["is_in"] and founders[link["second"]]["is_in"]:
            count = add_marks(state, link["arc"], 1 / link["old_factor"], made, count)
            total += 1 / link["old_factor"]
    for position in range(link_count):
        link = scratch.links[position]
        link["lift"] = newborn_lift(state, link["arc"], made, total)
    cost = mix_cost(state.marks, made.met[:count], made.sums, True, total)
    tally.clear(made, count)
    return cost
