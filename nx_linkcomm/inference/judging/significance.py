"""What each community of a fitted cover saves, and each membership.

A saving is the score less that of the cover without it. Fitting every such cover afresh would take
too long, so `removal.py` refits what lies near, and `realm_refits.py` what a whole realm shares.
"""

from collections.abc import Iterator

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.judging import realm_refits
from nx_linkcomm.inference.judging.constants import REFITS, REFITTED_ARCS, REFITTED_SHARE
from nx_linkcomm.inference.judging.description import fitted
from nx_linkcomm.inference.judging.removal import Losses, Removals, Remover
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, sums_by


def community_savings(chain: Chain) -> Floats:
    """Return the nats that each community saves."""
    saved, scores = _estimates_for_communities(Remover(chain)), totals.scores(chain)
    for labels in _rounds_of_refits(chain, saved):
        without = _without(chain, labels)
        saved[labels] = (scores - totals.scores(without))[chain.state.accounts["realm"][labels]]
    return np.where(_is_luck(chain, scores, saved), 0, saved)


def membership_savings(chain: Chain) -> Floats:
    """Return the nats that each entry of `chain.memberships` saves."""
    remover = Remover(chain)
    each = remover.of_memberships()
    saved = _of_links_and_cover(remover, each, remover.losses(each))
    saved += sum(term.membership_savings(chain) for term in chain.terms())
    if (ends_a_pair := chain.state.communities["members"][each.labels] == 2).any():
        saved[ends_a_pair] = _estimates_for_communities(remover)[each.labels[ends_a_pair]]
    return np.where(totals.is_whole(chain)[each.realms], 0, saved)


def _without(chain: Chain, labels: Ints) -> Chain:
    kept = np.delete(np.arange(chain.label_count), labels)
    return fitted(chain.network, algebra.evaluate(chain.matrix()[:, kept], order_free=True))


def _estimates_for_communities(remover: Remover) -> Floats:
    chain, each = remover.chain, remover.of_communities()
    lost = remover.losses(each)
    saved = _of_links_and_cover(remover, each, lost)
    saved -= realm_refits.regained_by_specialisation(chain.state, each, lost)
    freed = each.links._replace(values=lost.to_chance)
    for term in chain.terms():
        saved += term.savings(chain) - term.regained(chain.state, remover.shares, freed)
    return saved


def _of_links_and_cover(remover: Remover, removals: Removals, lost: Losses) -> Floats:
    state = remover.chain.state
    regained = realm_refits.regained_by_mixing(state, removals.realms, lost, remover.made_by_chance)
    return lost.nats - regained - realm_refits.cost_of_stating(state, removals)


def _rounds_of_refits(chain: Chain, estimates: Floats) -> Iterator[Ints]:
    """Yield the communities whose estimates are least sure, at most one of a realm at a time.

    An estimate errs by what it holds still, which grows with the community's share of its cover.
    """
    volumes, realm_of = chain.volumes(), chain.state.accounts["realm"]
    covered = chain.network.link_counts * (chain.state.nodes["size"] > 0)
    shares = volumes / np.maximum(sums_by(chain.state.realm_of, covered), 1)[realm_of]
    waiting = np.argsort(np.abs(estimates) / (shares * volumes + 1), kind="stable")
    waiting = waiting[shares[waiting] >= REFITTED_SHARE]
    for _ in range(np.clip(REFITTED_ARCS // (chain.network.arc_count + 1), *REFITS)):
        if len(waiting):
            firsts = np.unique(realm_of[waiting], return_index=True)[1]
            yield waiting[firsts]
            waiting = np.delete(waiting, firsts)


def _is_luck(chain: Chain, scores: Floats, saved: Floats) -> Array:
    """Mark the savings that a search could find in noise.

    The score lets off the nodes that a cover leaves out, though it takes about a nat a member to
    tell a community from them. A weaker saving counts only if, with that charged, the cover beats
    both no communities and its own strong ones alone.
    """
    state, realm_of = chain.state, chain.state.accounts["realm"]
    node_counts, prices = state.realms["stop"] - state.realms["first"], state.realms["price"]

    def charge(left_out: Array, realms: Ints | slice = slice(None)) -> Floats:
        return prices[realms] * left_out * np.log(node_counts[realms] / np.maximum(left_out, 1))

    def charged(cover: Chain, scores: Floats) -> Floats:
        return scores - charge(sums_by(state.realm_of, cover.state.nodes["size"] == 0))

    is_weak = np.abs(saved) < charge(node_counts[realm_of] - state.communities["members"], realm_of)
    is_doubtful, own = is_weak & (saved > 0), charged(chain, scores)
    is_beaten = own <= totals.undivided_scores(chain)
    if not is_beaten[realm_of[is_doubtful]].all():
        strong = _without(chain, np.flatnonzero(is_weak))
        is_beaten |= own <= charged(strong, totals.scores(strong))
    return is_doubtful & is_beaten[realm_of]
