"""What a merge is worth: by the model's score, and at the scale that is reported."""

import numpy as np
from scipy.special import gammaln

from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.model.state import ACTIVITY_FIRMNESS, RATE_FIRMNESS
from nx_linkcomm.runtime.arrays import Array, Floats

#: One sample stands for many ways to draw a border, so the prior, which pays for one, counts less.
PRIOR_WEIGHT = 0.85
#: So few nodes can prove nothing, yet have a best description.
_TINY_GRAPH = 14
#: Groups share members by accident too. A satellite's links favour its partner by these odds.
_CLEAR_ODDS = 3


def fit_gains(chain: Chain, merges: Array, prior_weight: float = PRIOR_WEIGHT) -> Floats:
    """Return what each merge adds to the model's score."""
    # The more communities a graph has for its size, the less one more of them costs.
    concentration = chain.count**2 / max(chain.priors.memberships - chain.count, 1)
    return merges["fit"] + _weight(chain, prior_weight) * merges["prior"] - np.log(concentration)


def whole_gains(chain: Chain, merges: Array) -> Floats:
    """Return `fit_gains` with a credit for joining a part to the group that it is a part of.

    The model takes every denser patch of a real group for a community. Such a patch gives itself
    away by its attachment: the share of its outside links, beyond chance, that go to one partner.
    """
    volumes, inside, leaving = chain.volumes, merges["inside"], merges["leaving"]
    chance = volumes[merges["large"]] / (volumes.sum() - volumes[merges["small"]])
    # One link is no sign: it is what made the two partners.
    share = (merges["into"] - 1) / np.maximum(leaving, 1)
    attachment = np.maximum(share - chance, 0)
    # Nor are the links of shared members alone, which their second membership explains.
    gains = fit_gains(chain, merges) + attachment * inside * (merges["direct"] > 0)
    # With more links to the partner than inside, and no core of its own, it is no community.
    is_satellite = (attachment * leaving > (1 - chance) * inside) & (merges["core"] <= 0)
    is_satellite &= share * (1 - chance) > _CLEAR_ODDS * chance * (1 - share)
    return np.where(is_satellite, np.maximum(gains, 1e-9), gains)


def gain_over_chance(chain: Chain) -> float:
    """Return the score of the whole cover, less that of the graph without communities."""
    state = chain.state
    fit = chain.background.evidence(state) - (state.communities["rate"] * chain.pairs).sum()
    fit -= np.log1p(chain.hits / RATE_FIRMNESS).sum() / 2
    surplus = (
        state.nodes["activity"] / (state.degrees / state.nodes["size"]) ** chain.priors.division
    )
    fit += ACTIVITY_FIRMNESS * np.log(surplus / surplus.mean()).sum()
    members, nodes_with = state.communities["members"], np.bincount(state.nodes["known"])
    sizes = np.flatnonzero(nodes_with)
    prior = gammaln(members[members > 0]).sum() - gammaln(members.sum())
    prior += nodes_with[sizes] @ (np.log(nodes_with[sizes] / len(state.nodes)) + gammaln(sizes + 1))
    # The mixing and the division are learnt too, and each costs half a logarithm to state.
    learnt = np.log(len(state.neighbors))
    return float(fit + _weight(chain, PRIOR_WEIGHT) * prior - _weight(chain, 1) * learnt)


def _weight(chain: Chain, prior_weight: float) -> float:
    return prior_weight / (1 + (_TINY_GRAPH / chain.background.largest_component) ** 3)
