"""A chain's score, by realm."""

import numpy as np

from nx_linkcomm.inference.chain import score
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.view import CoverView, reads_links
from nx_linkcomm.runtime.arrays import Array, Floats, sums_by


def scores(chain: Chain, refund: float = 0.0) -> Floats:
    """Return each realm's score in nats, with a `refund` of that share of memberships' cost."""
    result = divided_scores(chain, refund)
    if (is_undivided := is_whole(chain)).any():
        result = np.where(is_undivided, undivided_scores(chain), result)
    if (is_left_out := chain.state.realms["communities"] == 0).any():
        result = np.where(is_left_out, chance_scores(chain), result)
    return result


def is_whole(chain: Chain) -> Array:
    """Mark the realms whose nodes are all in one community, and in no other."""
    realms = chain.state.realms
    return (realms["communities"] == 1) & (
        realms["memberships"] >= realms["stop"] - realms["first"]
    )


def divided_scores(chain: Chain, refund: float = 0.0) -> Floats:
    """Return `scores` with a rate for every community, and some of memberships' cost back."""
    realms = chain.state.realms.copy()
    # A record's community is summed out, which is its refund.
    records = sums_by(chain.network.realm_of, chain.network.is_record)
    realms["price"] *= 1 - refund * (1 - records / np.maximum(realms["memberships"], 1))
    result = _scores_of_pairs(chain, realms["mixing"].copy(), True)
    score.add_cover_scores(chain.state._replace(realms=realms), result)
    return result + sum(term.total(chain) for term in chain.terms())


def undivided_scores(chain: Chain) -> Floats:
    """Return `scores` for the cover in which each component is one community."""
    return chance_scores(chain) + sum(term.undivided_total() for term in chain.network.terms)


def chance_scores(chain: Chain) -> Floats:
    """Return `scores` for a cover that leaves every node out."""
    return _scores_of_pairs(chain, chain.state.realms["mixing_alone"].copy(), False)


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
