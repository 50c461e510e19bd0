"""The search: sweeps between merges, births, deaths and splits, until the communities settle."""

from collections.abc import Callable

import numpy as np

from nx_linkcomm.inference.model import constants
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.moves.births import apply_births, proposed_births
from nx_linkcomm.inference.moves.deaths import remove_worthless
from nx_linkcomm.inference.moves.hubs import admit_hubs
from nx_linkcomm.inference.moves.merges import apply_merges, scored_merges
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.moves.splits import Halves
from nx_linkcomm.inference.moves.sweep import sweep
from nx_linkcomm.runtime.arrays import Array, Floats


def effort(chain: Chain) -> float:
    """Return the factor on the length of a search.

    Small graphs get more, as it costs little, unless their nodes are sure where they belong.
    """
    network = chain.network
    arcs = network.arc_count + network.outside.volume + len(network.profiles.tags.held.columns)
    by_size = (constants.ARCS_AT_UNIT_EFFORT / max(arcs, 1)) ** (2 / 3)
    by_doubt = 1 + constants.EFFORT_OF_DOUBT * float((chain.pace["rest"] == 0).mean())
    return max(min(by_size, by_doubt, constants.MOST_EFFORT), constants.LEAST_EFFORT)


def settle(chain: Chain) -> None:
    """Find the cover with the best score."""
    rounds, has_tried_hubs = round(constants.ROUNDS * effort(chain)), False
    sweeps = round(constants.SWEEPS_PER_ROUND * min(effort(chain), 1))
    for round_ in range(1, 3 * rounds):
        count, inside = chain.count, chain.state.realms["hits"].sum()
        if round_ % constants.ROUNDS_PER_SPLIT == 0 and round_ < rounds:
            # The nodes have had longest to settle since the last splits.
            rounds = min(rounds, max(round(constants.ROUNDS * effort(chain)), round_ + 3))
            split(chain, constants.TRIAL_SPLIT)
        elif round_ > 1:
            merge(chain)
        if round_ > 3 and (round_ % 2 or round_ >= rounds):
            remove_worthless(chain)
        if 2 < round_ < rounds:
            apply_births(chain, proposed_births(chain))
        # Learnt at once, the chances of 1, 2, ... memberships would rule out overlap before there
        # are communities to show it.
        doubt = max(1 - 1.5 * round_ / rounds, 0) ** 2 / 2
        if round_ >= rounds // 2 and not has_tried_hubs:
            has_tried_hubs = True
            if admit_hubs(chain):
                chain.learn(doubt)
        refit(chain, sweeps if round_ <= rounds else sweeps // 2, doubt)
        is_calm = chain.count >= 0.95 * count and chain.state.realms["hits"].sum() <= inside * 1.02
        if round_ >= rounds and is_calm:
            return


def refit(chain: Chain, sweeps: int, doubt: float = 0.0) -> None:
    for _ in range(sweeps):
        sweep(chain)
    chain.learn(doubt)


def merge(chain: Chain, gains_of: Callable[[Chain, Array], Floats] | None = None) -> int:
    """Merge close communities where that gains, best first. Return how many went."""
    asking = np.flatnonzero(chain.waits <= 0)
    merges = scored_merges(chain, *closest_pairs(chain, asking))
    gains = gains_of(chain, merges) if gains_of else merges["gain"]
    # A community that is far from merging sits out some rounds, as a settled node does.
    chain.waits -= 1
    chain.waits[asking] = 1
    chain.waits[merges["small"]] = 2 * (gains < -np.abs(merges["saving"]) / 2)
    best_first = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    return apply_merges(chain, merges[best_first])


def split(chain: Chain, tolerance: float = 0.0) -> int:
    """Halve the communities whose halves would lose by merging again. Return how many."""
    halves = Halves(chain)
    return halves.keep(
        np.flatnonzero(halves.merges["gain"] < tolerance * np.abs(halves.merges["saving"]))
    )
