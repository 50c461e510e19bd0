"""EAGLE: agglomerative hierarchical clustering of maximal cliques."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import algebra, results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Weight
from nx_linkcomm.engines import cliques, dendrogram
from nx_linkcomm.engines.cost_limit import check_cost
from nx_linkcomm.runtime.arrays import TOLERANCE, Array, Floats, Ints, Rows, starts_of, sums_by
from nx_linkcomm.runtime.checks import check_integer
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers import heap as heaps
from nx_linkcomm.runtime.containers import tally as tallies
from nx_linkcomm.runtime.containers.tally import Tally, new_tally
from nx_linkcomm.runtime.progress import progress_bar

_MOST_STEPS, _MOST_CLIQUES = 30_000_000_000, 1_000_000
#: The visits to a node of a clique that are allowed, as shares of `max_clique_members`: for each
#: link, so that only a wait out of all proportion to the graph is refused, and at the least.
_VISITS_PER_LINK, _FEWEST_VISITS = 0.015, 20
_WORK_PER_CALL = 10_000_000
_NONE = -1
# Which of two merging communities a node is in.
_LARGER, _SMALLER, _BOTH = 1, 2, 3


@dispatchable
def eagle_communities(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    min_clique: int = 4,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities by merging maximal cliques, the most similar first.

    The maximal cliques, and each node that is in none, are the first communities. The similarity
    of two is the sum of ``A_vw - k_v k_w / 2m`` over each v in one and each other w in the other.
    The dendrogram of merges is cut where `overlapping_modularity` is highest. Nothing is random.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights; None makes every weight 1.
    min_clique : int
        Smaller maximal cliques are left out, the paper's k. It suggests 3 to 6. Only nodes of
        the cliques that remain can overlap.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of nodes
        Largest first. For the next level of the hierarchy, call this on a community's subgraph.

    Raises
    ------
    NetworkXError
        If the number of first communities, times the number of their members and of links
        together, is above 3e10, or if the search meets a million cliques. A sparse graph
        reaches that at about 75,000 nodes. Also if a small, dense graph would take minutes; the
        setting `max_clique_members` raises that limit.

    Examples
    --------
    >>> nx.community.eagle_communities(nx.windmill_graph(2, 4))
    [{0, 1, 2, 3}, {0, 4, 5, 6}]

    References
    ----------
    Shen, Cheng, Cai and Hu, "Detect overlapping and hierarchical community structure in
    networks", Physica A 388, 2009.
    """
    min_clique, links = check_integer("min_clique", min_clique, 2), as_links(G, weight).positive()
    initial = _initial_communities(links, min_clique)
    pairs, gains = _agglomerate(links, initial, progress)
    tree = dendrogram.merge_in_order(initial.row_count, pairs[:, 0], pairs[:, 1])
    qualities = np.append(0, np.cumsum(gains))
    best = np.flatnonzero(qualities >= qualities.max() - TOLERANCE)[-1]
    labels = dendrogram.cut(tree, np.arange(len(gains)) < best)[initial.row_of_entries()]
    shape = links.node_count, initial.row_count
    return results.node_cover(
        links.labels, algebra.from_entries(initial.columns, labels, 1.0, shape)
    )


def _initial_communities(links: Links, min_clique: int) -> Rows:
    """Return the maximal cliques, and then the subordinate nodes one by one."""
    advice = ", or a larger min_clique"
    # A dense graph can have billions, so they are counted before any is kept.
    for met in cliques.running_counts(links, min_clique):
        check_cost("EAGLE", met, _MOST_CLIQUES, "cliques or more", advice)
    maximal = cliques.maximal_cliques(links, min_clique)
    subordinate = np.setdiff1d(np.flatnonzero(links.degrees), maximal.columns).astype(np.int32)
    sizes = np.append(maximal.lengths(), np.ones(len(subordinate), np.int64))
    steps = len(sizes) * (int(sizes.sum()) + len(links))
    what = f"steps to take at worst, for {len(sizes):,} first communities"
    check_cost("EAGLE", steps, _MOST_STEPS, what)
    share = max(_VISITS_PER_LINK * len(links), _FEWEST_VISITS)
    limit = round(share * nx.config.backends.linkcomm.max_clique_members)
    what = "visits to make, as its cliques overlap so much"
    advice += ", or raise nx.config.backends.linkcomm.max_clique_members"
    check_cost("EAGLE", _visits(links, maximal), limit, what, advice)
    return Rows(starts_of(sizes), np.append(maximal.columns, subordinate), np.empty(0))


def _visits(links: Links, maximal: Rows) -> int:
    """Count, over all cliques, the memberships of their neighbours: a search for partners."""
    counts = np.bincount(maximal.columns, minlength=links.node_count)
    blocks = algebra.map_product_blocks(
        lambda _, reached: int(counts[reached.columns].sum()),
        maximal._replace(values=np.ones(len(maximal.columns))),
        links.adjacency(),
        work=sums_by(maximal.row_of_entries(), links.degrees[maximal.columns], maximal.row_count),
    )
    return sum(blocks)


class _Cover(NamedTuple):
    """The communities at one level. A merged one keeps the number of its larger part."""

    neighbors: Rows
    strengths: Floats
    total_strength: float
    #: The link of each arc, and how many communities hold both ends of each link.
    link_of_arc: Ints
    holders: Floats
    #: Each community's members, as a linked list of entries. A size is 0 once it is merged away.
    first_entry: Ints
    next_entry: Ints
    node_of_entry: Ints
    sizes: Ints
    #: Node v is in ``held[starts[v] : starts[v] + counts[v]]``. The counts are the paper's O_v.
    held: Ints
    starts: Ints
    counts: Ints
    #: Each community's sum of k_v, and of k_v / O_v.
    volumes: Floats
    shared_volumes: Floats
    sides: Ints
    by_node: Tally
    by_community: Tally


class _Queue(NamedTuple):
    """Each community's most similar partner among the older ones, which can only get fewer.

    So a similarity in the heap is exact, or else too high because the partner has merged since.
    """

    #: Holds clusters, as a dendrogram numbers them, by minus the similarity to their partners.
    heap: Array
    partners: Ints
    #: The cluster that each community is now, or none; and the community of each cluster.
    cluster_of: Ints
    community_of: Ints
    #: The merges so far, and what each added to the extended modularity.
    merge_count: Ints
    pairs: Ints
    gains: Floats


def _agglomerate(links: Links, initial: Rows, progress: bool | None) -> tuple[Ints, Floats]:
    """Return the pairs of communities in the order of merging, and the gain of each merge."""
    cover, count = _new_cover(links, initial), initial.row_count
    queue = _Queue(
        heaps.new_heap(count), np.full(count, _NONE), np.arange(count), np.arange(2 * count),
        np.zeros(1, np.int64), np.empty((count, 2), np.int32), np.empty(count),
    )  # fmt: skip
    _enqueue_all(queue)
    with progress_bar(progress, "EAGLE", "merges", count) as advance:
        done, is_over = 0, False
        while not is_over:
            is_over = _merge_most_similar(cover, queue)
            advance(int(queue.merge_count[0]) - done)
            done = int(queue.merge_count[0])
    return queue.pairs[:done], queue.gains[:done]


def _new_cover(links: Links, initial: Rows) -> _Cover:
    nodes, communities, count = initial.columns, initial.row_of_entries(), initial.row_count
    counts, strengths = np.bincount(nodes, minlength=links.node_count), links.strengths
    next_entry = np.arange(1, len(nodes) + 1)
    next_entry[initial.starts[1:] - 1] = _NONE
    members = algebra.from_entries(nodes, communities, 1.0, (links.node_count, count))
    numbered = links.adjacency(np.arange(len(links), dtype=float))
    holders, link_of_arc = np.zeros(len(links)), algebra.to_rows(numbered).values.astype(np.int32)
    shared = algebra.common_neighbors(members, numbered)
    held_links = algebra.to_rows(algebra.elementwise(algebra.pattern(shared), numbered)).values
    holders[held_links.astype(np.int32)] = algebra.to_rows(shared).values
    return _Cover(
        links.neighbors(), strengths, float(strengths.sum()), link_of_arc, holders,
        initial.starts[:-1].copy(), next_entry, nodes, initial.lengths(),
        communities[np.argsort(nodes, kind="stable")], starts_of(counts), counts,
        sums_by(communities, strengths[nodes], count),
        sums_by(communities, strengths[nodes] / counts[nodes], count),
        np.zeros(links.node_count, np.int8), new_tally(links.node_count), new_tally(count),
    )  # fmt: skip


@kernel
def _enqueue_all(queue: _Queue) -> None:
    for community in range(len(queue.partners)):
        heaps.push(queue.heap, -np.inf, community)


@kernel
def _merge_most_similar(cover: _Cover, queue: _Queue) -> bool:
    """Go on for a bounded time. Return whether no linked communities remain."""
    work = 0
    while heaps.size(queue.heap) and work < _WORK_PER_CALL:
        cluster = heaps.pop(queue.heap)[1]
        community = _standing(queue, cluster)
        if community == _NONE:
            continue
        partner = _standing(queue, queue.partners[community])
        if partner != _NONE:
            if cover.sizes[partner] > cover.sizes[community]:
                community, partner = partner, community
            merge = queue.merge_count[0]
            queue.pairs[merge, 0], queue.pairs[merge, 1] = community, partner
            queue.gains[merge] = _merge(cover, community, partner)
            queue.merge_count[0], cluster = merge + 1, len(queue.partners) + merge
            queue.cluster_of[community], queue.cluster_of[partner] = cluster, _NONE
            queue.community_of[cluster] = community
        partner, similarity, visits = _most_similar(cover, queue.cluster_of, community)
        if partner != _NONE:
            queue.partners[community] = queue.cluster_of[partner]
            heaps.push(queue.heap, -similarity, cluster)
        work += visits
    return heaps.size(queue.heap) == 0


@helper
def _standing(queue: _Queue, cluster: int) -> int:
    """Return the community that a cluster is, or none if it has merged."""
    if cluster == _NONE or queue.cluster_of[queue.community_of[cluster]] != cluster:
        return _NONE
    return queue.community_of[cluster]


@helper
def _span(cover: _Cover, node: int) -> slice:
    return slice(cover.starts[node], cover.starts[node] + cover.counts[node])


@helper
def _most_similar(cover: _Cover, cluster_of: Ints, community: int) -> tuple[int, float, int]:
    """Return the best older, linked community, its similarity times 2m, and the work done."""
    starts, targets, weights = cover.neighbors
    node_count, count, visits, entry = 0, 0, 0, cover.first_entry[community]
    while entry != _NONE:
        node, entry = cover.node_of_entry[entry], cover.next_entry[entry]
        for arc in range(starts[node], starts[node + 1]):
            node_count = tallies.add(cover.by_node, node_count, targets[arc], weights[arc])
        # The product of the volumes, below, pairs a shared node with itself. The sum does not.
        own_pair = cover.strengths[node] ** 2 / cover.total_strength
        node_count = tallies.add(cover.by_node, node_count, node, own_pair)
        visits += starts[node + 1] - starts[node]
    for node in cover.by_node.met[:node_count]:
        for other in cover.held[_span(cover, node)]:
            count = tallies.add(cover.by_community, count, other, cover.by_node.sums[node])
        visits += cover.counts[node]
    best, highest, share = _NONE, -np.inf, cover.volumes[community] / cover.total_strength
    for other in cover.by_community.met[:count]:
        similarity = cover.by_community.sums[other] - share * cover.volumes[other]
        if cluster_of[other] < cluster_of[community] and similarity > highest:
            best, highest = other, similarity
    tallies.clear(cover.by_node, node_count)
    tallies.clear(cover.by_community, count)
    return best, highest, visits


@helper
def _merge(cover: _Cover, larger: int, smaller: int) -> float:
    """Merge two communities, and return the change in extended modularity."""
    _mark(cover, larger, _LARGER)
    _mark(cover, smaller, _SMALLER)
    observed = expected = 0.0
    entry = cover.first_entry[smaller]
    while entry != _NONE:
        observed += _reweigh_links(cover, cover.node_of_entry[entry])
        entry = cover.next_entry[entry]
    entry = cover.first_entry[smaller]
    while entry != _NONE:
        node, following = cover.node_of_entry[entry], cover.next_entry[entry]
        expected += _spread_strength(cover, node, -1.0)
        place = cover.starts[node]
        while cover.held[place] != smaller:
            place += 1
        if cover.sides[node] == _BOTH:
            cover.counts[node] -= 1
            cover.held[place] = cover.held[cover.starts[node] + cover.counts[node]]
        else:
            cover.held[place] = larger
            cover.next_entry[entry], cover.first_entry[larger] = cover.first_entry[larger], entry
            cover.sizes[larger] += 1
            cover.volumes[larger] += cover.strengths[node]
        expected += _spread_strength(cover, node, 1.0)
        entry = following
    cover.sizes[smaller] = 0
    _mark(cover, larger, 0)
    return (observed - expected / cover.total_strength) / cover.total_strength


@helper
def _mark(cover: _Cover, community: int, side: int) -> None:
    """Add a side to the members' marks, or with 0 clear them."""
    entry = cover.first_entry[community]
    while entry != _NONE:
        node, entry = cover.node_of_entry[entry], cover.next_entry[entry]
        cover.sides[node] = cover.sides[node] | side if side else 0


@helper
def _reweigh_links(cover: _Cover, node: int) -> float:
    """Return what the merge adds to the sum of ``A_vw / (O_v O_w)`` by the links of one node."""
    change, side, count = 0.0, cover.sides[node], cover.counts[node]
    for arc in range(cover.neighbors.starts[node], cover.neighbors.starts[node + 1]):
        other, link = cover.neighbors.columns[arc], cover.link_of_arc[arc]
        far_side, far_count = cover.sides[other], cover.counts[other]
        if far_side & _SMALLER and other < node:
            continue  # The other end sees to it.
        before = cover.holders[link] / (count * far_count)
        common = side & far_side
        cover.holders[link] += int(far_side != 0) - int(common != 0) - int(common == _BOTH)
        after = cover.holders[link] / (
            (count - (side == _BOTH)) * (far_count - (far_side == _BOTH))
        )
        change += 2 * cover.neighbors.values[arc] * (after - before)
    return change


@helper
def _spread_strength(cover: _Cover, node: int, sign: float) -> float:
    """Add or take back a node's part of the shared volumes. Return the change in their squares."""
    part, change = sign * cover.strengths[node] / cover.counts[node], 0.0
    for community in cover.held[_span(cover, node)]:
        change += part * (2 * cover.shared_volumes[community] + part)
        cover.shared_volumes[community] += part
    return change
