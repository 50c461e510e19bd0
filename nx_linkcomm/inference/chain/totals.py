"""A chain's score, by realm."""

import numpy as np

from nx_linkcomm.inference.chain import score
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.runtime.arrays import Floats


def scores(chain: Chain, refund: float = 0.0) -> Floats:
    """Return each realm's score in nats, with a `refund` of that share of memberships' cost."""
    is_divided = chain.state.realms["communities"] > 1
    if is_divided.all():
        return divided_scores(chain, refund)
    return np.where(is_divided, divided_scores(chain, refund), undivided_scores(chain))


def divided_scores(chain: Chain, refund: float = 0.0) -> Floats:
    """Return `scores` with a rate for every community, and some of memberships' cost back."""
    realms = chain.state.realms.copy()
    realms["price"] *= 1 - refund
    result = _scores_of_pairs(chain, realms["mixing"].copy(), True)
    score.add_cover_scores(chain.state._replace(realms=realms), result)
    return result + sum(term.total(chain) for term in chain.terms())


def undivided_scores(chain: Chain) -> Floats:
    """Return `scores` for the cover in which each component is one community."""
    mixings = np.empty(len(chain.state.realms))
    score.fit_mixings_alone(chain.state, mixings)
    result = _scores_of_pairs(chain, mixings, False)
    return result + sum(term.undivided_total() for term in chain.network.terms)


def _scores_of_pairs(chain: Chain, mixings: Floats, with_communities: bool) -> Floats:
    """Chance pays here for all pairs. Each community pays for its own with its rate."""
    expected = chain.state.realms["chance_links"] / chain.network.sampled_share
    return link_scores(chain, mixings, with_communities) - mixings * expected / 2


@reads_links
def link_scores(cover: CoverView, mixings: Floats, with_communities: bool) -> Floats:
    terms = cover.terms()

    def add_up(first: int, stop: int) -> Floats:
        result = np.zeros(len(mixings))
        score.add_link_scores(cover.state, first, stop, mixings, with_communities, result)
        for term in terms:
            term.add_link_scores(cover.state, (first, stop), with_communities, result)
        return result

    return np.sum(cover.stretches.map(add_up), axis=0)
