"""Gibbs sampling of each node's memberships, given its neighbours'."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.model.constants import ACTIVITY_FIRMNESS, LONGEST_REST
from nx_linkcomm.inference.model.direction import pair_activity
from nx_linkcomm.inference.model.links import exposure, link_terms
from nx_linkcomm.inference.model.state import State, copied, count_member, record
from nx_linkcomm.runtime.arrays import Array
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.fast_math import fast_exp, fast_log
from nx_linkcomm.runtime.randomness import below, new_stream, uniform
from nx_linkcomm.runtime.threads import in_threads

#: A candidate is a community of a neighbour. Its offers are a list that ends in `_NO_OFFER`.
_CANDIDATE = record(uint32="community last_offer is_held was_held", float64="exposure share score")
#: One membership of one neighbour, and the rate that it would give their link.
_OFFER = record(uint32="arc previous", float64="rate")
_NO_OFFER = 2**32 - 1
#: A link of the node, under the memberships that the node holds now.
_ARC = record(float64="odds rate per_factor hits")
#: The node being visited. Its `doubt` adds up the chances of the choices that it did not make.
_VISIT = record(
    int64="candidates size known most most_known sizes",
    float64="activity log_degree hits exposure doubt division usual_exposure price unseen favor",
)


class Scratch(NamedTuple):
    candidates: Array
    offers: Array
    arcs: Array
    visit: Array
    stream: Array


def new_scratch(room: int, stream: Array, inertia: float = 0.0) -> Scratch:
    visit = np.empty(5, _VISIT)[2:]  # Clear of other threads' cache lines.
    visit["favor"] = math.exp(inertia)
    candidates, offers = np.empty(room + 1, _CANDIDATE), np.empty(room, _OFFER)
    return Scratch(candidates, offers, np.empty(room, _ARC), visit, stream)


def sweep(chain: Chain, inertia: float = 0.0) -> None:
    """Resample every node that is not resting or held, and then refit the communities' rates.

    `inertia` is the nats that a node must gain by joining or leaving a community.
    """
    state, bounds = chain.state, chain.bounds
    chain.pace["rest"][chain.is_held] = 1
    before = copied(state.nodes) if len(bounds) > 2 else state.nodes
    used = int(state.nodes[-1]["start"]) + int(state.nodes[-1]["known"])
    first_slots = state.nodes["start"][bounds[:-1]].tolist()
    streams = [new_stream(chain.rng) for _ in first_slots]

    def sweep_stretch(stretch: int) -> None:
        first, stop = bounds[stretch : stretch + 2]
        own = state._replace(communities=copied(state.communities))
        index, free_slot, room = first, used + 2 * (first_slots[stretch] + first), 4096
        while index < stop:
            scratch, room = new_scratch(room, streams[stretch], inertia), 4 * room
            index, free_slot = _sweep(
                own, before, chain.pace, (first, index, stop), free_slot, scratch
            )

    list(in_threads(sweep_stretch, range(len(first_slots))))
    chain.recount()
    chain.advance()


@kernel
def _sweep(
    state: State,
    nodes_before: Array,
    pace: Array,
    bounds: tuple[int, int, int],
    free_slot: int,
    scratch: Scratch,
) -> tuple[int, int]:
    """Resample nodes of a stretch. `bounds` is its first node, the next to visit, and its end.

    Nodes outside it are read from `nodes_before`, so other threads may be sweeping them; for the
    same reason new memberships go into new slots, from `free_slot` on. Return the next node and
    slot: the sweep stops early at a node that needs more scratch space.
    """
    first, resume, stop = bounds
    visit = scratch.visit[0]
    for index in range(resume, stop):
        if pace[index]["rest"] > 0:
            pace[index]["rest"] -= 1
            continue
        node = state.nodes[index]
        if not _begin_visit(state, nodes_before, index, first, stop, scratch):
            return index, free_slot
        _exchange_one(state, scratch)
        _reconsider_each(state, scratch)
        _reconsider_unknown(state, scratch)
        changed = _end_visit(state, node, free_slot, scratch)
        free_slot += int(node["known"])
        calm = 0 if changed else min(2 * int(pace[index]["calm"]) + 1, LONGEST_REST)
        pace[index]["calm"], pace[index]["rest"] = calm, int(min(calm, 0.5 / visit["doubt"]))
    return stop, free_slot


@helper
def _begin_visit(
    state: State,
    nodes_before: Array,
    index: int,
    first: int,
    stop: int,
    scratch: Scratch,
) -> bool:
    """List the neighbours' memberships, and take the node out of its communities' sums."""
    node, visit, start = state.nodes[index], scratch.visit[0], state.starts[index]
    candidates = offers = 0
    fits = True
    for arc in range(state.starts[index + 1] - start):
        other = np.uint32(state.neighbors[np.uint64(start + arc)])
        neighbor = state.nodes[other] if first <= other < stop else nodes_before[other]
        if offers + int(neighbor["known"]) > len(scratch.offers):
            fits = False
            break
        link, activity = scratch.arcs[np.uint64(arc)], pair_activity(node, neighbor)
        link["odds"], link["per_factor"] = state.odds[np.uint64(start + arc)], 1.0
        link["rate"] = link["hits"] = 0.0
        for slot in range(neighbor["known"]):
            label = state.slots[np.uint64(neighbor["start"] + slot)]["community"]
            community = state.communities[label]
            if community["place"] < 0:
                community["place"] = candidates
                candidate = scratch.candidates[np.uint64(candidates)]
                candidate["community"], candidate["last_offer"] = label, _NO_OFFER
                candidate["is_held"] = candidate["was_held"] = 0
                candidates += 1
            candidate = scratch.candidates[np.uint32(community["place"])]
            offer = scratch.offers[np.uint64(offers)]
            offer["arc"], offer["rate"] = arc, activity * community["rate"]
            offer["previous"], candidate["last_offer"] = candidate["last_offer"], offers
            offers += 1
    if not fits:
        for place in range(candidates):
            state.communities[scratch.candidates[place]["community"]]["place"] = -1
        return False
    for slot in range(node["known"]):
        community = state.communities[state.slots[node["start"] + slot]["community"]]
        count_member(node, community, -1)
        if community["place"] >= 0:  # One that no neighbour shares any more becomes unknown.
            scratch.candidates[community["place"]]["was_held"] = 1
    visit["candidates"], visit["size"], visit["known"] = candidates, node["size"], 0
    # The caller made room for this many new slots.
    visit["most_known"], realm = 2 * int(node["known"]) + 2, state.realms[state.realm_of[index]]
    visit["most"], visit["sizes"], visit["price"] = realm["most"], realm["sizes"], realm["price"]
    visit["division"], visit["usual_exposure"] = realm["division"], realm["usual_exposure"]
    per_choice = 1 / (realm["memberships"] + realm["concentration"])
    visit["activity"], visit["log_degree"] = node["activity"], fast_log(state.degrees[index])
    visit["hits"], visit["exposure"], visit["unseen"], visit["doubt"] = 0.0, 0.0, 1.0, 1e-9
    for place in range(candidates):
        candidate = scratch.candidates[np.uint64(place)]
        community = state.communities[candidate["community"]]
        community["place"] = -1
        candidate["exposure"] = exposure(node, community)
        candidate["share"] = community["members"] * per_choice
        visit["unseen"] = max(visit["unseen"] - candidate["share"], 1e-9)
        if realm["price"] < 0.999:
            candidate["share"] = fast_exp(realm["price"] * fast_log(candidate["share"]))
        if visit["favor"] > 1:
            candidate["share"] *= visit["favor"] if candidate["was_held"] else 1 / visit["favor"]
    return True


@helper
def _activity_terms(state: State, visit: Array, size: int, known: int) -> tuple[float, float]:
    """Return what the prior and the unknown memberships add to the node's exposure, and the part
    of its score that depends on the numbers of its memberships alone."""
    log_usual = visit["division"] * (visit["log_degree"] - fast_log(size))
    unknown = size - known
    added = ACTIVITY_FIRMNESS * fast_exp(-log_usual) + unknown * visit["usual_exposure"]
    return added, visit["price"] * state.size_scores[
        visit["sizes"] + size
    ] - ACTIVITY_FIRMNESS * log_usual


@helper
def _standing(visit: Array, hits: float, exposure: float) -> float:
    """Return the log chance of the node's absent links, at the activity that suits it best.

    Links are scored at the old activity; this also carries them over to the new one.
    """
    count = ACTIVITY_FIRMNESS + hits
    return count * (fast_log(count / (exposure * visit["activity"])) - 1)


@helper
def _effect(candidate: Array, sign: int, scratch: Scratch) -> tuple[float, float]:
    """Return what joining (1) or leaving (-1) adds to the log odds of the links, with the prior
    of the community, and to the hits."""
    log_factor, hits, position = 0.0, 0.0, candidate["last_offer"]
    factor = candidate["share"] if sign > 0 else 1 / candidate["share"]
    while position != _NO_OFFER:
        offer = scratch.offers[position]
        link = scratch.arcs[offer["arc"]]
        rate = max(link["rate"] + sign * offer["rate"], 0.0)
        new_factor, hits_per_rate = link_terms(link["odds"], rate)
        factor *= new_factor * link["per_factor"]
        hits += rate * hits_per_rate - link["hits"]
        if not 1e-150 < factor < 1e150:  # One logarithm serves many links.
            log_factor, factor = log_factor + fast_log(factor), 1.0
        position = offer["previous"]
    return log_factor + fast_log(factor), hits


@helper
def _toggled(candidate: Array, sign: int, added: float, scratch: Scratch) -> float:
    """Return the node's `_standing` after joining (1) or leaving (-1), plus the `_effect`."""
    visit, (gain, hits) = scratch.visit[0], _effect(candidate, sign, scratch)
    exposure = visit["exposure"] + sign * candidate["exposure"] + added
    return gain + _standing(visit, visit["hits"] + hits, exposure)


@helper
def _switch(candidate: Array, sign: int, scratch: Scratch) -> None:
    """Join (1) or leave (-1) a candidate. The caller keeps the node's size."""
    visit, position = scratch.visit[0], candidate["last_offer"]
    while position != _NO_OFFER:
        offer = scratch.offers[position]
        link = scratch.arcs[offer["arc"]]
        link["rate"] = max(link["rate"] + sign * offer["rate"], 0.0)
        factor, hits_per_rate = link_terms(link["odds"], link["rate"])
        visit["hits"] += link["rate"] * hits_per_rate - link["hits"]
        link["per_factor"], link["hits"] = 1 / factor, link["rate"] * hits_per_rate
        position = offer["previous"]
    candidate["is_held"] = sign > 0
    visit["known"] += sign
    visit["exposure"] += sign * candidate["exposure"]


@helper
def _exchange_one(state: State, scratch: Scratch) -> None:
    """Take up all memberships but a random one, and draw that one afresh."""
    visit, candidates = scratch.visit[0], scratch.candidates
    count, to_pass = visit["candidates"], below(scratch.stream, visit["size"])
    for place in range(count):
        if candidates[place]["was_held"]:
            if to_pass:
                _switch(candidates[place], 1, scratch)
            to_pass -= 1
    added, _ = _activity_terms(state, visit, visit["size"], visit["known"] + 1)
    exposure, best = visit["exposure"] + added, -1e300
    for place in range(count + 1):
        candidate = candidates[np.uint64(place)]
        score, hits, more = -1e300, 0.0, visit["usual_exposure"]
        if place == count:
            if visit["known"]:
                score = fast_log(visit["unseen"])
        elif not candidate["is_held"]:
            (score, hits), more = _effect(candidate, 1, scratch), candidate["exposure"]
        candidate["score"] = score + _standing(visit, visit["hits"] + hits, exposure + more)
        best = max(best, candidate["score"])
    total = 0.0
    for place in range(count + 1):
        total += fast_exp(candidates[np.uint64(place)]["score"] - best)
        candidates[np.uint64(place)]["score"] = total
    point, chosen = uniform(scratch.stream) * total, 0
    for place in range(count):
        chosen += candidates[np.uint64(place)]["score"] < point
    visit["doubt"] += max(1 - 1 / total, 0.0)
    if chosen < count:
        _switch(candidates[chosen], 1, scratch)


@helper
def _accepts(log_odds: float, scratch: Scratch) -> bool:
    if log_odds < -12:
        return False
    chance = 1 / (1 + fast_exp(-log_odds))
    scratch.visit[0]["doubt"] += min(chance, 1 - chance)
    return uniform(scratch.stream) < chance


@helper
def _reconsider_each(state: State, scratch: Scratch) -> None:
    """Draw, for one candidate after another, whether the node is in it."""
    visit = scratch.visit[0]
    is_stale, present = True, 0.0
    added_if_more = score_if_more = 0.0
    for place in range(visit["candidates"]):
        candidate, size, known = scratch.candidates[np.uint64(place)], visit["size"], visit["known"]
        sign = -1 if candidate["is_held"] else 1
        if not 0 < known + sign <= visit["most_known"] or size + sign > visit["most"]:
            continue
        if is_stale:
            added, present = _activity_terms(state, visit, size, known)
            present += _standing(visit, visit["hits"], visit["exposure"] + added)
            added_if_more, score_if_more = _activity_terms(state, visit, size + 1, known + 1)
        added, score = added_if_more, score_if_more
        if sign < 0:
            added, score = _activity_terms(state, visit, size - 1, known - 1)
        is_stale = _accepts(score + _toggled(candidate, sign, added, scratch) - present, scratch)
        if is_stale:
            _switch(candidate, sign, scratch)
            visit["size"] += sign


@helper
def _reconsider_unknown(state: State, scratch: Scratch) -> None:
    """Propose one unknown membership more, or one fewer."""
    visit = scratch.visit[0]
    fewer = visit["size"] - below(scratch.stream, 2)
    if fewer < visit["known"] or fewer >= visit["most"]:
        return
    log_odds = fast_log(visit["unseen"] / (fewer + 1 - visit["known"]))
    for extra in range(2):
        added, score = _activity_terms(state, visit, fewer + extra, visit["known"])
        score += _standing(visit, visit["hits"], visit["exposure"] + added)
        log_odds += score if extra else -score
    visit["size"] = fewer + _accepts(log_odds, scratch)


@helper
def _end_visit(state: State, node: Array, free_slot: int, scratch: Scratch) -> bool:
    """Write the node back, with its slots in order. Tell whether its memberships changed."""
    visit, slots = scratch.visit[0], state.slots
    added, _ = _activity_terms(state, visit, visit["size"], visit["known"])
    node["activity"] = (ACTIVITY_FIRMNESS + visit["hits"]) / (visit["exposure"] + added)
    changed, stop = node["known"] != visit["known"] or node["size"] != visit["size"], free_slot
    node["start"], node["known"], node["size"] = free_slot, visit["known"], visit["size"]
    for place in range(visit["candidates"]):
        candidate = scratch.candidates[np.uint64(place)]
        changed |= candidate["is_held"] != candidate["was_held"]
        if candidate["is_held"]:
            hits, position, slot = 0.0, candidate["last_offer"], stop
            while position != _NO_OFFER:
                offer = scratch.offers[position]
                link = scratch.arcs[offer["arc"]]
                hits += link["hits"] * offer["rate"] / max(link["rate"], offer["rate"])
                position = offer["previous"]
            while slot > free_slot and slots[slot - 1]["community"] > candidate["community"]:
                slots[slot]["community"] = slots[slot - 1]["community"]
                slots[slot]["hits"] = slots[slot - 1]["hits"]
                slot -= 1
            slots[slot]["community"], slots[slot]["hits"] = candidate["community"], hits
            count_member(node, state.communities[candidate["community"]], 1)
            stop += 1
    return changed
