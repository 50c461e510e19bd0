"""The groups within a community, judged with that community as all there is.

The search over the whole graph misses them where the community is dense, since no single one of
them pays for the links to the others.
"""

import numpy as np

from nx_linkcomm.core.labels import Labels
from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.covers.membership_graph import membership_graph
from nx_linkcomm.engines.covers.pieces import rows_of
from nx_linkcomm.inference.chain import totals
from nx_linkcomm.inference.chain.network import Network, evidence_of
from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.model.constants import SMALLEST_REALM
from nx_linkcomm.inference.scale.fitting import communities_of
from nx_linkcomm.inference.scale.samples import likely_memberships
from nx_linkcomm.inference.search.large_groups import chain_from_large_groups
from nx_linkcomm.runtime.arrays import Rows
from nx_linkcomm.runtime.randomness import Generator


def groups_inside(arcs: Rows, wholes: Rows, rng: Generator) -> Rows:
    """Return the nodes of the groups that shorten the description of their whole's own links."""
    wholes = wholes.chosen(np.flatnonzero(wholes.lengths() >= SMALLEST_REALM))
    ties = membership_graph(arcs, wholes)
    ties = ties.only(ties.row_of_entries() < ties.columns)
    if not len(ties.columns):
        return wholes.chosen(np.empty(0, np.int64))
    links = Links(Labels(range(ties.row_count)), ties.row_of_entries(), ties.columns, ties.values)
    evidence = evidence_of(Observed(links), wholes.row_of_entries())
    network = Network(evidence, evidence.described)
    chain = chain_from_large_groups(network, rng)
    pays = totals.scores(chain) > totals.undivided_scores(chain)
    groups = communities_of(likely_memberships(chain, brief=True))
    groups = groups.chosen(
        np.flatnonzero(pays[network.realm_of[groups.columns[groups.starts[:-1]]]])
    )
    nodes = wholes.columns[network.order[groups.columns]]
    return rows_of(groups.row_of_entries(), nodes, groups.values, arcs.row_count)
