"""The parameters that suit a given cover, and the length of the description with them."""

import math

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.core.links import Links
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.chain import Chain
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.runtime.arrays import Ints
from nx_linkcomm.runtime.containers.union_find import components


def fit_cover(observed: Observed, cover: Matrix, realm_of: Ints | None = None) -> Chain:
    """Fit the parameters to a matrix of nodes by communities. `observed` must not be empty."""
    network = network_for(observed, cover, realm_of)
    return fitted(network, network.in_own_order(cover))


def network_for(observed: Observed, cover: Matrix, realm_of: Ints | None = None) -> Network:
    """By default, components that the cover joins are one realm."""
    if realm_of is None:
        realm_of = _joined_by(cover, observed.all_links())
    evidence = evidence_of(observed, realm_of)
    return Network(evidence, evidence.described)


def fitted(network: Network, cover: Matrix) -> Chain:
    """Take a cover in the network's order. Only `groups_of` it count, and become the labels.

    The nodes that those leave out are explained by chance, so the chain is not for searching.
    """
    groups = algebra.evaluate(cover[:, groups_of(cover)], order_free=True)
    chain = Chain(network, network.expected_links_in(groups), np.random.default_rng(0))
    chain.fit_parameters()
    return chain


def groups_of(cover: Matrix) -> Ints:
    """Return the communities that have two members or more."""
    return np.flatnonzero(algebra.column_sums(algebra.pattern(cover)) > 1)


def bits(chain: Chain) -> float:
    """Return the length of the whole description: the realms, their scores, and what is fixed."""
    network = chain.network
    sizes = np.bincount(network.realm_of).tolist()
    nats = math.lgamma(len(network)) - math.fsum(map(math.lgamma, sizes))
    nats -= totals.scores(chain).sum() + sum(term.fixed_total() for term in network.terms)
    return float(nats / math.log(2))


def _joined_by(cover: Matrix, links: Links) -> Ints:
    nodes, labels, _ = algebra.entries(cover)
    is_linked, count = links.degrees[nodes] > 0, links.node_count
    firsts = np.append(links.tails, nodes[is_linked])
    seconds = np.append(links.heads, count + labels[is_linked])
    return components(count + cover.ncols, firsts, seconds)[0][:count]
