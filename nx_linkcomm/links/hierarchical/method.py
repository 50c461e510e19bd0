"""Hierarchical link clustering: single linkage on the Jaccard line graph."""

from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_linkcomm.core import results
from nx_linkcomm.core.dispatch import dispatchable
from nx_linkcomm.core.graph import Graph
from nx_linkcomm.core.jaccard import Profiles, spread_similarities
from nx_linkcomm.core.links import Links, as_links
from nx_linkcomm.core.types import Communities, Link, LinkPartition, Seed, Weight
from nx_linkcomm.engines import dendrogram
from nx_linkcomm.engines.dendrogram import Dendrogram
from nx_linkcomm.links.conversion import converter
from nx_linkcomm.links.hierarchical.ties import densest_unions
from nx_linkcomm.measures.link_quality import density_terms
from nx_linkcomm.runtime.arrays import Array, Floats, Ints, Rows
from nx_linkcomm.runtime.checks import check_choice, check_number
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.progress import progress_bar
from nx_linkcomm.runtime.randomness import generator

#: Similarities this close are one level: with weights, rounding can part equal ones.
_SAME_LEVEL = 1e-13


@dispatchable
def hierarchical_link_partition(
    G: nx.Graph | Graph,
    *,
    weight: Weight = "weight",
    threshold: float | None = None,
    cut: str = "level",
    progress: bool | None = None,
) -> LinkPartition:
    """Partition the links of `G` by cutting their single-linkage dendrogram.

    Two links that meet are as similar as the neighbourhoods of their far ends. Time follows the
    number of such pairs, and memory the number of links. Nothing is random.

    Parameters
    ----------
    G : graph
        An undirected graph.
    weight : str or None
        The edge attribute that holds the weights, which shape the similarities (Tanimoto instead
        of Jaccard) but not the partition density. A link of weight 0 stands alone.
    threshold : float or None
        Cut where links of at least this similarity, from 0 to 1, are together.
    cut : {"level", "adaptive"}
        Without a threshold, "level" takes the level of highest `partition_density`, the
        coarsest if several tie. "adaptive" lets each branch have its own level, and finds the
        best such cut of `link_dendrogram` exactly.
    progress : bool or None
        Whether to show a progress bar; by default ``nx.config.backends.linkcomm.progress``.

    Returns
    -------
    list of sets of edges
        Largest first.

    Raises
    ------
    NetworkXError
        If more pairs of links meet than ``nx.config.backends.linkcomm.max_line_graph_pairs``.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> links = nx.community.hierarchical_link_partition(G, weight=None)
    >>> round(nx.community.partition_density(G, links), 6)
    0.284758

    References
    ----------
    Ahn, Bagrow and Lehmann, "Link communities reveal multiscale complexity in networks",
    Nature 466, 2010.
    """
    links = as_links(G, weight)
    return results.link_partition(links, _cut_dendrogram(links, threshold, cut, progress))


@dispatchable
def hierarchical_link_communities(
    G: nx.Graph | Graph,
    *,
    conversion: str = "union",
    weight: Weight = "weight",
    threshold: float | None = None,
    cut: str = "level",
    seed: Seed = None,
    progress: bool | None = None,
) -> Communities:
    """Find overlapping communities with `hierarchical_link_partition`, whose options it takes.

    `conversion` is the `method` of `link_partition_to_communities`, by default the paper's, and
    `seed` serves only that step.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> nx.community.hierarchical_link_communities(bow_tie)
    [{1, 2, 3}, {3, 4, 5}]
    """
    convert, links, rng = converter(conversion), as_links(G, weight).positive(), generator(seed)
    return convert(links, _cut_dendrogram(links, threshold, cut, progress), rng)


@dispatchable
def link_dendrogram(
    G: nx.Graph | Graph, *, weight: Weight = "weight", progress: bool | None = None
) -> tuple[Floats, list[Link]]:
    """Return the dendrogram that `hierarchical_link_partition` cuts.

    Returns
    -------
    linkage : numpy.ndarray
        A linkage matrix for `scipy.cluster.hierarchy`, with ``1 - similarity`` as the distance.
        Components join at distance 1. It has no rows if there are fewer than two links.
    edges : list of edges
        The link that each leaf stands for.

    Examples
    --------
    >>> bow_tie = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> linkage, edges = nx.community.link_dendrogram(bow_tie)
    >>> from scipy.cluster.hierarchy import fcluster
    >>> dict(zip(edges, fcluster(linkage, 0.5, "distance").tolist()))
    {(1, 2): 1, (1, 3): 1, (2, 3): 1, (3, 4): 2, (3, 5): 2, (4, 5): 2}
    """
    links = as_links(G, weight)
    return LinkTree(links, progress).linkage(), links.named()


def _cut_dendrogram(links: Links, threshold: float | None, cut: str, progress: bool | None) -> Ints:
    threshold = check_cut(threshold, cut)
    return LinkTree(links, progress, orders_ties=cut == "adaptive").cut(threshold, cut)


def check_cut(threshold: float | None, cut: str) -> float | None:
    if check_choice("cut", cut, ("level", "adaptive")) == "adaptive" and threshold is not None:
        raise ValueError('give a threshold or cut="adaptive", not both')
    return None if threshold is None else check_number("threshold", threshold, 0, 1)


class LinkTree:
    """The dendrogram of a graph's links, with the similarity and density of each merge."""

    def __init__(self, links: Links, progress: bool | None, *, orders_ties: bool = True) -> None:
        """Cuts on one level do not depend on the order of tied merges, and may skip choosing it."""
        self.links = links
        firsts, seconds, similarities = _spanning_pairs(links, progress)
        # Pairs of similarity 0 make one tree of the components.
        everyone = np.arange(len(links), dtype=np.int32)
        firsts, seconds = np.append(firsts, everyone), np.append(seconds, 0 * everyone)
        used = self._merge(firsts, seconds, np.append(similarities, np.zeros(len(links))))
        if orders_ties:
            ends_level = self._ends_level()
            level_of = np.cumsum(ends_level) - ends_level
            starts, node_counts = (
                dendrogram.cluster_starts(self.tree),
                _node_counts(links, self.tree),
            )
            unions = densest_unions(links, self.tree, starts, level_of, node_counts)
            similarities = self.similarities[ends_level][level_of]
            self._merge(
                np.append(unions[:, 0], firsts[used]),
                np.append(unions[:, 1], seconds[used]),
                np.append(similarities[unions[:, 2]], similarities),
            )

    def _merge(self, firsts: Ints, seconds: Ints, similarities: Floats) -> Ints:
        """Build the tree, taking tied pairs in the order given. Return the pairs that merged."""
        order = np.argsort(-similarities, kind="stable")
        self.tree = dendrogram.merge_in_order(len(self.links), firsts[order], seconds[order])
        self.similarities = similarities[order[self.tree.pairs]]
        return order[self.tree.pairs]

    def _ends_level(self) -> Array:
        drops = np.diff(self.similarities, append=-1) < -_SAME_LEVEL
        return drops | np.diff(self.similarities > 0, append=False)

    def linkage(self) -> Floats:
        sizes = self.tree.sizes[len(self.links) :]
        return np.column_stack([self.tree.children, 1 - self.similarities, sizes])

    def cut(self, threshold: float | None, cut: str) -> Ints:
        is_whole = self.similarities > 0
        if cut == "adaptive":
            scores = self._density_terms.copy()
            scores[len(self.links) :][~is_whole] = -np.inf
            is_whole = dendrogram.best_multilevel_merges(self.tree, scores)
        else:
            threshold = self.best_threshold() if threshold is None else threshold
            is_whole &= self.similarities >= threshold - _SAME_LEVEL
        return dendrogram.cut(self.tree, is_whole)

    def levels(self) -> tuple[Floats, Floats]:
        """Return each level's similarity, falling, and the partition density once it is merged."""
        densities = np.cumsum(dendrogram.merge_gains(self.tree, self._density_terms))
        ends_level = self._ends_level() & (self.similarities > 0)
        return self.similarities[ends_level], densities[ends_level] / max(len(self.links), 1)

    def best_threshold(self) -> float:
        similarities, densities = self.levels()
        best = np.flatnonzero(densities >= densities.max(initial=0) - 1e-12)
        return float(similarities[best[-1]]) if len(best) else 1.0

    @cached_property
    def _density_terms(self) -> Floats:
        return density_terms(self.tree.sizes, _node_counts(self.links, self.tree))


def _node_counts(links: Links, tree: Dendrogram) -> Floats:
    """Count the distinct nodes in every cluster.

    Each link brings two. Where two links of a node follow each other in leaf order, that node
    was counted once too often, from the merge that joins them upwards.
    """
    in_leaf_order = np.empty(len(links), np.int32)
    in_leaf_order[dendrogram.cluster_starts(tree)[: len(links)]] = np.arange(len(links))
    firsts, seconds = np.empty((2, 2 * len(links)), np.int32)
    latest = np.full(links.node_count, -1, np.int32)
    count = _successive_links(in_leaf_order, links.tails, links.heads, latest, firsts, seconds)
    joins = dendrogram.joining_merges(tree, firsts[:count], seconds[:count])
    repeats = np.bincount(joins, minlength=len(tree.children))
    return dendrogram.cluster_sums(tree, np.append(np.full(len(links), 2), -repeats))


@kernel
def _successive_links(
    order: Ints, tails: Ints, heads: Ints, latest: Ints, firsts: Ints, seconds: Ints
) -> int:
    count = 0
    for link in order:
        for node in (tails[link], heads[link]):
            if latest[node] >= 0:
                firsts[count], seconds[count] = latest[node], link
                count += 1
            latest[node] = link
    return count


class _LocalForests(NamedTuple):
    """For each node, a maximum spanning forest of its links, in Sibson's pointer form.

    Arc a joins arc ``pointers[a]`` of the same node at ``heights[a]``. A pair that the forest of
    its own node can do without, the whole graph's forest can do without too.
    """

    pointers: Ints
    heights: Floats
    inserted: Ints


def _spanning_pairs(links: Links, progress: bool | None) -> tuple[Ints, Ints, Floats]:
    """Return under two pairs a link, with the same single-linkage clusters as all the pairs."""
    positive, profiles = np.flatnonzero(links.weights), Profiles(links.positive())
    arc_count = 2 * len(positive)
    forests = _LocalForests(
        np.empty(arc_count, np.int32), np.empty(arc_count), np.zeros(links.node_count, np.int32)
    )
    similarity_to, reach = np.empty(links.node_count), np.empty(links.node_count)
    with progress_bar(progress, "Link similarities", "nodes", links.node_count) as advance:
        for first, dots in profiles.blocks():
            _insert_block(
                first,
                dots,
                profiles.neighbors,
                profiles.squared_norms,
                forests,
                similarity_to,
                reach,
            )
            advance(dots.row_count)
    joined = np.flatnonzero(forests.heights > 0)
    partners = profiles.neighbors.starts[profiles.neighbors.row_of_entries()[joined]]
    partners += forests.pointers[joined]
    firsts, seconds = (positive[profiles.link_of_arc[arcs]] for arcs in (joined, partners))
    return firsts, seconds, forests.heights[joined]


@kernel
def _insert_block(
    first: int,
    dots: Rows,
    neighbors: Rows,
    squared_norms: Floats,
    forests: _LocalForests,
    similarity_to: Floats,
    reach: Floats,
) -> None:
    """Add each link of the block's nodes to the forest at its other end."""
    for row in range(len(dots.starts) - 1):
        node = first + row
        spread_similarities(dots, row, node, squared_norms, similarity_to)
        for shared in neighbors.columns[neighbors.starts[node] : neighbors.starts[node + 1]]:
            # Neighbours are sorted, so the earlier ones are exactly those inserted so far.
            start, count = neighbors.starts[shared], forests.inserted[shared]
            for earlier in range(count):
                reach[earlier] = similarity_to[neighbors.columns[start + earlier]]
            _insert(forests.pointers[start:], forests.heights[start:], count, reach)
            forests.inserted[shared] += 1


@helper
def _insert(pointers: Ints, heights: Floats, new: int, reach: Floats) -> None:
    """One step of SLINK: `reach` holds the new point's similarity to each earlier one."""
    pointers[new], heights[new] = new, -1.0
    for point in range(new):
        pointer, height = pointers[point], heights[point]
        reach[pointer] = max(reach[pointer], min(height, reach[point]))
        if height <= reach[point]:
            pointers[point], heights[point] = new, reach[point]
    for point in range(new):
        if heights[point] <= heights[pointers[point]]:
            pointers[point] = new
