"""One node's change in the score: what it would gain by joining or leaving each community near it.

The score is that at the node's old activity, plus what one step of refitting that is sure to add.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.inference.model.attributes import term
from nx_linkcomm.inference.model.constants import ACTIVITY_FIRMNESS
from nx_linkcomm.inference.model.direction import pair_activity
from nx_linkcomm.inference.model.links import exposure, link_terms
from nx_linkcomm.inference.model.signs import add_node_costs
from nx_linkcomm.inference.model.state import State, count_member, record
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.fast_math import fast_exp, fast_log

#: A candidate is a community of a neighbour. Its offers are a list that ends in `_NO_OFFER`. A pick
#: goes to it by its `share`, and `cost` is what else the node pays to be in it.
_CANDIDATE = record(
    uint32="community last_offer row",
    uint8="is_held was_held is_unlikely is_passed_over",
    float64="exposure share cost score",
)
#: One membership of one neighbour, and the rate that it would give their link.
_OFFER = record(uint32="arc previous", float64="rate")
_NO_OFFER = 2**32 - 1
#: A link of the node, under the memberships that the node holds now.
_ARC = record(float64="odds rate per_factor hits")
#: The node being visited. Its `doubt` adds up the chances of the choices that it did not make.
#: `width` is that of a row of attributes, and `unseen` the share of picks that no candidate has.
_VISIT = record(
    int64="node candidates size known most most_known sizes width",
    float64="activity log_degree hits exposure doubt unseen of_attributes "
    "division usual_exposure price inertia",
)


class Extras(NamedTuple):
    """The evidence beyond links, which is empty in most graphs."""

    profiles: term.Profiles
    lookalikes: Ints
    conflicts: Rows


class Scratch(NamedTuple):
    candidates: Array
    offers: Array
    arcs: Array
    #: The sum of the held communities' rows of attributes, and then each candidate's row.
    rows: Floats
    visit: Array
    stream: Array
    extras: Extras


def new_scratch(room: int, stream: Array, extras: Extras, inertia: float = 0.0) -> Scratch:
    visit = np.empty(5, _VISIT)[2:]  # Clear of other threads' cache lines.
    visit["inertia"] = inertia
    candidates, offers = np.empty(room + 1, _CANDIDATE), np.empty(room, _OFFER)
    rows = np.empty(16 * room if extras.profiles else 0)
    return Scratch(candidates, offers, np.empty(room, _ARC), rows, visit, stream, extras)


@helper
def begin_visit(
    state: State, nodes_before: Array, index: int, first: int, stop: int, scratch: Scratch
) -> bool:
    """List the candidates, and take the node out of its communities' sums.

    Nodes outside `first` to `stop` are read from `nodes_before`. Return False if room is lacking.
    """
    node, visit, extras = state.nodes[index], scratch.visit[0], scratch.extras
    visit["node"], visit["candidates"] = index, 0
    visit["width"] = term.width(extras.profiles, index)
    fits = _list_offers(state, nodes_before, first, stop, scratch)
    if fits and (visit["width"] or not visit["candidates"]):
        fits = _list_lookalikes(state, nodes_before, first, stop, scratch)
    if not fits:
        for place in range(visit["candidates"]):
            state.communities[scratch.candidates[place]["community"]]["place"] = -1
        return False
    for entry in range(extras.conflicts.starts[index], extras.conflicts.starts[index + 1]):
        other = extras.conflicts.columns[entry]
        rival = state.nodes[other] if first <= other < stop else nodes_before[other]
        add_node_costs(state, extras.conflicts, entry, rival, scratch.candidates)
    if visit["width"]:
        _foresee_attributes(state, node, scratch)
    for slot in range(node["known"]):
        community = state.communities[state.slots[node["start"] + slot]["community"]]
        count_member(node, community, -1)
        if community["place"] >= 0:  # One that no neighbour shares any more becomes unknown.
            scratch.candidates[community["place"]]["was_held"] = 1
    realm = state.realms[state.realm_of[index]]
    # The caller made room for this many new slots.
    visit["most_known"], visit["size"], visit["known"] = 2 * int(node["known"]) + 2, node["size"], 0
    visit["most"], visit["sizes"], visit["price"] = realm["most"], realm["sizes"], realm["price"]
    visit["division"], visit["usual_exposure"] = realm["division"], realm["usual_exposure"]
    visit["activity"], visit["log_degree"] = node["activity"], fast_log(state.degrees[index])
    visit["hits"], visit["exposure"], visit["of_attributes"], visit["doubt"] = 0.0, 0.0, 0.0, 1e-9
    _price_candidates(state, node, realm, scratch)
    return True


@helper
def _candidate(community: Array, label: int, scratch: Scratch) -> Array:
    if community["place"] < 0:
        visit = scratch.visit[0]
        community["place"], candidate = (
            visit["candidates"],
            scratch.candidates[np.uint64(visit["candidates"])],
        )
        candidate["community"], candidate["last_offer"], candidate["cost"] = label, _NO_OFFER, 0.0
        candidate["is_held"] = candidate["was_held"] = candidate["is_passed_over"] = 0
        visit["candidates"] += 1
    return scratch.candidates[np.uint32(community["place"])]


@helper
def _list_offers(
    state: State, nodes_before: Array, first: int, stop: int, scratch: Scratch
) -> bool:
    index, offers = scratch.visit[0]["node"], 0
    node, start = state.nodes[index], state.starts[index]
    for arc in range(state.starts[index + 1] - start):
        other = np.uint32(state.neighbors[np.uint64(start + arc)])
        neighbor = state.nodes[other] if first <= other < stop else nodes_before[other]
        if offers + int(neighbor["known"]) > len(scratch.offers):
            return False
        link, activity = scratch.arcs[np.uint64(arc)], pair_activity(node, neighbor)
        link["odds"], link["per_factor"] = state.odds[np.uint64(start + arc)], 1.0
        link["rate"] = link["hits"] = 0.0
        for slot in range(neighbor["known"]):
            label = state.slots[np.uint64(neighbor["start"] + slot)]["community"]
            community, offer = state.communities[label], scratch.offers[np.uint64(offers)]
            candidate = _candidate(community, label, scratch)
            offer["arc"], offer["rate"] = arc, activity * community["rate"]
            offer["previous"], candidate["last_offer"] = candidate["last_offer"], offers
            offers += 1
    return True


@helper
def _list_lookalikes(
    state: State, nodes_before: Array, first: int, stop: int, scratch: Scratch
) -> bool:
    """Attributes can hold a node in a community where it has no link, or draw it into one."""
    visit, lookalikes = scratch.visit[0], scratch.extras.lookalikes
    for place in range(lookalikes.shape[1] + 1):
        other = lookalikes[visit["node"], place - 1] if place else visit["node"]
        node = state.nodes[other] if first <= other < stop else nodes_before[other]
        if visit["candidates"] + int(node["known"]) > len(scratch.offers):
            return False
        for slot in range(node["start"], node["start"] + node["known"]):
            label = state.slots[slot]["community"]
            _candidate(state.communities[label], label, scratch)
    return (visit["candidates"] + 1) * visit["width"] <= len(scratch.rows)


@helper
def _foresee_attributes(state: State, node: Array, scratch: Scratch) -> None:
    visit, known = scratch.visit[0], int(node["known"])
    for column in range(visit["width"]):
        scratch.rows[column] = 0.0
    for place in range(visit["candidates"]):
        candidate, own_place = scratch.candidates[place], -1
        label, candidate["row"] = candidate["community"], (place + 1) * visit["width"]
        for slot in range(known):
            if state.slots[node["start"] + slot]["community"] == label:
                own_place = slot
        row = scratch.rows[candidate["row"] :]
        term.foresee(scratch.extras.profiles, visit["node"], label, own_place, known, row)


@helper
def _price_candidates(state: State, node: Array, realm: Array, scratch: Scratch) -> None:
    visit, unseen = scratch.visit[0], 1.0
    per_choice = 1 / (realm["memberships"] + realm["concentration"])
    for place in range(visit["candidates"]):
        candidate = scratch.candidates[np.uint64(place)]
        community = state.communities[candidate["community"]]
        community["place"], candidate["exposure"] = -1, exposure(node, community)
        members = community["members"] if community["members"] > 0 else realm["concentration"]
        candidate["share"] = members * per_choice
        candidate["cost"] += -visit["inertia"] if candidate["was_held"] else visit["inertia"]
        unseen -= candidate["share"]
        if realm["price"] < 0.999:
            candidate["cost"] += (1 - realm["price"]) * fast_log(candidate["share"])
    visit["unseen"] = max(unseen, 1e-9)


@helper
def has_one_offer(candidate: Array, scratch: Scratch) -> bool:
    last = candidate["last_offer"]
    return last != _NO_OFFER and scratch.offers[last]["previous"] == _NO_OFFER


@helper
def size_terms(state: State, visit: Array, size: int, known: int) -> tuple[float, float]:
    """Return what the prior and the unknown memberships add to the node's exposure, and the part
    of its score that depends on the numbers of its memberships alone."""
    log_usual = visit["division"] * (visit["log_degree"] - fast_log(size))
    added = ACTIVITY_FIRMNESS * fast_exp(-log_usual) + (size - known) * visit["usual_exposure"]
    of_size = visit["price"] * state.size_scores[visit["sizes"] + size]
    return added, of_size - ACTIVITY_FIRMNESS * log_usual


@helper
def standing(visit: Array, hits: float, exposure: float) -> float:
    """Return the log chance of the node's absent links, with more `hits` and `exposure` than now,
    at the activity that suits it best. This also carries its links over to that activity."""
    count = ACTIVITY_FIRMNESS + visit["hits"] + hits
    return count * (fast_log(count / ((visit["exposure"] + exposure) * visit["activity"])) - 1)


@helper
def effect(candidate: Array, sign: int, scratch: Scratch) -> tuple[float, float]:
    """Return what joining (1) or leaving (-1) adds to the score, but for `standing` and
    `size_terms`, and what it adds to the hits."""
    gain, hits, position = -sign * candidate["cost"], 0.0, candidate["last_offer"]
    factor = candidate["share"] if sign > 0 else 1 / candidate["share"]
    while position != _NO_OFFER:
        offer = scratch.offers[position]
        link = scratch.arcs[offer["arc"]]
        rate = max(link["rate"] + sign * offer["rate"], 0.0)
        new_factor, hits_per_rate = link_terms(link["odds"], rate)
        factor *= new_factor * link["per_factor"]
        hits += rate * hits_per_rate - link["hits"]
        if not 1e-150 < factor < 1e150:  # One logarithm serves many links.
            gain, factor = gain + fast_log(factor), 1.0
        position = offer["previous"]
    if scratch.visit[0]["width"]:
        gain += _of_attributes(candidate, sign, scratch) - scratch.visit[0]["of_attributes"]
    return gain + fast_log(factor), hits


@helper
def _of_attributes(candidate: Array, sign: int, scratch: Scratch) -> float:
    visit, row = scratch.visit[0], scratch.rows[candidate["row"] :]
    profiles, known = scratch.extras.profiles, visit["known"] + sign
    return term.node_score(profiles, visit["node"], scratch.rows, row, sign, known)


@helper
def switch(candidate: Array, sign: int, scratch: Scratch) -> None:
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
    if visit["width"]:
        visit["of_attributes"] = _of_attributes(candidate, sign, scratch)
        for column in range(visit["width"]):
            scratch.rows[column] += sign * scratch.rows[candidate["row"] + column]
    candidate["is_held"] = sign > 0
    visit["known"] += sign
    visit["exposure"] += sign * candidate["exposure"]


@helper
def end_visit(state: State, node: Array, free_slot: int, scratch: Scratch) -> bool:
    """Write the node back, with its slots in order. Tell whether its memberships changed."""
    visit, slots = scratch.visit[0], state.slots
    added, _ = size_terms(state, visit, visit["size"], visit["known"])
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
