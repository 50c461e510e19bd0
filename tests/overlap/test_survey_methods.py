"""SLPA, COPRA, LFM and GCE, and what the survey's other methods have in common with them."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core.links import as_links
from nx_linkcomm.engines.cliques import maximal_cliques
from nx_linkcomm.engines.growth.structural_order import structural_order
from tests.catalogue import call
from tests.helpers import as_sets, graphs

METHODS = [lc.slpa_communities, lc.copra_communities, lc.lfm_communities, lc.gce_communities]
OTHER_WEIGHTED = [
    getattr(lc, f"{name}_communities")
    for name in ("game", "nmf", "cis", "eagle", "ueoc", "cluster_one")
]


def run(method, G, **options):
    return call(method.__name__, G, **options)


def fitness(G, nodes, alpha):
    volume = nx.volume(G, nodes, "weight")
    return 2 * G.subgraph(nodes).size("weight") / volume**alpha if volume else 0


@pytest.mark.parametrize("method", METHODS)
def test_finds_planted_communities(method):
    G = lc.overlapping_lfr_graph(
        1500, 2, 1, 0.2, min_community=10, max_community=50, overlapping_nodes=100, seed=1
    )
    assert lc.overlapping_nmi(run(method, G), G.graph["communities"], variant="lfk") > 0.6


@pytest.mark.parametrize("name", ["game", "nmf", "cis", "eagle", "ilcd", "ueoc"])
def test_the_others_find_planted_communities(name):
    G = lc.overlapping_lfr_graph(
        500, 2, 1, 0.1, min_community=20, max_community=60, overlapping_nodes=25, seed=1
    )
    options = {"iterations": 100} if name == "nmf" else {}
    found = [group for group in call(f"{name}_communities", G, **options) if len(group) > 1]
    assert lc.overlapping_nmi(found, G.graph["communities"], variant="lfk") > 0.6


@pytest.mark.parametrize("method", [lc.copra_communities, lc.gce_communities])
def test_survey_graph(method, network, known_cover):
    name = "lfr/survey-small-on10-om2"
    assert lc.overlapping_nmi(run(method, network(name)), known_cover(name), variant="lfk") >= 0.6


@pytest.mark.parametrize("method", METHODS)
def test_weights_decide(method):
    G = nx.complete_graph(12)
    for u, v, data in G.edges(data=True):
        data["weight"] = 100 if u // 6 == v // 6 else 1
    options = {"min_clique": 2} if method is lc.gce_communities else {}
    G.remove_edges_from((u, v) for u, v in list(G.edges) if u // 6 != v // 6 and (u + v) % 2)
    assert run(method, G, **options) == [set(range(6)), set(range(6, 12))]


@pytest.mark.parametrize("method", [lc.slpa_communities, lc.copra_communities])
@given(G=graphs())
def test_propagated_communities_are_connected_and_not_nested(method, G):
    found = run(method, G)
    assert all(nx.is_connected(G.subgraph(community)) for community in found)
    assert not any(small < large for small, large in itertools.permutations(found, 2))


def test_options_govern_the_overlap():
    G = nx.les_miserables_graph()
    assert nx.community.is_partition(G, lc.slpa_communities(G, threshold=0.51, seed=1))
    assert not nx.community.is_partition(G, lc.slpa_communities(G, threshold=0.05, seed=1))
    assert nx.community.is_partition(G, lc.copra_communities(G, max_memberships=1, seed=1))
    assert len(lc.lfm_communities(G, alpha=1.6, seed=1)) > len(
        lc.lfm_communities(G, alpha=0.8, seed=1)
    )


def test_slpa_listens_as_often_as_a_literal_form():
    """The chance that a barbell comes out as its two bells, by simulation."""
    G, rng, rounds = nx.barbell_graph(3, 0), np.random.default_rng(1), 6

    def literal():
        memory = {node: [node] for node in G}
        for _ in range(rounds):
            for listener in rng.permutation(6).tolist():
                heard = [memory[other][rng.integers(len(memory[other]))] for other in G[listener]]
                memory[listener].append(max(rng.permutation(heard).tolist(), key=heard.count))
        commonest = {node: max(sorted(labels), key=labels.count) for node, labels in memory.items()}
        return as_sets(
            nx.connected_components(
                nx.Graph(
                    [(u, u) for u in G]
                    + [(u, v) for u, v in G.edges if commonest[u] == commonest[v]]
                )
            )
        )

    bells = as_sets([{0, 1, 2}, {3, 4, 5}])
    expected = np.mean([literal() == bells for _ in range(400)])
    found = [
        as_sets(lc.slpa_communities(G, iterations=rounds, threshold=1, seed=seed))
        for seed in range(400)
    ]
    assert np.mean([cover == bells for cover in found]) == pytest.approx(expected, abs=0.1)


@given(graphs(), st.sampled_from([0.8, 1, 1.4]))
def test_lfm_communities_are_local_maxima(G, alpha):
    for community in lc.lfm_communities(G, alpha=alpha, seed=1):
        own = fitness(G, community, alpha) + 1e-9
        assert all(
            fitness(G, community | {node}, alpha) <= own for node in nx.node_boundary(G, community)
        )
        assert (
            sum(fitness(G, community - {node}, alpha) > own for node in community) <= 1
        )  # Its seed.


@given(graphs(max_nodes=12), st.integers(2, 4))
def test_maximal_cliques_are_networkxs(G, smallest):
    starts, members, _ = maximal_cliques(as_links(G, None), smallest)
    found = [sorted(np.array(G)[members[a:b]].tolist()) for a, b in itertools.pairwise(starts)]
    assert sorted(found) == sorted(sorted(c) for c in nx.find_cliques(G) if len(c) >= smallest)


@pytest.mark.parametrize("seed", range(10))
def test_gce_is_the_literal_method(seed):
    G = nx.relaxed_caveman_graph(5, 6, 0.25, seed=seed)
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 2) for edge in G.edges}, "weight")
    rank = np.argsort(structural_order(as_links(G, "weight")))  # For the order of equal cliques.
    G = nx.relabel_nodes(G, dict(zip(G, rank.tolist())))
    G = nx.compose(nx.empty_graph(len(G)), G)
    starts, members, _ = maximal_cliques(as_links(G, None), 3)
    accepted = []

    def is_new(nodes):
        return all(1 - len(nodes & c) / min(len(nodes), len(c)) > 0.25 for c in accepted)

    for grown in sorted(
        (set(members[a:b].tolist()) for a, b in itertools.pairwise(starts)),
        key=lambda nodes: (-len(nodes), -nx.volume(G, nodes)),
    ):
        if is_new(grown):
            while True:
                options = [grown, *(grown | {node} for node in nx.node_boundary(G, grown))]
                if (best := max(options, key=lambda nodes: fitness(G, nodes, 1))) is grown:
                    break
                grown = best
            accepted += [grown] * is_new(grown)
    alone = [{node} for node in set(G).difference(*accepted)]
    assert as_sets(lc.gce_communities(G)) == as_sets(accepted + alone)


@pytest.mark.parametrize("weight", ["weight", None])
def test_gce_does_not_depend_on_the_order_of_nodes(weight):
    planted = lc.overlapping_lfr_graph(300, 2, 1, 0.3, overlapping_nodes=30, seed=1)
    for G in (nx.les_miserables_graph(), nx.karate_club_graph(), planted):
        expected, rng = as_sets(lc.gce_communities(G, weight=weight)), random.Random(1)
        for _ in range(5):
            shuffled = nx.empty_graph(rng.sample(list(G), len(G)))
            shuffled.add_edges_from(rng.sample(list(G.edges(data=True)), G.number_of_edges()))
            assert as_sets(lc.gce_communities(shuffled, weight=weight)) == expected


@pytest.mark.parametrize("seed", range(5))
def test_copra_on_two_mode_graphs(seed):
    parts = [nx.complete_bipartite_graph(*sides) for sides in [(20, 12), (6, 1), (5, 2), (9, 9)]]
    for G in (*parts, nx.disjoint_union_all(parts)):
        assert as_sets(lc.copra_communities(G, seed=seed)) == as_sets(nx.connected_components(G))
    odds = [[(i + j) % 2 * (0.5 if i // 2 == j // 2 else 0.01) for j in range(8)] for i in range(8)]
    G = nx.stochastic_block_model([30, 20] * 4, odds, seed=seed)
    G.add_edge(0, 1)  # Nearly two-mode is enough.
    planted = [range(first, first + 50) for first in range(0, 200, 50)]
    assert lc.overlapping_nmi(lc.copra_communities(G, seed=seed), planted) > 0.9


@pytest.mark.parametrize("method", [*METHODS, *OTHER_WEIGHTED, lc.hierarchical_link_communities])
@given(G=graphs(weights=st.sampled_from([0, 1, 2.5])))
def test_a_link_of_weight_zero_is_as_good_as_none(method, G):
    without = G.copy()
    without.remove_edges_from(edge for *edge, weight in G.edges(data="weight") if weight == 0)
    assert run(method, G) == run(method, without)
