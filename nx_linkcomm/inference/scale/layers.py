"""One fit from those of the layers: sets of links that show different groups of the same nodes.

Searched together, each layer's links are noise to the small pieces of the others, and those fade.
"""

import numpy as np

from nx_linkcomm.engines.covers.matching import best_matches, cover_of
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import QUICK_FITTING_STEPS, ROUNDS_PER_SPLIT
from nx_linkcomm.inference.moves.deaths import remove_worthless
from nx_linkcomm.inference.moves.merges import merge
from nx_linkcomm.inference.scale.finish import sampled_cover
from nx_linkcomm.inference.scale.fitting import Fit, communities_of
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.start import chain_from_cover
from nx_linkcomm.runtime.arrays import Rows, stacked
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


def joined_fit(observed: Observed, fits: list[Fit], rng: Generator, advance: Advance) -> Fit:
    """Keep each layer's scale, merge what several have found, and let the nodes use all links."""
    evidence = evidence_of(observed)
    network = Network(evidence, evidence.described)
    given = stacked([_on(network, fit, fit.communities) for fit in fits])
    chain = chain_from_cover(network, cover_of(given, len(network)), rng)
    chain.advance = advance
    chain.fit_parameters(QUICK_FITTING_STEPS)
    run_rounds(chain, [Round([merge, remove_worthless])] * ROUNDS_PER_SPLIT)
    found = communities_of(sampled_cover(chain))
    joined = Fit(found, chain, chain.fork(rng.spawn(1)[0]), has_scale=True)
    agreements = [fit.agreement for fit in fits if fit.agreement is not None]
    if len(agreements) == len(fits):
        origins, _ = best_matches(found, given, len(network))
        joined.agreement = np.concatenate(agreements)[origins]
    if any(fit.tiles for fit in fits):
        joined.tiles = stacked([_on(network, fit, fit.tiles or fit.communities) for fit in fits])
    return joined


def _on(network: Network, fit: Fit, members: Rows) -> Rows:
    """Number the members of a layer's communities as the whole network does."""
    own = fit.chain.network
    return communities_of(network.in_own_order(own.in_graph_order(cover_of(members, len(own)))))
