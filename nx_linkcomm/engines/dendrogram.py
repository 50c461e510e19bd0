"""Binary merge trees: single linkage from candidate pairs, and cuts through the tree."""

from typing import NamedTuple

import numpy as np

from nx_linkcomm.runtime.arrays import Array, Floats, Ints, renumbered
from nx_linkcomm.runtime.compiling.kernels import helper, kernel
from nx_linkcomm.runtime.containers.union_find import singletons


class Dendrogram(NamedTuple):
    """Merge t joins two clusters into cluster ``leaf_count + t``; leaves are clusters too."""

    leaf_count: int
    children: Ints
    #: Which of the candidate pairs made each merge.
    pairs: Ints
    #: The leaves in each cluster.
    sizes: Ints
    #: A union-find forest of the leaves, never compressed, and the merge that hung each leaf.
    parents: Ints
    hung_at: Ints


def merge_in_order(leaf_count: int, firsts: Ints, seconds: Ints) -> Dendrogram:
    """Go through pairs of leaves, and merge their clusters whenever those differ."""
    tree = Dendrogram(
        leaf_count,
        np.empty((leaf_count, 2), np.int32),
        np.empty(leaf_count, np.int32),
        np.ones(2 * leaf_count, np.int32),
        singletons(leaf_count),
        np.full(leaf_count, leaf_count, np.int32),
    )
    merges = _merge(tree, firsts.astype(np.int32), seconds.astype(np.int32), singletons(leaf_count))
    return tree._replace(
        children=tree.children[:merges],
        pairs=tree.pairs[:merges],
        sizes=tree.sizes[: leaf_count + merges],
    )


def joining_merges(tree: Dendrogram, firsts: Ints, seconds: Ints) -> Ints:
    """Return the merge that brings each pair of distinct leaves together, which one must."""
    merges = np.empty(len(firsts), np.int32)
    _find_joining_merges(tree, firsts.astype(np.int32), seconds.astype(np.int32), merges)
    return merges


def cluster_sums(tree: Dendrogram, own_values: Floats) -> Floats:
    """Return, for each cluster, the sum of `own_values` over itself and all clusters within it."""
    sums = own_values.astype(float)
    _add_upwards(tree, sums)
    return sums


def cluster_starts(tree: Dendrogram) -> Ints:
    """Return where each cluster starts in an order of the leaves that keeps all together."""
    starts = np.zeros(len(tree.sizes), np.int32)
    roots = np.flatnonzero(np.bincount(tree.children.ravel(), minlength=len(starts)) == 0)
    starts[roots] = np.cumsum(tree.sizes[roots]) - tree.sizes[roots]
    _place_downwards(tree, starts)
    return starts


def cut(tree: Dendrogram, is_whole: Array) -> Ints:
    """Label the leaves by the largest cluster above them whose merge is marked in `is_whole`."""
    labels = np.arange(len(tree.sizes), dtype=np.int32)
    _label_downwards(tree, is_whole, labels)
    return renumbered(labels[: tree.leaf_count])[0]


def merge_gains(tree: Dendrogram, scores: Floats) -> Floats:
    """Return by how much each merge changes the sum of the clusters' scores."""
    return scores[tree.leaf_count :] - scores[tree.children].sum(axis=1)


def best_multilevel_merges(tree: Dendrogram, scores: Floats) -> Array:
    """Mark the merges whose cluster scores no less than the best cut within it."""
    is_whole = np.empty(len(tree.children), bool)
    _compare_upwards(tree, scores.copy(), is_whole)
    return is_whole


@helper
def _root(tree: Dendrogram, leaf: int) -> int:
    while tree.parents[leaf] != leaf:
        leaf = tree.parents[leaf]
    return leaf


@kernel
def _merge(tree: Dendrogram, firsts: Ints, seconds: Ints, cluster_of_root: Ints) -> int:
    merge = 0
    for pair in range(len(firsts)):
        large, small = _root(tree, firsts[pair]), _root(tree, seconds[pair])
        if large == small:
            continue
        if tree.sizes[cluster_of_root[large]] < tree.sizes[cluster_of_root[small]]:
            large, small = small, large
        left, right = cluster_of_root[large], cluster_of_root[small]
        tree.children[merge, 0], tree.children[merge, 1] = min(left, right), max(left, right)
        tree.sizes[tree.leaf_count + merge] = tree.sizes[left] + tree.sizes[right]
        tree.pairs[merge] = pair
        tree.parents[small], tree.hung_at[small] = large, merge
        cluster_of_root[large] = tree.leaf_count + merge
        merge += 1
    return merge


@kernel
def _find_joining_merges(tree: Dendrogram, firsts: Ints, seconds: Ints, merges: Ints) -> None:
    for pair in range(len(firsts)):
        earlier, later = firsts[pair], seconds[pair]
        while earlier != later:
            if tree.hung_at[earlier] > tree.hung_at[later]:
                earlier, later = later, earlier
            merges[pair] = tree.hung_at[earlier]
            earlier = tree.parents[earlier]


@kernel
def _add_upwards(tree: Dendrogram, sums: Floats) -> None:
    for merge in range(len(tree.children)):
        left, right = tree.children[merge, 0], tree.children[merge, 1]
        sums[tree.leaf_count + merge] += sums[left] + sums[right]


@kernel
def _compare_upwards(tree: Dendrogram, best: Floats, is_whole: Array) -> None:
    for merge in range(len(tree.children)):
        apart = best[tree.children[merge, 0]] + best[tree.children[merge, 1]]
        cluster = tree.leaf_count + merge
        is_whole[merge] = best[cluster] >= apart
        best[cluster] = max(best[cluster], apart)


@kernel
def _place_downwards(tree: Dendrogram, starts: Ints) -> None:
    for merge in range(len(tree.children) - 1, -1, -1):
        left, right = tree.children[merge, 0], tree.children[merge, 1]
        starts[left] = starts[tree.leaf_count + merge]
        starts[right] = starts[left] + tree.sizes[left]


@kernel
def _label_downwards(tree: Dendrogram, is_whole: Array, labels: Ints) -> None:
    for merge in range(len(tree.children) - 1, -1, -1):
        cluster = tree.leaf_count + merge
        if is_whole[merge] or labels[cluster] != cluster:
            labels[tree.children[merge, 0]] = labels[tree.children[merge, 1]] = labels[cluster]
