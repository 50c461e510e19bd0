"""One node's change in the score: what it would gain by joining or leaving each community near it.

The score is that at the node's old activity, plus what one step of refitting that is sure to add.
Rows are short, so a mispredicted branch costs more than the arithmetic that it would save. The
loops over all offers and all candidates therefore have none.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_linkcomm.inference.model.constants import ACTIVITY_PRIOR_STRENGTH
from nx_linkcomm.inference.model.state import State, count_member, is_crowded, is_member, record
from nx_linkcomm.inference.terms import visits
from nx_linkcomm.inference.terms.lifts import has_lifts, lift, mean_lift
from nx_linkcomm.inference.terms.links import exposure, link_terms, pair_activity
from nx_linkcomm.inference.terms.memberships import most_memberships
from nx_linkcomm.runtime.arrays import Array, Floats
from nx_linkcomm.runtime.compiling.kernels import helper
from nx_linkcomm.runtime.fast_math import fast_exp, fast_log
from nx_linkcomm.runtime.randomness import below

#: A candidate is a community of a neighbour. Its offers are a list that ends in `_NO_OFFER`. A pick
#: goes to it by its `share`, and `cost` is what else the node pays to be in it. As last weighed,
#: switching it adds `gain` and the logarithm of `factor` to the score, and `expected_links` to
#: the node's.
_CANDIDATE = record(
    float64="exposure share cost gain factor expected_links score",
    uint32="community last_offer row unused",
    uint16="is_held was_held is_unlikely is_thinned",
)
#: One membership of one neighbour, and the `rate` that it adds to their link, with its `lift`.
#: `factor` and `expected_links` are the link's after a switch of that candidate, as last weighed.
_OFFER = record(float64="rate factor expected_links", uint32="arc place previous", float32="lift")
_NO_OFFER = 2**32 - 1
#: A link of the node, under the memberships that the node holds now. Its offers end at `stop`, and
#: each is `shift` places before the neighbour's slot.
_ARC = record(
    float64="odds activity rate lifted_rate per_factor expected_links", int64="stop shift"
)
#: The node being visited. Its `doubt` adds up the chances of the choices that it did not make.
#: `hubs` counts its crowded neighbours.
#: `width` is that of a row of the terms, and `unseen` the share of picks that no candidate has.
_VISIT = record(
    int64="node offers candidates hubs size known most most_known sizes width has_lifts",
    float64="activity prior_exposure expected_links exposure doubt unseen of_rows "
    "usual_exposure price inertia",
)


class Scratch(NamedTuple):
    candidates: Array
    offers: Array
    arcs: Array
    #: Room for a list of some candidates.
    places: Array
    #: The sum of the held communities' rows, and then each candidate's row.
    rows: Floats
    visit: Array
    stream: Array
    terms: visits.NodeTerms


def new_scratch(room: int, stream: Array, terms: visits.NodeTerms, inertia: float = 0.0) -> Scratch:
    visit = np.empty(5, _VISIT)[2:]  # Clear of other threads' cache lines.
    visit["inertia"] = inertia
    lists = (np.empty(room + 1, kind) for kind in (_CANDIDATE, _OFFER, _ARC, np.dtype(np.uint32)))
    rows = np.empty(16 * room if visits.has_rows(terms) else 0)
    return Scratch(*lists, rows, visit, stream, terms)  # type: ignore[call-arg,arg-type]


@helper
def begin_visit(
    state: State, nodes_before: Array, index: int, first: int, stop: int, scratch: Scratch
) -> bool:
    """List the candidates, and take the node out of its communities' sums.

    Nodes outside `first` to `stop` are read from `nodes_before`. Return False if room is lacking.
    """
    node, visit, costs = state.nodes[index], scratch.visit[0], scratch.terms.pair_costs
    visit["node"], visit["candidates"] = index, 0
    visit["width"] = visits.row_width(scratch.terms, index)
    if not _list_arcs(state, nodes_before, first, stop, scratch):
        return False
    _list_offers(state, scratch)
    rewards = scratch.terms.rewards
    has_rewards = rewards.starts[index] < rewards.starts[index + 1]
    needs_lookalikes = visit["width"] or has_rewards or visit["hubs"] or not visit["candidates"]
    has_room = not needs_lookalikes or _list_lookalikes(state, nodes_before, first, stop, scratch)
    if not has_room or not _list_hubs_offers(state, nodes_before, first, stop, scratch):
        for place in range(visit["candidates"]):
            state.communities[scratch.candidates[place]["community"]]["place"] = -1
        return False
    visit["has_lifts"] = has_lifts(state)
    if has_lifts(state):
        _lift_offers(state, scratch)
    for entry in range(costs.starts[index], costs.starts[index + 1]):
        rival = node_as_seen(state, nodes_before, costs.columns[entry], first, stop)
        _charge_communities(state, costs.values[entry], rival, scratch.candidates)
    for entry in range(rewards.starts[index], rewards.starts[index + 1]):
        place = state.communities[rewards.columns[entry]]["place"]
        if place >= 0:
            scratch.candidates[place]["cost"] -= rewards.values[entry]
    if visit["width"]:
        _write_rows(state, node, scratch)
    for slot in range(node["known"]):
        community = state.communities[state.slots[node["start"] + slot]["community"]]
        count_member(node, community, -1)
        if community["place"] >= 0:  # One that no neighbour shares any more becomes unknown.
            scratch.candidates[np.uint32(community["place"])]["was_held"] = 1
    realm = state.realms[state.realm_of[index]]
    # The caller made room for this many new slots.
    visit["most_known"], visit["size"], visit["known"] = 2 * int(node["known"]) + 2, node["size"], 0
    visit["sizes"], visit["price"] = realm["sizes"], realm["price"]
    visit["most"] = most_memberships(state, index)
    per_usual = fast_exp(-realm["specialisation"] * fast_log(state.degrees[index]))
    visit["activity"] = node["activity"]
    visit["prior_exposure"] = ACTIVITY_PRIOR_STRENGTH * per_usual
    visit["usual_exposure"] = realm["usual_exposure"]
    visit["expected_links"] = 0.0
    visit["exposure"] = 0.0
    visit["of_rows"] = 0.0
    visit["doubt"] = 1e-9
    _price_candidates(state, node, realm, scratch)
    return True


@helper
def node_as_seen(state: State, nodes_before: Array, index: int, first: int, stop: int) -> Array:
    is_own = np.uint64(index - first) < np.uint64(stop - first)
    return (state.nodes if is_own else nodes_before)[np.uint32(index)]


@helper
def _list_arcs(state: State, nodes_before: Array, first: int, stop: int, scratch: Scratch) -> bool:
    index, offers, hubs = scratch.visit[0]["node"], 0, 0
    node, start = state.nodes[index], state.starts[index]
    degree = state.starts[index + 1] - start
    if degree >= len(scratch.arcs):
        return False
    for arc in range(degree):
        other = state.neighbors[np.uint64(start + arc)]
        neighbor = node_as_seen(state, nodes_before, other, first, stop)
        link = scratch.arcs[np.uint64(arc)]
        link["odds"] = state.odds[np.uint64(start + arc)]
        link["activity"], link["per_factor"] = pair_activity(state, node, neighbor), 1.0
        link["rate"] = link["lifted_rate"] = link["expected_links"] = 0.0
        link["shift"], known = int(neighbor["start"]) - offers, int(neighbor["known"])
        if is_crowded(neighbor):  # It offers one at random, and then `_list_hubs_offers`.
            link["shift"] += below(scratch.stream, known)
            known, hubs = 1, hubs + 1
        link["stop"] = offers = offers + known
    scratch.visit[0]["offers"], scratch.visit[0]["hubs"] = offers, hubs
    return offers < len(scratch.offers)


@helper
def _place_of(community: Array, label: int, count: int, scratch: Scratch) -> tuple[Any, int]:
    """Return a community's place among the candidates, and their count with it."""
    spare = scratch.candidates[np.uint64(count)]
    spare["community"], spare["last_offer"] = label, _NO_OFFER
    spare["cost"] = spare["was_held"] = 0
    place = community["place"] = min(np.uint32(community["place"]), np.uint32(count))  # From -1.
    return place, count + (place == count)


@helper
def _list_offers(state: State, scratch: Scratch) -> None:
    count, arc = 0, np.uint64(0)
    for position in range(scratch.visit[0]["offers"]):
        link = scratch.arcs[arc]
        label = state.slots[np.uint64(link["shift"] + position)]["community"]
        community = state.communities[label]
        place, count = _place_of(community, label, count, scratch)
        _write_offer(position, arc, place, link["activity"] * community["rate"], scratch)
        arc += np.uint64(position + 1 == link["stop"])
    scratch.visit[0]["candidates"] = count


@helper
def _write_offer(position: int, arc: int, place: int, rate: float, scratch: Scratch) -> None:
    offer, candidate = scratch.offers[np.uint64(position)], scratch.candidates[np.uint64(place)]
    offer["arc"], offer["place"], offer["rate"] = arc, place, rate
    offer["previous"], candidate["last_offer"] = candidate["last_offer"], position


@helper
def _list_hubs_offers(
    state: State, nodes_before: Array, first: int, stop: int, scratch: Scratch
) -> bool:
    """Add the candidates that a hub is in. To list all of its own would be quadratic."""
    visit = scratch.visit[0]
    start = state.starts[visit["node"]]
    for arc in range(state.starts[visit["node"] + 1] - start if visit["hubs"] else 0):
        hub = node_as_seen(state, nodes_before, state.neighbors[start + arc], first, stop)
        link = scratch.arcs[arc]
        for place in range(visit["candidates"] if is_crowded(hub) else 0):
            label = scratch.candidates[place]["community"]
            if place != scratch.offers[link["stop"] - 1]["place"] and is_member(state, hub, label):
                if visit["offers"] + 1 >= len(scratch.offers):
                    return False
                rate = link["activity"] * state.communities[label]["rate"]
                _write_offer(visit["offers"], arc, place, rate, scratch)
                visit["offers"] += 1
    return True


@helper
def _lift_offers(state: State, scratch: Scratch) -> None:
    start = np.uint64(state.starts[scratch.visit[0]["node"]])
    for position in range(scratch.visit[0]["offers"]):
        offer = scratch.offers[np.uint64(position)]
        label = scratch.candidates[offer["place"]]["community"]
        offer["lift"] = lift(state, start + offer["arc"], label)


@helper
def _list_lookalikes(
    state: State, nodes_before: Array, first: int, stop: int, scratch: Scratch
) -> bool:
    """A term can hold a node in a community where it has no link, or draw it into one."""
    visit, lookalikes = scratch.visit[0], scratch.terms.lookalikes
    for place in range(lookalikes.shape[1] + 1):
        other = lookalikes[visit["node"], place - 1] if place else visit["node"]
        node = node_as_seen(state, nodes_before, other, first, stop)
        if visit["candidates"] + int(node["known"]) >= len(scratch.candidates):
            return False
        for slot in range(node["start"], node["start"] + node["known"]):
            label = state.slots[slot]["community"]
            community = state.communities[label]
            _, visit["candidates"] = _place_of(community, label, visit["candidates"], scratch)
    return (visit["candidates"] + 1) * visit["width"] <= len(scratch.rows)


@helper
def _charge_communities(state: State, cost: float, rival: Array, candidates: Array) -> None:
    """Add a cost to each community of another node that the visited one may join."""
    for slot in range(rival["start"], rival["start"] + rival["known"]):
        place = state.communities[state.slots[slot]["community"]]["place"]
        if place >= 0:
            candidates[place]["cost"] += cost


@helper
def _write_rows(state: State, node: Array, scratch: Scratch) -> None:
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
        visits.write_row(scratch.terms, visit["node"], label, own_place, known, row)


@helper
def _price_candidates(state: State, node: Array, realm: Array, scratch: Scratch) -> None:
    visit, unseen, concentration = scratch.visit[0], 1.0, realm["concentration"]
    per_choice = 1 / (realm["memberships"] + concentration)
    price, inertia = realm["price"], visit["inertia"]
    for place in range(visit["candidates"]):
        candidate = scratch.candidates[np.uint64(place)]
        community = state.communities[candidate["community"]]
        community["place"], candidate["exposure"] = -1, exposure(node, community)
        share = (community["members"] + concentration * (community["members"] == 0)) * per_choice
        cost = candidate["cost"] + inertia * (1 - 2 * int(candidate["was_held"]))
        if price < 0.999:
            cost += (1 - price) * fast_log(share)
        candidate["share"], candidate["cost"], candidate["is_held"] = share, cost, 0
        _begin_weighing(candidate, 1)
        unseen -= share
    visit["unseen"] = max(unseen, 1e-9)


@helper
def size_terms(state: State, visit: Array, size: int, known: int) -> tuple[float, float]:
    """Return what the prior and the unknown memberships add to the node's exposure, and the share
    of its score that depends on the numbers of its memberships alone."""
    terms = state.sizes[np.uint64(visit["sizes"] + size)]
    added = visit["prior_exposure"] * terms["divisor"] + (size - known) * visit["usual_exposure"]
    return added, visit["price"] * terms["score"] + ACTIVITY_PRIOR_STRENGTH * terms["log_divisor"]


@helper
def standing(visit: Array, expected_links: float, exposure: float) -> float:
    """Return the log chance of the node's absent links, with more `expected_links` and
    `exposure` than now, at the activity that suits it best. This also carries its links over to
    that activity."""
    count = ACTIVITY_PRIOR_STRENGTH + visit["expected_links"] + expected_links
    return count * (fast_log(count / ((visit["exposure"] + exposure) * visit["activity"])) - 1)


@helper
def weigh_all(scratch: Scratch) -> None:
    """Weigh joining each candidate. None may have been weighed before, unless it is held."""
    for position in range(scratch.visit[0]["offers"]):
        offer = scratch.offers[np.uint64(position)]
        _weigh_offer(offer, scratch.candidates[offer["place"]], 1, scratch)


@helper
def weigh(candidate: Array, sign: int, scratch: Scratch) -> None:
    """Weigh joining (1) or leaving (-1) one candidate."""
    _begin_weighing(candidate, sign)
    position = candidate["last_offer"]
    while position != _NO_OFFER:
        _weigh_offer(scratch.offers[position], candidate, sign, scratch)
        position = scratch.offers[position]["previous"]


@helper
def _begin_weighing(candidate: Array, sign: int) -> None:
    candidate["gain"], candidate["expected_links"] = -sign * candidate["cost"], 0.0
    candidate["factor"] = candidate["share"] if sign > 0 else 1 / candidate["share"]


@helper
def _weigh_offer(offer: Array, candidate: Array, sign: int, scratch: Scratch) -> None:
    link = scratch.arcs[offer["arc"]]
    rate = max(link["rate"] + sign * offer["rate"], 0.0)
    odds = link["odds"]
    if scratch.visit[0]["has_lifts"]:
        odds *= mean_lift(link["lifted_rate"] + sign * offer["rate"] * offer["lift"], rate)
    link_factor, links_per_rate = link_terms(odds, rate)
    expected_links = rate * links_per_rate
    factor = candidate["factor"] * (link_factor * link["per_factor"])
    candidate["expected_links"] += expected_links - link["expected_links"]
    if not 1e-150 < factor < 1e150:  # One logarithm serves many links.
        candidate["gain"], factor = candidate["gain"] + fast_log(factor), 1.0
    offer["factor"] = link_factor
    offer["expected_links"] = expected_links
    candidate["factor"] = factor


@helper
def switched_score(candidate: Array, sign: int, added: float, scratch: Scratch) -> float:
    """Return the node's `standing` after a switch that was just weighed, plus what that adds.

    `added` is from `size_terms`.
    """
    visit, gain = scratch.visit[0], candidate["gain"] + fast_log(candidate["factor"])
    if visit["width"]:
        gain += _of_rows(candidate, sign, scratch) - visit["of_rows"]
    return gain + standing(visit, candidate["expected_links"], added + sign * candidate["exposure"])


@helper
def _of_rows(candidate: Array, sign: int, scratch: Scratch) -> float:
    visit, row = scratch.visit[0], scratch.rows[candidate["row"] :]
    known = visit["known"] + sign
    return visits.rows_score(scratch.terms, visit["node"], scratch.rows, row, sign, known)


@helper
def switch(candidate: Array, sign: int, scratch: Scratch) -> None:
    """Join (1) or leave (-1) a candidate that was just weighed. The caller keeps the size."""
    visit, position = scratch.visit[0], candidate["last_offer"]
    while position != _NO_OFFER:
        offer = scratch.offers[position]
        link = scratch.arcs[offer["arc"]]
        link["rate"] = max(link["rate"] + sign * offer["rate"], 0.0)
        if visit["has_lifts"]:
            link["lifted_rate"] += sign * offer["rate"] * offer["lift"]
        link["per_factor"], link["expected_links"] = 1 / offer["factor"], offer["expected_links"]
        position = offer["previous"]
    if visit["width"]:
        visit["of_rows"] = _of_rows(candidate, sign, scratch)
        for column in range(visit["width"]):
            scratch.rows[column] += sign * scratch.rows[candidate["row"] + column]
    candidate["is_held"] = sign > 0
    visit["known"] += sign
    visit["expected_links"] += candidate["expected_links"]
    visit["exposure"] += sign * candidate["exposure"]


@helper
def end_visit(state: State, node: Array, free_slot: int, scratch: Scratch) -> bool:
    """Write the node back, with its slots in order. Tell whether its memberships changed."""
    visit, slots, held = scratch.visit[0], state.slots, 0
    added, _ = size_terms(state, visit, visit["size"], visit["known"])
    node["activity"] = (ACTIVITY_PRIOR_STRENGTH + visit["expected_links"]) / (
        visit["exposure"] + added
    )
    changed = (node["known"] != visit["known"]) | (node["size"] != visit["size"])
    node["start"], node["known"], node["size"] = free_slot, visit["known"], visit["size"]
    for place in range(visit["candidates"]):
        candidate, scratch.places[np.uint64(held)] = scratch.candidates[np.uint64(place)], place
        changed |= candidate["is_held"] != candidate["was_held"]
        held += int(candidate["is_held"])
    for number in range(held):
        candidate, slot = scratch.candidates[scratch.places[number]], free_slot + number
        while slot > free_slot and slots[slot - 1]["community"] > candidate["community"]:
            slots[slot]["community"] = slots[slot - 1]["community"]
            slots[slot]["expected_links"] = slots[slot - 1]["expected_links"]
            slot -= 1
        expected_links = (
            _share_of_links(candidate, scratch) if held > 1 else max(visit["expected_links"], 0.0)
        )
        slots[slot]["community"] = candidate["community"]
        slots[slot]["expected_links"] = expected_links
        count_member(node, state.communities[candidate["community"]], 1)
    return changed


@helper
def _share_of_links(candidate: Array, scratch: Scratch) -> float:
    expected_links, position = 0.0, candidate["last_offer"]
    while position != _NO_OFFER:
        offer = scratch.offers[position]
        link = scratch.arcs[offer["arc"]]
        own, rate = offer["rate"], link["rate"]
        if scratch.visit[0]["has_lifts"]:
            own, rate = own * offer["lift"], link["lifted_rate"]
        expected_links += link["expected_links"] * own / max(rate, own)
        position = offer["previous"]
    return expected_links
