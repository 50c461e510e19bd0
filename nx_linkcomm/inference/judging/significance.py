"""What each community of a given cover saves."""

import math

import numpy as np

from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.parameters import best_concentration
from nx_linkcomm.inference.moves.deaths import savings
from nx_linkcomm.runtime.arrays import Floats, sums_by

_log_gamma = np.vectorize(math.lgamma, otypes=[float])


def saved_nats(chain: Chain, count: int) -> Floats:
    """Return the savings of the first `count` communities of a chain of one realm."""
    state, labels = chain.state, np.arange(count)
    sizes, realm = state.communities["members"][labels], state.realms[0]
    saved = savings(chain, labels) - _gains_of_refitting(chain, count)
    by_all = totals.divided_scores(chain).sum() - totals.undivided_scores(chain).sum()
    if by_all < 0:  # Standing alone is costly too, so even pieces of noise beat that.
        saved -= (np.maximum(saved[sizes > 1], 0).sum() - by_all) * sizes / realm["memberships"]
    return np.where((sizes > 1) & (sizes < len(chain.network)), saved, 0)


def _gains_of_refitting(chain: Chain, count: int) -> Floats:
    """Without a large community, chance would make more links, and more would stand alone."""
    state, rows, realm = chain.state, chain.memberships(), chain.state.realms[0]
    is_sole = (rows.lengths() == 1)[rows.row_of_entries()]
    stranded, sizes = sums_by(rows.columns, is_sole)[:count], state.communities["members"][:count]
    freed = sums_by(rows.columns, rows.values * is_sole)[:count] / 2
    by_chance = (1 - realm["inside"]) * chain.network.arc_count / 2 + 1
    of_mixing = (by_chance + freed) * np.log1p(freed / by_chance) - freed

    communities = realm["communities"] - 1 + stranded
    memberships = realm["memberships"] - sizes + stranded
    fit_concentration = getattr(best_concentration, "py_func", best_concentration)
    fitted = fit_concentration(communities, memberships, len(chain.network))

    def picks(concentration: Floats) -> Floats:
        choices = _log_gamma(memberships + concentration) - _log_gamma(concentration)
        return communities * np.log(concentration) - choices

    return of_mixing + realm["price"] * np.maximum(picks(fitted) - picks(realm["concentration"]), 0)
