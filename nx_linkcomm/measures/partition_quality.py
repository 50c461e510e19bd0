"""NetworkX's measures of a partition."""

from collections.abc import Iterable

import networkx as nx
import numpy as np
from networkx.algorithms.community.quality import NotAPartition

from nx_linkcomm.core import algebra
from nx_linkcomm.core.graph import Graph, as_graph, labels_of
from nx_linkcomm.core.groups import Flattened, flatten
from nx_linkcomm.core.labels import UNKNOWN, Labels
from nx_linkcomm.core.types import Groups, Node, Weight
from nx_linkcomm.measures.cover_quality import fuzzy_modularity
from nx_linkcomm.measures.structure.cuts import degrees, self_loops
from nx_linkcomm.runtime.arrays import Ints, sums_by

#: Before 3.7, NetworkX's modularity divides by a total weight of zero.
_SCORES_EMPTY_GRAPHS = "overlapping_modularity" in vars(nx.community)


def is_partition(G: nx.Graph | Graph, communities: Groups) -> bool:
    return _community_of(labels_of(G), flatten(list(communities), quiet=True)) is not None


def _community_of(labels: Labels, partition: Flattened) -> Ints | None:
    """Return each node's community, or None if these are not a partition of the nodes."""
    try:
        positions = labels.positions_of(partition.members)
    except TypeError:  # What cannot be hashed is no node.
        return None
    community_of = np.full(len(labels), UNKNOWN, np.int32)
    if len(positions) != len(labels) or (positions == UNKNOWN).any():
        return None
    community_of[positions] = partition.group_of
    return None if (community_of == UNKNOWN).any() else community_of


def modularity(
    G: nx.Graph | Graph, communities: Groups, weight: Weight = "weight", resolution: float = 1
) -> float:
    graph = as_graph(G, weight, allow_negative=True)
    community_of, count = _checked(G, graph, communities)
    if not _SCORES_EMPTY_GRAPHS and graph._edge_list()[2].sum() == 0:
        raise ZeroDivisionError("modularity needs edges whose weights do not add up to zero")
    return fuzzy_modularity(graph, algebra.indicator(community_of, count), float(resolution))


def bipartite_modularity(
    G: nx.Graph | Graph,
    communities: Groups,
    nodes: Iterable[Node],
    *,
    weight: Weight = "weight",
    resolution: float = 1,
) -> float:
    """Barber's modularity, in which chance links only `nodes` with the rest."""
    graph = as_graph(G, weight, allow_negative=True)._with_summable_weights()
    community_of, count = _checked(G, graph, communities)
    is_listed = np.zeros(len(graph), bool)
    is_listed[list(map(graph._labels.position.__getitem__, nodes))] = True
    strengths = degrees(graph)
    total = float(strengths[is_listed].sum())
    if total == 0:
        return 0.0
    members = algebra.indicator(community_of, count)
    to_own = algebra.row_sums(algebra.product(graph._matrix, members, mask=members.S))
    inside = (to_own + self_loops(graph)).sum() / 2
    listed, rest = (
        sums_by(community_of, strengths * side / total, count) for side in (is_listed, ~is_listed)
    )
    return float(inside / total - float(resolution) * (listed * rest).sum())


def _checked(G: nx.Graph | Graph, graph: Graph, communities: Groups) -> tuple[Ints, int]:
    """Return each node's community, and their number.

    Call it once the weights are read: a call that is declined must not have used up a generator.
    """
    partition = flatten(list(communities), quiet=True)
    community_of = _community_of(graph._labels, partition)
    if community_of is None:
        raise NotAPartition(G, partition.groups)
    return community_of, partition.group_count


def partition_quality(G: nx.Graph | Graph, partition: Groups) -> tuple[float, float]:
    graph = as_graph(G, None)
    community_of = _community_of(graph._labels, flatten(list(partition), quiet=True))
    if community_of is None:
        raise nx.NetworkXError("`partition` is not a valid partition of the nodes of G")
    tails, heads, _ = graph._edge_list()
    inside = int(np.count_nonzero(community_of[tails] == community_of[heads]))
    coverage = inside / len(tails)
    if graph.is_multigraph():
        return coverage, -1.0
    count, directions = len(graph), 2 if graph.is_directed() else 1
    pairs_between = (count * count - int(np.square(np.bincount(community_of)).sum())) // 2
    rightly_unlinked = directions * pairs_between - (len(tails) - inside)
    return coverage, (inside + rightly_unlinked) / (directions * count * (count - 1) // 2)
