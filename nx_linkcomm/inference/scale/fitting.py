"""One run of the default method: from a graph to communities at the fine scale."""

from dataclasses import dataclass

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.matching import cover_of, members_of
from nx_linkcomm.engines.covers.pieces import distinct
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Evidence, Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.scale.finish import finish
from nx_linkcomm.inference.scale.revising.given_start import from_given_start
from nx_linkcomm.inference.scale.samples import likely_memberships
from nx_linkcomm.inference.search.guided import or_from_themes
from nx_linkcomm.inference.search.large_groups import or_from_large_groups
from nx_linkcomm.inference.search.schedule import settle
from nx_linkcomm.inference.search.start import chain_from_links, chain_from_pieces
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.progress import Advance, silent
from nx_linkcomm.runtime.randomness import Generator


@dataclass
class Fit:
    #: Each one's members in the network's numbers, with probabilities.
    communities: Rows
    #: The last sample, with the parameters.
    chain: Chain
    #: The search's own result, before parts were joined to their wholes.
    finest: Chain
    #: Whether the scale was set by a given start or by themes, and so is not for runs to choose.
    has_scale: bool = False
    #: By community: the mean F1 score of its matches in other runs. None if there were none.
    agreement: Floats | None = None
    #: The run's own communities, if other runs agreed on coarser ones.
    tiles: Rows | None = None
    #: By community: the layer that its agreement was measured in, if there are several.
    layer_names: Array | None = None

    @property
    def memberships(self) -> Matrix:
        """The graph's nodes by communities. Nodes without links may have none."""
        network = self.chain.network
        return cover_of(network.graph_members(self.communities), network.graph_size)


def communities_of(cover: Matrix) -> Rows:
    return distinct(members_of(cover))


def no_memberships(observed: Observed) -> Matrix:
    """Return the result for a graph that is empty to the model, and so cannot be fitted."""
    return algebra.from_entries(np.empty(0), np.empty(0), 1.0, (observed.links.node_count, 0))


def fit(observed: Observed, rng: Generator, *, link_labels: Ints | None = None) -> Fit:
    """Start, search, join parts to their wholes, and sample.

    The search may start from a community for each link. `observed` must not be empty.
    """
    return fit_from(first_chain(observed, rng, silent, link_labels))


def first_chain(
    observed: Observed, rng: Generator, advance: Advance, link_labels: Ints | None = None
) -> Chain:
    evidence = evidence_of(observed)
    chain = chain_from_links(evidence, rng, _by_tie(observed.links, evidence, link_labels))
    chain.advance = advance
    return chain


def fit_from(chain: Chain, initial: Matrix | None = None) -> Fit:
    """Go on from a chain of first pieces, or from an `initial` matrix of nodes by communities."""
    if initial is not None:
        chain, inertia = from_given_start(chain, chain.network.in_own_order(initial))
        return as_it_stands(chain, brief=True, inertia=inertia) if inertia else _finished(chain)
    settle(chain)
    return _finished(chain)


def further_fit(network: Network, rng: Generator, advance: Advance) -> Fit:
    """Run again on a network that exists, from new first pieces."""
    chain = chain_from_pieces(network, rng)
    chain.advance = advance
    return fit_from(chain)


def _finished(settled: Chain) -> Fit:
    chain = or_from_themes(or_from_large_groups(settled))
    # Spawning draws nothing, so what callers do with the fork cannot change the result.
    finest = chain.fork(chain.rng.spawn(1)[0])
    return Fit(communities_of(finish(chain)), chain, finest)


def as_it_stands(chain: Chain, *, brief: bool = False, inertia: float = 0.0) -> Fit:
    """Sample at the scale that a chain has."""
    found = likely_memberships(chain, brief=brief, inertia=inertia)
    return Fit(communities_of(found), chain, chain.fork(chain.rng.spawn(1)[0]), has_scale=True)


def _by_tie(links: Links, evidence: Evidence, labels: Ints | None) -> Ints | None:
    """Take labels of links to the undirected links."""
    if labels is None or not links.is_directed:
        return labels
    by_tie = np.empty(len(evidence.ties), np.int32)
    by_tie[evidence.ties.positions(links.tails, links.heads)] = labels
    return by_tie
