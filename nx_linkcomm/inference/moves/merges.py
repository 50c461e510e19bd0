"""Merging communities where the score rises, which single nodes do too slowly."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.constants import WAKING_GROWTH
from nx_linkcomm.inference.model.state import (
    State,
    arcs_of,
    copied,
    is_crowded,
    rate_with,
    record,
    shared_rate,
    spread_rates,
)
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.terms.lifts import (
    has_lifts,
    lift,
    lifted_rate_with,
    mean_lift,
    union_lift,
)
from nx_linkcomm.inference.terms.links import (
    activity_towards,
    activity_towards_itself,
    best_rate,
    group_of,
    joined_link_terms,
    lift_gain,
    link_terms,
    pair_activity,
    rate_cost,
    usual_rate,
    with_activity,
)
from nx_linkcomm.inference.terms.memberships import (
    community_score,
    leaving_score,
    picks_score,
    present_score,
)
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows, best_first
from nx_linkcomm.runtime.compiling.kernels import blocks_of_work, helper, kernel, prefetch
from nx_linkcomm.runtime.containers.buckets import by_label
from nx_linkcomm.runtime.containers.ordered import place_in_order
from nx_linkcomm.runtime.threads import on_all_threads

#: Two communities, the rate and expected links of their union, and what merging them adds to the
#: score. `saving` is the share of that which the memberships give.
MERGE = record(int32="small large", float64="rate expected_links gain saving")
#: A link in the union that touches the smaller community. `lift` is the union's, and
#: `other_rate` and `other_lift` are from all the rest.
_LINK = record(float32="odds activity lift other_rate other_lift")
#: Steps that fit the rate of a union, unless one changes it by less than this share.
RATE_STEPS, _RATE_TOLERANCE = 3, 0.02
#: The bits of a node's `sides`.
SMALL, LARGE = 1, 2


class _Scratch(NamedTuple):
    sides: Array
    #: For `spread_rates`.
    rates: Floats
    #: The arcs of one node that are in the union.
    arcs: Ints
    links: Array


def merge(chain: Chain, gains_of: Callable[[Chain, Array], Floats] | None = None) -> float:
    """Merge close communities where that gains, best first. Return what they promise, in nats."""
    asking = np.flatnonzero(chain.pace.waits <= 0)
    merges = scored_merges(chain, *closest_pairs(chain, asking))
    gains = gains_of(chain, merges) if gains_of else merges["gain"]
    # A community that is far from merging sits out some rounds, as a settled node does.
    chain.pace.waits -= 1
    chain.pace.waits[asking] = 1
    chain.pace.waits[merges["small"]] = 2 * (gains < -np.abs(merges["saving"]) / 2)
    apply_merges(chain, merges.take(best_first(gains)))
    return float(gains[gains > 0].sum())


def scored_merges(chain: Chain, firsts: Ints, seconds: Ints) -> Array:
    """Return a `MERGE` for each pair, at a cost that follows the links of its smaller side."""
    return rescored(chain, new_merges(chain, firsts, seconds))


def new_merges(chain: Chain, firsts: Ints, seconds: Ints) -> Array:
    volumes = chain.volumes()
    is_smaller = volumes[firsts] < volumes[seconds]
    small, large = np.where(is_smaller, firsts, seconds), np.where(is_smaller, seconds, firsts)
    by_large, _ = by_label(large)
    merges = np.zeros(len(firsts), MERGE)
    merges["small"], merges["large"] = small[by_large], large[by_large]
    return merges


@reads_links
def rescored(cover: CoverView, merges: Array) -> Array:
    """Score merges. If one has expected links already, it takes the rate that suits those."""
    state, members, merges = cover.state, cover.members(), copied(merges)
    volumes, work = cover.volumes()[merges["small"]], cover.arcs_read()[merges["small"]]

    def score(block: slice) -> None:
        room = int(volumes[block].max()) + 1
        sides, rates = np.zeros(len(state.nodes), np.uint8), np.zeros(cover.label_count)
        scratch = _Scratch(sides, rates, np.empty(room, np.uint64), np.empty(room, _LINK))
        _score_merges(state, members, merges[block], scratch)

    on_all_threads(score, blocks_of_work(work, max(len(state.nodes) // 2, 20_000)))
    if len(merges):
        merges["gain"] += sum(term.merge_gains(cover, merges) for term in cover.terms())
    return merges


def apply_merges(chain: Chain, merges: Array, most: int = 2**31) -> int:
    """Make up to `most` merges, in their order, that earlier ones leave valid. Return how many."""
    if not len(merges):
        return 0
    members = chain.members()
    sizes = members.lengths()
    merged_into = np.arange(len(sizes), dtype=np.int32)
    rates, gained = chain.state.communities["rate"].copy(), np.zeros(len(sizes), np.int64)
    _match(merges, most, sizes, gained, merged_into, rates)
    is_absorbed = merged_into != np.arange(len(sizes))
    is_changed = is_absorbed | (gained > WAKING_GROWTH * sizes)
    chain.pace.wake(members.columns[np.repeat(is_changed, sizes)])
    chain.pace.waits[gained > 0] = 0
    grouping = algebra.indicator(merged_into, len(sizes))
    chain.assign(algebra.to_rows(algebra.product(chain.matrix(), grouping)), rates, rescales=True)
    return int(is_absorbed.sum())


@kernel
def _match(
    merges: Array, most: int, sizes: Ints, gained: Ints, merged_into: Ints, rates: Floats
) -> None:
    """A community may take in several others, as long as they change it little."""
    for position in range(len(merges)):
        small, large = merges[position]["small"], merges[position]["large"]
        is_free = merged_into[small] == small and merged_into[large] == large and not gained[small]
        if (
            most
            and is_free
            and (not gained[large] or 2 * (gained[large] + sizes[small]) <= sizes[large])
        ):
            if not gained[large]:
                rates[large] = merges[position]["rate"]
            merged_into[small] = large
            gained[large] += sizes[small]
            most -= 1


@helper
def mark_sides(members: Rows, merges: Array, position: int, sides: Array) -> None:
    """Go from the last merge's marks to this one's, which is quick if they share the large side."""
    merge, last = merges[position], merges[position - 1]
    if position:
        _flip(members, last["small"], SMALL, sides)
    if position and last["large"] != merge["large"]:
        _flip(members, last["large"], LARGE, sides)
    if not position or last["large"] != merge["large"]:
        _flip(members, merge["large"], LARGE, sides)
    _flip(members, merge["small"], SMALL, sides)


@helper
def load_coming(state: State, members: Rows, merges: Array, position: int) -> None:
    """Start loading the smaller sides of the next merges, whose members are scattered."""
    if position + 4 >= len(merges):
        return
    soon, later = merges[position + 1]["small"], merges[position + 2]["small"]
    prefetch(members.starts, merges[position + 4]["small"])
    prefetch(members.columns, members.starts[merges[position + 3]["small"]])
    prefetch(state.accounts, later)
    prefetch(state.communities, later)
    for index in members.columns[members.starts[later] : members.starts[later + 1]]:
        prefetch(state.nodes, index)
        prefetch(state.starts, index)
    for index in members.columns[members.starts[soon] : members.starts[soon + 1]]:
        prefetch(state.slots, state.nodes[np.uint32(index)]["start"])
        prefetch(state.neighbors, state.starts[np.uint32(index)])
        prefetch(state.odds, state.starts[np.uint32(index)])


@helper
def _flip(members: Rows, label: int, bit: int, sides: Array) -> None:
    for entry in range(np.uint64(members.starts[label]), np.uint64(members.starts[label + 1])):
        sides[np.uint32(members.columns[entry])] ^= bit


@kernel
def _score_merges(state: State, members: Rows, merges: Array, scratch: _Scratch) -> None:
    for position in range(len(merges)):
        merge = merges[position]
        small, large = merge["small"], merge["large"]
        realm = state.realms[state.accounts[large]["realm"]]
        load_coming(state, members, merges, position)
        mark_sides(members, merges, position, scratch.sides)
        # The factor on the activity of a node that is left with one membership of two.
        doubled = 2 ** realm["specialisation"]
        size, usual, pairs, gain = _union(state, members, merge, doubled, scratch)
        count, lost, far_links = _list_links(state, members, merge, doubled, scratch)
        expected_links, rate, log_factor = merge["expected_links"] or far_links + count, 0.0, 0.0
        for _ in range(1 if merge["expected_links"] else RATE_STEPS):
            rate = best_rate(usual, expected_links, pairs)
            expected_links, factor, log_factor = far_links, 1.0, 0.0
            for index in range(count):
                link = scratch.links[index]
                link_factor, made = joined_link_terms(
                    link["odds"],
                    link["other_rate"],
                    link["other_lift"],
                    rate * link["activity"],
                    link["lift"],
                )
                expected_links += made
                factor *= link_factor
                if factor > 1e150:
                    log_factor, factor = log_factor + math.log(factor), 1.0
            log_factor += math.log(factor)
            if abs(best_rate(usual, expected_links, pairs) - rate) < _RATE_TOLERANCE * rate:
                break
        sizes = state.communities[small]["members"], state.communities[large]["members"]
        merge["saving"] = gain + math.lgamma(size) - math.lgamma(sizes[0]) - math.lgamma(sizes[1])
        # Links far from the smaller community are not listed: they gain at least this.
        gain += far_links * math.log(rate / state.communities[large]["rate"]) + log_factor - lost
        gain += community_score(realm, size, rate, pairs, rate_cost(rate, usual, expected_links))
        merge["gain"] = gain - present_score(state, small) - present_score(state, large)
        merge["rate"], merge["expected_links"] = rate, expected_links


@helper
def _union(
    state: State, members: Rows, merge: Array, doubled: float, scratch: _Scratch
) -> tuple[int, float, float, float]:
    """Return the union's size, usual rate and sum over pairs, and what its shared members save."""
    small, large = merge["small"], state.communities[merge["large"]]
    account, size = state.accounts[merge["large"]], large["members"]
    realm, group = state.realms[account["realm"]], group_of(large)
    pairs, volume = account["pairs"], account["volume"] + state.accounts[small]["volume"]
    shared, saved = 0, 0.0
    for entry in range(members.starts[small], members.starts[small + 1]):
        index = members.columns[entry]
        node = state.nodes[index]
        added, own = float(node["activity"]), 0.0
        if scratch.sides[index] & LARGE:
            growth = doubled if node["size"] == 2 else 1.0
            added, own = added * (growth - 1), activity_towards_itself(node)
            shared, saved = shared + 1, saved + leaving_score(state, index, growth)
            volume += state.degrees[index] * (1 / (node["size"] - 1) - 2 / node["size"])
        else:
            size += 1
        pairs += added * (activity_towards(node, group) - own)
        group = with_activity(group, node, added)
    saved += picks_score(realm, -shared)
    return size, usual_rate(state, realm, size, volume, group[0]), pairs, saved


@helper
def _find_arcs(state: State, members: Rows, merge: Array, index: int, scratch: _Scratch) -> int:
    """List a member's arcs in the union, but for those that a lower member lists. Count them."""
    found, start, stop = 0, state.starts[index], state.starts[index + 1]
    if not is_crowded(state.nodes[index]):
        for arc in arcs_of(state, index):
            neighbor, scratch.arcs[np.uint64(found)] = np.uint32(state.neighbors[arc]), arc
            side = scratch.sides[neighbor]
            found += (side == LARGE) | ((side > 0) & (neighbor > index))
        return found
    for label in (merge["small"], merge["large"]):
        for other in members.columns[members.starts[label] : members.starts[label + 1]]:
            if other > index if label == merge["small"] else scratch.sides[other] == LARGE:
                place = place_in_order(state.neighbors[start:stop], other)
                scratch.arcs[found] = start + place
                found += place >= 0
    return found


@helper
def _list_links(
    state: State, members: Rows, merge: Array, doubled: float, scratch: _Scratch
) -> tuple[int, float, float]:
    """List the union's links that touch the smaller community. Return their count, their present
    score, and the larger one's expected links among its others."""
    small, large = merge["small"], merge["large"]
    small_rate, large_rate = state.communities[small]["rate"], state.communities[large]["rate"]
    count, factor, log_factor, far_links = 0, 1.0, 0.0, state.accounts[large]["expected_links"]
    for entry in range(members.starts[small], members.starts[small + 1]):
        index = members.columns[entry]
        node, is_in_both = state.nodes[index], scratch.sides[index] > SMALL
        found = _find_arcs(state, members, merge, index, scratch)
        growth = doubled if is_in_both and node["size"] == 2 else 1.0
        is_spread = has_lifts(state) or not is_crowded(node)
        if is_spread:
            spread_rates(state, node, scratch.rates, 1.0)
        for arc in scratch.arcs[:found]:
            neighbor, link = np.uint32(state.neighbors[arc]), scratch.links[np.uint64(count)]
            other, side = state.nodes[neighbor], scratch.sides[neighbor]
            activity = pair_activity(state, node, other)
            rate = activity * (
                rate_with(state, node, other, scratch.rates)
                if is_spread
                else shared_rate(state, node, other)
            )
            from_large = activity * large_rate * (is_in_both & (side > SMALL))
            from_small = activity * small_rate * (side & SMALL)
            is_doubled = (side == SMALL | LARGE) & (other["size"] == 2)
            link["odds"] = odds = state.odds[arc] * 1.0
            link["activity"] = activity * growth * (1 + (doubled - 1) * is_doubled)
            link["other_rate"] = other_rate = max(rate - from_large - from_small, 0.0)
            link["lift"] = link["other_lift"] = large_lift = mean = 1.0
            if has_lifts(state):
                link["lift"] = union_lift(state, arc, small, large)
                if rate:
                    lifted = activity * lifted_rate_with(state, arc, other, scratch.rates)
                    mean, large_lift = lifted / rate, lift(state, arc, large) if from_large else 1.0
                    if other_rate:
                        lifted -= from_large * large_lift + from_small * lift(state, arc, small)
                        link["other_lift"] = mean_lift(lifted, other_rate)
            link_factor, links_per_rate = link_terms(odds * mean, rate)
            if from_large:
                far_links -= from_large * (large_lift / mean) * links_per_rate
                if has_lifts(state):  # A term counts this for all of the larger one's links.
                    log_factor += lift_gain(state, arc, node, other, scratch.rates, small, large)
            factor, count = factor * link_factor, count + 1
            if factor > 1e150:
                log_factor, factor = log_factor + math.log(factor), 1.0
        if is_spread:
            spread_rates(state, node, scratch.rates, 0.0)
    return count, log_factor + math.log(factor), max(far_links, 0.0)
