"""The default method, its options, its levels and consensus, on directed graphs."""

import networkx as nx
import numpy as np
import pytest

import nx_linkcomm as lc
from tests.helpers import as_sets
from tests.overlap.planted import cliques, overlapping_groups, two_levels


def score(G, groups, seed=1, **options):
    return lc.cover_f1(lc.overlapping_communities(G, seed=seed, **options), groups)


def with_celebrities(seed, celebrities):
    D, groups = overlapping_groups(seed, nx.DiGraph, density=0.25)
    D.add_edges_from([(fan, star) for fan in D for star in celebrities if fan != star])
    return D, groups


OUTSIDERS, MEMBERS = range(200, 204), range(10, 200, 60)
each_cast = pytest.mark.parametrize(
    "celebrities", [OUTSIDERS, MEMBERS], ids=["outsiders", "members"]
)


@each_cast
@pytest.mark.parametrize("runs", [1, 2])
def test_direction_helps_where_everyone_points_to_a_few(celebrities, runs):
    directed, undirected = [], []
    for seed in range(4):
        D, groups = with_celebrities(seed, celebrities)
        directed.append(score(D, groups, seed, runs=runs))
        undirected.append(score(D.to_undirected(), groups, seed, runs=runs))
    assert np.mean(directed) > max(np.mean(undirected), 0.9)


@each_cast
def test_a_celebrity_does_not_join_every_community(celebrities):
    for seed in range(3):
        found = lc.overlapping_communities(with_celebrities(seed, celebrities)[0], seed=seed)
        for star in celebrities:
            assert sum(star in community for community in found) < len(found) / 2


@pytest.mark.parametrize("seed", range(3))
def test_links_both_ways_score_as_undirected_ones(seed):
    G, groups = overlapping_groups(seed, density=0.35)
    assert score(G.to_directed(), groups, seed) == pytest.approx(score(G, groups, seed), abs=0.02)


def test_returned_links_alone_can_show_the_communities():
    groups = np.arange(60).reshape(4, 15).tolist()
    D = nx.tournament.random_tournament(60, seed=1)
    D.add_edges_from(cliques(*groups).to_directed().edges)
    assert as_sets(lc.overlapping_communities(D, seed=1)) == as_sets(groups)
    assert len(lc.overlapping_communities(D.to_undirected(), seed=1)) == 1


@pytest.mark.parametrize("reverse", [False, True])
def test_acyclic_graphs(reverse):
    G, groups = overlapping_groups(1, density=0.6)
    rank = np.random.default_rng(1).permutation(len(G))
    D = nx.DiGraph(sorted(edge, key=rank.__getitem__, reverse=reverse) for edge in G.edges)
    assert nx.is_directed_acyclic_graph(D)
    assert score(D, groups) > 0.92


@pytest.mark.parametrize("leaves", [1, 5, 60])
@pytest.mark.parametrize("inwards", [False, True])
def test_a_star_is_one_community(leaves, inwards):
    D = nx.DiGraph((leaf, 0) if inwards else (0, leaf) for leaf in range(1, leaves + 1))
    for seed in range(2):
        assert lc.overlapping_communities(D, seed=seed) == [set(D)]


def test_groups_of_only_sources_and_sinks():
    groups = [range(12 * i, 12 * i + 12) for i in range(4)]
    D = nx.DiGraph((u, v) for group in groups for u in group[:6] for v in group[6:])
    D.add_edges_from([(0, 18), (12, 30), (24, 42)])
    for seed in range(3):
        assert as_sets(lc.overlapping_communities(D, seed=seed)) == as_sets(groups)


def test_a_source_and_a_sink_can_be_in_two_groups():
    groups = [range(10 * i, 10 * i + 10) for i in range(6)]
    D = cliques(*groups).to_directed()
    D.add_edges_from(("source", node) for node in range(20))
    D.add_edges_from((node, "sink") for node in range(20, 40))
    extras = [["source"], ["source"], ["sink"], ["sink"], [], []]
    expected = as_sets({*group, *extra} for group, extra in zip(groups, extras))
    for seed in range(3):
        assert as_sets(lc.overlapping_communities(D, seed=seed)) == expected


def test_every_directed_class_gives_the_same_result():
    D, _ = overlapping_groups(1, nx.DiGraph, density=0.2)
    M = nx.MultiDiGraph(D)
    repeated = list(D.edges)[::3]
    M.add_edges_from([*repeated, (0, 0)])
    nx.set_edge_attributes(D, dict.fromkeys(repeated, 2), "weight")
    own = lc.Graph.from_scipy(nx.to_scipy_sparse_array(D), directed=True)
    expected = lc.overlapping_memberships(D, seed=1)
    for G in (M, own, lc.Graph.from_networkx(M)):
        assert lc.overlapping_memberships(G, seed=1) == expected
    assert nx.community.overlapping_memberships(D, seed=1, backend="linkcomm") == expected


def test_options():
    D, groups = overlapping_groups(1, nx.DiGraph, density=0.35)
    assert len(lc.overlapping_communities(D, n_communities=4, seed=1)) == 4
    assert len(lc.overlapping_communities(D, resolution=2, seed=1)) == pytest.approx(20, rel=0.2)
    found = lc.overlapping_communities(D, min_size=8, max_size=16, seed=1)
    assert set().union(*found) == set(D)
    assert all(8 <= len(community) <= 16 for community in found)
    assert score(D, groups, n_communities=len(groups)) > 0.95
    assert score(D, groups, initial=groups) > 0.95
    assert score(D, groups, initial=groups[:3]) > 0.92


def test_levels():
    D, *planted = two_levels(1, nx.DiGraph)
    levels = lc.overlapping_levels(D, seed=1)
    assert lc.overlapping_communities(D, seed=1) in levels
    for truth in planted:
        assert max(lc.cover_f1(level, truth) for level in levels) > 0.92


def test_consensus():
    D, groups = overlapping_groups(1, nx.DiGraph, density=0.35)
    assert lc.cover_f1(lc.consensus_communities(D, runs=3, seed=1), groups) > 0.95
    assert len(lc.consensus_memberships(D, runs=2, n_communities=4, seed=1)) == 4
