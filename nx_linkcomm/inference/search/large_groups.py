"""A second start, for large faint groups. Small pieces of those are no denser than chance."""

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.engines.modularity.leiden import louvain
from nx_linkcomm.engines.modularity.network import Network as Ties
from nx_linkcomm.engines.modularity.network import modularity_network
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.model.constants import (
    BORDER_REFUND,
    FAINT_SAVING,
    QUICK_FITTING_STEPS,
    ROUNDS_PER_SPLIT,
)
from nx_linkcomm.inference.moves.merges import merge
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.schedule import settle
from nx_linkcomm.inference.search.start import chain_from_labels
from nx_linkcomm.runtime.arrays import Array, Floats, Rows, sums_by
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator


def or_from_large_groups(settled: Chain) -> Chain:
    """Return a chain with, in each realm, the better of its own cover and one of large groups.

    Those are tried only if the search has saved little, and kept only if they beat no communities.
    """
    if not is_faint(settled):
        return settled
    network, undivided = settled.network, totals.undivided_scores(settled)
    rival = chain_from_large_groups(network, settled.rng.spawn(1)[0], settled.advance)

    def is_better(own: Chain) -> Array:
        return (merits(rival) > merits(own)) & (totals.scores(rival) > undivided)

    if not is_better(settled).any():
        return settled
    searched = rival.fork(rival.rng)
    settle(searched)
    for chain in searched, settled:
        chain.fit_parameters(QUICK_FITTING_STEPS)
    rival = _best([rival, searched])
    return _mixed(settled, rival, is_better(settled)[network.realm_of])


def is_faint(chain: Chain) -> bool:
    saving = (merits(chain) - totals.undivided_scores(chain)).sum()
    return saving < FAINT_SAVING * chain.network.arc_count / 2


def chain_from_large_groups(network: Network, rng: Generator, advance: Advance = silent) -> Chain:
    """Louvain also cuts a large group that has no parts, so try its result with merges too."""
    plain = chain_from_labels(network, louvain(ties_by_realm(network, network.arcs), rng), rng)
    plain.advance = advance
    merged = plain.fork(rng)
    run_rounds(merged, [Round([merge])] * ROUNDS_PER_SPLIT)
    for chain in plain, merged:
        # Dense groups look alike until chance has its share of their links.
        chain.fit_parameters(QUICK_FITTING_STEPS)
        run_rounds(chain, [Round()])
    return _best([plain, merged])


def ties_by_realm(network: Network, arcs: Rows) -> Ties:
    """Give each realm its own chance ties, or the others would hide its groups."""
    ties = modularity_network(arcs, len(network), False, 1.0)
    volumes = sums_by(network.realm_of, ties.masses[:, 0])
    ties.masses[:, 1] *= (volumes.sum() / np.where(volumes > 0, volumes, 1))[network.realm_of]
    return ties


def merits(chain: Chain) -> Floats:
    """Return each realm's score, in a form that is fair between covers of unlike scales."""
    return totals.scores(chain, BORDER_REFUND)


def _best(chains: list[Chain]) -> Chain:
    return max(chains, key=lambda chain: merits(chain).sum())


def _mixed(settled: Chain, rival: Chain, from_rival: Array) -> Chain:
    """Return a chain in which the nodes that are marked have the rival's communities."""
    if from_rival.all() or not from_rival.any():
        return rival if from_rival.any() else settled
    own, other = settled.memberships(), rival.memberships()
    own = own.only(~from_rival[own.row_of_entries()])
    other = other.only(from_rival[other.row_of_entries()])
    both = algebra.summed_rows(
        np.append(own.row_of_entries(), other.row_of_entries()),
        np.append(own.columns, settled.label_count + other.columns),
        np.append(own.values, other.values),
        (len(from_rival), settled.label_count + rival.label_count),
    )
    settled.assign(both, rescales=True)
    settled.fit_parameters()
    return settled
