"""The search: sweeps between merges, births and splits, until the communities settle."""

from collections.abc import Callable
from functools import partial

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.moves.births import found_communities
from nx_linkcomm.inference.moves.gains import (
    PRIOR_WEIGHT,
    fit_gains,
    gain_over_chance,
    whole_gains,
)
from nx_linkcomm.inference.moves.hubs import admit_hubs
from nx_linkcomm.inference.moves.merges import apply_merges, scored_merges
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.moves.splits import Halves
from nx_linkcomm.runtime.arrays import Array, Floats

Gains = Callable[[Chain, Array], Floats]

# How long to search. More brings the result closer to the model's best, and changes nothing else.
_ROUNDS, _SWEEPS_PER_ROUND, _ROUNDS_PER_SPLIT, _JOINING_ROUNDS = 10, 4, 4, 4
_ARCS_AT_UNIT_EFFORT, _LEAST_EFFORT, _MOST_EFFORT = 50_000, 0.8, 5


def effort(chain: Chain) -> float:
    """Return the factor on the length of a search. Small graphs get more, as it costs little."""
    factor = (_ARCS_AT_UNIT_EFFORT / len(chain.state.neighbors)) ** (2 / 3)
    return min(max(factor, _LEAST_EFFORT), _MOST_EFFORT)


def settle(chain: Chain) -> None:
    """Find the finest communities that the model supports."""
    rounds = round(_ROUNDS * effort(chain))
    sweeps = round(_SWEEPS_PER_ROUND * min(effort(chain), 1))
    for round_ in range(1, 3 * rounds):
        count, inside = chain.count, chain.priors.inside
        if round_ % _ROUNDS_PER_SPLIT == 0 and round_ < rounds:
            split(chain, fit_gains)
        elif round_ > 1:
            merge(chain, fit_gains)
        if 2 < round_ < rounds:
            found_communities(chain)
        # Learnt at once, the chances of 1, 2, ... memberships would rule out overlap before there
        # are communities to show it.
        doubt = max(1 - 1.5 * round_ / rounds, 0) ** 2 / 2
        if round_ == rounds // 2 and admit_hubs(chain):
            chain.learn(doubt)
        refit(chain, sweeps, doubt)
        is_calm = chain.count >= 0.95 * count and chain.priors.inside < inside + 0.01
        if round_ >= rounds and is_calm:
            return


def join_parts(chain: Chain) -> None:
    """Join the communities that are parts of larger groups, and all if chance explains as much."""
    chain.waits[:] = 0
    for _ in range(round(_JOINING_ROUNDS * effort(chain))):
        if merge(chain, whole_gains):
            refit(chain, sweeps=2)
    drop_if_chance(chain)


def drop_if_chance(chain: Chain) -> None:
    """Merging pairs can stop at pieces of a random graph, though merging all would gain."""
    if gain_over_chance(chain) < 0:
        background = chain.background
        component_of = background.component_of
        chain.assign(algebra.indicator(component_of, component_of.max() + 1, background.degrees))


def refine(chain: Chain) -> None:
    """Split into the smallest groups for which the links give any good reason."""
    for _ in range(2):
        if split(chain, partial(fit_gains, prior_weight=PRIOR_WEIGHT / 3)):
            refit(chain, sweeps=2)


def update(chain: Chain) -> None:
    """Mend a result of `join_parts` after the graph has changed.

    An old community splits or merges only if both kinds of gain agree, or else a series of
    snapshots would drift to another scale.
    """
    refit(chain, sweeps=2)
    for _ in range(_ROUNDS):
        count = chain.count
        splits = split(chain, whole_gains)
        born = found_communities(chain)
        merged = merge(chain, partial(_gains_in_update, first_born=len(chain.hits) - born))
        refit(chain, sweeps=1)
        if splits + abs(born - merged) <= max(0.15 * count, 1):
            return


def _gains_in_update(chain: Chain, merges: Array, first_born: int) -> Floats:
    is_new = merges["small"] >= first_born
    return np.where(is_new, whole_gains(chain, merges), fit_gains(chain, merges))


def refit(chain: Chain, sweeps: int, doubt: float = 0.0) -> None:
    for _ in range(sweeps):
        chain.sweep()
    chain.learn(doubt)


def merge(chain: Chain, gains_of: Gains) -> int:
    """Merge close communities where that gains, best first. Return how many went."""
    asking = np.flatnonzero(chain.waits <= 0)
    merges = scored_merges(chain, *closest_pairs(chain, asking))
    gains = gains_of(chain, merges)
    # A community that is far from merging sits out some rounds, as a settled node does.
    chain.waits -= 1
    chain.waits[asking] = 1
    chain.waits[merges["small"]] = 2 * (gains < -np.abs(merges["prior"]) / 2)
    best_first = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    return apply_merges(chain, merges[best_first])


def split(chain: Chain, gains_of: Gains) -> int:
    """Halve the communities whose halves would not gain by merging again. Return how many."""
    halves = Halves(chain)
    return halves.keep(np.flatnonzero(gains_of(halves.trial, halves.merges) < 0))
