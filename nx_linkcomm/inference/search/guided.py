"""A start from what a term suggests by itself, for a few large groups that links barely show."""

from nx_linkcomm.core import algebra
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network
from nx_linkcomm.inference.model.constants import GUIDED_ROUNDS
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.start import chain_from_cover
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


def guided_chain(
    network: Network, rng: Generator, advance: Advance, count: int | None = None
) -> Chain | None:
    """Refine each suggested partition by the whole score. Return the best, if there is any."""
    chains = []
    for term in network.terms:
        for labels in term.groupings(network.arcs, rng, count):
            cover = algebra.indicator(labels, int(labels.max()) + 1)
            chains.append(chain_from_cover(network, cover, rng))
            chains[-1].advance = advance
            chains[-1].fit_parameters(2)
            run_rounds(chains[-1], [Round(sweeps=1)] * GUIDED_ROUNDS)
    if not chains:
        return None
    best = max(chains, key=lambda chain: totals.divided_scores(chain).sum())
    run_rounds(best, [Round()] * GUIDED_ROUNDS)
    return best


def saving_without_links(chain: Chain) -> float:
    """Return what the terms that can suggest a partition save, by themselves, on the cover."""
    return sum(term.saving_alone(chain) for term in chain.terms())
