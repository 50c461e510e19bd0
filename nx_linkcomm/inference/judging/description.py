"""The parameters that suit a given cover, and the length of the description with them."""

import math
from typing import NamedTuple

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import FITTING_STEPS
from nx_linkcomm.runtime.arrays import Floats, Ints


class Pieces(NamedTuple):
    """The communities of a given cover, each cut where it spans realms."""

    #: The network's nodes by the pieces of two members or more, and the community of each of those.
    cover: Matrix
    communities: Ints
    #: By community: the nats that it takes to say that its pieces belong together.
    spanning_costs: Floats


def fit_cover(observed: Observed, cover: Matrix, realm_of: Ints | None = None) -> Chain:
    """Fit the parameters to a matrix of nodes by communities. `observed` must not be empty."""
    return fit_in_pieces(observed, cover, realm_of)[0]


def fit_in_pieces(
    observed: Observed, cover: Matrix, realm_of: Ints | None = None
) -> tuple[Chain, Pieces]:
    """Return `fit_cover`, and the pieces that are its communities."""
    network = network_of(observed, realm_of)
    pieces = pieces_of(network, network.in_own_order(cover))
    return fitted(network, pieces.cover), pieces


def network_of(observed: Observed, realm_of: Ints | None = None) -> Network:
    evidence = evidence_of(observed, realm_of)
    return Network(evidence, evidence.described)


def pieces_of(network: Network, cover: Matrix) -> Pieces:
    """Take a cover in the network's order."""
    nodes, columns, _ = algebra.entries(cover)
    keys = columns.astype(np.int64) << 32 | network.realm_of[nodes]
    keys, piece_of, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    is_kept, labels = sizes[piece_of] > 1, (np.cumsum(sizes > 1) - 1)[piece_of]
    communities = keys[sizes > 1] >> 32
    kept = algebra.from_entries(
        nodes[is_kept], labels[is_kept], 1.0, (len(network), len(communities))
    )
    further = np.maximum(np.bincount(keys >> 32, minlength=cover.ncols) - 1, 0)
    return Pieces(kept, communities, further * math.log(len(network)))


def fitted(network: Network, pieces: Matrix, steps: int = FITTING_STEPS) -> Chain:
    """The nodes that the pieces leave out are explained by chance, so no search may follow."""
    chain = Chain(network, network.expected_links_in(pieces), np.random.default_rng(0))
    chain.fit_parameters(steps)
    return chain


def total_nats(chain: Chain) -> float:
    """Return the length of the whole description: the realms, their scores, and what is fixed."""
    network = chain.network
    sizes = np.bincount(network.realm_of).tolist()
    nats = math.lgamma(len(network)) - math.fsum(map(math.lgamma, sizes))
    return nats - totals.scores(chain).sum() - sum(term.fixed_total() for term in network.terms)
