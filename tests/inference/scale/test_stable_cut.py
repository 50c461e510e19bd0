"""The stable cut, against a recursion that follows the manual's words."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.engines.covers.agreement import FOUND, MISSED, RECOGNISED
from nx_linkcomm.inference.scale.tree import constants
from nx_linkcomm.inference.scale.tree.hierarchy import Hierarchy
from nx_linkcomm.inference.scale.tree.stable_cut import stable_cut
from nx_linkcomm.runtime.arrays import Rows, starts_of


def literal_cut(children, sizes, agreement, node_counts, component_of):
    def leaves(key):
        return [leaf for child in children[key] for leaf in leaves(child)] or [key]

    def size(key):
        return sum(sizes[leaf] for leaf in leaves(key))

    def unfound_per_node(keys):
        missed = [leaf for key in keys for leaf in leaves(key) if agreement[leaf] < FOUND]
        return sizes[missed].sum() / node_counts[keys].sum()

    def best(key, is_tiled, is_whole=False):
        own = max(agreement[key], MISSED)
        if not children[key]:
            return own, [key]
        is_tiled = is_tiled or unfound_per_node([key]) > constants.TILED_SHARE
        values, cuts = zip(*(best(child, is_tiled) for child in children[key]))
        below = np.average(values, weights=list(map(size, children[key])))
        if is_whole:
            is_tiled = unfound_per_node([key]) > constants.TILED_WHOLE
        if is_tiled and own >= RECOGNISED and own > below + constants.LEAD:
            return own, [key]
        return below, [chosen for cut in cuts for chosen in cut]

    cut = []
    for top in children[0]:
        tops = [key for key in children[0] if component_of[key] == component_of[top]]
        cut += best(top, unfound_per_node(tops) > constants.TILED_SHARE, len(tops) == 1)[1]
    return {leaf: key for key in cut for leaf in leaves(key)}


@given(st.integers(0, 2**32 - 1), st.integers(2, 30))
def test_the_cut_is_that_of_the_recursion(seed, count):
    rng = np.random.default_rng(seed)
    parents = np.array([0, *(rng.integers(key) for key in range(1, count))])
    children = [np.flatnonzero(parents[1:] == key) + 1 for key in range(count)]
    is_leaf = np.array([not len(own) for own in children])
    sizes, agreement = rng.integers(1, 9, count), rng.uniform(0.3, 1, count) ** 0.5
    members = Rows(starts_of(sizes), np.arange(sizes.sum()), np.ones(sizes.sum()))
    facts = agreement, rng.integers(1, 20, count), rng.integers(3, size=count)
    holders = stable_cut(Hierarchy(members, parents, parents, parents, is_leaf), *facts)
    expected = literal_cut(list(map(list, children)), sizes, *facts)
    assert {leaf: holders[leaf] for leaf in np.flatnonzero(is_leaf)} == expected
