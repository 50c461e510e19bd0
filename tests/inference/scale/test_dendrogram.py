"""The network of communities, and the joins on it, against dense matrices."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.inference.scale.tree.constants import MOST_SHARES
from nx_linkcomm.inference.scale.tree.joins import dendrogram
from nx_linkcomm.inference.scale.tree.ties import ties_between
from nx_linkcomm.runtime.arrays import row_of_entries


def random_case(seed, count):
    """Node 0 is in every community."""
    rng, G = np.random.default_rng(seed), nx.gnp_random_graph(30, 0.2, seed)
    nx.set_edge_attributes(G, dict(zip(G.edges, 1 + rng.random(G.size()))), "weight")
    G.add_weighted_edges_from((0, node, 1 + rng.random()) for node in range(1, 30))
    member = rng.random((30, count)) < 1 / count
    member[0] = member[np.arange(30), np.arange(30) % count] = True
    members = algebra.summed_rows(*np.nonzero(member.T), np.ones(member.sum()), (count, 30))
    given = as_links(G, "weight").arcs(), members, np.zeros(count, int), rng.random(count) < 0.7
    return nx.to_numpy_array(G), member, given


def literal_ties(A, member, is_trusted):
    A = A * np.count_nonzero(A) / A.sum()
    shares = (A @ member + 1) * member
    shares *= np.argsort(np.argsort(-shares, kind="stable")) < MOST_SHARES
    shares /= shares.sum(axis=1, keepdims=True)
    counts, trusted = member.sum(axis=1), member[:, is_trusted]
    overlaps = np.minimum(member.T * 2 / counts * (counts <= MOST_SHARES) @ member, 1)
    loose = shares.T @ (A * ~(trusted @ trusted.T)) @ shares + overlaps
    return (shares.T @ A @ shares + loose) / 2, loose, A.sum(axis=1) @ shares + 1, shares.sum(0)


@given(seed=st.integers(0, 999), count=st.sampled_from([2, 5, 40]))
def test_ties_are_the_dense_products(seed, count):
    A, member, arguments = random_case(seed, count)
    ties, is_between = ties_between(*arguments), ~np.eye(count, dtype=bool)
    *matrices, volumes, sizes = literal_ties(A, member, arguments[3])
    for field, expected in zip(("strength", "loose"), matrices):
        found = np.zeros((count, count))
        found[row_of_entries(ties.starts), ties.entries["other"]] = ties.entries[field]
        assert found[is_between] == pytest.approx(expected[is_between], abs=1e-4)
    assert [*ties.volumes, *ties.sizes] == pytest.approx([*volumes, *sizes], abs=1e-6)


@given(seed=st.integers(0, 999), count=st.sampled_from([2, 5, 12]))
def test_each_join_is_the_cheapest_for_one_of_its_sides(seed, count):
    A, member, arguments = random_case(seed, count)
    strength, loose, volumes, sizes = literal_ties(A, member, arguments[3])
    branches, groups = dendrogram(*arguments), {at: [at] for at in range(count)}

    def cost(first, second):
        one, other = sizes[first].sum(), sizes[second].sum()
        density = (
            strength[np.ix_(first, second)].sum() / volumes[first].sum() / volumes[second].sum()
        )
        return one * other / (one + other) / (density + 1e-15)

    for number, union in enumerate(branches[count:], count):
        sides = groups.pop(union["major"]), groups.pop(union["minor"])
        rivals = [
            min((cost(side, rest) for rest in groups.values()), default=np.inf) for side in sides
        ]
        assert cost(*sides) <= max(rivals) * (1 + 1e-4) + 1e-3
        assert union["loose"] == pytest.approx(loose[np.ix_(*sides)].sum(), abs=1e-3)
        groups[number] = sides[0] + sides[1]
    assert len(groups) == 1
