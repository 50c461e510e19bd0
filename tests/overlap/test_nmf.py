"""Bayesian NMF, against its equations on full matrices."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_linkcomm as lc
from nx_linkcomm.core.links import as_links
from nx_linkcomm.overlap.fuzzy import nmf
from tests.helpers import graphs, karate

PRIOR = nmf.Prior(5, 2)


def full(rows):
    matrix = np.zeros((rows.row_count, rows.row_count))
    matrix[rows.row_of_entries(), rows.columns] = rows.values
    return matrix


def literal_counts(G):
    A = nx.to_numpy_array(G)
    A /= A[A > 0].mean()
    return A + np.diag(A.sum(axis=1))


def literal_update(V, W, H, beta):
    ones, B = np.ones_like(V), np.diag(beta)
    H = H / (W.T @ ones + B @ H) * (W.T @ (V / np.maximum(W @ H, 1e-300)))
    W = W / (ones @ H.T + W @ B) * ((V / np.maximum(W @ H, 1e-300)) @ H.T)
    return W, H, (len(V) + PRIOR.a - 1) / (((W**2).sum(0) + (H**2).sum(1)) / 2 + PRIOR.b)


@given(G=graphs(min_edges=1))
def test_updates_are_the_papers(G):
    G.remove_nodes_from(list(nx.isolates(G)))
    counts = nmf._counts(as_links(G, "weight"))
    factors = nmf._random_factors(counts, np.random.default_rng(1))
    expected = full(factors.w), full(factors.h).T, factors.beta
    for _ in range(4):
        factors = nmf._updated(counts, factors, PRIOR)
        expected = literal_update(literal_counts(G), *expected)
    for ours, theirs in zip((full(factors.w), full(factors.h).T, factors.beta), expected):
        assert ours == pytest.approx(theirs)


def test_full_factors_would_stay_where_the_sparse_ones_end():
    G = karate()
    counts = nmf._counts(as_links(G, None))
    factors = nmf._random_factors(counts, np.random.default_rng(1))
    for _ in range(80):
        factors = nmf._revised(counts, factors)
        for _ in range(5):
            factors = nmf._updated(counts, factors, PRIOR)
    W, H, beta = full(factors.w) + 1e-4, full(factors.h).T + 1e-4, factors.beta
    for _ in range(100):
        W, H, beta = literal_update(literal_counts(G), W, H, beta)
    ours = full(factors.w) @ full(factors.h).T
    assert np.abs(W @ H - ours).sum() < 0.01 * ours.sum()


def test_full_factors_cut_large_cliques_too():
    G, rng = nx.disjoint_union_all([nx.complete_graph(30)] * 2), np.random.default_rng(1)
    W, H, beta = rng.random((60, 60)), rng.random((60, 60)), np.ones(60)
    for _ in range(100):
        W, H, beta = literal_update(literal_counts(G), W, H, beta)
    pieces = len(set(W.argmax(axis=1)))
    assert pieces >= 8
    assert abs(len(lc.nmf_communities(G, seed=1)) - pieces) <= 2


def test_a_community_spreads_beyond_the_neighbours_that_it_starts_on():
    G = nx.planted_partition_graph(8, 30, 0.25, 0.002, seed=1)
    found = lc.nmf_communities(G, threshold=1, seed=1)
    assert len(found[0]) > max(degree for _, degree in G.degree) + 1


def test_the_threshold_governs_the_overlap():
    G = nx.windmill_graph(4, 5)
    for threshold, memberships in ((0.2, 4), (0.3, 1)):
        found = lc.nmf_communities(G, threshold=threshold, seed=1)
        assert sum(0 in community for community in found) == memberships


def test_a_hub_does_not_fill_the_factors():
    links = as_links(nx.barabasi_albert_graph(400, 8, seed=1), None)
    memberships = nmf.fit_memberships(links, PRIOR, 12, np.random.default_rng(1), False)
    assert memberships.lengths().max() == 20
    assert full(memberships).sum(axis=1) == pytest.approx(1)
