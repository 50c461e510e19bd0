"""Choosing the order of tied merges in the link dendrogram.

When three or more clusters merge at one similarity, every order is a correct single linkage.
But a cut on several levels can keep only those partial unions that the order happens to form.
So the unions that raise partition density most, found greedily, are made to come first.
"""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.core.links import Links
from nx_linkcomm.engines.dendrogram import Dendrogram
from nx_linkcomm.measures.link_quality import density_terms
from nx_linkcomm.runtime.arrays import Array, Floats, Ints
from nx_linkcomm.runtime.compiling.kernels import helper, kernel, slices

# Of one tie, only this many clusters are looked at, and none with more links than this.
_MOST_CLUSTERS = 48
_MOST_LINKS = 512

_score = helper(density_terms)


class _Tie(NamedTuple):
    """The clusters of one tie. They are named by their place in `clusters`."""

    clusters: Ints
    #: For each node, a bit for each cluster that has it; zero between ties.
    clusters_at: Ints
    nodes: Ints
    new_nodes: Ints
    order: Ints
    stack: Ints


class _Clusters(NamedTuple):
    """By cluster: where its links start in leaf order, its nodes, and the best cut within it."""

    starts: Ints
    node_counts: Floats
    best: Floats


def densest_unions(
    links: Links, tree: Dendrogram, starts: Ints, level_of: Ints, node_counts: Floats
) -> Ints:
    """Return rows (link, link, merge): pairs of links to join first on the level of that merge."""
    in_leaf_order = np.argsort(starts[: len(links)])
    ends = np.column_stack([links.tails, links.heads])[in_leaf_order]
    is_top = np.ones(len(tree.sizes), bool)  # Is it whole when its level ends?
    level_of_cluster = np.append(np.full(len(links), -1), level_of)
    is_top[tree.children] = level_of_cluster[tree.children] != level_of[:, None]
    tie = _Tie(
        np.empty(_MOST_CLUSTERS, np.int32),
        np.zeros(links.node_count, np.int64),
        np.empty(links.node_count, np.int32),
        np.empty(_MOST_CLUSTERS, np.int32),
        np.empty(_MOST_CLUSTERS, np.int32),
        np.empty(len(links) + 1, np.int32),
    )
    clusters = _Clusters(starts, node_counts, np.zeros(len(tree.sizes)))
    pairs, count = np.empty((len(links), 3), np.int32), 0
    tops = np.flatnonzero(is_top[len(links) :]) + len(links)
    for part in slices(len(tops), 4096):
        count = _resolve_ties(tree, tops[part], is_top, clusters, ends, tie, pairs, count)
    pairs = pairs[:count]
    pairs[:, :2] = in_leaf_order[pairs[:, :2]]
    return pairs


@kernel
def _resolve_ties(
    tree: Dendrogram,
    tops: Ints,
    is_top: Array,
    clusters: _Clusters,
    ends: Ints,
    tie: _Tie,
    pairs: Ints,
    pair_count: int,
) -> int:
    for top in tops:
        count, apart, is_plain = _list_tied(tree, top, is_top, clusters, tie)
        node_count = 0 if is_plain else _mark_nodes(tree, clusters, ends, tie, count)
        used = 0
        while node_count:
            best_seed, best_gain = -1, 1e-12
            for seed in range(count):
                if not used >> seed & 1:
                    gain = _grow(tree, clusters, tie, count, node_count, seed, used)[0]
                    if gain > best_gain:
                        best_seed, best_gain = seed, gain
            if best_seed < 0:
                break
            length = _grow(tree, clusters, tie, count, node_count, best_seed, used)[1]
            apart += best_gain
            used |= 1 << best_seed
            for joined in tie.order[1:length]:
                used |= 1 << joined
                pairs[pair_count, 0] = clusters.starts[tie.clusters[best_seed]]
                pairs[pair_count, 1] = clusters.starts[tie.clusters[joined]]
                pairs[pair_count, 2] = top - tree.leaf_count
                pair_count += 1
        for node in tie.nodes[:node_count]:
            tie.clusters_at[node] = 0
        clusters.best[top] = max(apart, _score(tree.sizes[top], clusters.node_counts[top]))
    return pair_count


@helper
def _list_tied(
    tree: Dendrogram, top: int, is_top: Array, clusters: _Clusters, tie: _Tie
) -> tuple[int, float, bool]:
    """List the clusters that merge into `top`; add up their best cuts; say if order is moot."""
    count, total, apart, height = 0, 0, 0.0, 1
    tie.stack[0] = top
    while height:
        height -= 1
        for child in tree.children[tie.stack[height] - tree.leaf_count]:
            if not is_top[child]:
                tie.stack[height] = child
                height += 1
                continue
            total += 1
            apart += clusters.best[child]
            if count < _MOST_CLUSTERS and tree.sizes[child] <= _MOST_LINKS:
                tie.clusters[count] = child
                count += 1
    nodes = clusters.node_counts[top]
    is_tree_or_clique = tree.sizes[top] == nodes - 1 or 2 * tree.sizes[top] == nodes * (nodes - 1)
    return count, apart, total < 3 or is_tree_or_clique


@helper
def _mark_nodes(tree: Dendrogram, clusters: _Clusters, ends: Ints, tie: _Tie, count: int) -> int:
    node_count = 0
    for place in range(count):
        start = clusters.starts[tie.clusters[place]]
        for position in range(start, start + tree.sizes[tie.clusters[place]]):
            for node in ends[position]:
                if tie.clusters_at[node] == 0:
                    tie.nodes[node_count] = node
                    node_count += 1
                tie.clusters_at[node] |= 1 << place
    return node_count


@kernel
def _grow(
    tree: Dendrogram,
    clusters: _Clusters,
    tie: _Tie,
    count: int,
    node_count: int,
    seed: int,
    used: int,
) -> tuple[float, int]:
    """Add the best touching cluster to `seed`, again and again. Return the best gain on the way,
    and how many clusters of `tie.order` make it."""
    for place in range(count):
        tie.new_nodes[place] = clusters.node_counts[tie.clusters[place]]
    union, links, nodes, apart = 0, 0, 0, 0.0
    best_gain, best_length, length, chosen = 0.0, 0, 0, seed
    while chosen >= 0:
        links += tree.sizes[tie.clusters[chosen]]
        nodes += tie.new_nodes[chosen]
        apart += clusters.best[tie.clusters[chosen]]
        for node in tie.nodes[:node_count]:
            sharers = tie.clusters_at[node]
            if sharers >> chosen & 1 and not sharers & union and sharers != 1 << chosen:
                for place in range(count):
                    tie.new_nodes[place] -= sharers >> place & 1
        union |= 1 << chosen
        tie.order[length] = chosen
        length += 1
        if _score(links, nodes) - apart > best_gain:
            best_gain, best_length = _score(links, nodes) - apart, length
        chosen, best_value = -1, -np.inf
        for place in range(count):
            cluster, new_nodes = tie.clusters[place], tie.new_nodes[place]
            if not (union | used) >> place & 1 and new_nodes < clusters.node_counts[cluster]:
                value = _score(links + tree.sizes[cluster], nodes + new_nodes)
                if value - clusters.best[cluster] > best_value:
                    chosen, best_value = place, value - clusters.best[cluster]
    return best_gain, best_length
