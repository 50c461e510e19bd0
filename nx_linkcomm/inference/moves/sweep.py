"""Gibbs sampling of each node's memberships, given its neighbours'."""

import math

import numpy as np

from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.pace import Pace
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.inference.model.constants import (
    LONGEST_REST,
    THINNING,
    UNLIKELY,
)
from nx_linkcomm.inference.model.state import State, arcs_of, copied
from nx_linkcomm.inference.moves.visit import (
    Scratch,
    begin_visit,
    end_visit,
    new_scratch,
    node_as_seen,
    size_terms,
    standing,
    switch,
    switched_score,
    weigh,
    weigh_all,
)
from nx_linkcomm.inference.terms.visits import node_terms
from nx_linkcomm.runtime.arrays import Array, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, prefetch
from nx_linkcomm.runtime.fast_math import fast_exp, fast_log
from nx_linkcomm.runtime.randomness import below, new_stream, uniform
from nx_linkcomm.runtime.threads import on_all_threads


def sweep(chain: Chain, inertia: float = 0.0) -> None:
    """Resample every node that is not resting or held, and then refit the communities' rates.

    `inertia` is the nats that a node must gain by joining or leaving a community.
    """
    resample(chain, chain.pace, inertia)
    chain.recount()
    chain.advance()


@reads_links
def resample(cover: CoverView, pace: Pace, inertia: float) -> None:
    """Write the nodes' new memberships into the state, whose sums are then out of date."""
    state, bounds = cover.state, cover.stretches.bounds
    before = copied(state.nodes) if len(bounds) > 2 else state.nodes
    used = int(state.nodes[-1]["start"]) + int(state.nodes[-1]["known"])
    first_slots = state.nodes["start"][bounds[:-1]].tolist()
    streams = [new_stream(cover.rng) for _ in first_slots]
    terms = node_terms(cover.terms(), cover, cover.lookalikes())

    def sweep_stretch(stretch: int) -> None:
        first, stop = bounds[stretch : stretch + 2]
        own = state._replace(communities=copied(state.communities))
        waiting = pace.take_turn(first, stop)
        free_slot, room = used + 2 * (first_slots[stretch] + first), 4096
        while len(waiting):
            scratch, room = new_scratch(room, streams[stretch], terms, inertia), 4 * room
            visited, free_slot = _sweep(
                own, before, pace.nodes, (first, stop), waiting, free_slot, scratch
            )
            waiting = waiting[visited:]

    on_all_threads(sweep_stretch, range(len(first_slots)))


@kernel
def _sweep(
    state: State,
    nodes_before: Array,
    pace: Array,
    stretch: tuple[int, int],
    waiting: Ints,
    free_slot: int,
    scratch: Scratch,
) -> tuple[int, int]:
    """Resample some nodes of a stretch. Return how many were visited, and the next free slot.

    Nodes outside it are read from `nodes_before`, so other threads may be sweeping them; for the
    same reason new memberships go into new slots. The sweep stops early at a node that needs more
    scratch space.
    """
    visit = scratch.visit[0]
    for place, index in enumerate(waiting):
        node = state.nodes[index]
        if not begin_visit(state, nodes_before, index, stretch[0], stretch[1], scratch):
            return place, free_slot
        if place + 4 < len(waiting):
            _look_ahead(state, nodes_before, stretch, waiting[place + 1 : place + 5])
        _exchange_one(state, scratch)
        _reconsider_each(state, _shortlist(scratch), scratch)
        _reconsider_unknown(state, scratch)
        changed = end_visit(state, node, free_slot, scratch)
        free_slot += int(node["known"])
        calm = 0 if changed else min(2 * int(pace[index]["calm"]) + 1, LONGEST_REST)
        # It rests for as long as it would, more likely than not, have stayed as it is.
        pace[index]["calm"], pace[index]["rest"] = calm, int(min(calm, 0.5 / visit["doubt"]))
    return len(waiting), free_slot


@helper
def _look_ahead(state: State, nodes_before: Array, stretch: tuple[int, int], coming: Ints) -> None:
    """Start loading what the next four visits read: each step of it tells where the next lies."""
    prefetch(state.starts, coming[3])
    prefetch(state.degrees, coming[3])
    prefetch(state.nodes, coming[3])
    prefetch(state.neighbors, state.starts[np.uint64(coming[2])])
    prefetch(state.odds, state.starts[np.uint64(coming[2])])
    for arc in arcs_of(state, coming[1]):
        prefetch(state.nodes, state.neighbors[arc])
        prefetch(nodes_before, state.neighbors[arc])
    for arc in arcs_of(state, coming[0]):
        other = node_as_seen(state, nodes_before, state.neighbors[arc], stretch[0], stretch[1])
        prefetch(state.slots, other["start"])


@helper
def _exchange_one(state: State, scratch: Scratch) -> None:
    """Take up all memberships but a random one, and draw that one afresh."""
    visit, candidates = scratch.visit[0], scratch.candidates
    count, to_pass = visit["candidates"], below(scratch.stream, visit["size"])
    for place in range(count if visit["size"] > 1 else 0):
        if candidates[np.uint64(place)]["was_held"]:
            if to_pass:
                weigh(candidates[np.uint64(place)], 1, scratch)
                switch(candidates[np.uint64(place)], 1, scratch)
            to_pass -= 1
    weigh_all(scratch)
    added, _ = size_terms(state, visit, visit["size"], visit["known"] + 1)
    unlikely, best = standing(visit, 0.0, added) - UNLIKELY, -1e300
    if visit["known"]:
        best = fast_log(visit["unseen"]) + standing(visit, 0.0, added + visit["usual_exposure"])
    candidates[count]["score"] = best  # Of an unknown membership.
    for place in range(count):
        candidate = candidates[np.uint64(place)]
        score = switched_score(candidate, 1, added, scratch) - 1e300 * candidate["is_held"]
        candidate["score"], candidate["is_unlikely"] = score, score < unlikely
        best = max(best, score)
    total = 0.0
    for place in range(count + 1):
        total += fast_exp(candidates[np.uint64(place)]["score"] - best)
        candidates[np.uint64(place)]["score"] = total
    point, chosen = uniform(scratch.stream) * total, 0
    for place in range(count):
        chosen += candidates[np.uint64(place)]["score"] < point
    visit["doubt"] += max(1 - 1 / total, 0.0)
    if chosen < count:
        switch(candidates[np.uint64(chosen)], 1, scratch)


@helper
def _shortlist(scratch: Scratch) -> int:
    """List the candidates that are worth another look, and return their number.

    The unlikely ones take turns.
    """
    listed, turn = 0, below(scratch.stream, THINNING)
    for place in range(scratch.visit[0]["candidates"]):
        candidate, scratch.places[np.uint64(listed)] = scratch.candidates[np.uint64(place)], place
        is_held, turn = candidate["is_held"] > 0, turn + 1
        candidate["is_thinned"] = is_thinned = (candidate["is_unlikely"] > 0) & ~is_held
        listed += ~(is_thinned & (turn % THINNING > 0))
    return listed


@helper
def _accepts(log_odds: float, scratch: Scratch) -> bool:
    chance = 1 / (1 + fast_exp(-log_odds))
    scratch.visit[0]["doubt"] += min(chance, 1 - chance)
    return uniform(scratch.stream) < chance


@helper
def _reconsider_each(state: State, listed: int, scratch: Scratch) -> None:
    """Draw, for one listed candidate after another, whether the node is in it."""
    visit = scratch.visit[0]
    is_stale, present = True, 0.0
    for number in range(listed):
        candidate = scratch.candidates[scratch.places[np.uint64(number)]]
        size, known, sign = visit["size"], visit["known"], -1 if candidate["is_held"] else 1
        if not 0 < known + sign <= visit["most_known"] or size + sign > visit["most"]:
            continue
        if is_stale:
            added, present = size_terms(state, visit, size, known)
            present += standing(visit, 0.0, added)
        added, score = size_terms(state, visit, size + sign, known + sign)
        weigh(candidate, sign, scratch)
        score += switched_score(candidate, sign, added, scratch)
        score += candidate["is_thinned"] * math.log(THINNING)
        is_stale = _accepts(score - present, scratch)
        if is_stale:
            switch(candidate, sign, scratch)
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
        added, score = size_terms(state, visit, fewer + extra, visit["known"])
        score += standing(visit, 0.0, added)
        log_odds += score if extra else -score
    visit["size"] = fewer + _accepts(log_odds, scratch)
