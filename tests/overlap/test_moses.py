"""MOSES against its objective, worked out pair by pair."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.growth.growing import no_communities
from nx_linkcomm.overlap.fuzzy.moses.expansion import expanded, pruned
from nx_linkcomm.overlap.fuzzy.moses.model import fit_rates, new_model, objective
from nx_linkcomm.overlap.fuzzy.moses.tuning import fine_tuned
from nx_linkcomm.runtime.progress import silent
from tests.helpers import as_sets

P_IN, P_OUT = 0.7, 0.02


def literal_objective(G, cover, p_in=P_IN, p_out=P_OUT):
    total = math.log(math.factorial(len(cover)))
    total -= sum(math.log((len(G) + 1) * math.comb(len(G), len(group))) for group in cover)
    for u, v in combinations(G, 2):
        no_link = (1 - p_out) * (1 - p_in) ** sum({u, v} <= group for group in cover)
        total += math.log(1 - no_link if G.has_edge(u, v) else no_link)
    return total


def affiliation_graph(node_count, group_count, size, chance, seed):
    rng, G = np.random.default_rng(seed), nx.empty_graph(node_count)
    groups = [set(rng.choice(node_count, size, False).tolist()) for _ in range(group_count)]
    for group in groups:
        G.add_edges_from(pair for pair in combinations(group, 2) if rng.random() < chance)
    return G, groups


def sets(rows):
    return [set(part.tolist()) for part in np.split(rows.columns, rows.starts[1:])[:-1]]


def after_expansion(seed):
    G, _ = affiliation_graph(20, 4, 7, 0.8, seed)
    model = new_model(as_links(G, None).neighbors(), P_IN, P_OUT)
    return G, model, expanded(model, no_communities(), np.array(G.edges, np.int32), silent)


SEEDS = st.integers(0, 1000)


@given(SEEDS)
def test_each_new_community_raises_the_objective_and_ends_at_its_best(seed):
    G, model, rows = after_expansion(seed)
    cover = sets(rows)
    assert objective(model, rows.lengths()) == pytest.approx(literal_objective(G, cover))
    for count, group in enumerate(cover):
        earlier = cover[:count]
        reached = literal_objective(G, [*earlier, group])
        assert reached > literal_objective(G, earlier)
        for node in nx.node_boundary(G, group):
            assert literal_objective(G, [*earlier, group | {node}]) <= reached + 1e-9


@given(SEEDS)
def test_deletion_follows_the_objective(seed):
    G, model, rows = after_expansion(seed)
    cover = sets(rows)
    for group in list(cover):
        others = [other for other in cover if other is not group]
        if literal_objective(G, others) >= literal_objective(G, cover):
            cover = others
    rows = pruned(model, rows)
    assert sets(rows) == cover
    assert objective(model, rows.lengths()) == pytest.approx(literal_objective(G, cover))


@given(SEEDS, st.integers(0, 19))
def test_fine_tuning_joins_communities_greedily(seed, node):
    G, model, rows = after_expansion(seed)
    cover = [group - {node} for group in sets(rows)]
    while True:
        near = [group for group in cover if set(G[node]) & group]
        joins = [[c | {node} if c is group else c for c in cover] for group in near]
        best = max([cover, *joins], key=lambda cover: literal_objective(G, cover))
        if best == cover:
            break
        cover = best
    rows = fine_tuned(model, rows, np.array([node], np.int32))
    assert literal_objective(G, sets(rows)) == pytest.approx(literal_objective(G, cover))
    assert objective(model, rows.lengths()) == pytest.approx(literal_objective(G, cover))


def test_fitted_probabilities_are_the_most_likely():
    G, _ = affiliation_graph(30, 3, 9, 0.8, seed=1)
    G.add_edges_from(list(nx.non_edges(G))[::30])  # With no stray link, p_out stays at its floor.
    model = new_model(as_links(G, None).neighbors(), P_IN, P_OUT)
    rows = expanded(model, no_communities(), np.array(G.edges, np.int32), silent)
    fit_rates(model, rows.lengths())
    fitted = -np.expm1(-model.rates)
    best = literal_objective(G, sets(rows), *fitted)
    for factors in ([1.02, 1], [0.98, 1], [1, 1.02], [1, 0.98]):
        assert literal_objective(G, sets(rows), *fitted * factors) < best


def test_finds_cliques_that_overlap_heavily():
    G, groups = affiliation_graph(200, 40, 12, 1, seed=1)
    assert as_sets(c for c in lc.moses_communities(G, seed=1) if len(c) > 1) == as_sets(groups)


@pytest.mark.parametrize(("count", "size", "p_in", "p_out"), [(2, 50, 1, 0), (4, 60, 0.8, 0.1)])
def test_finds_large_dense_groups(count, size, p_in, p_out):
    G = nx.planted_partition_graph(count, size, p_in, p_out, seed=1)
    assert as_sets(lc.moses_communities(G, seed=1)) == as_sets(G.graph["partition"])


def test_finds_sparse_groups_and_nothing_in_a_random_graph():
    G, groups = affiliation_graph(300, 15, 40, 0.35, seed=1)
    assert lc.cover_f1([c for c in lc.moses_communities(G, seed=1) if len(c) > 1], groups) > 0.95
    assert len(lc.moses_communities(nx.gnm_random_graph(300, 1500, seed=1), seed=1)) == 300
