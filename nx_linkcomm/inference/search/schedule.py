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
    for round_ in range(1, constants.OVERTIME * rounds):
        gain, born, hits = 0.0, 0, chain.state.realms["hits"].sum()
        if _splits_in(round_) and round_ < rounds:
            # The nodes have had longest to settle since the last splits.
            soonest = round_ + constants.ROUNDS_PER_SPLIT - 1
            rounds = min(rounds, max(round(constants.ROUNDS * effort(chain)), soonest))
            split(chain, constants.TRIAL_SPLIT * min(effort(chain), 1))
        elif round_ > 1:
            gain = merge(chain)
        if round_ >= constants.FIRST_DEATHS and (round_ % 2 or round_ >= rounds):
            remove_worthless(chain)
        if constants.FIRST_BIRTHS <= round_ < rounds:
            born = apply_births(chain, proposed_births(chain))
        doubt = doubt_after(round_ / (constants.DOUBTFUL_ROUNDS * rounds))
        if round_ >= rounds // 2 and not has_tried_hubs:
            has_tried_hubs = True
            if admit_hubs(chain):
                chain.learn(doubt)
        refit(chain, sweeps if round_ <= rounds else sweeps // 2, doubt)
        growth = chain.state.realms["hits"].sum() / max(hits, 1) - 1
        unrest = max(gain / len(chain.pace) / constants.CALM_GAIN, growth / constants.CALM_GROWTH)
        may_end_early = _splits_in(round_ + 1) and not (doubt or born)
        if unrest <= (1 if round_ >= rounds else constants.STALLED if may_end_early else -1):
            return


def _splits_in(round_: int) -> bool:
    return round_ % constants.ROUNDS_PER_SPLIT == 0


def doubt_after(progress: float) -> float:
    """Return the weight of the broad prior on sizes, which is gone at a `progress` of 1.

    Learnt at once, the chances of 1, 2, ... memberships would rule out overlap before there are
    communities to show it.
    """
    return constants.FIRST_DOUBT * max(1 - progress, 0) ** 2


def refit(chain: Chain, sweeps: int, doubt: float = 0.0) -> None:
    for _ in range(sweeps):
        sweep(chain)
    chain.learn(doubt)


def merge(chain: Chain, gains_of: Callable[[Chain, Array], Floats] | None = None) -> float:
    """Merge close communities where that gains, best first. Return what they promise, in nats."""
    asking = np.flatnonzero(chain.waits <= 0)
    merges = scored_merges(chain, *closest_pairs(chain, asking))
    gains = gains_of(chain, merges) if gains_of else merges["gain"]
    # A community that is far from merging sits out some rounds, as a settled node does.
    chain.waits -= 1
    chain.waits[asking] = 1
    chain.waits[merges["small"]] = 2 * (gains < -np.abs(merges["saving"]) / 2)
    best_first = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    apply_merges(chain, merges[best_first])
    return float(gains[best_first].sum())


def split(chain: Chain, tolerance: float = 0.0) -> int:
    """Halve the communities whose halves would lose by merging again. Return how many."""
    halves = Halves(chain)
    return halves.keep(
        np.flatnonzero(halves.merges["gain"] < tolerance * np.abs(halves.merges["saving"]))
    )
