"""The effect of a removal on what a whole realm shares, by formula. All are in nats."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain.parameters import best_concentration
from nx_linkcomm.inference.judging.removal import Losses, Removals
from nx_linkcomm.inference.model.constants import (
    ACTIVITY_PRIOR_STRENGTH,
    IMAGINED_PAIRS,
    LEAST_SMOOTHING,
)
from nx_linkcomm.inference.model.state import State
from nx_linkcomm.runtime.arrays import Floats, Ints, Rows, sums_by


def cost_of_stating(state: State, removals: Removals) -> Floats:
    """Return how much longer each removal's memberships make the statement of the cover."""
    price = state.realms["price"][removals.realms]
    return -price * (_score_of_picks(state, removals) + _score_of_sizes(state, removals))


def regained_by_mixing(state: State, realm_of: Ints, lost: Losses, by_chance: Floats) -> Floats:
    """Chance makes the links that are freed, beside the `by_chance` that each realm has."""
    mixing, made, imagined = (
        state.realms["mixing"][realm_of],
        by_chance[realm_of],
        IMAGINED_PAIRS / 2,
    )
    pairs = np.maximum((made + 0.5) / mixing - imagined, 0) + np.maximum(lost.reopened, 0)
    links = np.maximum(made + lost.freed, 0)
    refitted = (links + 0.5) / (pairs + imagined)
    return links * np.log(refitted / mixing) - (refitted - mixing) * pairs


def regained_by_specialisation(state: State, removals: Removals, lost: Losses) -> Floats:
    """The prior on activities follows the leavers' new numbers of memberships, to first order."""
    leavers, sizes, activities = removals.leavers, state.nodes["size"], state.nodes["activity"]
    realms = Rows(np.append(state.realms["first"], len(sizes)), np.arange(len(sizes)), activities)
    before = _moments(state, realms, sizes)[:, removals.realms]
    stayed = _moments(state, leavers._replace(values=activities[leavers.columns]), sizes)
    left = _moments(state, leavers._replace(values=lost.activities), sizes.astype(int) - 1)
    after = before - stayed + left
    count, size, degree, *_, surplus, surplus_by_share = after
    slope = surplus_by_share - surplus * (degree - size) / np.maximum(count, 1)
    return ACTIVITY_PRIOR_STRENGTH * slope * (_specialisation(after) - _specialisation(before))


def _moments(state: State, activities: Rows, sizes: Ints) -> Floats:
    """Add up, over each row's members, what `_specialisation` and the prior's slope need."""
    nodes = activities.columns
    size, degree = np.log(np.maximum(sizes[nodes], 1), dtype=float), np.log(state.degrees[nodes])
    share, specialisation = degree - size, state.realms["specialisation"][state.realm_of[nodes]]
    surplus = activities.values * np.exp(-specialisation * share) - 1
    terms = 1, size, degree, size**2, degree**2, size * degree, surplus, surplus * share
    rows, is_member = activities.row_of_entries(), sizes[nodes] > 0
    return np.array([sums_by(rows, each * is_member, activities.row_count) for each in terms])


def _specialisation(moments: Floats) -> Floats:
    size, degree, size_squares, degree_squares, products = moments[1:6] / np.maximum(moments[0], 1)
    spreads = np.abs((size_squares - size**2) * (degree_squares - degree**2)) + 1e-9
    return np.maximum(1 - np.maximum(products - size * degree, 0) ** 2 / spreads, 0)


def _score_of_picks(state: State, removals: Removals) -> Floats:
    """Return what the memberships add to the score of which community each one is in."""
    from scipy.special import gammaln  # Slow to load, and tables import this module.

    fit_concentration = getattr(best_concentration, "py_func", best_concentration)
    communities, memberships, first, stop = (
        state.realms[field][removals.realms]
        for field in ("communities", "memberships", "first", "stop")
    )

    def score(communities: Floats, memberships: Floats, members: Ints) -> Floats:
        alpha = fit_concentration(*np.maximum([communities, memberships], 1), stop - first)
        of_all = communities * np.log(alpha) + gammaln(alpha) - gammaln(memberships + alpha)
        return of_all + gammaln(np.maximum(members, 1))

    members, leavers = state.communities["members"][removals.labels], removals.leavers.lengths()
    without = score(communities - (leavers == members), memberships - leavers, members - leavers)
    return score(communities, memberships, members) - without


def _score_of_sizes(state: State, removals: Removals) -> Floats:
    """Return what they add to that of how many each node has. Only the counts that change count."""
    from scipy.special import gammaln

    realms, leavers = state.realms, removals.leavers
    places = realms["sizes"][state.realm_of] + state.nodes["size"]
    counts, left = np.bincount(places, minlength=len(state.sizes)), places[leavers.columns]
    changes = algebra.summed_rows(
        np.tile(leavers.row_of_entries(), 2),
        np.append(left, left - 1),
        np.repeat([-1.0, 1.0], len(left)),
        (leavers.row_count, len(counts)),
    )
    realm_of = removals.realms[changes.row_of_entries()]
    sizes = changes.columns - realms["sizes"][realm_of]
    node_counts = realms["stop"] - realms["first"]
    covered_share = (1 - counts[realms["sizes"]] / node_counts)[realm_of]
    broad = covered_share * 6 / (np.pi * np.maximum(sizes, 1)) ** 2
    per_number = (
        np.log1p(state.starts[realms["stop"]] - state.starts[realms["first"]])[realm_of] / 2
    )

    def score(nodes: Floats) -> Floats:
        chance = (1 - LEAST_SMOOTHING) * nodes / node_counts[realm_of] + LEAST_SMOOTHING * broad
        return nodes * (np.log(chance) + gammaln(sizes + 1)) - (nodes > 0) * per_number

    before = counts[changes.columns].astype(float)
    added = (sizes > 0) * (score(before) - score(before + changes.values))
    return sums_by(changes.row_of_entries(), added, leavers.row_count)
