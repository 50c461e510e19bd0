"""Taking a fit to another scale: to a number of communities, or to ever coarser groups."""

import math
from collections.abc import Iterator

import numpy as np

from nx_linkcomm.core import algebra
from nx_linkcomm.core.algebra import Matrix
from nx_linkcomm.engines.covers.limits import Limiter, Limits
from nx_linkcomm.engines.modularity.leiden import louvain
from nx_linkcomm.engines.modularity.network import Network, modularity_masses
from nx_linkcomm.inference.model.chain import Chain
from nx_linkcomm.inference.moves.merges import apply_merges, scored_merges
from nx_linkcomm.inference.moves.partners import closest_pairs
from nx_linkcomm.inference.moves.splits import Halves
from nx_linkcomm.inference.report.samples import likely_memberships
from nx_linkcomm.inference.report.scale import credited_gains, without_cores
from nx_linkcomm.inference.search import schedule as search
from nx_linkcomm.runtime.arrays import Floats, Ints, renumbered, sums_by

#: Groups that hold apart even here have next to no links between them.
_LOWEST_RESOLUTION = 0.01


def within_limits(chain: Chain, resolution: float, limits: Limits) -> Matrix:
    """Refit at the scale and within the limits that are asked for, in the graph's order."""
    network, wanted = chain.network, limits.n_communities
    adjacency = algebra.from_rows(network.arcs, len(network))
    if wanted is not None:
        wanted -= network.graph_size - len(network)
    elif resolution != 1:
        fewest = int(network.component_of.max()) + 1
        wanted = round(min(max(resolution * chain.count, fewest), len(network)))
    if wanted is not None:
        to_count(chain, wanted)
    if limits._replace(n_communities=None) != Limits():
        exact = None if limits.n_communities is None else wanted
        limiter = Limiter(adjacency, limits._replace(n_communities=exact), chain.rng)
        chain.assign(algebra.to_rows(network.hits_in(limiter.apply(chain.matrix()))))
        chain.wake(slice(None))
        search.refit(chain, 2)
    found = likely_memberships(chain)
    if resolution > 1:  # Sampling wears away the splits that the links do not support.
        found = Limiter(adjacency, Limits(wanted), chain.rng).apply(found)
    elif wanted is None and limits.max_size >= len(network):
        found = without_cores(found, network.realm_of)
    return network.in_graph_order(found)


def to_count(chain: Chain, wanted: int) -> None:
    """Merge or split where the score loses least, and refit, until about `wanted` are left."""
    if chain.count > 1.5 * wanted:
        # One merge at a time would take too many rounds.
        finer = [labels for labels in groupings(chain) if labels.max() + 1 >= wanted]
        if finer:
            regroup(chain, finer[-1])
    for _ in range(round(12 * search.effort(chain))):
        excess = chain.count - wanted
        if excess > 0:
            merges = scored_merges(chain, *closest_pairs(chain, np.arange(chain.label_count)))
            best_first = np.argsort(-credited_gains(chain, merges), kind="stable")
            changed = apply_merges(chain, merges[best_first], min(excess, chain.count // 4 + 1))
        elif excess < 0:
            halves = Halves(chain)
            best_first = np.argsort(halves.merges["gain"], kind="stable")
            changed = halves.keep(best_first[: min(-excess, chain.count // 2 + 1)])
        if not excess or not changed:
            return
        search.refit(chain, 2)


def regroup(chain: Chain, group_of: Ints) -> None:
    """Join the communities of each group, and let the nodes find their places among those."""
    grouping = algebra.indicator(group_of, int(group_of.max()) + 1)
    chain.assign(algebra.to_rows(algebra.product(chain.matrix(), grouping)), rescales=True)
    chain.wake(slice(None))
    for _ in range(2):
        search.refit(chain, 2)


def groupings(chain: Chain) -> Iterator[Ints]:
    """Group the communities by modularity, at ever lower resolutions.

    Each grouping joins groups of the one before.
    """
    network, volumes = _community_network(chain)
    group_of = np.arange(len(volumes), dtype=np.int32)
    # At this resolution even communities of the usual volume, tied to nothing else, stay apart.
    resolution = volumes.sum() / np.median(volumes[volumes > 0])
    while len(network.rows.columns) and resolution > _LOWEST_RESOLUTION:
        resolution /= math.sqrt(2)
        network.masses = modularity_masses(volumes, resolution)
        labels, count = renumbered(louvain(network, chain.rng))
        if count < len(network):
            network, volumes = network.grouped(labels, count), sums_by(labels, volumes)
            group_of = labels[group_of]
        yield group_of


def _community_network(chain: Chain) -> tuple[Network, Floats]:
    """Return the network of communities, in which a node is shared out as its links are."""
    rows, count = chain.memberships(), chain.label_count
    hits, nodes = rows.values + 1e-3, rows.row_of_entries()
    shares = algebra.from_rows(rows._replace(values=hits / sums_by(nodes, hits)[nodes]), count)
    ties = algebra.product(
        shares.T, algebra.product(algebra.from_rows(chain.network.arcs, len(chain.network)), shares)
    )
    volumes = algebra.row_sums(ties)
    between = algebra.to_rows(algebra.positive_part(algebra.off_diagonal(ties)))
    return Network(between, count, False, modularity_masses(volumes, 1)), volumes
