"""The block eigensolver and the bisection, against dense algebra."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core import algebra
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.modularity import blocks as blocks_module
from nx_linkcomm.engines.modularity.bisection import bisect, modularity_operator
from nx_linkcomm.engines.modularity.blocks import Blocks, breadth_first
from nx_linkcomm.engines.modularity.eigen import Correction, Operator, leading_eigenpairs
from nx_linkcomm.engines.modularity.network import link_network
from nx_linkcomm.runtime.arrays import starts_of
from tests.helpers import WEIGHTINGS, graphs, karate, literal_line_graph


def blocks_and_matrices(G, weighting, labels):
    """Return blocks of links, and their corrected blocks of the dense modularity matrix."""
    links = as_links(G, None)
    L = lc.weighted_line_graph(G, weight=None, weighting=weighting)
    A = nx.to_numpy_array(L, links.named())
    B = A - np.outer(A.sum(0), A.sum(0)) / (A.sum() or 1)
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    parts = [B[np.ix_(group, group)] for group in groups]
    items, starts = np.concatenate(groups).astype(np.int32), starts_of(list(map(len, groups)))
    blocks = Blocks(link_network(links, weighting), items, starts)
    return blocks, [part - np.diag(part.sum(0)) for part in parts]


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize(("signs_only", "error"), [(False, 1e-6), (True, 1e-3)])
def test_each_block_gets_its_leading_eigenvector(weighting, signs_only, error):
    labels = np.repeat([0, 1, 2, 3, 4], [45, 1, 2, 24, 6])
    blocks, matrices = blocks_and_matrices(karate(), weighting, labels)
    operator = modularity_operator(blocks.side_by_side(), blocks.starts)
    vectors = np.random.default_rng(1).standard_normal(len(labels))
    values = leading_eigenpairs(operator, vectors, 60, signs_only=signs_only)
    for matrix, value, vector in zip(matrices, values, np.split(vectors, blocks.starts[1:-1])):
        exact_values, exact_vectors = np.linalg.eigh(matrix)
        assert value == pytest.approx(exact_values[-1], abs=1e-6)
        leading = exact_vectors[:, exact_values > exact_values[-1] - 1e-9]
        assert np.linalg.norm(vector @ leading) == pytest.approx(1, abs=error)


def test_unequal_factors_and_a_negative_weight():
    """The symmetrised modularity matrix of a directed line graph has both."""
    D = nx.gnm_random_graph(12, 40, seed=1, directed=True)
    tails, heads = (np.eye(12)[list(ends)] for ends in zip(*D.edges))
    A = heads @ tails.T
    outs, ins = A.sum(1), A.sum(0)
    factors = tuple(
        algebra.from_entries(*np.nonzero(dense), 1.0, dense.shape)
        for dense in (np.hstack([heads, tails]), np.hstack([tails, heads]).T)
    )
    directions, weights = np.array([outs + ins, outs - ins]), np.array([0.5, -0.5]) / A.sum()
    correction = Correction(np.array([0, 40]), np.zeros(40), directions, weights)
    vector = np.random.default_rng(1).standard_normal(40)
    [value] = leading_eigenpairs(Operator(factors, correction, True), vector, 40)
    B = A - np.outer(outs, ins) / A.sum()
    values, vectors = np.linalg.eigh(B + B.T)
    assert (value, abs(vector @ vectors[:, -1])) == pytest.approx((values[-1], 1))


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(min_edges=2), data=st.data())
def test_bisection_knows_its_gain_and_no_single_move_adds_to_it(weighting, G, data):
    count = G.number_of_edges()
    labels = np.array(data.draw(st.lists(st.integers(0, 2), min_size=count, max_size=count)))
    blocks, matrices = blocks_and_matrices(G, weighting, labels)
    side_of, gains = bisect(blocks, np.random.default_rng(1))
    for B, gain, signs in zip(matrices, gains, np.split(1 - 2.0 * side_of, blocks.starts[1:-1])):
        assert gain == pytest.approx(max(signs @ B @ signs / 4, 0), abs=1e-9)
        assert (signs * (B @ signs) - np.diag(B)).min() > -1e-9


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("guess", ["constant", "the last eigenvector"])
def test_a_useless_guess_still_leads_to_the_leading_eigenvector(weighting, guess):
    blocks, matrices = blocks_and_matrices(karate(), weighting, np.repeat([0, 1, 2], [41, 25, 12]))
    exact = [np.linalg.eigh(matrix) for matrix in matrices]
    guesses = np.ones(78, np.float32)
    if guess != "constant":
        guesses[:] = np.concatenate([vectors[:, 0] for _, vectors in exact])
    bisect(blocks, np.random.default_rng(1), guesses)
    for (values, vectors), found in zip(exact, np.split(guesses, blocks.starts[1:-1])):
        leading = vectors[:, values > values[-1] - 1e-9]
        assert np.linalg.norm(found @ leading) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("name", ["specdiv_communities", "spectral_belonging_communities"])
def test_slabs_and_threads_do_not_change_the_result(name, monkeypatch, config):
    G = lc.overlapping_lfr_graph(400, 2, 1, 0.2, max_community=60, seed=1)
    expected = getattr(lc, name)(G, seed=1)
    monkeypatch.setattr(blocks_module, "_ENTRIES_PER_SLAB", 300)
    monkeypatch.setattr(blocks_module, "_SHARE_FOR_OTHER_THREADS", 0.25)
    for config.threads in (1, 3):
        assert getattr(lc, name)(G, seed=1) == expected


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@given(G=graphs(min_edges=1))
def test_breadth_first_order_lists_the_components(weighting, G):
    links = as_links(G, None)
    order, starts = breadth_first(link_network(links, weighting))
    found = {frozenset(links.named(part)) for part in np.split(order, starts[1:-1])}
    assert found == set(map(frozenset, nx.connected_components(literal_line_graph(G, weighting))))
