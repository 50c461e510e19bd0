"""One fit from those of the layers: sets of links that show different groups of the same nodes.

Searched together, each layer's links are noise to the small pieces of the others, and those fade.
"""

from functools import partial

import numpy as np

from nx_linkcomm.engines.covers.matching import (
    best_matches,
    close_pairs,
    cover_of,
    members_of,
    places_in_matches,
)
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import FIRST_SMOOTHING, QUICK_FITTING_STEPS
from nx_linkcomm.inference.moves.deaths import remove_losers, savings
from nx_linkcomm.inference.moves.merges import apply_merges, scored_merges
from nx_linkcomm.inference.moves.sweep import sweep
from nx_linkcomm.inference.scale.fitting import Fit, communities_of
from nx_linkcomm.inference.scale.revising.constants import MARGIN
from nx_linkcomm.inference.scale.samples import likely_memberships
from nx_linkcomm.inference.search.driver import Round, run_rounds
from nx_linkcomm.inference.search.start import chain_from_cover
from nx_linkcomm.runtime.arrays import Array, Rows, stacked
from nx_linkcomm.runtime.progress import Advance
from nx_linkcomm.runtime.randomness import Generator


def joined_fit(observed: Observed, layers: dict[str, Fit], rng: Generator, advance: Advance) -> Fit:
    """Merge the communities that several layers have found, and drop what is only noise.

    Each layer keeps its scale, and a node changes its memberships only for a clear gain.
    """
    evidence, fits = evidence_of(observed), list(layers.values())
    network = Network(evidence, evidence.described)
    given = stacked([_on(network, fit, fit.communities) for fit in fits])
    chain = chain_from_cover(network, cover_of(given, len(network)), rng)
    chain.advance = advance
    chain.fit_parameters(QUICK_FITTING_STEPS)
    # This score is strict with further memberships, so it judges only what a layer could not.
    origins, _ = best_matches(chain.members(), given, len(network))
    is_whole = np.concatenate([*map(_are_components, fits), [False]])
    wholes = np.flatnonzero(is_whole[origins])
    remove_losers(chain, wholes, savings(chain, wholes))
    chain.learn(FIRST_SMOOTHING)  # Else fewer memberships would be ruled out, as no node has them.
    merging = Round(
        [_merge_twins],
        smoothing=FIRST_SMOOTHING,
        if_idle="stop",
        sweep=partial(sweep, inertia=MARGIN),
    )
    run_rounds(chain, [merging] * len(fits))
    found = communities_of(likely_memberships(chain, brief=True, inertia=MARGIN))
    origins, _ = best_matches(found, given, len(network))
    places, is_given = places_in_matches(found, given, origins)
    found = found._replace(values=np.where(is_given, given.values[places], found.values))
    joined = Fit(found, chain, chain.fork(rng.spawn(1)[0]), has_scale=True)
    agreements = [fit.agreement for fit in fits if fit.agreement is not None]
    if len(agreements) == len(fits):
        joined.agreement = np.concatenate(agreements)[origins]
        names = np.repeat(list(layers), [fit.communities.row_count for fit in fits])
        joined.layer_names = names[origins]
    if any(fit.tiles for fit in fits):
        joined.tiles = stacked([_on(network, fit, fit.tiles or fit.communities) for fit in fits])
    return joined


def _are_components(fit: Fit) -> Array:
    """Mark the communities that are whole components of a layer, which may well be noise."""
    component_of, (starts, nodes, _) = fit.chain.network.component_of, fit.communities
    return np.diff(starts) == np.bincount(component_of)[component_of[nodes[starts[:-1]]]]


def _merge_twins(chain: Chain) -> int:
    """Merge communities with an F1 score over a half, where the score gains."""
    twins = close_pairs(
        chain.members(), len(chain.network), lambda both, one, other: 4 * both > one + other
    )
    firsts, seconds = twins.row_of_entries(), twins.columns
    merges = scored_merges(chain, firsts[firsts < seconds], seconds[firsts < seconds])
    best_first = np.argsort(-merges["gain"], kind="stable")
    return apply_merges(chain, merges[best_first[: np.count_nonzero(merges["gain"] > 0)]])


def _on(network: Network, fit: Fit, members: Rows) -> Rows:
    """Number the members of a layer's communities as the whole network does."""
    own = fit.chain.network
    return members_of(network.in_own_order(own.in_graph_order(cover_of(members, len(own)))))
